"""The order of changes, and plans of few changes, against full evaluations and enumeration."""

import itertools
import re

import numpy as np
import pytest
import reference
from helpers import edited

from lotlead.data import InputError, Policy, generate_shop, write_shop
from lotlead.model import evaluate
from lotlead.solvers import optimize
from lotlead.solvers.search import few_changes


def applied(policy, changes):
    decisions = {"lot_size": dict(policy.lot_size), "planned_lead_time_days": dict(policy.planned_lead_time_days)}
    for change in changes.itertuples():
        assert decisions[change.kind][change.name] == change.before
        decisions[change.kind][change.name] = change.after
    return Policy(**decisions)


@pytest.mark.parametrize("formulation", ["paper", "flow"])
def test_cumulative_savings_are_those_of_making_the_changes_in_order(formulation):
    shop = generate_shop(25, 4, seed=2, operations=(2, 7))  # with revisits
    plan = optimize(shop, formulation=formulation, starts=1)
    changes, before = plan.changes, plan.baseline.cost.total

    def saving(rows):
        return before - evaluate(shop, applied(shop.baseline, rows), formulation=formulation).cost.total

    assert applied(shop.baseline, changes) == plan.policy
    assert changes["cumulative_saving"].tolist() == pytest.approx([saving(changes[: at + 1]) for at in changes.index])
    for at in range(3):
        alternatives = [saving(changes.loc[[*range(at), other]]) for other in changes.index[at:]]
        assert np.argmax(alternatives) == 0


def spec_with_baseline(seed):
    """Some baselines are outside their limits, where they may stay."""
    spec, rng = reference.random_spec(seed), np.random.default_rng([seed, 3])
    for part in spec["parts"]:
        part["current_lot"] = rng.choice([*reference.allowed_lots(part), part["max_lot"] + 1.5])
    for station in spec["stations"]:
        station["current_lead_time_days"] = rng.uniform(*reference.lead_time_range(station))
    return spec


def best_with_few_changes(spec, most):
    costs, stations = [], {row["station"]: row["current_lead_time_days"] for row in spec["stations"]}
    today = {part["part"]: part["current_lot"] for part in spec["parts"]}
    for values in itertools.product(*({*reference.allowed_lots(part), part["current_lot"]} for part in spec["parts"])):
        lots = dict(zip(today, values, strict=True))
        if (left := most - sum(lots[name] != today[name] for name in today)) >= 0:
            for held in itertools.combinations(stations, max(len(stations) - left, 0)):
                costs.append(reference.best_over_lead_times(spec, lots, {name: stations[name] for name in held})[0])
    return min(costs)


@pytest.mark.parametrize("every_set", [True, False])
@pytest.mark.parametrize("seed", range(20))
def test_few_changes_against_enumeration(seed, every_set, monkeypatch):
    """Also by the exchanges that a larger shop gets."""
    if not every_set:
        monkeypatch.setattr(few_changes, "_MOST_SETS", -1)
    spec, most = spec_with_baseline(seed), 1 + seed % 2
    plan, best = optimize(reference.shop_of(spec), max_changes=most), best_with_few_changes(spec, most)
    assert len(plan.changes) <= most
    assert plan.lower_bound <= best
    assert plan.cost.total == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize("formulation", ["paper", "flow"])
def test_few_changes_on_the_factory(factory, formulation):
    plan = optimize(factory, formulation=formulation, starts=1, max_changes=8)
    full = optimize(factory, formulation=formulation, starts=1)
    assert applied(factory.baseline, plan.changes) == plan.policy
    assert (len(plan.changes), plan.cost_with_all_changes) == (8, full.cost.total)
    assert plan.changes["saving"].sum() >= full.changes["cumulative_saving"][7]


def test_no_changes_and_more_than_are_needed(cell, cell_plan, run):
    write_shop(cell, "shop")
    assert run("solve", "shop", "--max-changes", 0, "--json")["cost"] == dict(cell_plan.baseline.cost)
    assert optimize(cell, max_changes=99).cost.total == pytest.approx(cell_plan.cost.total, rel=1e-9)
    screen = run("solve", "shop", "--max-changes", 2).stdout
    assert "of at most 2 changes" in screen


def test_few_changes_within_caps(small):
    shop = edited(small, {"max_total_overtime_hours": 0.9})
    with pytest.raises(InputError, match="no plan of at most 1 change was found"):
        optimize(shop, max_changes=1)
    plan = optimize(shop, max_changes=3)
    assert (len(plan.changes), plan.stations["overtime_hours"].sum() <= 0.9) == (3, True)


def test_the_nearest_cap_is_one_that_so_few_changes_can_meet(small):
    """No plan at all meets this cap, and those of one change need more than the others."""
    with pytest.raises(InputError, match="at most 1 change") as caught:
        optimize(edited(small, {"max_total_overtime_hours": 0.1}), max_changes=1)
    nearest = float(re.findall(r"([\d.]+) can be met", str(caught.value))[0])
    plan = optimize(edited(small, {"max_total_overtime_hours": nearest}), max_changes=1)
    assert (len(plan.changes), plan.stations["overtime_hours"].sum() <= nearest) == (1, True)


def test_a_cap_that_only_a_baseline_outside_its_limits_meets(small):
    parts = {"current_lot": [4, 4, 1], "max_total_lead_time_days": [None, None, 0.75]}
    with pytest.raises(InputError, match="keeping a lot or lead time of the baseline"):
        optimize(edited(small, parts=parts), max_changes=1)

"""Stock targets that meet the service levels, and the comparison with the baseline that they make fair."""

import json
from dataclasses import replace

import numpy as np
import plain_simulator
import pytest
from helpers import CASES, ROOT
from plain_simulator import one_station, with_arrays
from scipy import stats
from test_results import key_paths

from lotlead.analysis import simulate
from lotlead.analysis.simulation.exposure import Gamma, finished_risk, raw_risk
from lotlead.analysis.simulation.floors import MachinesFloor, PacedFloor, PoissonFloor
from lotlead.analysis.simulation.runner import Runner
from lotlead.analysis.simulation.targets import at_service
from lotlead.analysis.simulation.trial import Trial
from lotlead.data import Policy

POLICY = Policy({"x": 10}, {"A": 1})
Z_90 = stats.norm.ppf(0.9)


def experiment_on(shop, days, replications=5, **more):
    return plain_simulator.experiment_on(shop, days, replications, warmup_days=60, **more)


def trial(lot=10.0, **targets):
    return Trial(np.array([lot]), np.array([1.0]), **targets)


def with_service_targets(runner, experiment, trials):
    return [each.trial for each in at_service(runner, experiment, trials)]


def agrees(estimate, expected, precision):
    """Within two half-widths, and those narrow enough to mean something."""
    return abs(estimate.mean - expected).item() < 2 * estimate.half_width.item() < precision


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("level", [-3.0, 2.0, 30.0])
def test_the_excess_of_a_gamma_law_against_quadrature(level, power):
    exact = stats.gamma(0.8, scale=5).expect(lambda units: (units - level) ** power / power, lb=max(level, 0))
    assert Gamma(np.array([4.0]), np.array([20.0])).excess(np.array([level]), power) == pytest.approx(exact)


@pytest.mark.parametrize("measure", ["cycle_service", "fill_rate"])
def test_the_finished_formula_against_a_run_with_a_fixed_lead_time(measure):
    """Poisson release delivers after 4.69 days here, so a lot waits through four more demands."""
    fill_rate = 0.9 if measure == "fill_rate" else np.nan
    shop = with_arrays(one_station(12), move_days=2, finished_fill_rate=fill_rate)
    experiment = experiment_on(shop, 20_000, 8)
    (outcome,) = Runner().run(experiment, [trial(25.0, reorder_points=60.0, floor=PoissonFloor)])
    risk = finished_risk(shop.arrays, np.array([25.0]), np.array([4.0]), np.zeros(1), measure == "fill_rate")(
        np.array([60.0])
    )
    assert agrees(outcome.parts[measure], 1 - risk, 0.025)


@pytest.mark.parametrize(
    ("changes", "floor"),
    [({}, PacedFloor), ({"raw_review_days": 2.5}, MachinesFloor), ({}, PoissonFloor)],
)
def test_the_raw_formula_against_a_run(changes, floor):
    experiment = experiment_on(with_arrays(one_station(15), **changes), 30_000, 8)
    (outcome,) = Runner().run(experiment, [trial(40.0, raw_order_up_to=160.0, floor=floor)])
    risk = raw_risk(experiment.shop, np.array([40.0]), floor is PoissonFloor)(np.array([4.0]))
    assert agrees(outcome.parts["raw_cycle_service"], 1 - risk, 0.025)


def test_under_drift_the_formulas_are_within_a_point():
    """They then use a gamma law of the right mean and variance, and are no longer exact."""
    experiment = experiment_on(with_arrays(one_station(15), demand_drift=0.4), 30_000, 8)
    (fixed,) = Runner().run(experiment, [trial(40.0, reorder_points=100.0, floor=PoissonFloor)])
    risk = finished_risk(experiment.shop, np.array([40.0]), np.array([3.0]), np.zeros(1), False)(np.array([100.0]))
    assert fixed.parts["cycle_service"].mean == pytest.approx(1 - risk, abs=0.01)
    (outcome,) = Runner().run(experiment, [trial(40.0, raw_order_up_to=280.0)])
    risk = raw_risk(experiment.shop, np.array([40.0]))(np.array([7.0]))
    assert outcome.parts["raw_cycle_service"].mean == pytest.approx(1 - risk, abs=0.01)


@pytest.mark.parametrize("demand_std", [3, 40])
@pytest.mark.parametrize("measure", ["cycle_service", "fill_rate"])
def test_targets_are_met_on_fresh_demand_and_less_would_not_do(demand_std, measure):
    targets = {"finished_fill_rate": 0.9} if measure == "fill_rate" else {"finished_safety_factor": Z_90}
    shop = with_arrays(one_station(demand_std), raw_safety_factor=Z_90, start_factor=1.1, **targets)
    (found,) = with_service_targets(Runner(), experiment_on(shop, 10_000, stream=1), [trial(30.0)])
    a_little_less = replace(found, raw_order_up_to=found.raw_order_up_to - 0.01)
    met, less = Runner().run(experiment_on(shop, 40_000), [found, a_little_less])
    assert met.parts[measure].mean == pytest.approx(0.9, abs=0.015)
    assert less.parts["raw_cycle_service"].mean < 0.9
    assert met.parts["raw_cycle_service"].mean > 0.89


@pytest.mark.parametrize(("lot", "lots"), [(70, 3), (145, 2), (146, 1), (152, 1), (9000, 0)])
def test_a_raw_level_is_whole_lots_and_misses_by_under_a_point(lot, lots):
    """Steady demand takes 150 units a cycle. So one lot of 146 lasts 97.3% of cycles, and one of 145 96.6%."""
    shop = with_arrays(one_station(0), raw_safety_factor=stats.norm.ppf(0.98), raw_lead_days=10, raw_review_days=5)
    (found,) = with_service_targets(Runner(), experiment_on(shop, 1, 1), [trial(float(lot))])
    assert found.raw_order_up_to == pytest.approx(lots * lot)


def test_a_run_too_short_for_a_quantile_still_meets_the_target_on_average(factory, factory_plan):
    """Each part has about one order a month, so 150 days show none of them a 1-in-10 shortage."""
    lumpy = with_arrays(factory, demand_std=5 * factory.arrays.demand_mean, finished_safety_factor=Z_90)
    decisions = Trial(
        factory_plan.parts["lot_size"].to_numpy(), factory_plan.stations["planned_lead_time_days"].to_numpy()
    )
    found = with_service_targets(Runner(), experiment_on(lumpy, 150, 1, stream=1), [decisions])
    (outcome,) = Runner().run(experiment_on(lumpy, 6000, 1), found)
    assert outcome.mean_service()["cycle_service"] == pytest.approx(0.9, abs=0.015)


def test_demand_without_deviation_needs_only_the_undershoot():
    """A lot takes 1.5 days: one more demand of 10, after an undershoot that is anywhere from 0 to 10."""
    shop = with_arrays(one_station(0), finished_safety_factor=Z_90, move_days=0.75)
    parts = simulate(shop, Policy({"x": 10}, {"A": 0.5}), stock_targets="service", days=200).parts
    assert parts["reorder_point", "simulated"].item() == pytest.approx(19, abs=0.01)


def test_service_is_reported_from_demand_that_did_not_set_the_targets():
    simulation = simulate(one_station(), POLICY, stock_targets="service", days=100, warmup_days=60)
    (same_demand,) = with_service_targets(Runner(), experiment_on(one_station(), 100), [trial()])
    assert simulation.parts["reorder_point", "simulated"].item() != pytest.approx(same_demand.reorder_points.item())
    assert simulation.stations.equals(simulate(one_station(), POLICY, days=100, warmup_days=60).stations)


def test_given_targets_are_used_and_the_models_fill_the_gaps():
    shop = with_arrays(one_station(), current_reorder_point=70)
    policy = replace(POLICY, reorder_point={"x": 5}, stock_targets="given")
    simulation = simulate(shop, policy, days=50, against_baseline=True)
    assert simulation.parts["reorder_point", "simulated"].item() == 5
    assert simulation.baseline.parts["reorder_point", "simulated"].item() == 70
    assert simulation.service["cycle_service"] < 0.5 < simulation.baseline.service["cycle_service"]
    assert simulation.parts["raw_order_up_to", "simulated"].equals(simulation.parts["raw_order_up_to", "model"])
    assert "No raw_order_up_to is given for 1 part (x), so the model's is used." in simulation.warnings
    assert "use --stock-targets service" in simulation.verdict[1]
    assert simulate(shop, policy, days=5, stock_targets="model").parts["reorder_point", "simulated"].item() > 17


def test_the_baseline_against_itself_saves_exactly_nothing(small):
    simulation = simulate(small, small.baseline, days=50, against_baseline=True, stock_targets="service")
    assert simulation.saving == {"per_day": 0, "half_width": 0}
    assert "no clear difference" in simulation.verdict[0]


def test_the_saving_is_paired(cell, cell_plan):
    def run(policy, replications, **more):
        return simulate(cell, policy, days=200, warmup_days=100, replications=replications, **more)

    def totals(policy):
        return np.diff([number * run(policy, number).cost["simulated"]["total"] for number in (1, 2, 3)], prepend=0)

    low, high = stats.ttest_rel(totals(None), totals(cell_plan.policy)).confidence_interval()
    saving = run(cell_plan.policy, 3, against_baseline=True).saving
    assert saving == pytest.approx({"per_day": (low + high) / 2, "half_width": (high - low) / 2})


def test_the_command_leads_with_the_saving_or_says_how_to_get_it(run):
    run("solve", CASES / "cell", "--out", "plan")
    command = "simulate", CASES / "cell", "--policy", "plan", "--days", 50
    assert "For that, add --against-baseline." in run(*command).stdout
    assert run(*command, "--against-baseline").stdout.startswith("Simulated on the same demand, this policy costs")
    today = run(*command, "--against-baseline", "--stock-targets", "service", "--model", "paper", "--json")
    stored = json.loads((ROOT / "tests/format_1_additions/simulation_against_baseline.json").read_text())
    assert key_paths(stored) <= key_paths(today)
    assert today["saving"]["per_day"] == pytest.approx(
        today["baseline"]["cost"]["total"]["simulated"] - today["cost"]["total"]["simulated"]
    )


def test_a_wide_interval_passes_no_part():
    verdict = simulate(one_station(30), POLICY, days=100, replications=2).verdict
    assert "(x)" in verdict[-1]
    assert "may be chance" in verdict[2]


def test_a_few_lots_without_a_shortage_prove_nothing_but_many_do():
    ample = replace(POLICY, reorder_point={"x": 500}, raw_order_up_to={"x": 900}, stock_targets="given")
    few, many = (simulate(one_station(), ample, days=days, replications=2).verdict for days in (5, 400))
    assert "For 1 part (x) it is short, or there are too few lots to tell" in few[-1]
    assert "too few cycles to tell" in few[-2]
    assert not any("short" in line for line in many)


def test_many_lots_in_a_few_bursts_prove_nothing():
    ample = Policy({"x": 1}, {"A": 1}, reorder_point={"x": 1e6}, stock_targets="given")
    simulation = simulate(one_station(150), ample, days=300)
    assert simulation.parts["lots_per_day", "simulated"].item() * 1500 > 1000
    assert "too few lots to tell" in simulation.verdict[-1]


def test_the_verdict_names_raw_shortages_and_judges_a_fill_rate_target():
    shop = with_arrays(one_station(), finished_fill_rate=0.95)
    scant = replace(POLICY, reorder_point={"x": 5}, raw_order_up_to={"x": 120}, stock_targets="given")
    *_, raw_cycles, raw_fill, finished = simulate(shop, scant).verdict
    assert "It is short for 1 part (x)" in raw_cycles
    assert "missing when needed for 1 part (x)" in raw_fill
    assert finished.startswith("Fill rate averages")
    assert "target of 95.0%" in finished
    assert "It is short for 1 part (x)" in finished

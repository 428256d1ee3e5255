"""The simulator against the model in the model's world, and against the laws that hold in any world."""

import pickle
import tracemalloc

import numpy as np
import pytest
from helpers import edited
from plain_simulator import one_station, with_arrays
from scipy import stats

from lotlead.analysis import simulate
from lotlead.analysis.simulation import limits, replication, runner
from lotlead.data import InputError, Policy
from lotlead.model import evaluate


def errors_in_half_widths(figure):
    varying = figure[figure["half_width"] > 0]
    assert len(varying)
    return ((varying["simulated"] - varying["model"]) / varying["half_width"]).abs()


def test_poisson_release_reproduces_the_workload_and_production_equations(cell):
    shop = edited(cell, stations={"adjustments_per_day": [4, 1, 24, 2]})
    stations = simulate(shop, release="poisson", days=700, replications=12).stations
    for name in "workload_hours", "workload_std_hours", "production_hours", "production_std_hours", "utilization":
        # Two half-widths are 4.4 standard errors, and the intervals are narrow enough to mean something.
        assert errors_in_half_widths(stations[name]).max() < 2
        assert (stations[name, "half_width"] <= 0.05 * stations[name, "model"]).all()


def test_poisson_overtime_is_the_poisson_distributions_not_the_normals():
    """With τ = 1/m a day's production is its arrivals: 6 hours times a Poisson number of mean 1."""
    simulation = simulate(one_station(), Policy({"x": 10}, {"A": 0.5}), release="poisson", days=2000, replications=10)
    figure, lots = simulation.stations["overtime_hours"].iloc[0], np.arange(30)
    exact = (np.maximum(6 * lots - 8, 0) * stats.poisson.pmf(lots, 1)).sum()
    assert abs(figure["simulated"] - exact) < 2 * figure["half_width"] < 0.2


def test_littles_law(cell):
    parts = simulate(cell, days=4000, replications=1).parts.xs("simulated", axis=1, level=1).dropna()
    throughput = parts["lots_per_day"] * parts["lot_size"]
    assert parts["work_in_process_units"].tolist() == pytest.approx(
        (throughput * parts["lead_time_days"]).tolist(), rel=0.005
    )
    assert throughput.tolist() == pytest.approx([9, 4, 0.6, 2], rel=0.03)


def test_steady_demand_by_hand():
    """One lot a day, worked off in τ = 0.5 days but held for the 0.75 that its 6 hours take.

    Raw stock is ordered every 5 days.
    """
    shop = one_station(demand_std=0)
    simulation = simulate(shop, Policy({"x": 10}, {"A": 0.5}), days=100, replications=2)
    part, cost = simulation.parts.xs("simulated", axis=1, level=1).iloc[0], simulation.cost["simulated"]
    assert part[["lots_per_day", "lots_per_day_variance", "lead_time_days", "fill_rate"]].tolist() == pytest.approx(
        [1, 0, 0.75, 1]
    )
    assert part["lead_time_p95_days"] == pytest.approx(0.75, rel=0.01)
    assert cost[["work_in_process", "overtime"]].tolist() == pytest.approx([1.5 * 10 * 0.75, 0])
    assert cost["raw_material"] == pytest.approx(part["raw_order_up_to"] - 10 * (10 + 3))


def test_finished_stock_against_quadrature():
    """With the lead time fixed at 1.75 days, a demand finds the position of 2 days ago less one day's demand."""
    policy = Policy({"x": 10}, {"A": 1})
    simulation = simulate(one_station(), policy, release="poisson", days=6000, replications=12)
    position = evaluate(one_station(), policy).parts["reorder_point"][0] + np.linspace(0, 10, 2001)[1::2]

    def backorders(days):
        shape = days * (10 / 3) ** 2
        return (
            10 * days * stats.gamma.sf(position, shape + 1, scale=0.9)
            - position * stats.gamma.sf(position, shape, scale=0.9)
        ).mean()

    fill = simulation.parts["fill_rate"].iloc[0]
    assert abs(fill["simulated"] - (1 - (backorders(2) - backorders(1)) / 10)) < 2 * fill["half_width"] < 0.003
    on_hand = sum(share * (position.mean() - 10 * days + backorders(days)) for share, days in ((0.75, 2), (0.25, 1)))
    cost = simulation.cost.loc["finished_goods"]
    assert abs(cost["simulated"] - 2 * on_hand) < 2 * cost["half_width"] < 1


@pytest.mark.parametrize(("demand_std", "words"), [(3, "more evenly"), (40, "less evenly")])
def test_the_check_of_assumption_a5(demand_std, words):
    """Lots a day vary as demand over the lot size, plus at most 1/4 from rounding."""
    simulation = simulate(one_station(demand_std), Policy({"x": 5}, {"A": 1}), days=3000, replications=3)
    assert simulation.poisson_check["variance_over_mean"].item() == pytest.approx(
        ((demand_std / 5) ** 2 + 1 / 6) / 2, rel=0.2
    )
    assert any(words in line for line in simulation.verdict)


def test_lumpy_demand_is_called_out_for_its_service():
    verdict = simulate(one_station(40), days=2000, replications=3).verdict
    assert "short for 1 part (x)" in verdict[-1]


def test_seeded_and_the_same_for_any_jobs(small):
    def run(**arguments):
        return simulate(small, days=50, replications=3, **arguments).to_dict()

    assert run(seed=1) == run(seed=1, jobs=2) != run(seed=2)


def test_the_interval_is_students(small):
    """Replications are numbered, so each further one gives away its own total."""
    costs = [simulate(small, days=50, replications=number).cost.loc["total"] for number in (1, 2, 3, 4)]
    runs = np.diff([number * cost["simulated"] for number, cost in enumerate(costs, 1)], prepend=0)
    low, high = stats.t.interval(0.95, 3, np.mean(runs), stats.sem(runs))
    assert costs[-1][["simulated", "half_width"]].tolist() == pytest.approx([(low + high) / 2, (high - low) / 2])
    assert simulate(small, days=5, replications=1).to_dict()["cost"]["total"]["half_width"] is None


@pytest.mark.parametrize("arguments", [{"stock_targets": "service"}, {"release": "poisson"}])
def test_the_length_of_a_stretch_changes_nothing(cell, cell_plan, monkeypatch, arguments):
    whole = simulate(cell, cell_plan.policy, days=200, replications=2, **arguments)
    monkeypatch.setattr(replication, "_STRETCH_CELLS", 13)
    pieces = simulate(cell, cell_plan.policy, days=200, replications=2, **arguments)
    for table in "cost", "parts", "stations":
        np.testing.assert_allclose(getattr(pieces, table), getattr(whole, table), rtol=1e-9, atol=1e-9)


def test_progress_moves_within_a_replication(small, monkeypatch):
    monkeypatch.setattr(replication, "_STRETCH_CELLS", 10 * len(small.part_names))
    monkeypatch.setattr(runner, "_TURN_SECONDS", -1)
    seen = []
    simulate(small, days=30, warmup_days=10, replications=2, progress=lambda *each: seen.append(each[1:]))
    assert seen == [(done, 80) for done in range(0, 90, 10)]


@pytest.mark.parametrize("release", ["reorder", "poisson"])
def test_a_replication_can_be_sent_to_a_worker_between_stretches(small, release, monkeypatch):
    monkeypatch.setattr(replication, "_STRETCH_CELLS", 10 * len(small.part_names))
    whole, take_turn = simulate(small, days=40, replications=2, release=release), runner._take_turn
    monkeypatch.setattr(runner, "_TURN_SECONDS", -1)
    monkeypatch.setattr(runner, "_take_turn", lambda task: take_turn(pickle.loads(pickle.dumps(task))))
    assert simulate(small, days=40, replications=2, release=release).to_dict() == whole.to_dict()


@pytest.mark.parametrize("release", ["reorder", "poisson"])
def test_memory_does_not_grow_with_the_days(small, release, monkeypatch):
    monkeypatch.setattr(replication, "_STRETCH_CELLS", 2000)

    def peak(days):
        tracemalloc.start()
        simulate(small, days=days, replications=1, release=release, stock_targets="service")
        bytes_used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return bytes_used

    simulate(small, days=1, release=release)
    assert peak(6000) < 1.3 * peak(600)


@pytest.mark.parametrize(
    "arguments",
    [
        {"release": "push"},
        {"days": 0},
        {"replications": 0},
        {"jobs": 0},
        {"stock_targets": "mine"},
        {"demand": "normal"},
        {"demand": "history"},
        {"formulation": "other"},
        {"against_baseline": True},
    ],
)
def test_bad_arguments(small, arguments):
    with pytest.raises(InputError):
        simulate(small, **arguments)


@pytest.mark.parametrize(
    ("changes", "lot", "words"),
    [
        ({}, 1e-6, "part 'x' the most.*larger lot"),
        ({"adjustments_per_day": 2000}, 10, "station 'A'.*1,440 or less"),
        ({"demand_std": 300}, 2e-5, "part 'x' alone.*larger lot"),
        ({"raw_lead_days": 2e8}, 10, "part 'x'.*raw_lead_days"),
    ],
)
def test_a_refusal_for_size_names_the_cause_and_the_remedy(changes, lot, words, monkeypatch):
    monkeypatch.setattr(limits, "_MOST_OPEN_LOTS", 1000)
    with pytest.raises(InputError, match=words):
        simulate(with_arrays(one_station(), **changes), Policy({"x": lot}, {"A": 1}))

"""The simulator against the model in the model's world, and against the laws that hold in any world."""

import tracemalloc

import numpy as np
import pytest
import reference
from helpers import edited
from scipy import stats

from lotlead.analysis import simulate
from lotlead.analysis.simulation.replication import Decisions, Experiment, Replication, replicate
from lotlead.analysis.simulation.routed_floor import RoutedFloor
from lotlead.data import InputError, Policy
from lotlead.model import evaluate


def errors_in_half_widths(figure):
    varying = figure[figure["half_width"] > 0]
    assert len(varying)
    return ((varying["simulated"] - varying["model"]) / varying["half_width"]).abs()


def one_station(demand_std=3.0, setup_hours=1.0):
    spec = reference.random_spec(0) | {
        "overtime_tiers": [],
        "routings": [{"part": "x", "station": "A", "run_hours": 0.5}],
    }
    part = {"part": "x", "demand_mean": 10, "demand_std": demand_std, "raw_holding_cost": 1, "finished_holding_cost": 2}
    station = {"station": "A", "capacity_hours": 8, "setup_hours": setup_hours, "overtime_cost": 50}
    return reference.shop_of(spec | {"parts": [part], "stations": [station]})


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


def experiment(shop, days=0, release="reorder"):
    made = evaluate(shop).parts.dropna(subset="lot_size")
    targets = made["reorder_point"].to_numpy(), made["raw_order_up_to"].to_numpy()
    return Experiment(
        shop.arrays,
        Decisions(*shop.arrays.baseline(), made["lead_time_days"].to_numpy()),
        *targets,
        release,
        days,
        0,
        1,
    )


@pytest.mark.parametrize("seed", range(8))
def test_units_and_hours_are_conserved(seed):
    shop = reference.shop_of(reference.random_spec(seed, cheap_overtime=seed % 2))
    arrays, run = shop.arrays, Replication(experiment(shop), 0)
    lots, at_start = arrays.baseline()[0], run.finished.net.copy()
    run.advance(150)
    parts, stations, floor = run.by_part, run.by_station, run.floor
    assert run.finished.net == pytest.approx(at_start + parts["received"] * lots - parts["demand"])
    queued = [visit for station in floor.stations for visit, *_ in station.queue]
    assert (parts["started"] - parts["received"]).tolist() == np.bincount(
        arrays.visit_part[queued], minlength=len(lots)
    ).tolist()
    assert stations["arrived"] - stations["produced"] == pytest.approx(
        [each.backlog for each in floor.stations], abs=1e-7
    )

    # Once the shop has run empty, every lot has had every hour of its route, and no more.
    days = [floor.run_day(day, np.zeros(len(lots), dtype=int)) for day in range(150, 300)]
    assert not any(station.queue for station in floor.stations)
    owed = parts["started"][arrays.visit_part] * (arrays.run_hours * lots[arrays.visit_part] + arrays.setup_hours)
    assert stations["produced"] + sum(day.produced_hours for day in days) == pytest.approx(arrays.sum_by_station(owed))


def test_littles_law(cell):
    parts = simulate(cell, days=4000, replications=1).parts.xs("simulated", axis=1, level=1).dropna()
    throughput = parts["lots_per_day"] * parts["lot_size"]
    assert parts["work_in_process_units"].tolist() == pytest.approx(
        (throughput * parts["lead_time_days"]).tolist(), rel=0.005
    )
    assert throughput.tolist() == pytest.approx([9, 4, 0.6, 2], rel=0.03)


def test_two_lots_traced_by_hand():
    """Two lots of 6 hours, τ = 1, two adjustments a day, so the least pace is 6 / 1.75 hours a day.

    At 12 hours a day the first ends at 0.5. The second then gets 3 hours by day 1, and the least pace after.
    """
    floor = RoutedFloor(one_station().arrays, np.array([10.0]), np.array([1.0]))
    first, second = floor.run_day(0, np.array([2])), floor.run_day(1, np.array([0]))
    assert [first.produced_hours[0], second.produced_hours[0]] == pytest.approx([9, 3])
    assert [finish for *_, finish in first.finished + second.finished] == pytest.approx([0.5, 1 + 3 / (6 / 1.75)])


def test_steady_demand_by_hand():
    """One lot a day, done in τ = 0.5 days at 12 hours a day. Raw stock is ordered every 5 days."""
    shop = one_station(demand_std=0)
    simulation = simulate(shop, Policy({"x": 10}, {"A": 0.5}), days=100, replications=2)
    part, cost = simulation.parts.xs("simulated", axis=1, level=1).iloc[0], simulation.cost["simulated"]
    assert part[["lots_per_day", "lots_per_day_variance", "lead_time_days", "fill_rate"]].tolist() == pytest.approx(
        [1, 0, 0.5, 1]
    )
    assert part["lead_time_p95_days"] == pytest.approx(0.5, rel=0.01)
    assert cost[["work_in_process", "overtime"]].tolist() == pytest.approx([1.5 * 10 * 0.5, 0])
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
    runs = [replicate(experiment(small, 50), number)["cost"]["total"][0] for number in range(4)]
    total = simulate(small, days=50, replications=4, seed=1, warmup_days=0).cost.loc["total"]
    low, high = stats.t.interval(0.95, 3, np.mean(runs), stats.sem(runs))
    assert [total["simulated"] - total["half_width"], total["simulated"] + total["half_width"]] == pytest.approx(
        [low, high]
    )
    assert simulate(small, days=5, replications=1).to_dict()["cost"]["total"]["half_width"] is None


@pytest.mark.parametrize("release", ["reorder", "poisson"])
def test_memory_does_not_grow_with_the_days(small, release):
    def peak(days):
        tracemalloc.start()
        replicate(experiment(small, days, release), 0)
        bytes_used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return bytes_used

    peak(200)
    assert peak(3000) < 1.5 * peak(200)


@pytest.mark.parametrize("arguments", [{"release": "push"}, {"days": 0}, {"replications": 0}, {"jobs": 0}])
def test_bad_arguments(small, arguments):
    with pytest.raises(InputError):
        simulate(small, **arguments)

"""The compiled floor and the stockroom, against a plain simulator and against hand calculations."""

import os
import subprocess
import sys

import numpy as np
import pytest
import reference
from helpers import CASES
from plain_simulator import PlainShop, demand_in, experiment_on, one_station, run_floor, starting_stock, with_arrays
from test_layout import modules_after

from lotlead.analysis import simulate
from lotlead.analysis.simulation import replication
from lotlead.analysis.simulation.floors import PacedFloor
from lotlead.analysis.simulation.runner import Runner
from lotlead.analysis.simulation.trial import Trial
from lotlead.data import Policy


def random_trial(seed):
    """With every input that the simulator knows. Half of the stations are at τ = 1/m, where events meet adjustments."""
    random, shop = np.random.default_rng(seed), reference.shop_of(reference.random_spec(seed))
    parts, stations, visits = len(shop.arrays.parts), len(shop.arrays.stations), len(shop.arrays.visit_part)

    def sometimes(size):
        return random.uniform(0, 2, size) * (random.random(size) < 0.4)

    arrays = with_arrays(
        shop,
        demand_std=shop.arrays.demand_mean * random.uniform(0.2, 3, parts),
        adjustments_per_day=random.integers(1, 6, stations),
        move_days=sometimes(visits),
        days_before_first_visit=sometimes(parts),
        start_factor=1 + sometimes(parts) / 5,
        setup_cost=random.uniform(1, 9, parts),
        raw_lead_days=random.uniform(0, 9, parts),
        raw_review_days=random.choice([1, 2.5, 5]),
    ).arrays
    days_of_demand = arrays.demand_mean * random.uniform([[0.5], [1], [3]], [[4], [9], [15]], (3, parts))
    lead_times = 1 / arrays.adjustments_per_day + sometimes(stations)
    return arrays, Trial(days_of_demand[0], lead_times, *days_of_demand[1:])


@pytest.mark.parametrize("seed", range(10))
def test_against_the_plain_simulator(seed, monkeypatch):
    monkeypatch.setattr(replication, "_STRETCH_CELLS", 10 + 20 * seed)
    (shop, trial), days = random_trial(seed), 90
    experiment = experiment_on(shop, days, seed=seed)
    (outcome,) = Runner().run(experiment, [trial])

    plain, demand = PlainShop(shop, trial, starting_stock(experiment, trial.lots)), demand_in(experiment, 0, days)
    produced = plain.run(demand)
    for part in range(len(shop.parts)):
        plain.review_raw(days, part)  # ends the last cycle

    def by_part(name, summary=np.mean):
        return np.array([summary(plain.seen[name, part]) for part in range(len(shop.parts))])

    finished, in_process = (by_part(f"{name}_unit_days", sum) / days for name in ("finished", "in_process"))
    lots_per_day = by_part("raw_served", len) / days
    above = np.maximum(
        produced[:, shop.tier_station] - shop.capacity_hours[shop.tier_station] - shop.tier_above_hours, 0
    )
    expected = {
        "lead_time_days": by_part("lead_time"),
        "cycle_service": by_part("lasted"),
        "fill_rate": by_part("served", sum) / demand.sum(axis=0),
        "raw_cycle_service": by_part("raw_lasted"),
        "raw_fill_rate": by_part("raw_served"),
        "raw_units": by_part("raw_units"),
        "finished_units": finished,
        "work_in_process_units": in_process,
        "lots_per_day": lots_per_day,
        "production_hours": produced.mean(axis=0),
        "production_std_hours": produced.std(axis=0, ddof=1),
        "overtime_hours": np.maximum(produced - shop.capacity_hours, 0).mean(axis=0),
        "raw_material": shop.raw_holding_cost @ by_part("raw_units"),
        "finished_goods": shop.finished_holding_cost @ finished,
        "work_in_process": (shop.raw_holding_cost * shop.start_factor + shop.finished_holding_cost) @ in_process / 2,
        "overtime": above.mean(axis=0) @ shop.tier_rate_increase,
        "setup": shop.setup_cost @ lots_per_day,
    }
    figures = outcome.parts | outcome.stations | outcome.cost
    for name, value in expected.items():
        assert figures[name].mean == pytest.approx(value, rel=1e-5, abs=1e-6), name


def test_two_lots_traced_by_hand():
    """Two lots of 6 hours, τ = 1, two adjustments a day, so the least pace is 6 / 1.75 hours a day.

    At 12 hours a day the first is worked off at 0.5, but one machine needs until 0.75. The second starts at 0.5 all
    the same, gets 3 hours by day 1, and the least pace after.
    """
    flow = run_floor(PacedFloor, one_station().arrays, [10], [1], [[2], [0]])
    assert flow.produced_hours[:, 0] == pytest.approx([9, 3])
    assert flow.finished["time"] == pytest.approx([0.75, 1 + 3 / (6 / 1.75)])


@pytest.mark.parametrize("seed", range(4))
def test_a_burst_gets_every_hour_of_its_route_and_is_never_faster_than_one_machine(seed):
    shop, trial = random_trial(seed)
    releases = np.zeros((200, len(shop.parts)), dtype=np.intp)
    releases[:3] = 40
    flow = run_floor(PacedFloor, shop, trial.lots, trial.planned_lead_time_days, releases)
    hours = shop.setup_hours + shop.run_hours * trial.lots[shop.visit_part]
    assert np.bincount(flow.finished["part"]).tolist() == [120] * len(shop.parts)
    assert flow.produced_hours.sum(axis=0) == pytest.approx(120 * shop.sum_by_station(hours))
    least = shop.days_before_first_visit + shop.sum_by_part(hours / shop.hours_per_day + shop.move_days)
    assert (flow.finished["time"] - flow.finished["released"] >= least[flow.finished["part"]] - 1e-6).all()


@pytest.mark.parametrize("release", ["reorder", "poisson"])
@pytest.mark.parametrize("delay", ["move_days", "days_before_first_visit"])
def test_a_delay_only_delays(delay, release):
    plain, delayed = (
        simulate(shop, Policy({"x": 10}, {"A": 1}), days=3000, replications=1, warmup_days=50, release=release)
        for shop in (one_station(), with_arrays(one_station(), **{delay: 3}))
    )
    days, hours = ("lead_time_days", "simulated"), ("production_std_hours", "simulated")
    assert delayed.parts[days].item() - plain.parts[days].item() == pytest.approx(3, abs=0.003)
    assert delayed.stations[hours].item() == pytest.approx(plain.stations[hours].item(), rel=0.01)


def test_opening_the_floor_late_in_the_warmup_changes_nothing(monkeypatch):
    """With one station no lot can overtake another, so the two runs become the same."""

    def run():
        return simulate(one_station(), Policy({"x": 10}, {"A": 1}), days=5, warmup_days=150).cost["simulated"]

    late = run()
    monkeypatch.setattr(replication, "floor_warmup", lambda *_: 150)
    assert late.tolist() == pytest.approx(run().tolist(), rel=1e-6)
    monkeypatch.setattr(replication, "floor_warmup", lambda *_: 0)
    assert late.tolist() != pytest.approx(run().tolist(), rel=1e-6)  # an empty floor would show


def test_solve_does_not_load_the_compiler():
    assert "numba" not in modules_after("solve", str(CASES / "two_parts"))


def simulated_cost(**environment):
    code = (
        "from lotlead import analysis, data; shop = data.example_shop('small');"
        "print(*(analysis.simulate(shop, days=9, floor=each).cost['simulated']['total'] for each in FLOORS))"
    ).replace("FLOORS", repr(environment.pop("floors", ["paced"])))
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", code]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.stderr == ""
    return [float(each) for each in done.stdout.split()]


def test_it_runs_where_compiled_code_cannot_be_kept(small, tmp_path):
    """Numba is allowed only the folder it is told of, and that cannot be made."""
    (tmp_path / "file").touch()
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": str(tmp_path / "file/in")}
    assert simulated_cost(**nowhere) == [simulate(small, days=9).cost["simulated"]["total"]]


def test_it_runs_uncompiled(small):
    floors = ["paced", "machines"]
    compiled = [simulate(small, days=9, floor=each).cost["simulated"]["total"] for each in floors]
    assert simulated_cost(NUMBA_DISABLE_JIT="1", floors=floors) == pytest.approx(compiled)


def test_a_damaged_cache_is_compiled_again(tmp_path):
    code = "import numpy as n; from lotlead.analysis.simulation.compiled.picking import shelve;"
    code += "from lotlead.analysis.simulation.records import LOT, records_of;"
    code += "shelve(records_of(LOT, 1, quantity=1), total := n.ones(1), n.ones(1)); print(total[0])"
    command, environment = [sys.executable, "-c", code], os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for pattern in "*.nbc", "*.nbi", None:
        assert subprocess.run(command, env=environment, capture_output=True, text=True).stdout == "2.0\n"
        if pattern:
            (file,) = tmp_path.rglob(pattern)
            file.write_bytes(file.read_bytes()[:40])

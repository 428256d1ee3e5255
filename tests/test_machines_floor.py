"""The machines floor, against cases worked by hand, a plain simulator, queueing theory and conservation laws."""

import numpy as np
import pytest
from helpers import edited, problems_of, with_column, write_tables
from plain_machines import run_plainly
from plain_simulator import experiment_on, one_station, run_floor, with_arrays
from scipy import stats
from test_simulated_floor import random_trial

from lotlead.analysis import simulate
from lotlead.analysis.simulation.demand import Replay
from lotlead.analysis.simulation.floors import EarlyMachinesFloor, MachinesFloor, PacedFloor
from lotlead.analysis.simulation.runner import Runner
from lotlead.analysis.simulation.trial import OpenLots, Stocktake, Trial
from lotlead.data import InputError, Policy, read_shop

CLOSE = {"abs": 1e-5}


def finishes(throughput):
    return np.sort(throughput.finished["time"]) * 24


def test_overtime_by_hand():
    """Three lots of 6 hours, one machine of 8, τ = 1. At 8 o'clock 10 hours are left: 2 over τ C, and worked off."""
    done = run_floor(MachinesFloor, one_station().arrays, [10], [1], [[3], [0]])
    assert done.produced_hours[:, 0] == pytest.approx([10, 8], **CLOSE)
    assert finishes(done) == pytest.approx([6, 24 + 2, 24 + 8], **CLOSE)


@pytest.mark.parametrize(("limit", "hours"), [(2, 10), (0, 8), (100, 24)])
def test_overtime_ends_at_its_limit_or_at_midnight(limit, hours):
    shop = with_arrays(one_station(), max_daily_overtime_hours=limit).arrays
    assert run_floor(MachinesFloor, shop, [10], [1], [[20]]).produced_hours.item() == pytest.approx(hours)


def test_a_lot_is_not_split_and_only_busy_machines_work_over():
    """One lot of 21 hours on two machines of 8, with τ C = 8. Of the 13 left, 5 are over: 4 may be worked."""
    shop = with_arrays(one_station(), machines=2, capacity_hours=16, max_daily_overtime_hours=4).arrays
    done = run_floor(MachinesFloor, shop, [40], [0.5], [[1], [0], [0]])
    assert done.produced_hours[:, 0] == pytest.approx([12, 8, 1])
    assert finishes(done) == pytest.approx([48 + 1])


@pytest.mark.parametrize(("floor", "finish"), [(MachinesFloor, 3 * 24 + 2), (EarlyMachinesFloor, 24 + 2)])
def test_an_operation_waits_for_its_planned_day(tmp_path, floor, finish):
    """4 hours at the lathe, with τ = 2.2 and half a day's move, plan the drill for day 2.2 + 0.5 + 0.5."""
    routings = (
        "part,station,run_hours,setup_hours,move_days\nshaft,lathe,0.4,0,0.5\nshaft,drill,0.2,0,\nflange,lathe,1,0,\n"
    )
    shop = read_shop(write_tables(tmp_path, routings=routings)).arrays
    assert finishes(run_floor(floor, shop, [10, 1], [2.2, 1], [[1, 0], *[[0, 0]] * 4])) == pytest.approx([finish])


@pytest.mark.parametrize("seed", range(8))
def test_against_the_plain_simulator(seed):
    (shop, trial), random = random_trial(seed), np.random.default_rng(seed)
    machines, shifts = random.integers(1, 4, len(shop.stations)), random.uniform(5, 22, len(shop.stations))
    changes = {"machines": machines * 1.0, "capacity_hours": machines * shifts}
    shop = type(shop)(**vars(shop) | changes | {"max_daily_overtime_hours": random.uniform(0, 9, len(shifts))})
    releases = random.poisson(2 * shop.demand_mean / trial.lots, (60, len(shop.parts)))
    floor = EarlyMachinesFloor if seed % 2 else MachinesFloor
    done = run_floor(floor, shop, trial.lots, trial.planned_lead_time_days, releases)
    times, worked = run_plainly(shop, trial.lots, trial.planned_lead_time_days, releases, floor.start_early)
    assert len(done.finished) > 20
    np.testing.assert_allclose(done.produced_hours, worked, atol=1e-3)
    np.testing.assert_allclose(done.finished["time"], np.array(times)[done.finished["serial"]], atol=1e-4)


def erlang_wait(load, machines):
    """The exact mean wait of M/D/c in service times, by Crommelin's series."""
    return sum(
        stats.poisson.sf(k * machines - 1, k * load) - machines / load * stats.poisson.sf(k * machines, k * load)
        for k in range(1, 2000)
    )


@pytest.mark.parametrize("machines", [1, 3])
def test_poisson_lots_wait_as_in_m_d_c(machines):
    """Lots of 100 days each, so that arriving only in the mornings matters little, on machines that never pause."""
    changes = {"machines": machines, "capacity_hours": 24 * machines, "run_hours": 240, "setup_hours": 0}
    shop, load = with_arrays(one_station(), **changes).arrays, 0.6 * machines
    releases = np.random.default_rng(0).poisson(load / 100, (6_000_000 // machines, 1))
    lots = run_floor(MachinesFloor, shop, [10], [1], releases).finished
    assert erlang_wait(0.6, 1) == pytest.approx(0.6 / (2 * 0.4))  # Pollaczek and Khinchine
    assert (lots["time"] - lots["released"]).mean() / 100 - 1 == pytest.approx(erlang_wait(load, machines), rel=0.06)


def test_littles_law_and_the_conservation_of_hours(cell, cell_plan):
    shop = edited(cell, stations={"capacity_hours": lambda table: 1.2 * table["capacity_hours"]})
    run = simulate(shop, cell_plan.policy, floor="machines", days=6000, replications=1, stock_targets="service")
    parts, stations = (table.xs("simulated", axis=1, level=1) for table in (run.parts, run.stations))
    parts = parts.dropna(subset="lot_size")
    in_process = parts["lots_per_day"] * parts["lot_size"] * parts["lead_time_days"]
    assert run.floor == "machines"
    assert (
        parts["work_in_process_units"] <= in_process * 1.005
    ).all()  # a lot that waits for material is not in process
    assert parts["work_in_process_units"].tolist() == pytest.approx(in_process.tolist(), rel=0.03)
    assert stations["production_hours"].tolist() == pytest.approx(stations["workload_hours"].tolist(), rel=0.003)
    assert stations["workload_hours"].tolist() == pytest.approx(cell_plan.stations["workload_hours"].tolist(), rel=0.03)


def replayed(shop, orders, trial, **more):
    history = np.array(orders, dtype=float)[:, None]
    experiment = experiment_on(shop, len(history), demand=Replay(history, history[:0]), watched_part=0, **more)
    return Runner().run(experiment, [trial])[0]


@pytest.mark.parametrize(("floor", "waited"), [(MachinesFloor, 14 / 2), (PacedFloor, 0)])
def test_a_lot_waits_for_raw_material(floor, waited):
    """There is material for one of two lots on day 1. The review of day 5 orders more, which comes on day 15."""
    shop, stock = with_arrays(one_station(), raw_lead_days=10, raw_review_days=5), Stocktake(np.array([10.0]))
    outcome = replayed(shop, [0, 20, *[0] * 18], Trial(np.array([10.0]), np.ones(1), 0.0, 10.0, floor), stocktake=stock)
    assert outcome.parts["material_wait_days"].mean == pytest.approx(waited)
    if floor is MachinesFloor:
        assert outcome.parts["lead_time_days"].mean == pytest.approx(waited + 6 / 24)
        assert outcome.parts["work_in_process_units"].mean == pytest.approx(2 * 10 * 6 / 24 / 20)
        assert outcome.watched[:, 0].tolist() == [10, -10, *[0] * 14, *[10] * 4]


def test_a_run_can_start_from_real_stock_and_change_its_policy():
    """7 on the shelf and an open lot of 5. From day 2 the reorder point is 20, so two lots of 6 go out at once."""
    later = Trial(np.array([6.0]), np.ones(1), 20.0)
    stock = Stocktake(np.array([7.0]), OpenLots(np.array([0]), np.array([5.0]), np.array([3.0])))
    trial = Trial(np.array([10.0]), np.ones(1), 2.0, floor=MachinesFloor, later=((2, later),))
    outcome = replayed(one_station(), [1, 1, 0, 0], trial, stocktake=stock, warmup_days=30, periods=(2,))
    assert outcome.watched.T.tolist() == [[6, 10, 10, 22], [11, 10, 22, 22]]
    assert [each.parts["lots_per_day"].mean.item() for each in outcome.periods] == [0, 1]


def test_a_load_that_machines_cannot_work_is_never_costed_on_them():
    run = simulate(one_station(), Policy({"x": 1}, {"A": 1}), floor="machines", days=20)
    assert run.floor == "paced"
    assert "1 station lacks hours even with all overtime (A 5.0 hours a day)" in run.warnings[0]


@pytest.mark.parametrize("arguments", [{"floor": "real"}, {"floor": "machines", "release": "poisson"}])
def test_a_bad_floor(small, arguments):
    with pytest.raises(InputError, match="machines"):
        simulate(small, **arguments)


def test_machines_and_overtime_have_defaults(tmp_path):
    stations = "station,capacity_hours,setup_hours,overtime_cost,availability\nlathe,20,1,9,0.8\ndrill,4,1,9,\n"
    shop = read_shop(write_tables(tmp_path, stations=stations)).arrays
    assert (shop.machines.tolist(), shop.max_daily_overtime_hours.tolist()) == ([3, 1], [4, 1])


def test_overtime_that_does_not_fit_in_a_day_is_refused(tmp_path):
    (problem,) = problems_of(
        write_tables(tmp_path, stations=with_column("stations", "max_daily_overtime_hours", 17, 20))
    )
    assert (problem.row, problem.column) == (2, "max_daily_overtime_hours")
    assert "leave 16 after the regular 8" in problem.message

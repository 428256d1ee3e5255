"""The simulator against the plant's work orders."""

import numpy as np
import pytest
from scipy import sparse, stats
from synthetic_plant import STATIONS, as_it_is, shop_with_orders, tables, work_orders

from lotlead.analysis import plan_shop, simulate
from lotlead.analysis.planning.options import PlanOptions
from lotlead.analysis.today.calibration import calibrate
from lotlead.analysis.today.censoring import completed_days
from lotlead.analysis.today.waits import Routes
from lotlead.data import shop_from_frames
from lotlead.reports import decision, figures
from lotlead.runtime.deadline import Deadline
from lotlead.runtime.workers import no_progress

GIVEN, EVERYWHERE = tables(), dict.fromkeys(STATIONS, 0.8)


def compared(shop):
    unused = dict.fromkeys(["solver", "solver_options", "starts", "scheduler", "tee", "max_changes"])
    how = {"seed": 0, "jobs": 1, "floor": "machines", "days": 100, "progress": no_progress}
    return calibrate(shop, PlanOptions(**unused, **how, deadline=Deadline.after(None)))


@pytest.mark.parametrize("seed", range(3))
def test_open_orders_count_as_by_kaplan_and_meier(seed):
    random = np.random.default_rng(seed)
    taken, age = random.gamma(3, 7, 3000).round(), random.integers(0, 120, 3000)
    days, is_open = np.minimum(taken, age), taken > age
    curve = stats.ecdf(stats.CensoredData.right_censored(days, is_open)).sf
    mean = completed_days(days, is_open).mean()
    assert mean == pytest.approx(curve.evaluate(np.arange(days.max())).sum())
    assert mean == pytest.approx(taken.mean(), rel=0.02)
    assert days[~is_open].mean() < 0.95 * taken.mean()


def test_a_slower_plant_gets_a_plan_that_holds():
    def real_service(plan):
        found = simulate(as_it_is(GIVEN, EVERYWHERE), plan.policy, days=500, seed=9)
        return found.parts["cycle_service", "simulated"].mean()

    plan = plan_shop(shop_with_orders(GIVEN, EVERYWHERE), days=300, starts=1)
    assert plan.today["lead_times"]["wait_days"] == pytest.approx(0.8, abs=0.1)
    assert plan.today["actual"] > plan.today["simulated"] + 2
    assert real_service(plan) == pytest.approx(0.95, abs=0.025)
    assert real_service(plan_shop(shop_from_frames(**GIVEN), days=300, starts=1)) < 0.5
    assert sum("slower than its tables" in line for line in decision.lead(plan)) == 1
    simulated, _, actual = figures(plan)["lead_times"].axes[0].containers
    assert (actual[0].get_width(), simulated[0].get_width()) == (plan.today["actual"], plan.today["simulated"])


def test_a_plant_as_its_tables_say_is_left_alone():
    calibrated, found = compared(shop := shop_with_orders(GIVEN, {}))
    assert (found["verdict"], calibrated is shop) == ("agree", True)


def test_one_slow_station_is_found():
    found = compared(shop_with_orders(GIVEN, {"mill": 3})).figures
    assert found["station_wait_days"] == pytest.approx({"mill": 3}, abs=0.3)
    assert found["wait_days"] < 0.1


def test_scatter_blames_no_station():
    random = np.random.default_rng(0)
    for _ in range(30):
        visits = (random.random((40, 20)) < 0.25) * 1.0
        gaps = 0.8 * visits.sum(axis=1) + random.normal(0, 2, 40)
        assert Routes(sparse.csc_array(visits), np.full(40, 0.5)).slow_stations(gaps) == []


def test_a_faster_plant_gets_no_negative_wait():
    calibrated, found = compared(shop := shop_with_orders(GIVEN, {}, early=True))
    assert (found["verdict"], calibrated is shop, found["doubtful_stations"]) == ("faster", True, [])
    assert found["with_early_starts"] == pytest.approx(found["actual"], abs=0.3)


@pytest.mark.parametrize(("hours", "verdict"), [(3.3, "faster"), (1, "overloaded")])
def test_a_capacity_that_is_too_low_is_named(hours, verdict):
    stations = GIVEN["stations"].assign(capacity_hours=np.where(GIVEN["stations"]["station"] == "mill", hours, 32))
    shop = shop_from_frames(**GIVEN | {"stations": stations}, work_orders=work_orders(GIVEN, {}, early=True))
    found = compared(shop).figures
    assert (found["verdict"], found["doubtful_stations"]) == (verdict, ["mill"])


def test_too_few_orders_calibrate_nothing():
    shop = shop_from_frames(**GIVEN, work_orders=work_orders(GIVEN, EVERYWHERE).head(9))
    calibrated, found = compared(shop)
    assert (found["verdict"], found["actual"], calibrated is shop) == ("too_few", None, True)

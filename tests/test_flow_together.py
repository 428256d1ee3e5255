"""The flow formulation's workload when parts move together, and its setup duals."""

import numpy as np
import pytest
from bills import random_bill, shop_with
from helpers import edited
from scipy import signal

from lotlead.data import Policy
from lotlead.model import evaluate
from lotlead.solvers import optimize

DAYS, PARTS = 200_000, 6
COSTS = {"unit_cost": 50, "raw_cost": 10}


def production_std(shop, lots, days):
    policy = Policy(dict(zip(shop.arrays.parts, lots, strict=True)), dict.fromkeys(shop.station_names, days))
    return evaluate(shop, policy, formulation="flow").stations["production_std_hours"].tolist()


def released_hours(demand, lots, run_hours):
    """Of each part's lots by day. `demand` has a row for each part."""
    released = np.diff(np.floor(demand.cumsum(axis=1) / lots[:, None]))
    return released * (run_hours * lots + 0.5)[:, None]


def worked(hours, days):
    """The linear rule with one adjustment a day."""
    return signal.lfilter([1 / days], [1, 1 / days - 1], hours)[..., 100:]


def demand_with_common_share(share):
    """Each part has a mean of 10 and a deviation of 5, of which one gamma is common to all."""
    rng = np.random.default_rng(0)
    return rng.gamma(4 * share, 2.5, DAYS) + rng.gamma(4 * (1 - share), 2.5, (PARTS, DAYS))


def parts_with(share):
    sales = {"demand_mean": 10, "demand_std": 5, "demand_common_share": share}
    return [{"part": f"p{at}", **sales, **COSTS} for at in range(PARTS)]


@pytest.mark.parametrize("share", [0.3, 0.9])
@pytest.mark.parametrize("days", [1, 3])
def test_a_common_share_against_the_linear_rule(share, days):
    run, lots = np.linspace(0.03, 0.2, PARTS), np.array([6.1, 23.3, 11.7, 8.9, 15.2, 5.3])
    routings = [{"part": f"p{at}", "station": "A", "run_hours": hours} for at, hours in enumerate(run)]
    shop = shop_with(parts_with(share), routings, adjustments_per_day=1)
    hours = released_hours(demand_with_common_share(share), lots, run).sum(axis=0)
    assert production_std(shop, lots, days) == pytest.approx([worked(hours, days).std()], rel=0.06)


def test_a_common_shock_is_smoothed_on_its_way():
    """Half of the parts come to B through A, and the others at once."""
    lots = np.array([4.1, 5.3, 3.7, 4.9, 5.2, 4.3])
    routes = ["AB"] * 3 + ["B"] * 3
    routings = [
        {"part": f"p{at}", "station": station, "run_hours": 0.2} for at, route in enumerate(routes) for station in route
    ]
    shop = shop_with(parts_with(0.8), routings, adjustments_per_day=1)
    hours = released_hours(demand_with_common_share(0.8), lots, 0.2)
    passed_on = np.roll(worked(hours[:3].sum(axis=0), 3), 1)
    expected = worked(passed_on + hours[3:, 100:].sum(axis=0), 3).std()
    assert production_std(shop, lots, 3)[1] == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("drift", [0, 0.3])
def test_components_of_one_product_move_together(drift):
    rng, lots = np.random.default_rng(0), np.array([6.1, 23.3, 11.7, 8.9])
    contents = np.array([[1, 0], [2, 0], [1, 1], [0, 1]])
    parts = [{"part": name, "demand_mean": 10, "demand_std": 8, "demand_drift": drift} for name in ("x", "y")]
    parts += [{"part": f"p{at}", **COSTS} for at in range(4)]
    bom = [("xy"[product], f"p{at}", contents[at, product]) for at, product in np.argwhere(contents)]
    routings = [{"part": f"p{at}", "station": "A", "run_hours": 0.1} for at in range(4)]
    shop = shop_with(parts, routings, bom, adjustments_per_day=1)
    level = np.repeat(rng.gamma(drift**-2, drift**2, (2, DAYS // 100)), 100, axis=1) if drift else np.ones((2, DAYS))
    hours = released_hours(contents @ rng.gamma(level * 100 / 64, 6.4), lots, 0.1).sum(axis=0)
    assert production_std(shop, lots, 2) == pytest.approx([worked(hours, 2).std()], rel=0.06)


def revisiting():
    routes = {"p0": "ABA", "p1": "BABB", "p2": "AA"}
    routings = [
        {"part": part, "station": station, "run_hours": 0.12, "step": step}
        for part, route in routes.items()
        for step, station in enumerate(route)
    ]
    return shop_with(parts_with(0)[:3], routings)


@pytest.mark.parametrize("formulation", ["paper", "flow"])
@pytest.mark.parametrize(
    "make",
    [revisiting, lambda: edited(revisiting(), parts={"demand_common_share": 0.5}), lambda: shop_with(*random_bill(1))],
    ids=["revisits", "common share", "bill"],
)
def test_setup_duals_against_finite_differences(formulation, make):
    shop = make()
    plan = optimize(shop, formulation=formulation)
    duals = plan.duals.query("kind == 'setup'")["dual"].tolist()
    for station, dual in zip(shop.station_names, duals, strict=True):
        longer = np.array(shop.station_names) == station
        up, down = (
            optimize(
                edited(shop, stations={"setup_hours": 0.5 + step * longer}), formulation=formulation
            ).continuous_cost
            for step in (1e-3, -1e-3)
        )
        assert dual == pytest.approx((up - down) / 2e-3, rel=1e-3)

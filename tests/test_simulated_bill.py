"""Bills of material in the simulator and in `plan`: cases worked by hand, and service on other demand."""

import numpy as np
import pytest
from helpers import edited, write_tables
from plain_simulator import experiment_on
from test_plan import QUICK, simulated

from lotlead.analysis import plan_shop, simulate
from lotlead.analysis.simulation.demand import Replay
from lotlead.analysis.simulation.floors import MachinesFloor
from lotlead.analysis.simulation.runner import Runner
from lotlead.analysis.simulation.trial import Stocktake, Trial
from lotlead.data import InputError, example_shop, read_policy, read_shop
from lotlead.reports import read_result, write_result
from lotlead.reports.bill_topic import bill_topic

HEADER = "part,demand_mean,demand_std,raw_holding_cost,finished_holding_cost\n"
STATIONS = "station,capacity_hours,setup_hours,overtime_cost\nbench,8,0,50\nlathe,8,0,50\n"


def replayed(tmp_path, routings, bom, orders, lots, points, on_hand, raw=np.inf):
    parts = HEADER + "top,1,1,1,1\nfast,0,0,1,1\nslow,0,0,1,1\n" + "bar,0,0,1,1\n" * ("bar" in bom)
    tables = {"routings": "part,station,run_hours,move_days\n" + routings, "bom": "parent,component,quantity\n" + bom}
    shop, history = read_shop(write_tables(tmp_path, parts=parts, stations=STATIONS, **tables)), np.c_[orders] * 1.0
    stock = Stocktake(np.array(on_hand, dtype=float))
    experiment = experiment_on(shop, len(orders), demand=Replay(history, history[:0]), stocktake=stock, watched_part=0)
    trial = Trial(np.array(lots, dtype=float), np.ones(2), np.array(points, dtype=float), raw, MachinesFloor)
    return Runner().run(experiment, [trial])[0]


def test_an_assembly_takes_a_lot_of_components_and_waits_for_the_last(tmp_path):
    """On day 1 a lot of 10 tops needs 20 fast and 10 slow, with 5 of each in stock.

    Two lots of fast are in by day 1, 2 o'clock. The slow one takes an hour and 3 days more, so it is in on day 4, and
    the tops start on day 5. They take 6 hours.
    """
    routings, bom = "top,bench,0.6,\nfast,lathe,0.1,\nslow,lathe,0.1,3\n", "top,fast,2\ntop,slow,1\n"
    outcome = replayed(tmp_path, routings, bom, [0, 4, *[0] * 8], [10, 10, 10], [0, 0, 0], [3, 5, 5])
    mean = {name: each.mean.tolist() for name, each in outcome.parts.items()}
    assert mean["lots_per_day"] == [0.1, 0.2, 0.1]
    assert mean["lead_time_days"] == pytest.approx([4.25, 1.5 / 24, 3 + 3 / 24])
    assert mean["held_up_lots"] == pytest.approx([0, 0, 4 / 10])
    assert outcome.watched[:, 0].tolist() == [3, *[-1] * 5, *[9] * 4]
    # What is set aside for the waiting lot is still on the shelf.
    assert mean["finished_units"][1] == pytest.approx((5 * 10 + 10 * (4 - 1 / 24) + 10 * (4 - 2 / 24)) / 10)


def test_an_item_built_to_order_is_as_short_as_its_scarcest_component(tmp_path):
    """An order for 4 needs 8 fast and 4 slow. There are 6 fast, enough for 3."""
    routings, bom = "fast,lathe,0.1,\nslow,lathe,0.1,\n", "top,fast,2\ntop,slow,1\n"
    outcome = replayed(tmp_path, routings, bom, [4, 0], [10, 10], [0, 0], [6, 9])
    assert outcome.sold_fill_rate.mean.tolist() == [3 / 4]


def test_all_who_use_a_bought_material_draw_on_one_stock(tmp_path):
    """There are 25 bars. The lot of fast takes 20, so that of slow waits for the order of day 5, until day 25."""
    routings, bom = "fast,lathe,0.1,\nslow,lathe,0.1,\n", "top,fast,1\ntop,slow,1\nfast,bar,2\nslow,bar,1\n"
    outcome = replayed(tmp_path, routings, bom, [0, 4, *[0] * 28], [10, 10], [0, 0], [1, 1], np.array([0, 0, 25.0]))
    assert outcome.parts["material_wait_days"].mean.tolist() == [0, 24]
    assert outcome.materials["raw_units"].mean.item() == pytest.approx((25 + 24 * 5 + 5 * 25) / 30)


@pytest.fixture(scope="module")
def plan():
    return plan_shop(example_shop("assemblies"), days=400, starts=1)


def test_the_items_sold_get_their_service_on_other_demand(plan):
    shop = example_shop("assemblies")
    parts = simulated(simulate(shop, plan.policy, days=3000, replications=3, seed=8).parts)
    sold = parts.loc[list(shop.arrays.bill.sold.names)]
    assert sold["lot_size"].isna().any()
    assert sold["cycle_service"].fillna(sold["fill_rate"]).mean() == pytest.approx(0.95, abs=0.015)
    assert parts.loc[list(shop.arrays.bill.materials.names), "raw_cycle_service"].min() > 0.93


def test_materials_are_costed_stored_and_kept_next_month(plan, tmp_path):
    shop = example_shop("assemblies")
    assert plan.parts["raw_material_cost"].sum() == pytest.approx(plan.cost.raw_material)
    assert set(shop.arrays.bill.materials.names) < set(plan.policy.raw_order_up_to)
    write_result(plan, tmp_path)
    assert vars(read_policy(tmp_path, shop)) == vars(plan.policy)
    assert [each.name for each in bill_topic(read_result(tmp_path)).sections] == ["holdups", "components"]
    again = plan_shop(shop, since=plan.policy, **QUICK | {"days": 400})
    assert vars(again.policy) == vars(plan.policy)


@pytest.mark.parametrize("item", ["hub", "cart", "tyre"])
def test_neither_a_component_nor_an_item_without_a_route_is_made_to_order(item):
    with pytest.raises(InputError, match="column made_to_order: only a part that has a route"):
        edited(example_shop("assemblies"), parts={"made_to_order": lambda parts: (parts["part"] == item) * 1})

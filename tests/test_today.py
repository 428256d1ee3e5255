"""Today's policy as it is keyed, the switch-over, and what the reports make of them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import edited
from synthetic_plant import tables

from lotlead.analysis import plan_shop, simulate
from lotlead.analysis.simulation.network import Network
from lotlead.analysis.simulation.trial import Trial
from lotlead.analysis.today.steps import schedule
from lotlead.analysis.today.stock_gap import Opening
from lotlead.data import shop_from_frames
from lotlead.reports import decision, read_result, write_result
from lotlead.reports.topics import all_topics
from lotlead.solvers import optimize

QUICK = {"days": 300, "starts": 1}
TOO_LOW = [2, 5, 1]


@pytest.fixture(scope="module")
def too_low(small):
    return plan_shop(edited(small, parts={"current_reorder_point": TOO_LOW}), **QUICK)


def test_today_has_its_own_reorder_points(too_low):
    keyed = replace(too_low.baseline.policy, reorder_point=dict(zip(too_low.shop.part_names, TOO_LOW, strict=True)))
    run, today = simulate(too_low.shop, keyed, **too_low.run), too_low.today
    assert today["service"]["finished"] == pytest.approx(run.parts["cycle_service", "simulated"].mean())
    assert today["cost"]["total"] == pytest.approx(run.cost.loc["total", "simulated"])
    assert today["service"]["finished"] < 0.6 < 0.9 < too_low.baseline.service["finished"]
    assert today["saving"] == pytest.approx(too_low.saving["per_day"] - today["service_cost"])


def test_the_report_says_so_first_and_its_figures_add_up(too_low, tmp_path):
    assert decision.lead(too_low)[0].startswith(
        f"Today's reorder points give {too_low.today['service']['finished']:.1%}"
    )
    (section,) = (each for each in all_topics(too_low).sections if each.name == "today")
    today, stock, baseline, lots, plan = (float(row[1]) for row in section.table.rows)
    assert (today + stock, baseline + lots) == pytest.approx((baseline, plan))
    write_result(too_low, tmp_path)
    assert read_result(tmp_path).to_dict() == too_low.to_dict()


def test_no_saving_without_todays_lots(small, tmp_path):
    for lots in None, [None, None, 4]:
        shop = edited(small, parts={"current_lot": lots})
        headline, yearly, *_ = decision.lead(plan := optimize(shop))
        assert headline == f"The plan costs {plan.cost.total:,.2f} a day."
        assert "less" not in yearly
    write_result(plan := plan_shop(shop, **QUICK), tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert (plan.today, plan.switch_over, plan.saving["per_day"] is None) == (None, None, False)
    assert f"<h1>In simulation the plan costs {plan.cost.total:,.2f} a day" in page
    assert "export your work_orders" in page
    assert "Baseline" not in page


@pytest.fixture(scope="module")
def from_empty():
    """The shelves are empty but for one part's, and one order is open."""
    given = tables()
    given["parts"]["on_hand"] = [900, *[0] * 11]
    given["stations"]["capacity_hours"] = 7
    given["routings"]["run_hours"] = 0.05
    orders = pd.DataFrame({"part": ["P1"], "quantity": 7, "released": "2025-03-07", "finished": None})
    return plan_shop(shop_from_frames(**given, work_orders=orders), **QUICK)


def test_the_stock_to_build_is_what_the_reorder_rule_releases(from_empty):
    routes, hours, spare = from_empty.shop.routings["part"].value_counts(), 0, 0
    for part, position in zip(from_empty.parts.itertuples(), [900, 7, *[0] * 10], strict=True):
        a_lot = routes[part.part] * (1 + 0.05 * part.lot_size)
        spare += max(position - part.reorder_point - part.lot_size, 0) / part.lot_size * a_lot
        while position <= part.reorder_point:
            position, hours = position + part.lot_size, hours + a_lot
    way = from_empty.switch_over
    assert way["start"] == "on_hand"
    assert (way["stock_to_build_hours"], way["stock_to_run_down_hours"]) == pytest.approx((hours, spare))
    assert sum(step["hours"] for step in way["steps"]) == pytest.approx(hours)


def test_every_change_has_one_dated_step(from_empty, tmp_path):
    way, steps = from_empty.switch_over, from_empty.switch_over["steps"]
    assert len(steps) > 1
    assert sorted(name for step in steps for name in step["parts"]) == sorted(from_empty.shop.part_names)
    assert "P0" in steps[0]["parts"]
    assert [step["date"] for step in steps] == [str(np.busday_offset("2025-03-10", step["day"])) for step in steps]
    assert steps[0]["service"] < 0.5 < steps[-1]["service"]
    assert way["payback_days"] == pytest.approx(way["one_off_cost"] / from_empty.saving["per_day"])
    write_result(from_empty, tmp_path)
    sheet = pd.read_excel(tmp_path / "plan.xlsx", "changes", engine="openpyxl").query("Kind == 'part'")
    assert sheet.groupby("Step")["Name"].agg(set).to_dict() == {step["step"]: set(step["parts"]) for step in steps}


@pytest.mark.parametrize("seed", range(5))
def test_steps_fit_the_spare_hours(seed):
    given = tables(30, seed)
    given["stations"]["capacity_hours"] = 13
    shop = shop_from_frames(**given)
    arrays, lots = shop.arrays, shop.arrays.current_lot
    today, more = Trial(lots, np.ones(6), np.zeros(30)), np.random.default_rng(seed).integers(0, 9, 30)
    plan = Trial(lots, np.array([2, 2, 2, 0.5, 0.5, 0.5]), more * lots)
    when = schedule(Opening(Network(arrays), today, None, lots[None] / 2), plan, 5)
    visits = shop.routings.assign(at=arrays.visit_part).assign(
        lot_hours=lambda rows: 1 + 0.02 * lots[rows["at"]], day=lambda rows: when.part_day[rows["at"]]
    )
    by_station = (visits["lot_hours"] * (arrays.demand_mean / lots)[visits["at"]]).groupby(visits["station"]).sum()
    released = (visits["lot_hours"] * more[visits["at"]]).groupby([visits["day"], visits["station"]]).sum().unstack()
    assert when.fits
    assert len(released) > 1
    assert (released.fillna(0) <= (13 - by_station) * np.diff(released.index).min()).all(axis=None)
    last = visits.groupby("station")["day"].max()[list(arrays.stations)]
    assert when.station_day.tolist() == [*last[:3], 0, 0, 0]

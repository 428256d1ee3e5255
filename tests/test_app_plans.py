"""The app's runs: plans, changes tried beside them, and runs that end early."""

import json
import pickle
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from app_pages import Visitor
from app_work import crashing, endless
from helpers import TABLES, edited, with_column

from lotlead.analysis import plan_shop, simulate
from lotlead.app import plan_pages, plans
from lotlead.app.folders import ShopFolder
from lotlead.app.jobs import Job
from lotlead.app.plans import plans_of
from lotlead.app.what_if import tried_on
from lotlead.data import InputError, read_shop
from lotlead.data.outlook.coming import coming_demand
from lotlead.reports import page
from lotlead.runtime.workers import no_progress

QUICK = partial(plan_shop, days=400, starts=1)
EXPORT = {f"{name}.csv": text for name, text in TABLES.items()}
EXPORT["stations.csv"] = with_column("stations", "availability", "90%", "").replace("lathe,8", "lathe,9")


class AtOnce:
    """Stands in for `Job`, as a new process takes seconds to start."""

    is_running = False

    def __init__(self, title, work, came_from, leads_to):
        self.came_from, self.leads_to, self.failure = came_from, leads_to, ""
        try:
            pickle.loads(pickle.dumps(work))(no_progress)
        except InputError as error:
            self.failure = str(error)


@pytest.fixture(scope="module")
def visitor(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plan_pages, "Job", AtOnce)
        patch.setattr(plans, "plan_shop", QUICK)
        patch.setattr(page, "figures", lambda result: {})  # drawing takes longer than planning
        yield Visitor(tmp_path_factory.mktemp("home")).drop(EXPORT).open("plan").submit("Make the plan")


@pytest.fixture(scope="module")
def saved(visitor):
    return next(iter(plans_of(ShopFolder(visitor.folder)).values()))


def why(visitor, saved, kind, name):
    return visitor.open(f"plans/{saved.name}/why?kind={kind}&name={name}")


def test_the_command_line_makes_the_same_plan(visitor, saved, run):
    assert run("plan", visitor.folder, "--days", 400, "--starts", 1, "--json") == json.loads(
        (saved.path / "result.json").read_bytes()
    )
    for name in "plan.xlsx", "report.html", "upload/parts.csv":
        assert visitor.open(f"plans/{saved.name}/download/{name}").response.data == (saved.path / name).read_bytes()


def test_why_says_what_inspect_says(visitor, saved, run):
    said = run("inspect", saved.path, "--part", "shaft").stdout.split("\n\n")[1]
    assert said.startswith("Why a lot of")
    assert " ".join(said.split()) in why(visitor, saved, "part", "shaft").text
    assert "shaft" in why(visitor, saved, "part", "shaftt").text
    assert visitor.response.status_code == 400


def test_another_lot_is_set_beside_the_plan_at_the_same_service(visitor, saved):
    plan = saved.result()
    lot = 3 * plan.policy.lot_size["shaft"]
    why(visitor, saved, "part", "shaft").submit("Another lot", value=str(lot))
    tried = tried_on(saved)[0]
    assert "a day more than the plan" in visitor.text
    policy = replace(plan.policy, lot_size={**plan.policy.lot_size, "shaft": lot})
    today = {"parts": {"current_lot": lambda parts: parts["part"].map(dict(plan.policy.lot_size))}}
    today["stations"] = {"current_lead_time_days": list(plan.policy.planned_lead_time_days.values())}
    paired = simulate(edited(plan.shop, **today), policy, stock_targets="service", against_baseline=True, **plan.run)
    assert tried.changed.costs == pytest.approx(paired.cost["simulated"].to_dict())
    assert tried.planned.costs == pytest.approx(paired.baseline.cost["simulated"].to_dict())
    assert tried.half_width == pytest.approx(paired.saving["half_width"])
    assert tried.changed.own["mean_cycle_service"] == pytest.approx(tried.planned.own["mean_cycle_service"], abs=0.01)


def test_an_extra_shift_is_worked_by_the_same_machines(visitor, saved):
    plan = saved.result()
    why(visitor, saved, "station", "drill").submit("An extra shift")
    tried = tried_on(saved)[0]
    assert str(tried.change) == "8 more hours a day at drill"
    assert "before the wages" in visitor.text
    longer = edited(plan.shop, stations={"capacity_hours": [9, 12], "machines": [2, 1]})
    alone = simulate(longer, plan.policy, stock_targets="service", **plan.run)
    assert tried.changed.costs == pytest.approx(alone.cost["simulated"].to_dict())

    why(visitor, saved, "station", "lathe").submit("An extra shift", value="9")
    before, after = (side.own["utilization"] for side in (tried_on(saved)[0].planned, tried_on(saved)[0].changed))
    assert after == pytest.approx(before / 2, rel=0.01)


@pytest.mark.parametrize(
    ("kind", "name", "form", "value", "words"),
    [
        ("part", "shaft", "Another lot", "many", "is not a number"),
        ("part", "shaft", "Another lot", "0", "more than 0"),
        ("part", "shaft", "Another lot", "1", "cannot work this load"),
        ("station", "drill", "An extra shift", "21", "only 20 more hours"),
    ],
)
def test_a_change_that_cannot_work_gets_no_cost(visitor, saved, kind, name, form, value, words):
    assert words in why(visitor, saved, kind, name).submit(form, value=value).text


def test_a_trial_keeps_the_margin_that_the_orders_called_for(tmp_path, monkeypatch):
    monkeypatch.setattr(plan_pages, "Job", AtOnce)
    monkeypatch.setattr(plans, "plan_shop", QUICK)
    monkeypatch.setattr(page, "figures", lambda result: {})
    rng, days = np.random.default_rng(1), pd.bdate_range("2025-01-06", periods=260)
    swings = np.repeat(rng.uniform(0.3, 1.7, 26), 10)
    lines = [
        f"{part},{day:%Y-%m-%d},{rng.poisson(3 * level)}"
        for day, level in zip(days, swings, strict=True)
        for part in ("shaft", "flange")
    ]
    parts = "part,raw_holding_cost,finished_holding_cost\nshaft,0.4,0.9\nflange,0.7,1.5\n"
    visitor = Visitor(tmp_path).drop(
        EXPORT | {"parts.csv": parts, "demand.csv": "\n".join(["part,date,quantity", *lines])}
    )
    visitor.open("plan").submit("Make the plan")
    (saved,) = plans_of(ShopFolder(visitor.folder)).values()
    why(visitor, saved, "part", "shaft").submit("Another lot")
    plan, tried = saved.result(), tried_on(saved)[0]
    assert abs(plan.outlook["calibration"]["planned_for"] - plan.outlook["calibration"]["target"]) > 0.002
    planned_for = coming_demand(read_shop(visitor.folder)).shop
    alone = simulate(
        planned_for, replace(plan.policy, floor=None), floor="machines", stock_targets="service", **plan.run
    )
    assert tried.planned.costs == tried.changed.costs == pytest.approx(alone.cost["simulated"].to_dict())


def test_next_month_starts_from_the_plan_in_use(visitor, saved):
    visitor.open(f"plans/{saved.name}/download").submit("This plan is now in use")
    later = Visitor(visitor.site.home.path).drop({"parts.csv": TABLES["parts"].replace("shaft,6", "shaft,6.05")})
    assert "have changed since this plan" in later.open(f"plans/{saved.name}/").text
    later.open("plan").submit("Make the plan")
    new, old = (each.result() for each in plans_of(ShopFolder(visitor.folder)).values())
    assert new.baseline.policy == old.policy
    assert new.since["changed_lots"] == 0


def test_a_run_that_is_cancelled_or_crashes_says_so(visitor, saved):
    back = visitor.open("plan").address
    job = visitor.site.jobs[visitor.folder] = Job("Planning", endless, back, "")
    while job.is_running and job.share != 0.5:
        time.sleep(0.05)
    assert "still going" in visitor.submit("Make the plan").text
    assert "Waiting" in visitor.text
    assert "Cancelled. Nothing was changed." in visitor.submit("Cancel").text
    visitor.site.jobs[visitor.folder] = Job("Planning", crashing, back, "")
    assert "ended without a result" in visitor.wait().text
    assert saved.title in visitor.text

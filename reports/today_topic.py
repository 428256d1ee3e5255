"""Today's policy as it is keyed: its service, its cost, and what the difference to the plan is made of."""

from __future__ import annotations

from ..analysis.planning.result import TriedPlan
from ..analysis.today.figures import Today
from ..data.findings import count
from ..model.evaluation import Evaluation
from . import wording
from .topic import Section, Topic
from .views import PERCENT, View, view

_ALARMING_SHORTFALL = 0.05  # of service; less is one of the lead's ordinary sentences


def today_topic(result: Evaluation) -> Topic:
    if not isinstance(result, TriedPlan) or not (today := result.today):
        return Topic()
    if not today["reorder_points_given"] and not today["raw_levels_given"]:
        return Topic()
    service, target = ((today["service"] or {}).get(key) for key in ("finished", "finished_target"))
    if service is None or target is None:
        return Topic()
    money = wording.money_format(result.cost.total)
    as_keyed, baseline, _ = _as_shown(result, today)
    cost = baseline - as_keyed
    given = "reorder points" if today["reorder_points_given"] else "raw levels"
    found = f"Today's {given} give {PERCENT(service)} service in simulation (target {PERCENT(target)})."
    effect = f"costs {money(cost)} a day" if cost >= 0 else f"frees {money(-cost)} a day"
    price = f"With today's lots, stock set for the service targets {effect}; the saving is counted from there."
    price *= money(cost) != money(0)
    section = Section(
        "today",
        "From today to the plan",
        sentences=[_lowest(today)],
        table=_split(result, today, service) if wording.has_baseline(result) else None,
        note=_note(result, today),
        terminal_rows=5,
    )
    if today["lead_times"] and today["lead_times"]["verdict"] in ("faster", "overloaded"):
        return Topic([f"{found} The plant's lead times are shorter, so it is likely to do better."], [section])
    if target - service > _ALARMING_SHORTFALL:
        return Topic([price], [section], alarm=found)
    return Topic([f"{found} {price}".strip()], [section])


def _as_shown(plan: TriedPlan, today: Today) -> list[float]:
    """The three costs. Differences are taken of these, so that they add up on the page."""
    decimals = wording.money_decimals(plan.cost.total)
    return [round(cost["total"], decimals) for cost in (today["cost"] or {}, plan.baseline.cost, plan.cost)]


def _split(plan: TriedPlan, today: Today, service: float) -> View:
    money = wording.money_format(plan.cost.total)
    as_keyed, baseline, planned = _as_shown(plan, today)
    rows = [
        ("Today, as keyed", as_keyed, service),
        ("Stock for the service targets", baseline - as_keyed, None),
        (wording.BASELINE, baseline, plan.baseline.service["finished"]),
        ("Better lots and lead times", planned - baseline, None),
        ("Plan", planned, plan.service["finished"]),
    ]
    titles, costs, services = zip(*rows, strict=True)
    return view("", ("Simulated", titles), ("Cost a day", costs, money), ("Service", services, PERCENT))


def _lowest(today: Today) -> str:
    parts = ", ".join(f"{name} ({PERCENT(service)})" for name, service in today["lowest_service"].items())
    return parts and f"Furthest under their target today: {parts}."


def _note(plan: TriedPlan, today: Today) -> str:
    unknown = int(plan.parts["reorder_point"].notna().sum()) - today["reorder_points_given"]
    assumed = f" No reorder point was given for {count(unknown, 'part')}, so the baseline's stands in." * (unknown > 0)
    return f"A reorder point is taken to count lots in process. If your ERP's does not, service is higher.{assumed}"

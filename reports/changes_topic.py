"""The first changes to key in."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..data.findings import count
from ..model.evaluation import Evaluation
from ..solvers.plan import Plan
from . import key_in, wording
from .topic import Section, Topic
from .views import TWO_PLACES, View, view
from .wording import Format, quantity

WHOLE_PLAN = (
    "The new reorder points are for the whole plan. To make only a few changes, plan again with --max-changes, which "
    "sets reorder points for just those."
)
_ON_THE_PAGE, _IN_THE_TERMINAL = 10, 5
_CHANGE_LABELS = {"lot_size": "lot", "planned_lead_time_days": "lead time"}
_REASONS = {
    key_in.NEW_LOT: "with a new lot",
    key_in.NEW_LEAD_TIME: "with a station's new lead time",
    key_in.FOLLOWS: "whose stock targets follow those lead times",
    key_in.FOR_SERVICE: "whose stock targets move to meet the service target",
    key_in.NOT_GIVEN: "to check against the ERP, as today's value was not given",
    key_in.NO_STOCK: "to stop stocking",
}


def changes_topic(result: Evaluation) -> Topic:
    if not isinstance(result, Plan) or not len(rows := key_in.key_in_table(result)):
        return Topic()
    with_savings = key_in.shows_savings(result) and len(result.changes) > 0
    section = Section(
        "first_changes",
        "Do these first",
        table=(_with_savings(result) if with_savings else _values(rows)).head(_ON_THE_PAGE),
        note=f"{_savings_note(result) if with_savings else 'Lead times are in days.'} {_count_of(rows)}",
        terminal_rows=_IN_THE_TERMINAL,
        in_workbook=False,  # which has them all
    )
    return Topic(sections=[section])


def _with_savings(plan: Plan) -> View:
    table, money = plan.changes, wording.money_format(plan.cost.total)
    steps = pd.Series(key_in.paying_steps(table["cumulative_saving"].to_numpy()))
    is_last, shown = ~steps.duplicated(keep="last"), table.head(_ON_THE_PAGE)
    old = key_in.key_in_table(plan).dropna(subset="order").set_index("order").reindex(shown.index + 1)
    is_lot = (shown["kind"] == "lot_size").tolist()

    def values(header: str, lots: Iterable[float], days: Iterable[float]) -> tuple[str, Any, Format]:
        cells = zip(is_lot, lots, days, strict=True)
        return header, [quantity(lot) if of_lot else TWO_PLACES(day) for of_lot, lot, day in cells], str

    return view(
        "",
        ("Part or station", shown["name"]),
        *([] if is_last.all() else [("Step", steps[shown.index], quantity)]),
        ("Change", shown["kind"].map(_CHANGE_LABELS)),
        values("From", old["old_lot_size"], old["old_lead_time_days"]),
        values("To", shown["after"], shown["after"]),
        ("Saves a day", table["saving"].groupby(steps).transform("sum").where(is_last)[shown.index], money),
        ("So far", table["cumulative_saving"].where(is_last)[shown.index], money),
        of=["part" if each else "station" for each in is_lot],
    )


def _savings_note(plan: Plan) -> str:
    total, money = plan.changes["cumulative_saving"].iloc[-1], wording.money_format(plan.cost.total)
    effect = f"{'save' if total >= 0 else 'cost'} {money(abs(total))} a day"
    return (
        "Lead times are in days. Each saving is the model's, once the changes above it are made. "
        f"Together, the {count(len(plan.changes), 'change')} {effect}."
    )


def _values(rows: pd.DataFrame) -> View:
    rows = rows.head(_ON_THE_PAGE)
    # A part's lead time follows from its stations', so it is no change of its own.
    rows = rows.assign(lead_time_days=rows["lead_time_days"].where(rows["kind"] == "station"))
    columns = {
        "lot_size": ("Lot", quantity),
        "reorder_point": ("Reorder point", quantity),
        "raw_order_up_to": ("Raw level", quantity),
        "lead_time_days": ("Lead time", TWO_PLACES),
    }
    return view(
        "",
        ("Part or station", rows["name"]),
        *([("Step", rows["step"], quantity)] if "step" in rows else []),
        *(
            (header, [_from_to(form(old), form(new)) for old, new in rows[[f"old_{key}", key]].to_numpy()], str)
            for key, (header, form) in columns.items()
            if rows[key].notna().any()
        ),
        of=rows["kind"],
    )


def _from_to(old: str, new: str) -> str:
    return f"{old} -> {new}" if old and new and old != new else new


def _count_of(rows: pd.DataFrame) -> str:
    counts = rows["why"].value_counts()
    kinds = "; ".join(f"{counts[why]:,} {words}" for why, words in _REASONS.items() if why in counts)
    return f"The changes sheet of plan.xlsx has {count(len(rows), 'row')}: {kinds}."

"""How the plan would have fared on the real orders."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..analysis.planning import result as planning
from ..data.findings import count, listing
from ..model.evaluation import Evaluation
from .topic import Section, Topic
from .views import PERCENT, view
from .wording import against_target, fixed, money_format

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WHOLE, _WHOLE_PERCENT = fixed(0), fixed(0, "%")
_WORST_IN_THE_LEAD, _CLEAR_MISS = 3, 0.1


def backtest_topic(result: Evaluation) -> Topic:
    if not isinstance(result, planning.TriedPlan):
        return Topic()
    if (test := result.backtest) is None:
        return Topic(["There is no backtest on real orders, so this holds only if demand is as the tables say."])
    if "months" not in test:  # stored by release 1.1
        return Topic([_summary(test, f"a plan made from the orders before {test['cut_date']}")])
    return Topic([_summary(test, f"a plan made each month from {test['cut_date']} on")], [_months(test), *_worst(test)])


def _summary(test: planning.PlainValues, plan: str) -> str:
    worst = [
        f"{each['part']} at {_WHOLE_PERCENT(each['service'])}"
        for each in test.get("worst_parts", [])[:_WORST_IN_THE_LEAD]
        if each["target"] - each["service"] > _CLEAR_MISS
    ]
    return (
        f"Backtest: {plan} was run on the real orders of the next {count(test['days'], 'working day')}. "
        f"Its service was {against_target(test)}.{f' Worst: {listing(worst)}.' if worst else ''}"
    )


def _months(test: planning.PlainValues) -> Section:
    def column(key: str) -> list[float | None]:
        return [each[key] for each in months]

    months, in_full = test["months"], test["keyed_in_full"]
    money, sentences = money_format(test["cost"]["total"]), []
    if test["changed_share"] is not None and test["finished"] is not None:
        sentences.append(
            f"Each month {_WHOLE_PERCENT(test['changed_share'])} of the stock targets were worth keying again, for "
            f"{PERCENT(test['finished'])} service at {money(test['cost']['total'])} a day. Keying every change, "
            f"{_WHOLE_PERCENT(in_full['changed_share'])} a month, would have given {PERCENT(in_full['finished'])} at "
            f"{money(in_full['cost']['total'])}."
        )
    for key, reason in ("new_parts", "Left out, as they began later"), ("made_to_order", "Made to order then"):
        if test[key]:
            sentences.append(f"{reason}: {listing(test[key], 8)}.")
    table = view(
        "Simulated on the real orders",
        ("From", [each["first_date"] for each in months]),
        ("Demand over level", column("demand_ratio"), _WHOLE_PERCENT),
        ("Service", column("finished"), PERCENT),
        ("Raw service", column("raw_cycle_service"), PERCENT),
        ("Units on the shelf", column("finished_units"), _WHOLE),
        ("Cost a day", [each["cost"]["total"] for each in months], money),
        ("Lots changed", column("changed_lots"), _WHOLE),
        ("Reorder points changed", column("changed_reorder_points"), _WHOLE),
        ("Raw levels changed", column("changed_raw_levels"), _WHOLE),
    )
    note = (
        "Each month's stock targets come from the orders before it alone. Lots and lead times are set again only once, "
        "if demand outgrows them. Stock is carried on, and no forecast is used."
    )
    draw = (lambda: _by_month(test)) if test["finished"] is not None else None
    return Section("backtest", "The backtest, month by month", sentences=sentences, table=table, draw=draw, note=note)


def _by_month(test: planning.PlainValues) -> Figure:
    from . import demand_charts

    dates, service = ([each[key] for each in test["months"]] for key in ("first_date", "finished"))
    return demand_charts.service_by_month(dates, service, test["finished_target"])


def _worst(test: planning.PlainValues) -> list[Section]:
    if not (parts := test["worst_parts"]):
        return []
    table = view(
        "Simulated on the real orders",
        ("Part", [each["part"] for each in parts]),
        ("Service", [each["service"] for each in parts], PERCENT),
        ("Target", [each["target"] for each in parts], PERCENT),
        of="part",
    )
    note = "A few months hold few lots, so one large order can decide a part's figure."
    return [Section("backtest_worst_parts", "The worst parts in the backtest", table=table, note=note)]

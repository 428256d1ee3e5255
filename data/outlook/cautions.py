"""The warnings about the coming demand."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence

from ..findings import count, listing
from .figures import DominantOrder, ForecastFigures, Overload, PartOutlook


def _named(items: Sequence[str]) -> str:
    return f"{count(len(items), 'part')} ({listing(items)})"


def month_name(month: str) -> str:
    """'March 2026' for 2026-03."""
    return f"{dt.date.fromisoformat(f'{month}-01'):%B %Y}"


def too_rare(names: Sequence[str]) -> Iterator[str]:
    if names:
        yield (
            f"Planned as made to order, without stock: {_named(names)} with too few orders to show a rate. The work "
            "stays in the load, and any components are stocked for it. Its own raw material is bought to order, which "
            "adds to its lead time. To stock such a part, give it 0 under made_to_order."
        )


def dominated(orders: Sequence[DominantOrder], period: str) -> Iterator[str]:
    if orders:
        named = [f"{each['part']}: {each['quantity']:,.10g} on {each['date']}" for each in orders]
        yield (
            f"{'A single order' if period == 'day' else 'A single total'} makes over half of the variance of "
            f"{_named(named)}, and so much of the safety stock. If it will not recur, or such orders can wait for "
            "their own lot, take it out of the demand table."
        )


def unfinished(share: float | None, period: str) -> Iterator[str]:
    if share is not None:
        yield (
            f"The last {period} of the history has only {share:.0%} of the usual demand, which lowers the levels that "
            "are planned for. If it is not over, set history_end to the day before it."
        )


def of_forecast(forecast: ForecastFigures, parts: Sequence[PartOutlook], uncovered: Sequence[str]) -> Iterator[str]:
    """`uncovered` are the parts whose forecast ends before the days that are planned for do."""
    disagreeing = set(forecast["disagreeing"])
    if differences := [
        f"{each['part']}: {each['demand_mean']:,.1f} a day against {each['level']:,.1f}"
        for each in parts
        if each["part"] in disagreeing
    ]:
        yield (
            f"The forecast and the recent history disagree widely for {_named(differences)}. The plan follows the "
            "forecast, so check its units and periods."
        )
    if idle := [each["part"] for each in parts if each["source"] == "forecast" and each["demand_mean"] == 0]:
        yield f"Nothing is planned for {_named(idle)} without forecast demand in the coming review and lead time."
    if uncovered:
        yield (
            f"The forecast ends before the coming review and lead time do for {_named(uncovered)}. Its mean is taken "
            f"to go on. Give it up to {forecast['last_date']}."
        )
    yield from _overloaded(forecast["overloads"])


def _overloaded(overloads: Sequence[Overload]) -> Iterator[str]:
    by_station: dict[str, list[Overload]] = {}
    for each in overloads:
        by_station.setdefault(each["station"], []).append(each)
    if by_station:
        named = [f"{station} {_when(months)}" for station, months in by_station.items()]
        yield f"The forecast overloads {listing(named)}. Build ahead, or arrange more hours."


def _when(months: Sequence[Overload]) -> str:
    worst = max(months, key=lambda each: each["workload_hours"])
    peak = (
        f"in {month_name(worst['month'])} ({worst['month']}: {worst['workload_hours']:,.1f} hours a day on a capacity "
        f"of {worst['capacity_hours']:,.1f})"
    )
    return peak if len(months) == 1 else f"in {len(months)} months from {month_name(months[0]['month'])}, most {peak}"

"""Why a component is needed, and which ones hold up their parents."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..analysis.planning.result import TriedPlan
from ..data.bill.origins import item_table
from ..data.bill.structure import Bill
from ..model.evaluation import Evaluation
from .topic import Section, Topic
from .views import PERCENT, TWO_PLACES, view
from .wording import quantity

_MOST_HOLDUPS = 10


def bill_topic(result: Evaluation) -> Topic:
    if result.shop is None or (bill := result.shop.arrays.bill) is None:
        return Topic()
    holdups = _holdups(result.parts) if isinstance(result, TriedPlan) else []
    return Topic(sections=[*holdups, _components(result.parts, bill)])


def _holdups(parts: pd.DataFrame) -> list[Section]:
    worst = parts[parts["held_up_lots"] > 0].sort_values("held_up_lots", ascending=False, kind="stable")
    if worst.empty:
        return []
    shown = worst.head(_MOST_HOLDUPS)
    table = view(
        "Items that hold up others",
        ("Item", shown["part"]),
        ("Kind", shown["kind"]),
        ("Share of all waiting", shown["held_up_lots"] / worst["held_up_lots"].sum(), PERCENT),
        ("Lots waiting for it, on average", shown["held_up_lots"], TWO_PLACES),
        of="part",
    )
    note = "Simulated. A lot's wait counts against the item that came last. The reorder points allow for these waits."
    return [Section("holdups", table.title, table=table, note=note, terminal_rows=3)]


def _components(parts: pd.DataFrame, bill: Bill) -> Section:
    """The largest draw is a parent's whole lot, which is what a component's stock must be ready for."""
    items, lines = item_table(bill), bill.items.lines
    draws = np.zeros(len(items))
    np.fmax.at(draws, lines.stock, lines.quantity * parts["lot_size"].to_numpy(dtype=float)[lines.taker])
    items = items.assign(draw=np.where(draws > 0, draws, np.nan), target=parts["reorder_point"])
    items = items.assign(target=items["target"].fillna(parts["raw_order_up_to"]))
    used = items[(items["level"] > 0) & (items["demand_mean"] > 0)]
    table = view(
        "Why so much of each component",
        ("Component", used["part"]),
        ("Kind", used["kind"]),
        ("Demand (units/day)", used["demand_mean"], TWO_PLACES),
        ("It comes from", used["demand_from"]),
        ("Largest draw (units)", np.ceil(used["draw"].round(6)), quantity),
        ("Reorder point, or order-up-to level", np.ceil(used["target"].round(6)), quantity),
        of="part",
    )
    note = "A made parent takes its components a whole lot at a time, so their stock must cover such draws."
    return Section("components", table.title, table=table, note=note)

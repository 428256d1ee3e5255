"""Joins the bill of material to the parts: their demand through all levels, and the stocks that they share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from ..bill.explosion import Explosion
from ..bill.items import Structure, levels, read_structure
from ..bill.structure import BOUGHT, MADE_ASSEMBLY, PART, UNUSED, Bill, Draws, Items, Materials, Sold
from ..column import LARGEST
from ..findings import Findings
from ..tables.table import report_rows
from ..vectors import Floats
from .joined import Joined
from .limits import named

ByItem = Mapping[str, Floats]  # fields of `ShopArrays`, with an entry for each row of the parts table


class Exploded(NamedTuple):
    bill: Bill
    by_item: ByItem  # what the bill changes


def structure_of(joined: Joined, findings: Findings) -> Structure:
    parts = joined.parts
    routed = np.isin(np.arange(len(parts)), joined.visit_part)
    bom = joined.tables.get("bom") if "parts" in joined.tables else None
    structure = read_structure(bom, parts, joined.part_names, routed, joined.bought, findings)
    if (bom and any(problem.file == bom.label for problem in findings.errors)) or "bom" in findings.unreadable:
        findings.raise_errors()  # what else an item needs depends on its kind, which is then in doubt
    is_marked = np.array([bool(mark) for mark in parts.names.get("procurement", [""] * len(parts))], dtype=bool)
    if (doubtful := (structure.kind == BOUGHT) & is_marked & ~joined.bought).any():
        findings.warn(
            f"{parts.label}: not marked as bought, but taken so for lack of a route and of components: "
            f"{named(parts, 'part', doubtful)}. If you make them, add their operations."
        )
    return structure


def leave_out_bought(joined: Joined, structure: Structure, findings: Findings) -> None:
    """An item that is bought and goes into nothing is no business of the shop's. Its demand becomes 0."""
    parts, left_out = joined.parts, joined.bought & (structure.kind == UNUSED)
    if left_out.any():
        findings.warn(
            f"{parts.label}: left out {named(parts, 'part', left_out)} marked as bought, with no route and in no "
            "bill of material."
        )
        for column in ("demand_mean", "demand_std"):
            parts.numbers[column] = np.where(left_out, 0.0, parts[column])
            parts.filled[column] = parts.given(column) | left_out


def explode(joined: Joined, structure: Structure, yields: Floats, own: ByItem, findings: Findings) -> Exploded:
    """`yields` has an entry for each routing row. The tables must be free of errors."""
    good = np.ones(len(joined.parts))
    np.multiply.at(good, joined.visit_part, yields)
    explosion = Explosion(structure, 1 / np.maximum(good, 1 / LARGEST), own["demand_mean"] > 0)
    total = _total_demand(joined, explosion, own, findings)
    bill, prices = _bill_and_prices(joined, structure, explosion, own, total)
    return Exploded(bill, {**total, **prices})


def _total_demand(joined: Joined, explosion: Explosion, own: ByItem, findings: Findings) -> ByItem:
    """Products are independent of each other but for their common share, and each has its own drift."""
    mean = explosion.total(own["demand_mean"])
    message = "its demand through all levels is impossibly large; check the quantities in the bill of material"
    report_rows(joined.parts, np.flatnonzero(~(mean <= LARGEST))[:1].tolist(), "part", message, findings)
    findings.raise_errors()
    share = own["demand_common_share"]
    common = explosion.total(own["demand_std"] * np.sqrt(share))
    std = np.hypot(explosion.independent_total(own["demand_std"] * np.sqrt(1 - share)), common)
    drifting = explosion.independent_total(own["demand_drift"] * own["demand_mean"])
    return {
        "demand_mean": mean,
        "demand_std": std,
        "demand_drift": _ratio(drifting, mean),
        "demand_common_share": _ratio(common, std) ** 2,
    }


def _bill_and_prices(
    joined: Joined, structure: Structure, explosion: Explosion, own: ByItem, total: ByItem
) -> tuple[Bill, ByItem]:
    """The bill, and the values of the parts that follow from it."""
    names, kind, lines = np.array(joined.parts.names["part"], dtype=object), structure.kind, structure.lines
    mean, sold = total["demand_mean"], np.flatnonzero(own["demand_mean"] > 0)
    made, bought = (np.flatnonzero(rows & (mean > 0)) for rows in (structure.is_made, kind == BOUGHT))
    stocks = np.append(made, bought)
    sales, uses = explosion.sales(stocks), explosion.uses(made, stocks)
    holding = _material_price(own["raw_holding_cost"], own["finished_holding_cost"])[bought]
    value = _material_price(own["raw_cost"], own["unit_cost"])[bought]
    bill = Bill(
        sold=Sold(tuple(names[sold]), *(own[each.name][sold] for each in fields(Sold)[1:])),
        materials=Materials(
            names=tuple(names[bought]),
            demand_mean=mean[bought],
            demand_std=total["demand_std"][bought],
            demand_drift=total["demand_drift"][bought],
            holding_cost=holding,
            unit_value=value,
            lead_days=own["raw_lead_days"][bought],
            on_hand=own["on_hand"][bought],
            current_order_up_to=own["current_raw_order_up_to"][bought],
        ),
        sales=sales,
        uses=uses,
        has_own_raw=kind[made] == PART,
        level=levels(uses.taker, uses.stock, len(stocks))[: len(made)],
        contents=explosion.contents(stocks),
        items=Items(
            tuple(names),
            tuple(kind.tolist()),
            structure.level,
            own["demand_mean"],
            mean,
            total["demand_std"],
            Draws(lines.parent, lines.component, explosion.quantity),
        ),
    )

    values = {name: own[name].copy() for name in ("raw_holding_cost", "raw_cost", "shortage_cost")}
    is_default = np.isnan(own["raw_holding_cost"]), np.isnan(own["raw_cost"])
    prices = np.append(own["finished_holding_cost"][made], holding), np.append(own["unit_cost"][made], value)
    for name, lacking, price in zip(("raw_holding_cost", "raw_cost"), is_default, prices, strict=True):
        of_components = np.bincount(uses.taker, uses.quantity * price[uses.stock], len(made))
        of_components = of_components / explosion.start_factor[made]
        values[name][made] = np.where((lacking & (kind == MADE_ASSEMBLY))[made], of_components, own[name][made])
    # A late unit of a component holds up a share of a product, and only products that wait cost money.
    waiting = (own["shortage_cost"] * own["demand_mean"])[sold][sales.taker]
    values["shortage_cost"][stocks] = np.bincount(sales.stock, waiting, len(stocks)) / mean[stocks]
    return bill, values


def _material_price(raw: Floats, finished: Floats) -> Floats:
    """An export has 0 in the column that does not apply to a bought item."""
    return np.where((raw > 0) | np.isnan(finished), raw, finished)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0)

"""The costs of a part, each declared once for the model, the simulator and the reports."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..data.shop import ShopArrays
from ..data.vectors import Floats
from .algebra import Vector


class PerUnitPrice(NamedTuple):
    """An amount given as its cost at any price. The price then joins the constants of an equation such as (7)."""

    cost_at: Callable[[Floats], Vector]


class PartUsage(NamedTuple):
    """Mean amounts by part. They may have a leading axis of replications, or be CasADi's or Pyomo's vectors."""

    raw_units: Vector
    finished_units: Vector
    work_in_process_units: Vector | PerUnitPrice
    lots_per_day: Vector | PerUnitPrice
    backorder_units: Vector | None  # None from a formulation that does not know them


class CostTerm(NamedTuple):
    """A price by part, times one amount of `PartUsage`."""

    name: str
    label: str
    amount: str
    price: Callable[[ShopArrays], Floats]
    is_holding: bool = False

    def applies(self, shop: ShopArrays) -> bool:
        """Holding costs are in every result, and another only where the shop gives it a price."""
        return self.is_holding or bool(self.price(shop).any())


def _in_process_price(part: ShopArrays) -> Floats:
    """Halfway from the material of a good unit to the finished unit, as in (7)."""
    return (part.raw_holding_cost * part.start_factor + part.finished_holding_cost) / 2


TERMS = (
    CostTerm("raw_material", "Raw material holding", "raw_units", lambda part: part.raw_holding_cost, True),
    CostTerm("finished_goods", "Finished goods holding", "finished_units", lambda p: p.finished_holding_cost, True),
    CostTerm("work_in_process", "Work in process holding", "work_in_process_units", _in_process_price, True),
    CostTerm("setup", "Setup", "lots_per_day", lambda part: part.setup_cost),
    CostTerm("shortage", "Shortage", "backorder_units", lambda part: part.shortage_cost),
)
STOCKS = tuple(term.name for term in TERMS if term.is_holding)


def part_costs(shop: ShopArrays, usage: PartUsage, columns: ShopArrays | None = None) -> dict[str, Vector]:
    """Money a day by name and part. `columns` are those of a list of parts, if `usage` is not for the shop's own."""
    costs: dict[str, Vector] = {}
    for term in TERMS:
        if term.applies(shop) and (amount := getattr(usage, term.amount)) is not None:
            price = term.price(columns or shop)
            costs[term.name] = amount.cost_at(price) if isinstance(amount, PerUnitPrice) else price * amount
    return costs


def cost_label(name: str) -> str:
    """For any cost in a result, also a station's or a formulation's own."""
    return next((term.label for term in TERMS if term.name == name), name.replace("_", " ").capitalize())


def shortage_fill_rate(shop: ShopArrays) -> Floats:
    """b / (b + h), at which one more unit of stock costs what it saves in backorders. NaN without a shortage cost."""
    both = shop.shortage_cost + shop.finished_holding_cost
    return np.divide(shop.shortage_cost, both, out=np.full(len(both), np.nan), where=shop.shortage_cost > 0)

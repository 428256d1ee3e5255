"""Stock under a bill of material, where it depends on more than a part's own lot."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..data.vectors import Floats
from .algebra import Vector
from .formulations.base import ComponentStock, Formulation
from .state import PartFigures, State


@dataclass(frozen=True)
class ParentFigures(PartFigures):
    """Of parts that may be charged for the stock of their components too."""

    formulation: Formulation
    lots: Vector

    @property
    def stock_value(self) -> Vector:
        return super().stock_value + self.formulation.shared_value(self.part, self.lots)


class StockTargets(NamedTuple):
    reorder_point: Floats
    raw_order_up_to: Floats  # 0 for a part that holds no raw stock of its own
    material_order_up_to: Floats  # by bought material


def component_stock(state: State) -> ComponentStock:
    parts = state.parts
    if isinstance(parts, ParentFigures) and (bill := parts.formulation.shop.bill):
        return parts.formulation.component_stock(bill, state.lots)
    return ComponentStock(np.zeros(len(state.lots)), np.zeros(0), np.zeros(0))


def stock_targets(state: State) -> StockTargets:
    """The model's targets. Those in `state.parts` leave out the bursts of a part's parents."""
    stock = component_stock(state)
    return StockTargets(
        state.parts.finished.target + stock.more_reorder_point, state.parts.raw.target, stock.order_up_to
    )

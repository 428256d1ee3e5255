"""The table of limits and what each is worth.

One sign rule: a dual is the change in the optimal continuous daily cost per unit increase of its limit.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..data.shop import ShopArrays
from ..data.vectors import Floats
from ..model import equations as eq
from ..model.prices import Prices, setup_price
from ..model.state import visit_workloads
from .bridge.kkt import Point
from .bridge.nlp import Nlp

COLUMNS = ["kind", "name", "limit", "value", "slack", "dual", "unit", "source"]
PART_KINDS = ("min_lot", "max_lot", "lead_time")
STATION_KINDS = ("min_lead_time", "max_lead_time", "capacity", "setup")
_SMOOTHING_ERROR = 1e-7  # of the smooth loss's slope, as a share of the overtime rate
_OWN_VARIABLES = {"q", "tau", "capacity_hours", "multiples"}
_OWN_CONSTRAINTS = {"define_lead_time", "define_workload_mean", "define_workload_variance", "define_lot"}


def no_duals() -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS).astype(dict.fromkeys(COLUMNS[2:6], float))


def dual_table(nlp: Nlp, point: Point) -> pd.DataFrame:
    table = _Blocks(nlp, point)
    blocks = [*table.shop_blocks(), *table.user_blocks()]
    return pd.concat(blocks, ignore_index=True) if blocks else no_duals()


def _block(*columns: Any) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))


class _Blocks:
    def __init__(self, nlp: Nlp, point: Point) -> None:
        self._nlp, self._point, self._model = nlp, point, nlp.model
        self._shop: ShopArrays | None = getattr(nlp.model, "shop_arrays", None)
        self._rows = {id(constraint): at for at, constraint in enumerate(nlp.constraints)}

    def _prices(self, constraint: Any, names: tuple[str, ...]) -> Floats:
        rows = {name: self._rows.get(id(each), -1) for name, each in constraint.items()}
        return np.append(self._point.row_duals, 0.0)[[rows.get(name, -1) for name in names]]

    def shop_blocks(self) -> Iterator[pd.DataFrame]:
        shop, model = self._shop, self._model
        if shop is None:
            return
        lots, capacity = (
            self._nlp.read(self._point.values, model.q),
            self._nlp.read(self._point.values, model.capacity_hours),
        )
        if shop.parts:
            yield from self._limits(model.q, shop.parts, "lot", "per unit", (shop.min_lot, shop.max_lot), True)
        limits = shop.min_lead_time_days, shop.max_lead_time_days
        yield from self._limits(model.tau, shop.stations, "lead_time", "per day", limits, shop.visited)

        rates = eq.lots_per_day(shop.demand_mean, lots)[shop.visit_part]
        load, setups = shop.sum_by_station(visit_workloads(shop, lots)[0]), shop.sum_by_station(rates)
        worth = self._nlp.pick(self._point.lower_duals + self._point.upper_duals, model.capacity_hours)
        worth[np.abs(worth) < _SMOOTHING_ERROR * shop.sum_tiers(shop.tier_rate_increase)] = 0.0
        yield _block("capacity", shop.stations, capacity, load, capacity - load, worth, "per hour a day", "user")

        prices = Prices(
            self._prices(model.define_workload_mean, shop.stations),
            self._prices(model.define_workload_variance, shop.stations),
            self._prices(model.define_lead_time, shop.parts),
        )
        mean_setup = shop.sum_by_station(rates * shop.setup_hours) / np.where(setups > 0, setups, 1.0)
        worth = setup_price(shop, lots, prices)
        yield _block("setup", shop.stations, mean_setup, mean_setup, 0.0, worth, "per hour of every setup", "user")
        if shop.parts:
            days = self._nlp.read(self._point.values, model.lead_time)
            yield _block("lead_time", shop.parts, days, days, 0.0, prices.lead_time, "per day", "model")

    def _limits(
        self, component: Any, names: tuple[str, ...], what: str, unit: str, own: tuple[Floats, Floats], in_use: Any
    ) -> Iterator[pd.DataFrame]:
        assert self._shop is not None
        values = self._nlp.read(self._point.values, component)
        bounds = np.array([each.bounds for each in component.values()], dtype=float).T
        fixed = np.array([each.fixed for each in component.values()]) & in_use
        duals = self._point.lower_duals, self._point.upper_duals
        for side, sign, bound, given, dual in zip(("min", "max"), (1, -1), bounds, own, duals, strict=True):
            kind, limit = f"{side}_{what}", np.where(fixed, values, bound)
            source = np.where(fixed | (limit != given), "user", self._shop.limit_sources[kind])
            yield _block(
                kind, names, limit, values, sign * (values - limit) + 0.0, self._nlp.pick(dual, component), unit, source
            )

    def user_blocks(self) -> Iterator[pd.DataFrame]:
        """Constraints that a user added, and binding bounds on anything but the decisions."""
        nlp, point, ours = self._nlp, self._point, self._shop is not None
        rows: list[tuple[Any, ...]] = []
        for at, constraint in enumerate(nlp.constraints):
            if not ours or constraint.parent_component().local_name not in _OWN_CONSTRAINTS:
                value = point.row_values[at]
                sides = np.array([nlp.row_lower[at], nlp.row_upper[at]]) / nlp.row_scale[at]
                limit = sides[np.abs(sides - value).argmin()]
                rows.append(("constraint", constraint.name, limit, value, abs(limit - value), point.row_duals[at]))
        for kind, duals in ("lower_bound", point.lower_duals), ("upper_bound", point.upper_duals):
            for at in np.flatnonzero(duals).tolist():
                variable, value = nlp.variables[at], point.values[at]
                if not ours or variable.parent_component().local_name not in _OWN_VARIABLES:
                    rows.append((kind, variable.name, value, value, 0.0, duals[at]))
        if rows:
            yield _block(*zip(*rows, strict=True), "per unit", "user")

"""The table of limits and what each is worth.

One sign rule: a dual is the change in the optimal continuous daily cost per unit increase of its limit.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ..data.vectors import Flags, Floats
from ..model.assembly import Assembly
from ..model.caps import Cap
from ..model.concrete import Component
from ..model.formulations.base import Named
from ..model.gradients import setup_gradient
from .bridge.kkt import Point
from .bridge.nlp import Nlp

COLUMNS = ["kind", "name", "limit", "value", "slack", "dual", "unit", "source"]
PART_KINDS = ("min_lot", "max_lot", "lead_time", "max_total_lead_time_days")
STATION_KINDS = ("min_lead_time", "max_lead_time", "capacity", "setup", "max_overtime_hours", "max_workload_hours")
USER_KINDS = ("constraint", "lower_bound", "upper_bound")
_SMOOTHING_ERROR = 1e-7  # of the smooth loss's slope, as a share of the overtime rate
_OWN_VARIABLES = ("q", "tau", "capacity_hours", "multiples")


def no_duals() -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS).astype(dict.fromkeys(COLUMNS[2:6], float))


def decisions_at(nlp: Nlp, point: Point) -> Floats:
    return np.concatenate([nlp.read(point.values, variables) for variables in (nlp.model.q, nlp.model.tau)])


def dual_table(nlp: Nlp, point: Point) -> pd.DataFrame:
    ours = hasattr(nlp.model, "shop_arrays")
    own = [*_OWN_VARIABLES, *nlp.model.own_constraints] if ours else []
    blocks = [*(_ShopDuals(nlp, point).blocks() if ours else ()), _users_duals(nlp, point, own)]
    blocks = [block[COLUMNS] for block in blocks if len(block)]
    return pd.concat(blocks, ignore_index=True) if blocks else no_duals()


def _block(
    kind: str, names: Sequence[str], limit: Floats, value: Floats, dual: Floats, unit: str, source: object = "user"
) -> pd.DataFrame:
    slack = value - limit if kind.startswith("min") else limit - value
    return pd.DataFrame(dict(zip(COLUMNS, (kind, names, limit, value, slack, dual, unit, source), strict=True)))


class _ShopDuals:
    def __init__(self, nlp: Nlp, point: Point) -> None:
        self._nlp, self._point, self._model = nlp, point, nlp.model
        self._assembly = Assembly(nlp.model.shop_arrays, nlp.model.formulation)
        self._shop = self._assembly.shop
        self._state = self._assembly.at(decisions_at(nlp, point))
        self._row_duals = dict(zip(map(id, nlp.constraints), point.row_duals.tolist(), strict=True))

    def blocks(self) -> Iterator[pd.DataFrame]:
        shop, model, state = self._shop, self._model, self._state
        yield from self._bounds(model.q, "lot", "per unit", np.full(len(shop.parts), True))
        yield from self._bounds(model.tau, "lead_time", "per day", shop.visited)
        yield self._capacity()
        by_part, by_station = (
            self._prices(state.parts.sums, shop.parts),
            self._prices(state.stations.sums, shop.stations),
        )
        yield self._setups(by_part, by_station)
        days = self._read(model.lead_time)
        yield _block("lead_time", shop.parts, days, days, by_part["lead_time"], "per day", "model")
        yield from map(self._cap, self._assembly.caps.each)

    def _read(self, variables: Component) -> Floats:
        return self._nlp.read(self._point.values, variables)

    def _prices(self, sums: Named, names: Sequence[str]) -> Named:
        """A sum's price is the multiplier of the equality that defines it."""
        definitions = {name: dict(self._model.component(f"define_{name}").items()) for name in sums}
        return {
            name: np.array([self._row_duals.get(id(rows.get(key)), 0.0) for key in names])
            for name, rows in definitions.items()
        }

    def _bounds(self, variables: Component, what: str, unit: str, in_use: Flags) -> Iterator[pd.DataFrame]:
        """The least and the most of a decision. One that the user fixed has its value as both."""
        values, names = self._read(variables), list(variables)
        bounds = np.array([each.bounds for each in variables.values()], dtype=float).reshape(-1, 2).T
        fixed = np.array([each.fixed for each in variables.values()], dtype=bool) & in_use
        duals = self._point.lower_duals, self._point.upper_duals
        for kind, bound, dual in zip((f"min_{what}", f"max_{what}"), bounds, duals, strict=True):
            limit, in_tables = np.where(fixed, values, bound), getattr(self._shop, kind.replace("time", "time_days"))
            source = np.where(fixed | (limit != in_tables), "user", self._shop.limit_sources[kind])
            yield _block(kind, names, limit, values, self._nlp.pick(dual, variables), unit, source)

    def _cap(self, cap: Cap) -> pd.DataFrame:
        rows = self._model.component(cap.name)
        by_name = dict(rows.items()) if rows is not None else {}
        duals = [self._row_duals.get(id(by_name.get(None if cap.is_total else name)), 0.0) for name in cap.names]
        limits, unit = self._assembly.caps.limits[cap.place], f"per {cap.kind.unit}"
        return _block(cap.name, cap.names, limits, cap.usage(self._state), np.array(duals), unit)

    def _capacity(self) -> pd.DataFrame:
        shop, capacity = self._shop, self._model.capacity_hours
        worth = self._nlp.pick(self._point.lower_duals + self._point.upper_duals, capacity)
        worth[np.abs(worth) < _SMOOTHING_ERROR * shop.sum_tiers(shop.tier_rate_increase)] = 0.0
        load = self._state.workload_hours
        return _block("capacity", shop.stations, self._read(capacity), load, worth, "per hour a day")

    def _setups(self, by_part: Named, by_station: Named) -> pd.DataFrame:
        shop = self._shop
        rates = (shop.demand_mean / self._state.lots)[shop.visit_part]
        setups = shop.sum_by_station(rates)
        mean_hours = shop.sum_by_station(rates * shop.setup_hours) / np.where(setups > 0, setups, 1.0)
        worth = setup_gradient(self._assembly, self._state, {"parts": by_part, "stations": by_station})
        return _block("setup", shop.stations, mean_hours, mean_hours, worth, "per hour of every setup")


def _users_duals(nlp: Nlp, point: Point, own_names: Sequence[str]) -> pd.DataFrame:
    """Constraints that a user added, and binding bounds on anything but the decisions."""
    own = {id(nlp.model.component(name)) for name in own_names}
    rows: list[tuple[str, str, float, float, float, float]] = []
    for at, constraint in enumerate(nlp.constraints):
        if id(constraint.parent_component()) not in own:
            value = point.row_values[at]
            sides = np.array([nlp.row_lower[at], nlp.row_upper[at]]) / nlp.row_scale[at]
            limit = sides[np.abs(sides - value).argmin()]
            rows.append(("constraint", constraint.name, limit, value, abs(limit - value), point.row_duals[at]))
    for kind, duals in ("lower_bound", point.lower_duals), ("upper_bound", point.upper_duals):
        for at in np.flatnonzero(duals).tolist():
            variable, value = nlp.variables[at], point.values[at]
            if id(variable.parent_component()) not in own:
                rows.append((kind, variable.name, value, value, 0.0, duals[at]))
    return pd.DataFrame(rows, columns=COLUMNS[:6]).assign(unit="per unit", source="user")

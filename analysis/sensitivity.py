"""Why this lot, or this lead time? The model's costs when one decision moves and all the others stay."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ..data.policy import Policy
from ..data.policy_tables import decisions_of
from ..data.shop import Shop
from ..model.assembly import Assembly
from ..model.changes import Moves, SingleChanges
from ..model.evaluation import records

NEAR_BEST = 0.01
_FACTORS = (0.5, 0.75, 1.5, 2.0)
_DAYS_SHOWN = 0.01  # lead times are tried in the steps that reports show
_SCAN_POINTS = 16  # the cost need not be convex, so the whole range is scanned before closing in


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """`costs` has a row for each value tried. From `low` to `high`, none costs over `tolerance` more than `best`."""

    kind: str
    name: str
    planned: float
    baseline: float
    best: float
    low: float
    high: float
    tolerance: float
    costs: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"costs": records(self.costs)}


def sensitivity(shop: Shop, policy: Policy, baseline: Policy, kind: str, name: str) -> Sensitivity | None:
    """Of a "part" or a "station". None for one without demand or work, where there is nothing to decide."""
    assembly, arrays = Assembly(shop.arrays, policy.formulation), shop.arrays
    if kind == "part" and name not in arrays.parts:
        return None
    at = arrays.parts.index(name) if kind == "part" else len(arrays.parts) + arrays.stations.index(name)
    if not assembly.in_use[at]:
        return None
    decision = _Decision(assembly, np.concatenate(decisions_of(shop, policy)), at)
    low, best, high, tolerance = decision.near_best()
    before = float((baseline.lot_size if kind == "part" else baseline.planned_lead_time_days)[name])
    others = (decision.on_step(factor * decision.planned) for factor in _FACTORS)
    # In a tie the later entry wins, so that a lead time of 1/3 is not also listed as 0.33.
    values = {round(each, 2): each for each in (*others, before, best, decision.planned)}
    return Sensitivity(
        kind, name, decision.planned, before, best, low, high, tolerance, decision.table(sorted(values.values()))
    )


class _Decision:
    def __init__(self, assembly: Assembly, decisions: np.ndarray, at: int) -> None:
        self._assembly, self._at, self._state = assembly, at, assembly.at(decisions)
        self._changes, self._is_lot = SingleChanges(assembly), bool(assembly.is_lot[at])
        self._own = at if self._is_lot else at - len(assembly.shop.parts)
        self._step = float(assembly.steps[at]) or _DAYS_SHOWN
        self._limits = float(assembly.limits[0][at]), float(assembly.limits[1][at])
        self.planned = float(decisions[at])
        self.costs, self.meets_caps = cache(self._costs), cache(self._meets_caps)

    def _decisions(self, value: float) -> np.ndarray:
        decisions = self._state.decisions.copy()
        decisions[self._at] = value
        return decisions

    def _moves(self, value: float) -> Moves:
        lots, days = self._assembly.split(self._decisions(value))
        if self._is_lot:
            return self._changes.of_lots(self._state, lots)
        return self._changes.of_lead_times(self._state, days)

    def _costs(self, value: float) -> dict[str, float]:
        """By name, over the parts and stations that the decision touches."""
        touched = self._moves(value).touched.values()
        return {
            name: float(costs[each.move == self._own].sum())
            for each in touched
            for name, costs in each.after.costs.items()
        }

    def _total(self, value: float) -> float:
        return sum(self.costs(value).values())

    def _meets_caps(self, value: float) -> bool:
        caps = self._assembly.caps
        return not caps or caps.are_met(self._assembly.at(self._decisions(value)))

    def on_step(self, value: float) -> float:
        """The nearest value that the model can cost, though it may be outside the limits."""
        least = self._step if self._is_lot else 1 / float(self._assembly.shop.adjustments_per_day[self._own])
        return max(round(round(value / self._step) * self._step, 12), least)

    def _own_cost(self, value: float) -> float:
        """A part's costs and its share, by hours, of overtime. A station's and its share, by days, of its parts'.

        All that a decision touches would be the wrong yardstick: most of that is owed to other decisions.
        """
        state, shop = self._assembly.at(self._decisions(value)), self._assembly.shop
        if self._is_lot:
            own, others, row, mine = state.parts, state.stations, shop.visit_station, shop.visit_part == self._own
            used, whole = state.terms["stations"]["workload_mean"], state.workload_hours
        else:
            own, others, row, mine = state.stations, state.parts, shop.visit_part, shop.visit_station == self._own
            used, whole = state.terms["parts"]["lead_time"], state.lead_time_days
        mine &= used > 0
        return float(own.cost[self._own] + others.cost[row[mine]] @ (used[mine] / whole[row[mine]]))

    def near_best(self) -> tuple[float, float, float, float]:
        """The least value near the best, the best, the greatest, and the extra cost that counts as near."""
        first, last = (round(limit / self._step) for limit in self._limits)

        def value(step: int) -> float:
            between = first < step < last
            return round(step * self._step, 12) if between else self._limits[step >= last]

        def reach(start: float, holds: Callable[[float], bool]) -> tuple[int, int]:
            """The steps that end the stretch around `start` in which `holds` is true."""
            steps = range(first, last + 1)
            middle = bisect_left(steps, start, key=value)
            lowest = bisect_left(steps, True, hi=middle, key=lambda step: holds(value(step)))
            return first + lowest, first - 1 + bisect_left(
                steps, True, lo=middle, key=lambda step: not holds(value(step))
            )

        low, high = reach(self.planned, self.meets_caps)
        found = [value(_least(lambda step: self._total(value(step)), low, high))] if low <= high else []
        is_allowed = self._assembly.allows(self._state.decisions)[self._at]
        best = min([self.planned] * bool(is_allowed or not found) + found, key=self._total)
        tolerance = NEAR_BEST * self._own_cost(best)
        most = self._total(best) + tolerance
        low, high = reach(best, lambda each: self._total(each) <= most and self.meets_caps(each))
        ends = [best, value(low), value(high)] if low <= high else [best]
        return min(ends), best, max(ends), tolerance

    def table(self, values: list[float]) -> pd.DataFrame:
        costs = pd.DataFrame(list(map(self.costs, values)))
        table = pd.concat([pd.DataFrame({"value": values}), costs], axis=1).assign(total=costs.sum(axis=1))
        return table.assign(
            against_plan=table["total"] - self._total(self.planned),
            within_limits=[bool(self._assembly.allows(self._decisions(each))[self._at]) for each in values],
            meets_caps=list(map(self.meets_caps, values)),
        )


def _least(cost: Callable[[int], float], first: int, last: int) -> int:
    """The whole number of least cost: the best of a scan, and then the point beside it where the slope turns."""
    scan = sorted({first, last, *(round(each) for each in np.geomspace(max(first, 1), max(last, 1), _SCAN_POINTS))})
    at = min(range(len(scan)), key=lambda at: cost(scan[at]))
    around = range(scan[max(at - 1, 0)], scan[min(at + 1, len(scan) - 1)])
    turn = around.start + bisect_left(around, True, key=lambda step: cost(step + 1) >= cost(step))
    return min(turn, scan[at], key=cost)

"""Safety calibrated on the shop's own past: how often reorder points set by formula would have covered real orders."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..history.estimates import BLOCK_DAYS
from ..history.record import History
from ..shop import ShopArrays
from ..vectors import Flags, Floats, Ints
from .forecast import REVIEW_DAYS
from .levels import estimate_levels

_MOST_MONTHS = 24  # older months say little of today's customers
_LEAST_PERIODS = 4  # to estimate a deviation from
_SHIFTS = np.linspace(-2, 2, 9)  # of the log odds that are tried: for 95%, from 72% to 99.3%
# A risk counted from 10 independent shortages is uncertain by a third of itself. The formula errs by about as much.
_SHORTAGES_TO_MATCH_THE_FORMULA = 10
_LEAST_RISK = 1e-9


@dataclass(frozen=True, eq=False)
class Calibration:
    months: int
    parts: int
    target: float  # the mean of the planner's targets
    achieved: float  # the mean over the parts of the share of units that reorder points for that target covered
    shift: float  # what is added to the log odds of each target

    def planned_for(self, target: Floats) -> Floats:
        return _shifted(target, self.shift)

    def applied_to(self, arrays: ShopArrays, exempt: set[str]) -> ShopArrays:
        """The shop with its finished targets shifted, but for the items named in `exempt`."""
        from scipy.special import ndtr, ndtri  # slow to import

        def shifted(names: tuple[str, ...], factor: Floats, fill_rate: Floats) -> dict[str, Floats]:
            kept = np.array([name in exempt for name in names], dtype=bool)
            return {
                "finished_safety_factor": np.where(kept, factor, ndtri(self.planned_for(ndtr(factor)))),
                "finished_fill_rate": np.where(kept, fill_rate, self.planned_for(fill_rate)),
            }

        bill = arrays.bill
        if bill is not None:
            sold = bill.sold
            bill = replace(
                bill, sold=replace(sold, **shifted(sold.names, sold.finished_safety_factor, sold.finished_fill_rate))
            )
        targets = shifted(arrays.parts, arrays.finished_safety_factor, arrays.finished_fill_rate)
        return replace(arrays, bill=bill, **targets)


def calibrate(
    history: History, judged: Flags, made_to_order: Floats, target: Floats, lead_days: Ints, drift: Floats
) -> Calibration | None:
    """None if no month can be judged. Arrays are by row of the parts table; `drift` is NaN where it is estimated."""
    totals, parts = history.counted.totals, np.flatnonzero(judged)
    target, lead_days, days = target[parts], lead_days[parts], history.days_of(parts, 0.0)
    so_far, day = days.cumsum(axis=0), np.arange(len(days))[:, None]
    following = np.take_along_axis(so_far, np.minimum(day + lead_days, len(days) - 1), axis=0) - so_far
    orders = np.where(day + lead_days < len(days), days, 0.0)  # only those whose whole lead time is known
    tried = _shifted(target, _SHIFTS[:, None])
    covered, (asked, chances), months = np.zeros(tried.shape), np.zeros((2, len(parts))), 0
    for origin, end in pairwise(_origins(totals.edges)):
        known, month = estimate_levels(totals.before(origin), made_to_order), slice(*totals.edges[[origin, end]])
        own_drift = np.where(np.isnan(drift), known.drift, drift)[parts]
        points = reorder_points(known.level[parts], known.std[parts], own_drift, lead_days, tried)
        units = orders[month] * known.stocked[parts]
        covered += np.clip(points[:, None] - following[month], 0, units).sum(axis=1)
        asked += units.sum(axis=0)
        # Orders within one lead time run short together.
        chances += np.minimum((units > 0).sum(axis=0), len(units) / (lead_days + 1))
        months += bool(units.any())
    if not (seen := asked > 0).any():
        return None
    wanted, by_shift = target[seen].mean(), (covered[:, seen] / asked[seen]).mean(axis=1)
    achieved = float(np.interp(0, _SHIFTS, by_shift))
    enough = np.interp(_log_odds(wanted), _log_odds(by_shift), _SHIFTS)
    shortages = (1 - min(wanted, achieved)) * chances.sum()
    weight = shortages / (shortages + _SHORTAGES_TO_MATCH_THE_FORMULA)
    return Calibration(months, int(seen.sum()), float(wanted), achieved, float(weight * enough))


def _origins(edges: Ints) -> list[int]:
    """Periods about a month apart, counted back from the history's end, which comes last."""
    days = edges[-1] - REVIEW_DAYS * np.arange(_MOST_MONTHS + 1)
    periods = np.unique(np.abs(edges[:, None] - days).argmin(axis=0))
    return periods[(edges[periods] >= BLOCK_DAYS) & (periods >= _LEAST_PERIODS)].tolist()


def reorder_points(mean: Floats, std: Floats, drift: Floats, lead_days: Ints, target: Floats) -> Floats:
    """The target's quantile of a lead time's demand plus the undershoot, by the gamma law with their two moments."""
    from scipy.special import gammaincinv  # slow to import

    usual = np.maximum(mean, np.finfo(float).eps)
    scale, mean = std**2 / usual, usual * (1 + drift**2)  # more units are sold while the level is high
    undershoot = (mean + scale) / 2
    undershoot_variance = (mean + scale) * (mean + 2 * scale) / 3 - undershoot**2
    need = mean * lead_days + undershoot
    variance = mean * scale * lead_days + undershoot_variance + usual * mean * (drift * (lead_days + 0.5)) ** 2
    return gammaincinv(need**2 / variance, np.minimum(target, 1 - _LEAST_RISK)) * variance / need


def _log_odds(share: Floats | np.floating) -> Floats:
    inside = np.clip(np.asarray(share, dtype=float), _LEAST_RISK, 1 - _LEAST_RISK)
    return np.log(inside / (1 - inside))


def _shifted(share: Floats, shift: Floats | float) -> Floats:
    return 1 / (1 + np.exp(-_log_odds(share) - shift))

"""The least reorder points and raw levels that meet the service targets.

Releases depend only on the position relative to the reorder point, and a raw shortage delays nothing. So one run
shows what every reorder point would have done, and no search is needed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from .demand import DRIFT_DAYS
from .exposure import Risk, finished_risk, least_level, raw_risk
from .histogram import Histogram
from .outcome import stacked
from .replication import Tally
from .runner import Runner
from .trial import Experiment, Trial, planned_days

# A risk counted from 10 independent shortages is uncertain by 1/√10, a third of itself. The formula errs by about as
# much, so at that count the two weigh the same.
_SHORTAGES_TO_MATCH_THE_FORMULA = 10
# Reorder points are uncertain by about a point of service, so a target may miss by as much to save a whole step.
NEAR_MISS = 0.01
_BISECTION_ERROR = 1e-6


def with_service_targets(runner: Runner, experiment: Experiment, trials: Sequence[Trial]) -> list[Trial]:
    """The trials with new stock targets. To check those, run the trials on another `stream` of the experiment."""
    tallies = runner.tallies(experiment, trials, "setting stock targets", keep_needs=True)
    return [
        replace(
            trial,
            reorder_points=reorder_points(experiment, trial, own)[0],
            raw_order_up_to=raw_levels(experiment, trial.lots),
        )
        for trial, own in zip(trials, tallies, strict=True)
    ]


def allowed_risks(shop: ShopArrays) -> tuple[Floats, float]:
    """One less the targets: each part's fill rate where it has one, else its cycle service; and raw cycle service."""
    from scipy.special import ndtr  # slow to import

    by_cycle = ndtr(-shop.finished_safety_factor)
    finished = np.where(np.isnan(shop.finished_fill_rate), by_cycle, 1 - shop.finished_fill_rate)
    return finished, float(ndtr(-shop.raw_safety_factor))


def in_whole_steps(least: Floats, risk: Risk, allowed: Floats | float) -> Floats:
    """The first whole level from `least` up, or the one below if that is nearer to the target and a near miss.

    Always rounding up would overshoot the target.
    """
    enough = np.floor(least + 1 - _BISECTION_ERROR)
    return enough - (risk(enough - 1) - allowed < np.minimum(allowed - risk(enough), NEAR_MISS))


def raw_levels(experiment: Experiment, lots: Floats) -> Floats:
    """Raw stock does not depend on the floor, so its formula needs no run. Less than a whole lot serves nothing."""
    shop, none = experiment.shop, np.zeros(len(lots))
    risk, allowed = raw_risk(experiment, lots), allowed_risks(shop)[1]
    whole_lots = in_whole_steps(least_level(risk, allowed, none, none + 1), risk, allowed)
    return np.maximum(whole_lots, 0) * lots * shop.start_factor


def reorder_points(experiment: Experiment, trial: Trial, tallies: Sequence[Tally]) -> tuple[Floats, Risk]:
    """A mean of the run's own quantile and the formula's, weighted by how many shortages the run could show.

    The formula's risk comes too, moved to agree with these points.
    """
    shop, lots, allowed = experiment.shop, trial.lots, allowed_risks(experiment.shop)[0]
    sums = {name: each.sum(axis=0) for name, each in stacked([tally.by_part for tally in tallies]).items()}
    received = np.maximum(sums["received"], 1)
    days = np.where(sums["received"] > 0, sums["demands_waited"] / received, np.floor(planned_days(shop, trial)))
    variance = np.maximum(sums["demands_waited_squared"] / received - days**2, 0)
    risk = finished_risk(experiment, lots, days, variance)
    by_formula = least_level(risk, allowed, -lots, lots + shop.demand_mean)

    observed = _observed(next(tally.needs for tally in tallies if tally.needs), shop, lots, allowed)
    spells = experiment.days * experiment.replications / _days_to_forget(experiment, lots, days)
    shortages = allowed * np.minimum(spells, sums["release_days"])
    weight = shortages / (shortages + _SHORTAGES_TO_MATCH_THE_FORMULA)
    shift = weight * np.nan_to_num(observed - by_formula)
    return by_formula + shift, lambda level: risk(level - shift)


def _observed(needs: Histogram, shop: ShopArrays, lots: Floats, allowed: Floats) -> Floats:
    """The reorder points that would just have met the targets in this run. NaN for a part that finished no lot."""
    points = needs.quantile(1 - allowed)
    parts = np.flatnonzero(~np.isnan(shop.finished_fill_rate) & ~np.isnan(points))
    middles, counts, lot = needs.middles(parts), needs.counts[parts], lots[parts]

    def backordered(level: Floats) -> Floats:
        """Of each lot, what it needs beyond the reorder point goes to backorders."""
        return (counts * np.clip(middles - level[:, None], 0, lot[:, None])).sum(axis=1) / (lot * counts.sum(axis=1))

    points[parts] = least_level(backordered, allowed[parts], -lot, lot + shop.demand_mean[parts])
    return points


def _days_to_forget(experiment: Experiment, lots: Floats, lead_days: Floats) -> Floats:
    """Lots released closer together than this run short together, and so count as one observation."""
    shop = experiment.shop
    # Very steady demand repeats its undershoot, until its deviations add up to a share of a day's demand or a lot.
    with np.errstate(divide="ignore", over="ignore"):
        repeating = (np.minimum(lots, shop.demand_mean) / shop.demand_std) ** 2 / (2 * math.pi**2)
    return lead_days + 1 + DRIFT_DAYS * (experiment.drift > 0) + repeating

"""What one run shows of every reorder point. Releases do not depend on a part's own point, so no search is needed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from .demand import DRIFT_DAYS
from .exposure import finished_risk, least_level
from .goals import Goals, Needed
from .outcome import Outcome, outcome_of
from .tally import Sums, Tally
from .trial import Experiment, Trial, planned_days

# A risk counted from 10 independent shortages is uncertain by 1/√10, a third of itself. The formula errs by about as
# much, so at that count the two weigh the same. It knows nothing of a component's bursts, so there it counts for less.
_SHORTAGES_TO_MATCH_THE_FORMULA, _SHORTAGES_FOR_A_COMPONENT = 10, 0.5


class Evidence:
    """From the tallies of a trial's replications, which kept their needs."""

    def __init__(self, experiment: Experiment, trial: Trial, tallies: Sequence[Tally]) -> None:
        self.experiment, self.trial, self._tallies = experiment, trial, tallies
        self._needs = next(tally.needs for tally in tallies if tally.needs)
        sums = Sums.of(period for tally in tallies for period in tally.periods)
        received, planned = np.maximum(sums["received"], 1), np.floor(planned_days(experiment.shop, trial))
        # The further demands that a lot waits through, after the one that released it.
        self.days = np.where(sums["received"] > 0, sums["demands_waited"] / received, planned)
        self.days_variance = np.maximum(sums["demands_waited_squared"] / received - self.days**2, 0)
        spells = experiment.days * experiment.replications / _days_to_forget(experiment.shop, trial.lots, self.days)
        self._early_units = trial.lots * sums["rest_of_day"] / (experiment.days * experiment.replications)
        self._observations = np.minimum(spells, sums["release_days"])

    def reorder_points(self, goals: Goals) -> Needed:
        """Where a part has a goal of each kind, for the one that needs more."""
        cycle, fill = self._needed(goals.by_cycle, False), self._needed(goals.by_fill_rate, True)
        if cycle is None or fill is None:
            return cycle or fill or Needed(self.days * 0, np.zeros_like, self.days * 0)
        by_fill = np.isnan(cycle.least) | (fill.least > cycle.least)
        return Needed(
            np.where(by_fill, fill.least, cycle.least),
            lambda level: np.where(by_fill, fill.risk(level), cycle.risk(level)),
            np.where(by_fill, fill.allowed, cycle.allowed),
        )

    def outcome_with(self, points: Floats) -> Outcome:
        """The run's costs, had it had these reorder points. Its service stays that of the run."""
        used, days = np.broadcast_to(self.trial.reorder_points, len(points)), self.experiment.days
        backorders = self._backorders(points) - self._backorders(used)
        # The shelf holds the net stock, which rises with the point, plus the backorders.
        more = {"backorder_unit_days": backorders * days, "finished_unit_days": (points - used + backorders) * days}
        return outcome_of(self.experiment, replace(self.trial, reorder_points=points), self._tallies, more)

    def _needed(self, allowed: Floats, by_fill_rate: bool) -> Needed | None:
        """A mean of the run's own quantile and the formula's, weighted by how many shortages the run could show.

        The formula's risk comes too, moved to agree with these points.
        """
        if np.isnan(allowed).all():
            return None
        network, lots = self.experiment.network, self.trial.lots
        risk = finished_risk(network.shop, lots, self.days, self.days_variance, by_fill_rate)
        by_formula = least_level(risk, allowed, -lots, lots + network.shop.demand_mean)
        if by_fill_rate:
            observed = least_level(self._backordered, allowed, -lots, lots + network.shop.demand_mean)
        else:
            observed = self._needs.by_lot.quantile(1 - allowed)
        shortages = allowed * self._observations * self._needs.by_lot.counts.any(axis=1)
        match = np.where(network.is_component, _SHORTAGES_FOR_A_COMPONENT, _SHORTAGES_TO_MATCH_THE_FORMULA)
        shift = shortages / (shortages + match) * np.nan_to_num(observed - by_formula)
        return Needed(by_formula + shift, lambda level: risk(level - shift), allowed)

    def _backordered(self, level: Floats) -> Floats:
        """The share of a lot that goes to backorders: what it needs beyond the reorder point."""
        excess, lots = self._needs.by_lot.mean_excess, self.trial.lots
        return (excess(level) - excess(level + lots)) / lots

    def _backorders(self, level: Floats) -> Floats:
        """Mean units: those of the mornings, less what a lot clears for the rest of its day."""
        return self._needs.by_day.mean_excess(level) - self._early_units * self._backordered(level)


def _days_to_forget(shop: ShopArrays, lots: Floats, lead_days: Floats) -> Floats:
    """Lots released closer together than this run short together, and so count as one observation."""
    # Very steady demand repeats its undershoot, until its deviations add up to a share of a day's demand or a lot.
    with np.errstate(divide="ignore", over="ignore"):
        repeating = (np.minimum(lots, shop.demand_mean) / shop.demand_std) ** 2 / (2 * math.pi**2)
    return lead_days + 1 + DRIFT_DAYS * (shop.demand_drift > 0) + repeating

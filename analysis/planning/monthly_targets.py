"""A policy's stock targets for later months, with its lots and lead times held. No month needs a run of its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.shop import ShopArrays
from ..simulation.evidence import Evidence
from ..simulation.exposure import finished_risk, least_level
from ..simulation.goals import Goals, Needed
from ..simulation.network import Network
from ..simulation.raw_levels import raw_levels
from ..simulation.targets import AtService
from ..simulation.trial import Trial
from .as_keyed import QuietTargets, WholeTargets


def month_by_month(first: AtService, months: Sequence[ShopArrays], least_worth: float | None) -> list[Trial]:
    """The first trial, and one for each later month. Without a `least_worth`, every target is keyed again.

    Reorder points come from the formula, with the lead times and the correction that the first month's run showed.
    """
    evidence, trials = first.evidence, [first.trial]
    correction = evidence.reorder_points(first.goals).least - _by_formula(first.goals, evidence).least
    for shop in months:
        last, goals = trials[-1], _carried_over(first.goals, Network(replace(shop, current_lot=first.trial.lots)))
        rule = WholeTargets()
        if least_worth is not None:
            in_use = np.asarray(last.reorder_points), np.asarray(last.raw_order_up_to)
            rule = QuietTargets(goals.network, *in_use, least_worth)
        points = rule.reorder_points(last, _moved(_by_formula(goals, evidence), correction))
        levels = rule.raw_levels(last, raw_levels(goals, last, evidence.experiment.seed))
        trials.append(replace(last, reorder_points=np.where(shop.made_to_order, 0.0, points), raw_order_up_to=levels))
    return trials


def _carried_over(first: Goals, network: Network) -> Goals:
    """Keeps what the first month's runs found of how the stocks of an item built to order share its risk."""
    goals = Goals.of(network, first.raw_risk)
    return replace(goals, shared=goals.shared * first.shared / Goals.of(first.network).shared)


def _by_formula(goals: Goals, evidence: Evidence) -> Needed:
    """Where a part has a goal of each kind, for the one that needs more."""
    shop, lots = goals.network.shop, evidence.trial.lots
    cycle, fill = (finished_risk(shop, lots, evidence.days, evidence.days_variance, kind) for kind in (False, True))
    by_cycle, by_fill = (
        np.where(np.isnan(allowed), -np.inf, least_level(risk, allowed, -lots, lots + shop.demand_mean))
        for risk, allowed in ((cycle, goals.by_cycle), (fill, goals.by_fill_rate))
    )
    is_fill = by_fill > by_cycle
    return Needed(
        np.maximum(np.maximum(by_cycle, by_fill), -lots),
        lambda level: np.where(is_fill, fill(level), cycle(level)),
        np.where(is_fill, goals.by_fill_rate, goals.by_cycle),
    )


def _moved(needed: Needed, by: np.ndarray) -> Needed:
    return Needed(needed.least + by, lambda level: needed.risk(level - by), needed.allowed)

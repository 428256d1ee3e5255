"""How far the parts' demands move together, as the share of each one's variance that one common factor explains."""

from __future__ import annotations

import numpy as np

from ..vectors import Flags, Floats
from .totals import Totals

_STANDARD_ERRORS = 2  # a mean correlation within this many of 0 is taken for chance
_FEWEST_PERIODS = 6  # in which a part has orders


def common_share(totals: Totals, std: Floats, pooled: Flags) -> Floats:
    """With one factor, two parts' correlation is the product of their √share. Parts that are not `pooled` get 0."""
    shares = np.zeros(len(std))
    parts = np.flatnonzero(pooled & (std > 0) & (totals.sum_by_part(totals.quantity > 0) >= _FEWEST_PERIODS))
    scores = _standard_scores(totals.table(parts, np.nan), np.diff(totals.edges)[:, None])
    known, scores = ~np.isnan(scores), np.nan_to_num(scores)
    products = (scores * (scores.sum(axis=1, keepdims=True) - scores)).sum(axis=0)  # with all other parts
    pairs = (known * (known.sum(axis=1, keepdims=True) - 1)).sum(axis=0)
    if not pairs.any() or (overall := products.sum() / pairs.sum()) < _STANDARD_ERRORS * np.sqrt(2 / pairs.sum()):
        return shares
    own = np.where(pairs > 0, products / np.maximum(pairs, 1), overall)
    # A part keeps as much of its own figure as the parts differ beyond chance.
    chance = 1 / np.maximum(pairs, 1) + overall / np.maximum(known.sum(axis=0), 1)
    real = max(float(own.var() - chance.mean()), 0.0)
    loading = np.maximum(overall + real / (real + chance) * (own - overall), 0)
    mean_product = (loading.sum() ** 2 - loading @ loading) / (len(parts) * (len(parts) - 1))
    if mean_product > 0:
        shares[parts] = np.minimum(loading**2 * overall / mean_product, 1)
    return shares


def _standard_scores(table: Floats, days: np.ndarray) -> Floats:
    """Each period's distance from the part's mean, in the part's deviations."""
    mean = np.nansum(table, axis=0) / (days * ~np.isnan(table)).sum(axis=0)
    distance = (table - mean * days) / np.sqrt(days)
    spread = np.sqrt(np.nansum(distance**2, axis=0) / (~np.isnan(table)).sum(axis=0))
    return distance / np.where(spread > 0, spread, np.nan)

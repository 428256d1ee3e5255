"""The reorder rule. Releases follow from demand alone, whatever the reorder points are and whatever the floor does."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...data.vectors import Floats, Ints
from .network import Network


class Releases(NamedTuple):
    lots: Ints  # by day and part
    claims: Floats  # by day and stock: the material for those lots
    above: Floats  # by day and part: how far above the reorder point they leave the inventory position


def release(network: Network, lot_sizes: Floats, above: Floats, sales: Floats) -> Releases:
    """Enough lots each day to lift each position above its reorder point. `sales` are by day and stock."""
    parts, claims = network.parts, np.zeros(sales.shape)
    while True:  # each pass settles one more level of the bill, from the top down
        below = (sales[:, :parts] + claims[:, :parts]).cumsum(axis=0) - above
        so_far = np.maximum(np.floor(below / lot_sizes) + 1, 0)
        lots = np.diff(so_far, axis=0, prepend=0)
        before, claims = claims, network.drawn(network.inputs, lots * lot_sizes)
        if np.array_equal(before[:, :parts], claims[:, :parts]):
            return Releases(lots.astype(np.intp), claims, so_far * lot_sizes - below)

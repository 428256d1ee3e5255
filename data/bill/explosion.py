"""Passes demand down through all levels, and multiplies out what holds no stock."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np

from ..vectors import Flags, Floats, Ints
from .items import Structure
from .structure import BUILT_TO_ORDER, Draws

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Explosion:
    """Items are rows of the parts table. `start_factor` is the units started for a good one, and 1 without a route."""

    def __init__(self, structure: Structure, start_factor: Floats, is_sold: Flags) -> None:
        from scipy.sparse import csr_array, diags_array  # slow to import, and most shops have no bill

        lines, items = structure.lines, len(is_sold)
        self.start_factor, self.quantity = start_factor, lines.quantity * start_factor[lines.parent]
        self._direct = csr_array((self.quantity, (lines.parent, lines.component)), shape=(items, items))
        self._passed_on = csr_array(diags_array((structure.kind == BUILT_TO_ORDER).astype(float)) @ self._direct)
        self._sold = csr_array(diags_array(np.ones(items)))[np.flatnonzero(is_sold)]
        self._is_sold, self._contents = is_sold, _through_all_levels(self._sold, self._direct)

    def total(self, own: Floats) -> Floats:
        """Of a quantity that adds up, as a mean does."""
        return own[self._is_sold] @ self._contents

    def independent_total(self, own_std: Floats) -> Floats:
        """The deviation of the total. Two ways down from one product carry the same demand, so they add first."""
        return np.sqrt(own_std[self._is_sold] ** 2 @ self._contents.power(2))

    def contents(self, stocks: Ints) -> Draws:
        return _draws(self._contents, stocks)

    def sales(self, stocks: Ints) -> Draws:
        return _draws(_through_all_levels(self._sold, self._passed_on), stocks)

    def uses(self, takers: Ints, stocks: Ints) -> Draws:
        return _draws(_through_all_levels(self._direct[takers], self._passed_on), stocks)


def _through_all_levels(needs: csr_array, step: csr_array) -> csr_array:
    total = needs
    while needs.nnz:
        needs = cast("csr_array", needs @ step)
        total = total + needs
    return total


def _draws(needs: csr_array, stocks: Ints) -> Draws:
    entries = needs[:, stocks].tocoo()
    order = np.lexsort((entries.col, entries.row))
    order = order[entries.data[order] > 0]
    return Draws(entries.row[order].astype(np.intp), entries.col[order].astype(np.intp), entries.data[order])

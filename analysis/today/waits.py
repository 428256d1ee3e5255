"""Explains the days by which parts are late as a wait at every visit, and at single stations where that is clear."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import nnls

from ...data.shop import ShopArrays
from ...data.vectors import Flags, Floats

# In standard errors. With a hundred stations to choose from, chance alone reaches this in one shop of 300.
_CLEARLY = 4.0
_MOST_STATIONS, _LEAST_SPARE_PARTS = 5, 3
_SAME_ROUTES = 1e-9


@dataclass(frozen=True, eq=False)
class Routes:
    """The parts that have work orders."""

    visits: sparse.csc_array  # by part and station
    errors: Floats  # by part: the standard error of its gap

    @classmethod
    def of(cls, shop: ShopArrays, parts: Flags, errors: Floats) -> Routes:
        cells = np.ones(len(shop.visit_part)), (shop.visit_part, shop.visit_station)
        visits = sparse.csr_array(cells, (len(shop.parts), len(shop.stations)))
        return cls(sparse.csc_array(visits[np.flatnonzero(parts)]), errors)

    def waits(self, gaps: Floats, stations: list[int]) -> Floats:
        """By station, and never negative: the same for all, and more at these `stations`."""
        shared, *own = nnls(self._columns(stations), gaps / self.errors)[0]
        waits = np.full_like(self.visits.sum(axis=0), shared)
        waits[stations] += own
        return waits

    def slow_stations(self, gaps: Floats) -> list[int]:
        """Chosen one by one, while the next explains far more than the scatter that it leaves."""
        scaled, chosen = sparse.csc_array(sparse.diags_array(1 / self.errors) @ self.visits), []
        sizes = scaled.power(2).sum(axis=0)
        while len(chosen) < min(_MOST_STATIONS, len(gaps) - 1 - _LEAST_SPARE_PARTS):
            basis = np.linalg.qr(self._columns(chosen))[0]
            left = gaps / self.errors - basis @ (basis.T @ (gaps / self.errors))
            new = sizes - ((scaled.T @ basis) ** 2).sum(axis=1)
            gains = np.divide(
                scaled.T @ left, np.sqrt(np.abs(new)), np.zeros(len(new)), where=new > _SAME_ROUTES * sizes
            )
            best = int(gains.argmax())
            scatter = (left @ left - gains[best] ** 2) / (len(gaps) - len(chosen) - 2)
            if gains[best] < _CLEARLY * np.sqrt(max(scatter, 1)):
                break
            chosen.append(best)
        return chosen

    def _columns(self, stations: list[int]) -> Floats:
        return np.column_stack([self.visits.sum(axis=1), self.visits[:, stations].toarray()]) / self.errors[:, None]

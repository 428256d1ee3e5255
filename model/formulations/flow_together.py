"""How the demand of different parts moves together at a station: by the common share, and by going into one product."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, kron
from scipy.special import comb

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ..algebra import Vector
from ..columns import at_rows

_DEEPEST_STEP = 8  # later steps of a route count as this one


class Covariance(NamedTuple):
    """For each visit, sums over the visits of other parts to its station, weighted by their demand's covariance."""

    with_run_hours: Floats
    with_setups: Floats  # for an hour a unit of this visit's own setups

    def added_variance(self, visits: ShopArrays, setup_hours_a_unit: Vector) -> Vector:
        """A visit's share of the cross terms of hours a unit, p + s/q. Only setups with setups are approximate.

        Each such pair is shared out as if the two parts spent equal hours a day on setups there.
        """
        run, setups = (at_rows(visits, each) for each in self)
        return run * visits.run_hours + setup_hours_a_unit * (2 * run + setups * setup_hours_a_unit)


def step_correlation(steps: int) -> Floats:
    """Of one shock as it arrives after j and after k equal exponential filters."""
    j, k = np.indices((steps, steps))
    return comb(j + k, j) / np.sqrt(comb(2 * j, j) * comb(2 * k, k))


def daily_covariance(shop: ShopArrays) -> Covariance | None:
    """None if all parts are independent."""
    common = csr_array((shop.demand_std * np.sqrt(shop.demand_common_share))[:, None])
    if not shop.bill:
        return _covariance(shop, common, step_correlation(_DEEPEST_STEP + 1)) if common.nnz else None
    sold = shop.bill.sold
    by_product = _by_product(shop, sold.demand_std * np.sqrt(1 - sold.demand_common_share))
    return _covariance(shop, csr_array(hstack([by_product, common])), step_correlation(_DEEPEST_STEP + 1))


def drift_covariance(shop: ShopArrays) -> Covariance | None:
    """A product's level lasts, so it reaches every step of its components' routes alike."""
    if not shop.bill or not shop.bill.sold.demand_drift.any():
        return None
    sold = shop.bill.sold
    return _covariance(shop, _by_product(shop, sold.demand_drift * sold.demand_mean), np.ones((1, 1)))


def _by_product(shop: ShopArrays, std: Floats) -> csr_array:
    """What a deviation of each product is in units of each part."""
    assert shop.bill
    contents = shop.bill.contents
    made = contents.stock < len(shop.parts)
    entries = (contents.quantity * std[contents.taker])[made], (contents.stock[made], contents.taker[made])
    return csr_array(entries, shape=(len(shop.parts), len(std)))


def _covariance(shop: ShopArrays, loadings: csr_array, by_step: Floats) -> Covariance:
    """`loadings` has a row for each part, and a column for each independent source of variance."""
    own = csr_array(diags_array(np.sqrt(loadings.power(2).sum(axis=1))))
    mean = shop.demand_mean[shop.visit_part]
    run, setups = (
        np.maximum(_weighted_sums(shop, loadings, by_step, hours) - _weighted_sums(shop, own, by_step, hours), 0.0)
        for hours in (shop.run_hours, 1 / mean)
    )
    return Covariance(run, setups * mean)


def _weighted_sums(shop: ShopArrays, loadings: csr_array, by_step: Floats, hours: Floats) -> Floats:
    """For each visit, the sum over its station's visits of covariance times `hours`. No pair is ever listed."""
    part, steps, stations = shop.visit_part, len(by_step), len(shop.stations)
    step = np.arange(len(part)) - np.searchsorted(part, part)
    place = shop.visit_station * steps + np.minimum(step, steps - 1)
    at_place = csr_array((hours, (place, part)), shape=(stations * steps, len(shop.parts))) @ loadings
    felt = csr_array(kron(eye_array(stations), by_step, format="csr") @ at_place)
    felt.sum_duplicates()  # sorts each row, so that a look-up is a binary search
    entries = loadings[part].tocoo()
    if not entries.nnz:
        return np.zeros(len(part))
    return np.bincount(entries.row, entries.data * felt[place[entries.row], entries.col], len(part)).astype(float)

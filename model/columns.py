"""A shop's columns for a list of its parts, stations or visits, such as the part of each visit."""

from __future__ import annotations

from typing import cast

import numpy as np

from ..data.shop import ShopArrays
from ..data.vectors import Floats, Ints


class _Columns:
    def __init__(self, shop: ShopArrays, index: Ints) -> None:
        self._shop, self._index = shop, index

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):  # pickle asks before there is a shop
            raise AttributeError(name)
        column = getattr(self._shop, name)
        return vars(self).setdefault(name, column[self._index] if isinstance(column, np.ndarray) else column)


def columns_at(shop: ShopArrays, index: Ints) -> ShopArrays:
    """The shop's columns for a list of parts, stations or visits, which may repeat. Each is picked when first used."""
    return cast(ShopArrays, _Columns(shop, index))


def at_rows(columns: ShopArrays, values: Floats) -> Floats:
    """A further column, worked out once for the whole shop, for the same list as `columns`."""
    return values[columns._index] if isinstance(columns, _Columns) else values

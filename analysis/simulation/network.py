"""Which stocks a shop keeps, and who draws on them. A shop without a bill of material is the simplest case."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ...data.bill.structure import Draws, Materials, Sold
from ...data.shop import ShopArrays
from ...data.vectors import Flags, Floats, Ints
from .streams import keys_of


@dataclass(frozen=True, eq=False)
class Network:
    """Stocks are numbered: each part's finished stock, then the *raw stocks*, which are each part's own and then the
    bought materials. An assembly's own raw stock stays unused.
    """

    shop: ShopArrays

    @cached_property
    def sold(self) -> Sold:
        if self.shop.bill:
            return self.shop.bill.sold
        return Sold(self.shop.parts, *(getattr(self.shop, each.name) for each in fields(Sold)[1:]))

    @cached_property
    def materials(self) -> Materials:
        if self.shop.bill:
            return self.shop.bill.materials
        return Materials((), *(np.zeros(0) for _ in fields(Materials)[1:]))

    @cached_property
    def has_own_raw(self) -> Flags:
        return self.shop.bill.has_own_raw if self.shop.bill else np.full(self.parts, True)

    @property
    def parts(self) -> int:
        return len(self.shop.parts)

    @property
    def stocks(self) -> int:
        return self.parts + len(self.raw_names)

    @property
    def raw_names(self) -> tuple[str, ...]:
        return (*self.shop.parts, *self.materials.names)

    @cached_property
    def raw_lead_days(self) -> Floats:
        return np.rint(np.append(self.shop.raw_lead_days, self.materials.lead_days))

    @cached_property
    def keeps_raw(self) -> Flags:
        """By raw stock. The material of a part that is made to order is bought to order."""
        own = self.has_own_raw & ~self.shop.made_to_order
        return np.append(own, np.full(len(self.materials.names), True))

    @cached_property
    def sales(self) -> Draws:
        """By item sold."""
        if bill := self.shop.bill:
            return Draws(bill.sales.taker, self._numbered(bill.sales.stock), bill.sales.quantity)
        return Draws(np.arange(self.parts), np.arange(self.parts), np.ones(self.parts))

    @cached_property
    def inputs(self) -> Draws:
        """By part: its components, or else its own raw material."""
        own = np.flatnonzero(self.keeps_raw[: self.parts])
        uses = self.shop.bill.uses if self.shop.bill else Draws(own[:0], own[:0], np.zeros(0))
        taker = np.append(uses.taker, own)
        stock = np.append(self._numbered(uses.stock), self.parts + own)
        quantity, order = np.append(uses.quantity, self.shop.start_factor[own]), np.argsort(taker, kind="stable")
        return Draws(taker[order], stock[order], quantity[order])

    @cached_property
    def depth(self) -> int:
        """The number of levels of made parts."""
        return int(self.shop.bill.level.max(initial=0)) + 1 if self.shop.bill else 1

    @cached_property
    def sold_part(self) -> Ints:
        """For each item sold, its place among the parts, or -1 if it has no finished stock."""
        place = {name: at for at, name in enumerate(self.shop.parts)}
        return np.array([place.get(name, -1) for name in self.sold.names], dtype=np.intp)

    @cached_property
    def is_component(self) -> Flags:
        """By part: a made part takes it."""
        return np.isin(np.arange(self.parts), self.inputs.stock)

    @cached_property
    def has_own_target(self) -> Flags:
        """By part. One that only goes into items built to order needs no more service than they do."""
        return self.is_component | np.isin(np.arange(self.parts), self.sold_part)

    @cached_property
    def release_order(self) -> Ints:
        """Lots of one day are released by name, so that the order of the rows changes nothing."""
        return np.argsort(np.array(self.shop.parts, dtype=object), kind="stable")

    @cached_property
    def part_keys(self) -> np.ndarray:
        return keys_of(self.shop.parts)

    @cached_property
    def sold_keys(self) -> np.ndarray:
        return keys_of(self.sold.names)

    def drawn(self, draws: Draws, units: Floats) -> Floats:
        """From units by day and taker to units by day and stock."""
        cells = np.arange(len(units))[:, None] * self.stocks + draws.stock
        totals = np.bincount(cells.ravel(), (units[:, draws.taker] * draws.quantity).ravel(), len(units) * self.stocks)
        return totals.reshape(len(units), self.stocks).astype(float, copy=False)

    def _numbered(self, stock: Ints) -> Ints:
        return np.where(stock < self.parts, stock, stock + self.parts)

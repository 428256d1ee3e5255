"""A bill of material as the model and the simulator see it.

Built-to-order assemblies and phantoms hold nothing, so they are multiplied out. What is left are *stocks*, numbered as
`ShopArrays.parts` and then `Materials.names`, and the two ways in which they are drawn on.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..vectors import Flags, Floats, Ints

# The kinds of item.
PART = "part"  # a route, and no components
MADE_ASSEMBLY = "made assembly"  # a route and components
BUILT_TO_ORDER = "built to order"  # components and no route, as a phantom has
BOUGHT = "bought material"  # only a component
UNUSED = "unused"  # no route, and in no bill


@dataclass(frozen=True, eq=False)
class Draws:
    """One entry for each pair of a taker and a stock, sorted by taker."""

    taker: Ints
    stock: Ints
    quantity: Floats  # for one good unit of the taker, so with its scrap


@dataclass(frozen=True, eq=False)
class Sold:
    """The items with demand of their own, of any kind, in the order of `Shop.part_names`."""

    names: tuple[str, ...]
    demand_mean: Floats
    demand_std: Floats
    demand_drift: Floats
    demand_common_share: Floats
    finished_safety_factor: Floats
    finished_fill_rate: Floats  # NaN where the target is a cycle service level
    shortage_cost: Floats


@dataclass(frozen=True, eq=False)
class Materials:
    """The bought materials that are in use. Each has one stock for all who use it."""

    names: tuple[str, ...]
    demand_mean: Floats  # through all levels
    demand_std: Floats  # as if it were taken day by day
    demand_drift: Floats
    holding_cost: Floats
    unit_value: Floats  # NaN where not given
    lead_days: Floats
    on_hand: Floats  # NaN where not given
    current_order_up_to: Floats  # NaN where not given


@dataclass(frozen=True, eq=False)
class Items:
    """The bill as the planner knows it, with an entry for each of `Shop.part_names`."""

    names: tuple[str, ...]
    kind: tuple[str, ...]
    level: Ints  # 0 if it goes into nothing, else one more than its deepest parent's
    own_mean: Floats
    demand_mean: Floats  # its own and its parents' together
    demand_std: Floats
    lines: Draws  # from each parent to its components, both numbered as `names`, and in the table's order


@dataclass(frozen=True, eq=False)
class Bill:
    sold: Sold
    materials: Materials
    sales: Draws  # by `sold`, day by day. A part that is sold takes one of itself.
    uses: Draws  # by `ShopArrays.parts`, a lot at a time
    has_own_raw: Flags  # by part: it is no parent, so it has a raw stock of its own
    level: Ints  # by part: 0 if no made part uses it, else one more than its deepest user's
    contents: Draws  # by `sold`: all that goes into one unit, through every level
    items: Items

"""Where each item's demand comes from."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..findings import listing
from .structure import Bill

OWN_SALES = "own sales"


def demand_sources(bill: Bill, part: str | None = None) -> pd.DataFrame:
    """Why so much of this component? A row for each parent and for own sales, the largest first within each part.

    `parent` is None for own sales. `quantity` is for a good unit of the parent, and `share` is of the part's demand.
    """
    items, lines = bill.items, bill.items.lines
    names, own = np.array(items.names, dtype=object), np.flatnonzero(items.own_mean > 0)
    item, parent = np.append(lines.stock, own), np.append(names[lines.taker], np.full(len(own), None))
    quantity = np.append(lines.quantity, np.ones(len(own)))
    parent_mean = np.append(items.demand_mean[lines.taker], items.own_mean[own])
    units = quantity * parent_mean
    order = np.lexsort((-units, item))
    order = order[(units[order] > 0) & (part is None or names[item[order]] == part)]
    return pd.DataFrame(
        {
            "part": pd.Series(names[item[order]], dtype=object),
            "parent": pd.Series(parent[order], dtype=object),
            "quantity": quantity[order],
            "parent_demand_mean": parent_mean[order],
            "demand_mean": units[order],
            "share": units[order] / items.demand_mean[item[order]],
        }
    )


def item_table(bill: Bill) -> pd.DataFrame:
    """A row for each item: `part`, `kind`, `level`, `own_demand_mean`, `demand_mean`, and `demand_from` in words."""
    items, sources = bill.items, demand_sources(bill)
    said: dict[str, list[str]] = {}
    for part, parent, share in zip(sources["part"], sources["parent"], sources["share"], strict=True):
        said.setdefault(part, []).append(f"{parent or OWN_SALES} {share:.0%}")
    return pd.DataFrame(
        {
            "part": pd.Series(items.names, dtype=object),
            "kind": items.kind,
            "level": items.level,
            "own_demand_mean": items.own_mean,
            "demand_mean": items.demand_mean,
            "demand_from": [listing(said.get(name, []), 3) for name in items.names],
        }
    )

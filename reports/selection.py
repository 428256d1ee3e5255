"""Picks duals by part, station or kind."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..data.names import UNKNOWN, Names
from ..runtime.errors import InputError
from ..solvers.duals import PART_KINDS, STATION_KINDS
from ..solvers.plan import Plan
from .wording import ranked_duals


def select_duals(plan: Plan, parts: Sequence[str], stations: Sequence[str], kinds: Sequence[str]) -> pd.DataFrame:
    """Largest first. A part and a station may share a name, so each is matched only against its own kinds."""
    duals: Any = plan.duals
    keep = pd.Series(not parts and not stations, index=duals.index)
    for key, table, wanted, own in (
        ("part", plan.parts, parts, PART_KINDS),
        ("station", plan.stations, stations, STATION_KINDS),
    ):
        known = table[key].tolist()
        names = Names(key, known)
        for name in wanted:
            if (at := names.find(name)) == UNKNOWN:
                raise InputError(names.explain(name))
            keep |= duals["kind"].isin(own) & (duals["name"] == known[at])
    return ranked_duals(duals[keep & duals["kind"].isin(kinds) if kinds else keep])

"""Picks duals by part, station or kind."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..data.names import UNKNOWN, Names
from ..runtime.errors import InputError
from ..solvers.duals import PART_KINDS, STATION_KINDS
from ..solvers.plan import Plan
from .advice import ranked_duals


def known_names(plan: Plan, kind: str, wanted: Sequence[str]) -> list[str]:
    """Each "part" or "station" as the plan spells it."""
    known = getattr(plan, f"{kind}s")[kind].tolist()
    names = Names(kind, known)
    if stranger := [name for name in wanted if names.find(name) == UNKNOWN]:
        raise InputError(names.explain(stranger[0]))
    return list(dict.fromkeys(known[names.find(name)] for name in wanted))


def select_duals(plan: Plan, parts: Sequence[str], stations: Sequence[str], kinds: Sequence[str]) -> pd.DataFrame:
    """Largest first. A part and a station may share a name, so each is matched only against its own kinds."""
    duals: Any = plan.duals
    keep = pd.Series(not parts and not stations, index=duals.index)
    for own, names in (PART_KINDS, parts), (STATION_KINDS, stations):
        keep |= duals["kind"].isin(own) & duals["name"].isin(names)
    return ranked_duals(duals[keep & duals["kind"].isin(kinds) if kinds else keep])

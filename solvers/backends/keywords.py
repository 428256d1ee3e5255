"""The keywords that a Pyomo solver's `solve` takes. Its three generations of interface each want others."""

from __future__ import annotations

import inspect
import math
from collections.abc import Mapping
from typing import Any

from pyomo.opt import OptSolver

from .base import Option

PyomoPlugin = Any  # the generations share no base class
_CLASSIC = ("options", "tee", "load_solutions", "timelimit")


def accepted_keywords(solver: PyomoPlugin) -> set[str]:
    if isinstance(solver, OptSolver):
        return set(_CLASSIC)
    named = set(inspect.signature(solver.solve).parameters)
    return named if "options" in named else named | set(getattr(solver, "CONFIG", ()))


def keywords_for(
    solver: PyomoPlugin, options: Mapping[str, Option], seconds: float | None, tee: bool
) -> dict[str, object]:
    """A solver without `options` takes each of its settings as a keyword, and rejects a wrong one itself."""
    accepted = accepted_keywords(solver)
    wanted: dict[str, object] = {"tee": tee}
    if "timelimit" in accepted:  # only these can be relied on to put a solution into their results
        wanted["load_solutions"] = False
    if seconds:
        wanted |= {"timelimit": seconds} if "timelimit" in accepted else {"time_limit": math.ceil(seconds)}
    keywords = {name: value for name, value in wanted.items() if name in accepted}
    if "options" in accepted:
        return keywords | {"options": dict(options)}
    return keywords | dict(options)

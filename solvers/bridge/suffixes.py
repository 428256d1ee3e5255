"""A point's duals under the names of Pyomo's suffixes, whose sign rule is the same as ours."""

from __future__ import annotations

from collections.abc import Iterator

import pyomo.core as pyo

from ...model.concrete import Component
from .kkt import Point
from .nlp import Nlp

SUFFIXES = ("dual", "ipopt_zL_out", "ipopt_zU_out")


def suffix_entries(nlp: Nlp, point: Point) -> Iterator[tuple[str, Component, float]]:
    """A suffix's name, a constraint or variable, and its value. As in Pyomo, a fixed variable has none."""
    totals: dict[Component, float] = {}
    for constraint, dual in zip(nlp.constraints, point.row_duals.tolist(), strict=True):
        totals[constraint] = totals.get(constraint, 0.0) + dual
    yield from (("dual", constraint, dual) for constraint, dual in totals.items())
    for name, duals in ("ipopt_zL_out", point.lower_duals), ("ipopt_zU_out", point.upper_duals):
        for variable, dual in zip(nlp.variables, duals.tolist(), strict=True):
            if not variable.fixed:
                yield name, variable, dual


def fill_suffixes(nlp: Nlp, point: Point) -> None:
    found = {name: nlp.model.component(name) for name in SUFFIXES}
    wanted = {name: each for name, each in found.items() if isinstance(each, pyo.Suffix) and each.import_enabled()}
    for suffix in wanted.values():
        suffix.clear()
    for name, component, dual in suffix_entries(nlp, point) if wanted else ():
        if name in wanted:
            wanted[name][component] = dual

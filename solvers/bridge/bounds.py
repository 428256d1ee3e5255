"""Reads each variable's bounds, domain and fixing, and refuses by name what no solver can honour."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo

from ...data.vectors import Flags, Floats
from ...model.concrete import Component
from ...runtime.errors import SolverError

_ROUNDING = 1e-9  # a value computed to lie on a bound, or to be whole, may miss by this share


@dataclass(frozen=True)
class Bounds:
    """In the model's units. A fixed variable has its value for both bounds, and does not count as an integer."""

    lower: Floats
    upper: Floats
    integer: Flags

    @property
    def free(self) -> Flags:
        return self.lower < self.upper


def read_bounds(variables: list[Component]) -> Bounds:
    def refuse(faulty: Flags, fault: str) -> None:
        for at in np.flatnonzero(faulty)[:1]:
            details = {"value": values[at], "lower": lower[at], "upper": upper[at], "domain": variables[at].domain}
            raise SolverError(f"{variables[at].name} {fault.format(**details)}")

    table = np.array([_bounds(each) for each in variables], dtype=float).reshape(-1, 2)
    lower, upper = np.where(np.isnan(table), [-np.inf, np.inf], table).T
    values = np.array([each.value for each in variables], dtype=float)
    fixed = np.array([each.fixed for each in variables], dtype=bool)
    integer = np.array([each.is_integer() for each in variables], dtype=bool)
    has_gaps = np.array([not (each.is_continuous() or each.domain is pyo.Any) for each in variables], dtype=bool)
    has_gaps &= ~integer

    refuse(fixed & ~np.isfinite(values), "is fixed without a finite value")
    values = np.where(fixed, values, 0.0)
    margin = _ROUNDING * np.maximum(np.abs(values), 1.0)
    outside = (values < lower - margin) | (values > upper + margin)
    refuse(fixed & outside, "is fixed at {value:g}, outside its bounds of {lower:g} to {upper:g}")
    in_a_gap = integer & (np.abs(values - values.round()) > margin)
    for at in np.flatnonzero(fixed & has_gaps):
        in_a_gap[at] = variables[at].value not in variables[at].domain
    refuse(in_a_gap, "is fixed at {value:g}, outside its domain {domain}")
    refuse(
        has_gaps & ~fixed,
        "has the domain {domain}, which is neither an interval nor consecutive integers; "
        "write it as a step times an integer variable, or choose among its values with binary ones",
    )
    refuse(lower > upper, "has a lower bound of {lower:g}, above its upper bound of {upper:g}")
    refuse(np.isposinf(lower) | np.isneginf(upper), "has no finite value within its bounds")
    least = np.where(integer, np.ceil(lower - _ROUNDING), lower)
    most = np.where(integer, np.floor(upper + _ROUNDING), upper)
    refuse(least > most, "is an integer, but none lies from {lower:g} to {upper:g}")
    return Bounds(np.where(fixed, values, least), np.where(fixed, values, most), integer & ~fixed)


def _bounds(variable: Component) -> tuple[float | None, float | None]:
    try:
        return variable.bounds
    except ValueError as error:  # such as a Param without a value, or NaN
        raise SolverError(f"{variable.name} has a bound that cannot be used: {' '.join(str(error).split())}") from None

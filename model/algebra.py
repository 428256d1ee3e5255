"""What the equations need beyond arithmetic. This is NumPy's version; CasADi and Pyomo each have a subclass."""

from __future__ import annotations

from typing import Literal

import numpy as np

from ..data.vectors import Ints
from . import normal

# One entry a part, station or visit. It holds floats or Pyomo expressions, or is a CasADi vector that acts alike.
Vector = np.ndarray
Rows = Literal["parts", "stations"]


class Algebra:
    def exp(self, values: Vector) -> Vector:
        return np.exp(values)

    def log(self, values: Vector) -> Vector:
        return np.log(values)

    def upper_tail(self, rho: Vector) -> Vector:
        """P(Z > ρ) for standard normal Z."""
        return normal.upper_tail(rho)

    def normal_loss(self, rho: Vector) -> Vector:
        """E[max(Z - ρ, 0)]."""
        return normal.exact_loss(rho)

    def take(self, values: Vector, index: Ints) -> Vector:
        return values[index]

    def sum_by(self, values: Vector, owner: Ints, owners: int) -> Vector:
        return np.bincount(owner, values, owners).astype(float, copy=False)

    def named(self, name: str, rows: Rows, values: Vector) -> Vector:
        """Marks a quantity that is a component of the Pyomo model."""
        return values

    def intermediate(self, name: str, by_part: Vector) -> Vector:
        """Marks a long expression that is used many times over. Pyomo would walk it each time, so it is a variable."""
        return by_part


NUMBERS = Algebra()

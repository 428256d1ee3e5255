"""The assembly in CasADi, which is where derivatives come from."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import casadi
import numpy as np

from ..data.vectors import Floats, Ints
from .algebra import NUMBERS, Algebra, Rows, Vector
from .assembly import Assembly
from .formulations.base import Named
from .normal import loss_from
from .state import State

# CasADi's type stubs take a `Vector` for numbers, and so its results for numeric matrices.
ca: Any = casadi


class Symbols(Algebra):
    def exp(self, values: Vector) -> Vector:
        return ca.exp(values)

    def log(self, values: Vector) -> Vector:
        return ca.log(values)

    def upper_tail(self, rho: Vector) -> Vector:
        return 0.5 - 0.5 * ca.erf(rho / math.sqrt(2))

    def normal_loss(self, rho: Vector) -> Vector:
        return loss_from(rho, self.upper_tail(rho), self.exp)

    def take(self, values: Vector, index: Ints) -> Vector:
        return ca.vec(values[index.tolist()])

    def sum_by(self, values: Vector, owner: Ints, owners: int) -> Vector:
        one_in_each_column = ca.Sparsity(owners, len(owner), list(range(len(owner) + 1)), owner.tolist())
        return ca.densify(ca.mtimes(ca.DM.ones(one_in_each_column), values))


SYMBOLS = Symbols()


def symbol(name: str, size: int) -> Vector:
    return ca.MX.sym(name, size)


class Compiled:
    """A function of NumPy vectors. It works on their memory, as converting them would take longer than evaluating."""

    def __init__(self, inputs: Sequence[Vector], outputs: Sequence[Vector]) -> None:
        function = ca.Function("compiled", list(inputs), [ca.densify(ca.MX(each)) for each in outputs])
        self._buffer, self._evaluate = function.buffer()
        self._inputs = [np.zeros(function.nnz_in(at)) for at in range(len(inputs))]
        self._outputs = [np.zeros(function.nnz_out(at)) for at in range(len(outputs))]
        for arrays, attach in (self._inputs, self._buffer.set_arg), (self._outputs, self._buffer.set_res):
            for at, array in enumerate(arrays):
                attach(at, array.data)

    def __call__(self, *arguments: Floats) -> list[Floats]:
        for array, argument in zip(self._inputs, arguments, strict=True):
            array[:] = argument
        self._evaluate()
        return [array.copy() for array in self._outputs]


def setup_gradient(assembly: Assembly, state: State, prices: Mapping[Rows, Named]) -> Floats:
    """The cost of an hour more on every setup at each station, given the price of each sum that setups enter."""
    shop = assembly.shop
    longer = symbol("longer", len(shop.stations))
    visits = assembly.visits(NUMBERS, state.lots, state.planned_lead_time_days, state.stations.smoothing)
    visits = replace(visits, setup_hours=shop.setup_hours + SYMBOLS.take(longer, shop.visit_station))
    cost = sum(
        ca.dot(prices[rows][name][assembly.owners[rows]], values)
        for rows, terms in assembly.terms(SYMBOLS, visits).items()
        for name, values in terms.items()
    )
    return Compiled([longer], [ca.gradient(cost, longer)])(np.zeros(len(shop.stations)))[0]

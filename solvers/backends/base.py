"""What a back end is: three methods, and the values that go in and come out."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ...data.vectors import Floats
from ...runtime.errors import InputError
from ..bridge.nlp import Nlp

Option = str | int | float | bool
Stop = Literal["converged", "time_limit", "search_limit", "failed"]  # a search limit is one on nodes or solutions
Cause = Literal["infeasible", "unbounded", "iteration_limit"]


@dataclass(frozen=True)
class SolverRequest:
    start: Floats  # scaled, like everything that a back end sees
    options: Mapping[str, Option]
    seconds: float | None
    tee: bool
    warm: bool  # the start is close to the optimum
    multipliers: tuple[Floats, Floats] | None = None  # of the rows and the bounds there, in CasADi's sign


@dataclass(frozen=True)
class SolverOutcome:
    """Why the solver stopped is separate from whether it has a point."""

    stop: Stop
    message: str
    point: Floats | None = None
    multipliers: Floats | None = None  # of the rows, in either sign
    iterations: int | None = None
    cause: Cause | None = None  # of a failure, where the solver tells


OUT_OF_TIME = SolverOutcome("time_limit", "stopped at the time limit")


class Backend(ABC):
    name: str
    summary: str
    remedy: str = "reinstall lotlead"
    whole_lots: bool = False  # solves for integer variables itself

    @property
    def takes_integers(self) -> bool:
        """Whether it may be given integer variables. That it kept them whole is checked afterwards."""
        return self.whole_lots

    @abstractmethod
    def available(self) -> bool: ...

    @abstractmethod
    def version(self) -> str: ...

    @abstractmethod
    def solve(self, nlp: Nlp, request: SolverRequest) -> SolverOutcome:
        """Leaves the Pyomo model as it was. Raises InputError for a bad option, SolverError if unsuitable."""

    def bad_option(self, detail: str) -> InputError:
        return InputError(f"solver {self.name} does not accept an option: {detail}")

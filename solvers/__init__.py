"""Solver back ends, multistart, rounding, duals and the lower bound."""

from ..runtime.errors import SolverError, UnsupportedExpressionError
from .backends import list_solvers
from .factory import register_solvers
from .optimization import optimize
from .plan import Plan
from .solution import Solution, solve_model

__all__ = ["Plan", "Solution", "SolverError", "UnsupportedExpressionError", "list_solvers", "optimize", "solve_model"]

register_solvers()

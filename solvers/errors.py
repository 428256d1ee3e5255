"""What solving can raise."""

from ..data.errors import LotleadError


class SolverError(LotleadError):
    """The solver is missing, does not suit the model, or found no solution."""


class UnsupportedExpressionError(SolverError):
    """The model holds an expression that has no derivatives."""

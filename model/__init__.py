"""The equations of Yuan and Graves (2015): exact evaluation of a policy, and the Pyomo model."""

from .concrete import build_model
from .evaluation import Cost, Evaluation, evaluate

__all__ = ["Cost", "Evaluation", "build_model", "evaluate"]

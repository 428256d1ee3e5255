"""Simulation and what-if scenarios."""

from .scenarios.changes import sweep
from .scenarios.comparison import Comparison, compare
from .simulation.result import Simulation
from .simulation.study import simulate

__all__ = ["Comparison", "Simulation", "compare", "simulate", "sweep"]

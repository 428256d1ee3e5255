"""Simulation and what-if scenarios."""

from .scenarios.changes import sweep
from .scenarios.comparison import Comparison, compare
from .simulation.study import Simulation, simulate

__all__ = ["Comparison", "Simulation", "compare", "simulate", "sweep"]

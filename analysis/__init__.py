"""Simulation and what-if scenarios."""

from .comparison import Comparison, compare
from .scenarios import sweep
from .simulation import Simulation, simulate

__all__ = ["Comparison", "Simulation", "compare", "simulate", "sweep"]

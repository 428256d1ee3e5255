"""Plans tried in the simulator, simulation and what-if scenarios."""

from .planning.procedure import plan_shop
from .planning.result import TriedPlan
from .scenarios.changes import sweep
from .scenarios.comparison import Comparison, compare
from .simulation.result import Simulation
from .simulation.study import simulate

__all__ = ["Comparison", "Simulation", "TriedPlan", "compare", "plan_shop", "simulate", "sweep"]

"""The chosen solver must solve, and its word is checked."""

from dataclasses import replace

import pyomo.environ as pyo
import pytest
from helpers import expected

from lotlead.model import build_model
from lotlead.reports import read_result, write_result
from lotlead.solvers import SolverError, optimize, session, solve_model
from lotlead.solvers.backends import find_backend
from lotlead.solvers.backends.base import SolverOutcome
from lotlead.solvers.backends.ipopt import Ipopt
from lotlead.solvers.search import driver

BACKENDS = ["ipopt", "uno", "bonmin", "scipy", "pounce"]


def idle(self, nlp, request):
    return SolverOutcome("converged", "did nothing", request.start)


def test_a_cold_start_reaches_the_known_optimum_and_the_result_says_so(cell_plan, tmp_path):
    cold = cell_plan.starts.iloc[1]
    assert (cold["origin"], cold["status"], cold["agreed"]) == ("baseline", "converged", True)
    assert cold["cost"] == pytest.approx(expected("cell")["continuous_optimum"]["total"], rel=1e-6)
    assert cell_plan.to_dict()["cold_start_agreed"] is True
    assert not any("cold start" in warning for warning in cell_plan.warnings)
    write_result(cell_plan, tmp_path)
    assert read_result(tmp_path).cold_start_agreed is True


def test_without_a_cold_start_nothing_is_claimed(cell, monkeypatch):
    assert optimize(cell, starts=1).cold_start_agreed is None
    monkeypatch.setattr(driver, "_COLD_START_VISITS", 3)
    assert optimize(cell).cold_start_agreed is None


@pytest.mark.parametrize("formulation", ["paper", "flow"])
def test_a_solver_that_returns_its_start_is_found_out(cell, formulation, monkeypatch):
    monkeypatch.setattr(Ipopt, "solve", idle)
    plan = optimize(cell, formulation=formulation)
    cold = plan.starts[1:]
    assert (set(cold["status"]), set(cold["agreed"])) == ({"failed"}, {False})
    assert cold["message"].str.contains("no optimum").all()
    assert plan.to_dict()["cold_start_agreed"] is False
    assert any("did not confirm the plan" in warning for warning in plan.warnings)


@pytest.mark.parametrize("solver", BACKENDS)
def test_no_back_end_is_believed_at_a_point_that_is_not_stationary(cell, solver, monkeypatch):
    monkeypatch.setattr(type(find_backend(solver)), "solve", idle)
    with pytest.raises(SolverError, match=r"did nothing, but its point is no optimum \(KKT residual"):
        solve_model(build_model(cell), solver)


def without_a_maximum(function):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, None), initialize=2)
    model.gain = pyo.Objective(expr=function(model.x), sense=pyo.maximize)
    return model


@pytest.mark.parametrize("function", [pyo.sqrt, pyo.log])
@pytest.mark.parametrize("solver", BACKENDS)
def test_an_objective_that_grows_for_ever_has_no_optimum(solver, function):
    model = without_a_maximum(function)
    with pytest.raises(SolverError, match="found no solution"):
        solve_model(model, solver)
    if solver in BACKENDS[:3]:
        assert not pyo.check_optimal_termination(pyo.SolverFactory(f"lotlead.{solver}").solve(model))
    assert model.x.value == 2


def test_a_diverging_point_is_called_unbounded():
    results = pyo.SolverFactory("lotlead.ipopt").solve(without_a_maximum(pyo.sqrt))
    assert results.solver.termination_condition == pyo.TerminationCondition.unbounded


def test_an_optimum_at_a_degenerate_corner_passes_without_the_solvers_multipliers(monkeypatch):
    """Three rows meet at the origin, and the least-squares multipliers give one of them the wrong sign."""
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(initialize=0), pyo.Var(initialize=0)
    model.rows = pyo.Constraint(range(3), rule=lambda m, at: [m.x, m.y, m.x + m.y][at] >= 0)
    model.cost = pyo.Objective(expr=model.x + 0.01 * model.y)
    monkeypatch.setattr(Ipopt, "solve", idle)
    solution = solve_model(model)
    first, second, both = solution.duals["dual"]
    assert min(first, second, both) >= 0
    assert (first + both, second + both) == pytest.approx((1, 0.01))


def test_a_rough_optimum_is_warned_of(small, monkeypatch):
    assert not any("KKT" in warning for warning in optimize(small).warnings)
    analyse = session.analyse
    monkeypatch.setattr(session, "analyse", lambda *given: replace(analyse(*given), residual=5e-4))
    assert any("KKT residual 5.0e-04), so the duals are rough" in warning for warning in optimize(small).warnings)

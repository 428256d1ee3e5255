"""One suite for every back end that pip can install."""

import os
import shutil
import sys
import sysconfig
import tempfile

import pyomo.core as pyo
import pytest
from helpers import CASES, expected

from lotlead.data import InputError, read_shop
from lotlead.model import build_model
from lotlead.solvers import SolverError, list_solvers, optimize, solve_model
from lotlead.solvers.backends import find_backend
from lotlead.solvers.backends.base import SolverRequest
from lotlead.solvers.bridge.nlp import Nlp

ONE_ITERATION = {
    "ipopt": "max_iter",
    "uno": "max_iterations",
    "bonmin": "max_iter",
    "scipy": "maxiter",
    "pounce": "max_iter",
}
every_backend = pytest.mark.parametrize("solver", ONE_ITERATION)
posix_only = pytest.mark.skipif(os.name != "posix", reason="makes an executable with a shell script")


@every_backend
def test_same_plan_cost_duals_and_signs(solver, cell, cell_plan, capfd):
    plan = optimize(cell, solver)
    assert plan.continuous_cost == pytest.approx(expected("cell")["continuous_optimum"]["total"], rel=1e-6)
    assert plan.cost.total == pytest.approx(expected("cell")["whole_lot_optimum"]["total"], rel=1e-6)
    assert plan.duals["dual"].tolist() == pytest.approx(cell_plan.duals["dual"].tolist(), abs=1e-3)
    assert plan.solver["version"][0].isdigit()
    assert capfd.readouterr() == ("", "")


@every_backend
@pytest.mark.parametrize("case", ["two_parts", "cell"])
def test_each_solver_alone_reaches_the_known_optimum_and_duals_from_a_cold_start(solver, case):
    solution, known = solve_model(build_model(read_shop(CASES / case)), solver), expected(case)["continuous_optimum"]
    assert solution.cost == pytest.approx(known["total"], rel=1e-6)
    for decision in "lot_size", "planned_lead_time_days":
        found = getattr(solution.policy, decision)
        assert {name: found[name] for name in known[decision]} == pytest.approx(known[decision], abs=1e-3)
    for key, kinds in ("lot_size_dual", "m.._lot"), ("lead_time_dual", "m.._lead_time"), ("capacity_dual", "capacity"):
        rows = solution.duals[solution.duals["kind"].str.fullmatch(kinds)]
        assert rows.groupby("name")["dual"].sum().to_dict() == pytest.approx(known[key], abs=1e-3)


@every_backend
def test_a_cold_start_on_the_factory(solver, factory, factory_plan):
    solution = solve_model(build_model(factory), solver)
    assert solution.cost == pytest.approx(factory_plan.continuous_cost, rel=1e-6)
    assert solution.duals["dual"].tolist() == pytest.approx(factory_plan.duals["dual"].tolist(), rel=1e-3, abs=1e-3)


@every_backend
def test_clean_failure_at_one_iteration_and_no_stale_values(solver, cell):
    model = build_model(cell)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)

    def snapshot():
        values = [variable.value for variable in model.component_data_objects(pyo.Var)]
        return values, sorted(each.name for each in model.component_objects(active=True)), len(model.dual)

    before = snapshot()
    with pytest.raises(SolverError, match="found no solution"):
        solve_model(model, solver, options={ONE_ITERATION[solver]: 1})
    assert snapshot() == before
    solve_model(model, solver)
    assert model.q["7"].value == pytest.approx(8.3128, abs=1e-3)
    assert model.dual[model.define_workload_mean["mill"]] == pytest.approx(56.8675, abs=1e-3)


@every_backend
@pytest.mark.parametrize("fault", ["name", "value"])
def test_a_mistyped_option(solver, fault, small):
    options = {"max_itre": 5} if fault == "name" else {ONE_ITERATION[solver]: "many"}
    with pytest.raises(InputError, match=next(iter(options))):
        optimize(small, solver, options=options)


@every_backend
def test_tee_goes_to_standard_error(solver, small, capfd):
    solve_model(build_model(small), solver, tee=True)
    output = capfd.readouterr()
    assert output.out == ""
    assert len(output.err.splitlines()) > 2


@pytest.mark.parametrize("solver", ["ipopt", "uno", "scipy", "pounce"])
def test_the_solver_itself_stops_at_the_time_limit_and_says_so(solver, factory):
    nlp = Nlp(build_model(factory))
    outcome = find_backend(solver).solve(nlp, SolverRequest(nlp.start(), {}, seconds=1e-6, tee=False, warm=False))
    assert outcome.stop == "time_limit"
    with pytest.raises(SolverError, match=r"found no solution: stopped at the time limit$"):
        solve_model(nlp.model, solver, time_limit=1e-6)


def test_bonmin_confirms_rounding(cell):
    check = optimize(cell, "bonmin").cross_check
    assert check["status"] == "converged"
    assert check["cost"] == pytest.approx(check["rounding_cost"], rel=1e-7)


def test_unos_sqp_method(cell, cell_plan):
    assert solve_model(build_model(cell), "uno", options={"preset": "filtersqp"}).cost == pytest.approx(
        cell_plan.continuous_cost
    )


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def pounce():
    return shutil.which("pounce", path=sysconfig.get_path("scripts")) or shutil.which("pounce")


@posix_only
def test_paths_with_spaces_and_accents(tmp_path, monkeypatch, pounce, cell, cell_plan):
    executable = script(tmp_path / "mes solveurs é" / "a solver", f'exec "{pounce}" "$@"')
    monkeypatch.setattr(tempfile, "tempdir", str(executable.parent))
    assert solve_model(build_model(cell), str(executable)).cost == pytest.approx(cell_plan.continuous_cost)


@posix_only
@pytest.mark.parametrize("solver", ["pyomo:ipopt", "idaes"])
def test_the_routes_to_an_ipopt_executable_with_pounce_standing_in(
    tmp_path, monkeypatch, pounce, cell, cell_plan, solver
):
    script(tmp_path / "ipopt", f'exec "{pounce}" "$@"')
    if solver == "idaes":
        monkeypatch.setitem(sys.modules, "idaes", type("idaes", (), {"bin_directory": tmp_path}))
    else:
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    duals = solve_model(build_model(cell), solver).duals["dual"]
    assert duals.tolist() == pytest.approx(cell_plan.duals["dual"].tolist(), abs=1e-3)


@posix_only
def test_a_program_that_is_no_solver(tmp_path, small):
    with pytest.raises(SolverError, match=r"could not run this model.*Its output ends: other 1\.0"):
        optimize(small, str(script(tmp_path / "other", "echo other 1.0; exit 1")))


def test_missing_solvers_and_the_list(small):
    with pytest.raises(SolverError, match="did you mean ipopt"):
        optimize(small, "ipotp")
    with pytest.raises(SolverError, match="not available"):
        optimize(small, "./no/such/solver")
    assert list_solvers().set_index("name").loc[list(ONE_ITERATION), "available"].all()

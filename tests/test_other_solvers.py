"""Solvers with interfaces of their own, Bonmin's limits, and what other threads print during a solve."""

import logging
import os
import sys
import threading
import time

import casadi as ca
import pyomo.environ as pyo
import pytest
from helpers import expected
from pounce_binary import quick_pounce  # noqa: F401

from lotlead.data import InputError
from lotlead.model import build_model
from lotlead.solvers import SolverError, solve_model
from lotlead.solvers.backends.child_process import call_in_child_process
from lotlead.solvers.backends.keywords import keywords_for


@pytest.mark.parametrize("name", ["cyipopt", "mindtpy", "multistart", "gdpopt"])
def test_a_solvers_own_configuration_accepts_our_keywords(name):
    solver = pyo.SolverFactory(name)
    configured = solver.CONFIG(keywords_for(solver, {}, 2.5, True))
    assert (configured.get("tee") is None) == (name == "multistart")
    assert name not in ("mindtpy", "gdpopt") or configured.time_limit == 3


def test_pyomos_multistart_around_our_ipopt(cell, capfd):
    options = {"solver": "lotlead.ipopt", "iterations": 2, "strategy": "midpoint"}
    solution = solve_model(build_model(cell), "multistart", options=options, time_limit=60)
    assert solution.cost == pytest.approx(expected("cell")["continuous_optimum"]["total"], rel=1e-6)
    assert capfd.readouterr() == ("", "")


def test_a_solvers_real_complaint(small):
    model = build_model(small)
    model.total_cost.deactivate()
    model.other = pyo.Objective(expr=0)
    with pytest.raises(SolverError, match="constant objective"):
        solve_model(model, "multistart", options={"solver": "lotlead.ipopt"})
    with pytest.raises(InputError, match="'solvr' not defined"):
        solve_model(model, "multistart", options={"solvr": "lotlead.ipopt"})


def test_bonmin_tells_its_limits_apart(cell):
    solution = solve_model(build_model(cell, whole_lots=True), "bonmin", options={"node_limit": 0}, time_limit=200)
    assert solution.status == "search_limit"
    assert solution.cost >= expected("cell")["whole_lot_optimum"]["total"] * (1 - 1e-6)


@pytest.mark.parametrize("whole_lots", [False, True])
def test_bonmin_ignores_a_stray_options_file(cell, whole_lots, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bonmin.opt").write_text("max_iter 1\n")
    known = expected("cell")["whole_lot_optimum" if whole_lots else "continuous_optimum"]["total"]
    solution = solve_model(build_model(cell, whole_lots=whole_lots), "bonmin")
    assert solution.cost == pytest.approx(known, rel=1e-6)
    assert solution.kkt_residual < 1e-6


def test_a_solver_that_heeds_no_limit_is_ended():
    x = ca.MX.sym("x")
    endless = ca.Function("step", [x], [ca.sin(x)])
    for _ in range(7):
        endless = endless.fold(100)
    with pytest.raises(TimeoutError):
        call_in_child_process(endless, {endless.name_in(0): ca.DM(1)}, 0.3)


@pytest.mark.parametrize(
    ("solver", "tee"), [("ipopt", False), ("ipopt", True), ("uno", False), ("bonmin", False), ("pounce", True)]
)
def test_other_threads_lose_no_output(factory, solver, tee, capfd):
    model, done, streams, rounds = build_model(factory), threading.Event(), (sys.stdout, sys.stderr), []
    handler, logger = logging.StreamHandler(sys.stdout), logging.getLogger("pyomo")

    def chatter():
        while not done.is_set():
            print("printed", flush=True)
            print("warned", file=sys.stderr, flush=True)
            os.write(1, b"written\n")
            logging.getLogger("pyomo.theirs").handle(logging.makeLogRecord({"msg": "logged", "levelno": logging.ERROR}))
            rounds.append(sys.stdout is not streams[0])
            time.sleep(0.001)

    thread, handlers = threading.Thread(target=chatter), logger.handlers
    logger.handlers = [handler]
    thread.start()
    try:
        solve_model(model, solver, tee=tee)
    finally:
        done.set()
        thread.join()
        logger.handlers = handlers
    output = capfd.readouterr()
    assert any(rounds), "nothing was printed during the solve"
    assert sorted(output.out.split()) == sorted(["printed", "written", "logged"] * len(rounds))
    assert output.err.count("warned") == len(rounds)
    assert (sys.stdout, sys.stderr) == streams

"""An infeasible model names what cannot hold together."""

import json
import subprocess
import sys

import numpy as np
import pyomo.core as pyo
import pytest
from pounce_binary import quick_pounce  # noqa: F401
from scipy.optimize import linprog

from lotlead.model import build_model
from lotlead.solvers import SolverError, solve_model
from lotlead.solvers.bridge.nlp import Nlp
from lotlead.solvers.infeasibility import find_conflict


@pytest.mark.parametrize("solver", ["ipopt", "uno", "bonmin", "pounce"])
def test_every_solver_names_the_conflict_and_nothing_else(small, solver):
    model = build_model(small)
    model.innocent = pyo.Constraint(expr=model.q["axle"] <= 11)
    model.quick = pyo.Constraint(expr=model.lead_time["gear"] <= 0.1)
    # Gears visit only the mill, so their lead time is least with their least lot and its least planned lead time.
    named = r"together: quick, define_lead_time\[gear\], with q\[gear\] >= 2, tau\[mill\] >= 0.5$"
    with pytest.raises(SolverError, match=named):
        solve_model(model, solver)


@pytest.mark.parametrize("solver", ["ipopt", "uno", "bonmin", "scipy", "pounce"])
def test_a_constraint_that_fixed_values_break(small, solver):
    model = build_model(small)
    model.total = pyo.Constraint(expr=sum(model.capacity_hours.values()) <= 19)
    with pytest.raises(SolverError, match=r"total, with capacity_hours\[mill\] == 12, capacity_hours\[saw\] == 8$"):
        solve_model(model, solver)


@pytest.mark.parametrize("start", [0, 1e8])
def test_the_verdict_does_not_depend_on_the_start(start):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=start)
    m.least, m.most = pyo.Constraint(expr=m.x >= 1.01), pyo.Constraint(expr=m.x <= 1)
    assert find_conflict(Nlp(m)).constraints == ("least", "most")
    m.most.set_value(m.x <= 1.02)
    assert find_conflict(Nlp(m)) is None
    assert m.x.value == start


@pytest.mark.parametrize("seed", range(8))
def test_random_inequalities_give_a_least_conflict_by_linear_programming(seed):
    random = np.random.default_rng(seed)
    matrix, limits = random.normal(size=(10, 3)), random.normal(size=10)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3))
    m.rows = pyo.Constraint(range(10), rule=lambda m, at: sum(matrix[at, j] * m.x[j] for j in m.x) <= limits[at])

    def feasible(rows):
        return linprog(np.zeros(3), matrix[rows], limits[rows], bounds=(None, None)).success

    conflict = find_conflict(Nlp(m))
    assert (conflict is None) == feasible(list(range(10)))
    if conflict:
        rows = [m.find_component(name).index() for name in conflict.constraints]
        assert not feasible(rows)
        assert all(feasible([other for other in rows if other != row]) for row in rows)


def test_a_long_conflict_is_shortened(factory):
    model = build_model(factory)
    model.budget = pyo.Constraint(expr=model.work_in_process_cost <= 5)
    with pytest.raises(SolverError, match=r"together: budget, .* 130 more of define_lead_time") as caught:
        solve_model(model)
    assert len(str(caught.value)) < 400


def test_diagnosis_takes_a_formulation_or_a_users_model_and_leaves_it_as_it_was():
    # In its own process, because importing idaes changes logging and PATH.
    code = """
import json, pyomo.core as pyo
from lotlead.data import example_shop
from lotlead.model import build_model
from lotlead.solvers.diagnosis import diagnose
shop = example_shop("small")
model = build_model(shop, whole_lots=True)
model.quick = pyo.Constraint(expr=model.lead_time["gear"] <= 0.1)
other = pyo.ConcreteModel()
other.x = pyo.Var(bounds=(0, None))
other.root = pyo.Constraint(expr=other.x**2 == 2)
found = [diagnose(model), diagnose(other), diagnose(shop), diagnose(shop, "flow")]
assert not model.q["gear"].fixed and model.multiples["gear"].is_integer() and other.x.value is None
print(json.dumps([vars(each) for each in found]))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    mine, other, paper, flow = json.loads(done.stdout)
    assert "quick" in mine["checks"]["constraints that cannot hold together"].split()
    assert other["statistics"]["degrees_of_freedom"] == 0
    assert "0 WARNINGS" in other["checks"]["structure"]
    assert flow["statistics"]["variables"] > paper["statistics"]["variables"]
    assert not {"Degrees", "singularity"} & set(flow["checks"]["structure, with the decisions held"].split())

"""SolverFactory("lotlead.ipopt") and its kin, on small problems whose optima and duals can be worked out on paper."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from pounce_binary import quick_pounce  # noqa: F401
from pyomo.opt import TerminationCondition as Condition

from lotlead.data import InputError
from lotlead.solvers import SolverError, solve_model

every_solver = pytest.mark.parametrize("name", ["lotlead.ipopt", "lotlead.uno", "lotlead.bonmin"])


def with_suffixes():
    model = pyo.ConcreteModel()
    for name in "dual", "ipopt_zL_out", "ipopt_zU_out":
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    return model


def fence(sense=pyo.maximize, money=1.0):
    """The largest field with 2 x + y ≤ 40 is 10 by 20, and a metre more adds 10. u and v sit on a bound each."""
    m = with_suffixes()
    m.x, m.y = pyo.Var(bounds=(0, None), initialize=3), pyo.Var(bounds=(0, None), initialize=3)
    m.u, m.v = pyo.Var(bounds=(1, 5)), pyo.Var(bounds=(0, 4))
    m.length = pyo.Constraint(expr=2000 * m.x + 1000 * m.y <= 40_000)
    m.worth = pyo.Objective(expr=-int(sense) * money * (m.x * m.y - m.u**3 + 7 * m.v), sense=sense)
    return m


@every_solver
@pytest.mark.parametrize(("sense", "money"), [(pyo.maximize, 1), (pyo.minimize, 1e6), (pyo.minimize, 1e-6)])
def test_suffixes_are_unscaled_and_in_pyomos_signs(name, sense, money):
    m, unit = fence(sense, money), -int(sense) * money
    pyo.assert_optimal_termination(pyo.SolverFactory(name).solve(m))
    assert [each.value for each in (m.x, m.y, m.u, m.v)] == pytest.approx([10, 20, 1, 4], rel=1e-6)
    assert m.dual[m.length] / unit == pytest.approx(0.01, rel=1e-5)
    assert [m.ipopt_zL_out[each] / unit for each in (m.x, m.u, m.v)] == pytest.approx([0, -3, 0], rel=1e-5)
    assert [m.ipopt_zU_out[each] / unit for each in (m.x, m.u, m.v)] == pytest.approx([0, 0, 7], rel=1e-5)


def test_duals_agree_with_an_executable_for_every_way_to_write_a_row():
    def duals(solver):
        m = with_suffixes()
        m.x, m.y = pyo.Var(range(6), initialize=1), pyo.Var(range(6), initialize=1)
        x, y = m.x, m.y
        rows = [x[0] == y[0] + 1, y[1] + 1 == x[1], x[2] >= y[2] + 1, 1 + y[3] <= x[3], (1, x[4] - y[4], 3), (x[5], 2)]
        m.rows = pyo.Constraint(range(6), rule=lambda _, at: rows[at])
        m.cost = pyo.Objective(expr=sum(x[at] ** 2 + y[at] ** 2 for at in x))
        solver.solve(m)
        return [m.dual[row] for row in m.rows.values()]

    assert duals(pyo.SolverFactory("lotlead.ipopt")) == pytest.approx(duals(pyo.SolverFactory("pounce")), abs=1e-6)


def valley():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=-1.2), pyo.Var(initialize=1)
    m.cost = pyo.Objective(expr=(1 - m.x) ** 2 + 100 * (m.y - m.x**2) ** 2)
    return m, [1, 1]


def dice():
    """With nothing else known, the greatest entropy is that of equal chances."""
    m = pyo.ConcreteModel()
    m.p = pyo.Var(range(6), bounds=(0, 1), initialize=lambda _, at: (at + 1) / 21)
    m.total = pyo.Constraint(expr=sum(m.p.values()) == 1)
    m.entropy = pyo.Objective(expr=-sum(p * pyo.log(p) for p in m.p.values()), sense=pyo.maximize)
    return m, [1 / 6] * 6


def diet():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(2), within=pyo.NonNegativeReals)
    m.needs = pyo.Constraint(range(2), rule=lambda m, at: m.x[at] + 2 * m.x[1 - at] >= 4 + at)
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    return m, [2, 1]


def crossing():
    """Equations without an objective, in a Block."""
    m = pyo.ConcreteModel()
    m.b = pyo.Block()
    m.b.x, m.b.y = pyo.Var(initialize=2), pyo.Var(initialize=0.5)
    m.b.circle, m.b.line = pyo.Constraint(expr=m.b.x**2 + m.b.y**2 == 1), pyo.Constraint(expr=m.b.x == m.b.y)
    return m, [math.sqrt(0.5)] * 2


def origin():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(2), initialize=3)
    m.cost = pyo.Objective(expr=m.x[0] ** 2 + pyo.cosh(m.x[1]) - 1)
    return m, [0, 0]


@every_solver
@pytest.mark.parametrize("problem", [valley, dice, diet, crossing, origin])
def test_known_optima(name, problem):
    model, optimum = problem()
    for _ in "from the start", "from the optimum":
        pyo.assert_optimal_termination(pyo.SolverFactory(name).solve(model))
        assert [each.value for each in model.component_data_objects(pyo.Var)] == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize("solver", ["ipopt", "uno", "bonmin"])
@pytest.mark.parametrize("seed", range(6))
def test_random_problems_built_around_a_known_optimum_in_wild_units(solver, seed):
    random = np.random.default_rng(seed)
    optimum, prices, matrix = random.uniform(1, 2, 5), random.uniform(1, 2, 3), random.normal(size=(3, 5))
    units, row_units, money = (
        10 ** random.uniform(-3, 6, 5),
        10 ** random.uniform(-6, 6, 3),
        10 ** random.uniform(-6, 6),
    )
    m = with_suffixes()
    m.x = pyo.Var(range(5), bounds=(0, None), initialize=dict(enumerate(units * 10 ** random.uniform(-3, 3, 5))))
    x = np.array([m.x[at] / unit for at, unit in enumerate(units)])
    m.rows = pyo.Constraint(range(3), rule=lambda _, at: row_units[at] * (matrix[at] @ (x - optimum)) >= 0)
    m.cost = pyo.Objective(expr=money * sum((x - optimum + matrix.T @ prices / 2) ** 2))
    solve_model(m, solver)
    assert [pyo.value(each) for each in x] == pytest.approx(optimum, rel=1e-4)
    duals = np.array([m.dual[row] for row in m.rows.values()])
    assert np.abs(duals) * row_units / money == pytest.approx(prices, rel=1e-3)


def test_whole_numbers():
    m = pyo.ConcreteModel()
    m.n = pyo.Var(range(2), within=pyo.NonNegativeIntegers)
    m.disc = pyo.Constraint(expr=m.n[0] ** 2 + m.n[1] ** 2 <= 30)
    m.gain = pyo.Objective(expr=3 * m.n[0] + 4 * m.n[1], sense=pyo.maximize)
    with pytest.raises(SolverError, match="would ignore"):
        pyo.SolverFactory("lotlead.ipopt").solve(m)
    pyo.assert_optimal_termination(pyo.SolverFactory("lotlead.bonmin").solve(m))
    assert pyo.value(m.gain) == max(3 * a + 4 * b for a in range(6) for b in range(6) if a**2 + b**2 <= 30)


@every_solver
def test_loading_later(name):
    m = fence()
    results = pyo.SolverFactory(name).solve(m, load_solutions=False)
    assert (m.x.value, len(m.dual)) == (3, 0)
    m.solutions.load_from(results)
    assert (m.x.value, m.dual[m.length], m.ipopt_zU_out[m.v]) == pytest.approx((10, 0.01, 7), rel=1e-5)


@every_solver
@pytest.mark.parametrize("condition", [Condition.infeasible, Condition.unbounded, Condition.maxTimeLimit])
def test_termination_conditions_leave_the_values(name, condition):
    m = fence()
    if condition == Condition.infeasible:
        m.wide = pyo.Constraint(expr=m.x >= 21)
    if condition == Condition.unbounded:
        m.length.deactivate()
    results = pyo.SolverFactory(name).solve(m, timelimit=1e-6 if condition == Condition.maxTimeLimit else None)
    assert results.solver.termination_condition == condition
    assert (m.x.value, len(results.solution)) == (3, 0)


@pytest.mark.parametrize(("name", "limit"), [("lotlead.ipopt", "max_iter"), ("lotlead.uno", "max_iterations")])
def test_every_way_to_give_options(name, limit):
    def ending(solver, **keywords):
        return solver.solve(fence(), **keywords).solver.termination_condition

    assert ending(pyo.SolverFactory(name, options={limit: 1})) == Condition.maxIterations
    with pyo.SolverFactory(name) as solver:
        assert ending(solver, options_string=f"{limit}=1") == Condition.maxIterations
        solver.options[limit] = 1
        assert ending(solver, options={limit: 99}) == Condition.optimal
        assert ending(solver) == Condition.maxIterations
        with pytest.raises(InputError, match="max_itre"):
            ending(solver, options={"max_itre": 1})
        with pytest.raises(InputError, match="tea"):
            ending(solver, tea=True)


@every_solver
def test_tee_goes_to_standard_output_as_in_pyomo(name, capfd):
    solver = pyo.SolverFactory(name)
    assert solver.available()
    assert solver.version() >= (1, 8)
    solver.solve(fence())
    assert capfd.readouterr() == ("", "")
    solver.solve(fence(), tee=True)
    output = capfd.readouterr()
    assert (len(output.out.splitlines()) > 2, output.err) == (True, "")


def test_pyomos_own_names_are_left_alone():
    assert pyo.SolverFactory.get_class("ipopt").__module__.startswith("pyomo.")
    assert not {"uno", "bonmin"} & set(pyo.SolverFactory)

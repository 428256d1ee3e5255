"""The translation from Pyomo to CasADi, and solve_model on models of one's own."""

import numpy as np
import pyomo.core as pyo
import pytest
from helpers import expected
from pyomo.core.expr.calculus.derivatives import differentiate

from lotlead.model import build_model, evaluate
from lotlead.solvers import SolverError, UnsupportedExpressionError, solve_model
from lotlead.solvers.bridge.nlp import Nlp
from lotlead.solvers.bridge.program import program_of


def tangle():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), initialize=lambda _, at: 0.2 + at / 5, bounds=(0.01, 5))
    m.p = pyo.Param(initialize=3, mutable=True)
    m.shared = pyo.Expression(expr=m.x[0] * m.x[1] + 2)
    x = m.x
    m.c = pyo.ConstraintList()
    for body in (
        m.p * x[0] - x[1] / m.p + 2 * (x[2] - 4) - x[0],
        m.shared / (1 + m.shared) - 3 * m.shared + x[0] * x[0],
        x[3] ** x[2] + 2 ** x[1] + x[1] ** -1.5 - (x[2] * x[3]) / 4,
        sum(at * pyo.exp(-at * x[at]) for at in range(1, 4)) + pyo.log(x[0] + x[3]) * pyo.sqrt(x[1]),
        pyo.sin(x[0]) * pyo.cos(x[1]) + pyo.tan(x[2]) + pyo.log10(x[3]) + pyo.atan(x[0]) + abs(x[1] - 2),
    ):
        m.c.add(body <= 10 * m.p)
    m.o = pyo.Objective(expr=m.shared**2 + sum(x.values()))
    return m


@pytest.mark.parametrize("which", ["tangle", "cell"])
def test_values_and_derivatives_against_pyomo_and_finite_differences(which, cell):
    model = tangle() if which == "tangle" else build_model(cell)
    nlp, rng = Nlp(model), np.random.default_rng(0)
    program, everything = program_of(nlp), nlp.start() * np.where(nlp.free, rng.uniform(1, 1.1, len(nlp.lower)), 1)
    y, multipliers = everything[nlp.free], rng.normal(size=len(nlp.constraints))
    nlp.load(everything * nlp.scale)
    first = program.function("first", ["x"], ["f", "g", "grad:f:x", "jac:g:x"])
    f, g, gradient, jacobian = (each.full() for each in first(y))
    assert f.item() / nlp.objective_scale == pytest.approx(pyo.value(nlp.objective))
    assert g.ravel() / nlp.row_scale == pytest.approx([pyo.value(row.body) for row in nlp.constraints])

    def difference(function):
        return np.column_stack(
            [(function(y + step) - function(y - step)).ravel() / 2e-6 for step in 1e-6 * np.eye(len(y))]
        )

    assert jacobian == pytest.approx(difference(lambda y: first(y)[1].full()), abs=1e-7)
    assert pytest.approx(difference(lambda y: first(y)[0].full()), abs=1e-7) == gradient.T
    hessian = program.function("second", ["x", "lam:f", "lam:g"], ["triu:hess:gamma:x:x"])(y, 0.7, multipliers).full()
    slopes = difference(lambda y: 0.7 * first(y)[2].full().ravel() + multipliers @ first(y)[3].full())
    assert hessian == pytest.approx(np.triu(slopes), abs=1e-6)


def test_hock_schittkowski_71():
    """Problem 71 of Hock and Schittkowski (1981), stated as a maximum."""
    m = pyo.ConcreteModel()
    x = m.x = pyo.Var(range(4), initialize=dict(enumerate([1, 5, 5, 1])), bounds=(1, 5))
    m.o = pyo.Objective(expr=-x[0] * x[3] * (x[0] + x[1] + x[2]) - x[2], sense=pyo.maximize)
    m.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    m.squares = pyo.Constraint(expr=sum(each**2 for each in x.values()) == 40)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solution = solve_model(m)
    assert solution.cost == pytest.approx(-17.0140173)
    assert solution.policy is None
    bound = solution.duals.set_index("name").loc["x[0]"]
    assert bound["kind"] == "lower_bound"
    for at, variable in x.items():
        slope = differentiate(m.o.expr - sum(m.dual[row] * row.body for row in (m.product, m.squares)), variable)
        assert slope == pytest.approx(bound["dual"] if at == 0 else 0, abs=1e-6)


def with_wip_limit(shop, limit):
    model = build_model(shop)
    model.budget = pyo.Constraint(expr=model.work_in_process_cost <= limit)
    return model


@pytest.mark.parametrize("solver", ["ipopt", "uno", "bonmin", "pounce"])
def test_a_users_constraint_is_honoured_and_priced(cell, solver):
    solution = solve_model(with_wip_limit(cell, 40), solver)
    assert evaluate(cell, solution.policy).cost.work_in_process == pytest.approx(40)
    assert solution.cost > expected("cell")["continuous_optimum"]["total"] + 1
    slope = (solve_model(with_wip_limit(cell, 40.01)).cost - solve_model(with_wip_limit(cell, 39.99)).cost) / 0.02
    assert solution.duals.set_index("name").loc["budget", "dual"] == pytest.approx(slope, rel=1e-4)


def test_the_capacity_dual_includes_a_users_constraint_on_it(small):
    def solved(hours):
        model = build_model(small)
        model.capacity_hours["mill"].fix(hours)
        model.ceiling = pyo.Constraint(expr=model.workload_mean["mill"] <= 0.88 * model.capacity_hours["mill"])
        return solve_model(model)

    duals = solved(12).duals.set_index(["kind", "name"])["dual"]
    assert duals["constraint", "ceiling"] < -1
    assert duals["capacity", "mill"] == pytest.approx((solved(12.001).cost - solved(11.999).cost) / 0.002, rel=1e-4)


def test_a_deactivated_constraint_is_not(cell):
    model = with_wip_limit(cell, 40)
    model.budget.deactivate()
    assert solve_model(model).cost == pytest.approx(expected("cell")["continuous_optimum"]["total"])


@pytest.mark.parametrize(
    ("expression", "name"),
    [
        (pyo.floor, "floor"),
        (pyo.ceil, "ceil"),
        (lambda q: pyo.Expr_if(q >= 5, q, 0), "Expr_if"),
        (lambda q: pyo.ExternalFunction(lambda x: x)(q), "ExternalFunction"),
    ],
)
def test_an_unsupported_expression_is_refused_by_name(small, expression, name):
    model = build_model(small)
    model.mine = pyo.Constraint(expr=expression(model.q["axle"]) <= 9)
    with pytest.raises(UnsupportedExpressionError, match=f"mine uses .*{name}"):
        solve_model(model)


def test_an_impossible_constraint_fails_and_leaves_the_values(small):
    model = with_wip_limit(small, 1)
    with pytest.raises(SolverError, match="infeasible"):
        solve_model(model)
    assert model.q["axle"].value == 10


def test_integers_need_a_solver_that_knows_them(cell):
    model = build_model(cell, whole_lots=True)
    with pytest.raises(SolverError, match="use bonmin"):
        solve_model(model)
    assert dict(solve_model(model, "bonmin").policy.lot_size) == pytest.approx(
        expected("cell")["whole_lot_optimum"]["lot_size"]
    )


@pytest.mark.parametrize("how", ["constraint", "bound"])
def test_lbfgsb_refuses_what_it_cannot_honour(small, how):
    model = with_wip_limit(small, 30) if how == "constraint" else build_model(small)
    if how == "bound":
        model.lead_time["gear"].setlb(50)
    with pytest.raises(SolverError, match="takes only bounds"):
        solve_model(model, "scipy")

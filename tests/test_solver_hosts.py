"""The solvers in unusual settings: shared expressions, blocks, pickles, daemonic workers and child processes."""

import multiprocessing
import os
import pickle
from functools import partial
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest

from lotlead.solvers import optimize, solve_model
from lotlead.solvers.backends.child_process import call_in_child_process
from lotlead.solvers.bridge.nlp import Nlp

every_solver = pytest.mark.parametrize("solver", ["ipopt", "uno", "bonmin"])


@pytest.mark.parametrize("named", [True, False])
def test_a_chain_of_shared_linear_expressions(named):
    """Walking every path through 60 periods would take 10^12 steps."""
    periods, model = range(60), pyo.ConcreteModel()
    model.x = pyo.Var(periods, initialize=1)
    model.stock = pyo.Expression(periods)
    stock, weights = [0, 0], [np.zeros(61)] * 2  # the last weight is that of the constant
    for t in periods:
        model.stock[t] = model.x[t] + 0.5 * stock[-1] + 0.4 * stock[-2] - 0.1
        stock.append(model.stock[t] if named else model.stock[t].expr)
        weights.append(np.eye(61)[t] + 0.5 * weights[-1] + 0.4 * weights[-2] - 0.1 * np.eye(61)[60])
    model.enough = pyo.Constraint(expr=stock[-1] >= 10)
    model.not_too_much = pyo.Constraint(periods, rule=lambda _, t: stock[t + 2] <= 100)
    model.cost = pyo.Objective(expr=sum(model.x[t] ** 2 for t in periods))
    solve_model(model)
    slopes, constant = weights[-1][:60], weights[-1][60]
    assert [model.x[t].value for t in periods] == pytest.approx((10 - constant) * slopes / (slopes @ slopes), abs=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_any_sharing_of_sums_gives_pyomos_own_value(seed):
    rng, model = np.random.default_rng(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(4), initialize=dict(enumerate(rng.uniform(1, 2, 4))))
    nodes = [*model.x.values(), model.x[0] * model.x[1]]
    for _ in range(12):
        first, second, third = (nodes[at] for at in rng.integers(len(nodes), size=3))
        nodes.append(rng.normal() * first - second / 3 + third + 1)
    model.cost = pyo.Objective(expr=sum(rng.normal() * node for node in nodes))
    nlp = Nlp(model)
    assert nlp.objective_value(nlp.start()) / nlp.objective_scale == pytest.approx(pyo.value(model.cost))


def fenced_field(block):
    block.x = pyo.Var([0, 1], bounds=(0, None))
    block.fence = pyo.Constraint(expr=block.x[0] + 2 * block.x[1] <= 40)
    block.area = pyo.Objective(expr=block.x[0] * block.x[1], sense=pyo.maximize)
    block.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)


@pytest.mark.parametrize("route", ["lotlead.ipopt", "lotlead.uno", "lotlead.bonmin", "ipopt", "pounce"])
def test_one_block_of_a_model(route):
    model = pyo.ConcreteModel()
    model.fields = pyo.Block([1, 2], rule=lambda block, _: fenced_field(block))
    model.yard = pyo.Block(rule=fenced_field)
    for block in model.fields[1], model.yard:
        if route.startswith("lotlead"):
            pyo.assert_optimal_termination(pyo.SolverFactory(route).solve(block))
        else:
            solve_model(block, route)
        assert [block.x[0].value, block.x[1].value, block.dual[block.fence]] == pytest.approx([20, 10, 10], rel=1e-5)
    assert model.fields[2].x[0].value is None


@every_solver
def test_a_pickled_solver_keeps_its_options(solver):
    options = {"max_iterations" if solver == "uno" else "max_iter": 200}
    copy, model = (
        pickle.loads(pickle.dumps(pyo.SolverFactory(f"lotlead.{solver}", options=options))),
        pyo.Block(concrete=True),
    )
    fenced_field(model)
    copy.solve(model)
    assert (dict(copy.options), model.area()) == (options, pytest.approx(200))


def test_several_jobs_inside_a_daemonic_worker(small):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        cost = pool.apply(
            eval, ["solve(shop).cost.total", {"solve": partial(optimize, starts=3, jobs=2), "shop": small}]
        )
    assert cost == optimize(small, starts=3).cost.total


def test_the_child_process_leaves_its_standard_input_free():
    """On Windows, whatever touches a pipe that another thread is reading waits for that read. Here a read stands in."""
    reader = SimpleNamespace(call=partial(os.read, 0), stats=dict)
    assert call_in_child_process(reader, 1, seconds=60) == (b"", {})


def test_a_child_process_that_dies_is_told_from_one_that_is_late():
    with pytest.raises(RuntimeError, match="crashed"):
        call_in_child_process(SimpleNamespace(call=os._exit), 3, seconds=60)

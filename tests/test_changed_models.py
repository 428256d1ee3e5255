"""What a user adds to the shop's model gets the right value, on every back end."""

import pickle
from itertools import product

import numpy as np
import pyomo.core as pyo
import pytest
from pounce_binary import quick_pounce  # noqa: F401

from lotlead.model import build_model
from lotlead.runtime.deadline import NO_DEADLINE
from lotlead.solvers import SolverError, solve_model
from lotlead.solvers.backends import find_backend
from lotlead.solvers.bridge.nlp import Nlp
from lotlead.solvers.session import Session

CONSTRAINED = ["ipopt", "uno", "bonmin"]
IN_PROCESS = [*CONSTRAINED, "scipy"]


def on_backends(solvers, names, first, *others):
    """Every case on these solvers, and the first on an executable too, which takes much longer to start."""
    cases = [*product(solvers, [first, *others]), ("pounce", first)]
    return pytest.mark.parametrize(
        f"solver,{names}", [(solver, *(case if "," in names else [case])) for solver, case in cases]
    )


every_backend = pytest.mark.parametrize("solver", [*IN_PROCESS, "pounce"])


@pytest.fixture(scope="module")
def plain(small):
    return solve_model(build_model(small))


def dual(solution, kind, name):
    return solution.duals.query("kind == @kind and name == @name")["dual"].item()


def worst_miss(model):
    """By Pyomo's own evaluation of the loaded values."""
    return -min(row.slack() for row in model.component_data_objects(pyo.Constraint, active=True))


@on_backends(CONSTRAINED, "start", 1e5, None, 0, 1e-9, 1e-5, 1e9)
def test_a_soft_limit_ends_at_the_same_point_from_any_start(small, solver, start):
    model = build_model(small)
    model.late = pyo.Var(bounds=(0, None), initialize=start)
    model.soft = pyo.Constraint(expr=model.lead_time["gear"] <= 1.5 + model.late)
    model.total_cost.expr += 40 * model.late
    solution = solve_model(model, solver)
    assert model.late.value == pytest.approx(0.253, abs=5e-4)
    assert solution.cost == pytest.approx(280.81, abs=5e-3)
    assert solution.cost == pytest.approx(pyo.value(model.total_cost), rel=1e-12)
    assert dual(solution, "constraint", "soft") == pytest.approx(-40, rel=1e-4)
    assert worst_miss(model) < 1e-6


@on_backends(IN_PROCESS, "least,start", (1e-8, 1e-8), (0, 1e-10), (1e-5, 1e-5), (0, 1e7), (None, -1e7))
def test_a_start_of_the_wrong_size_is_not_taken_for_the_optimum(small, plain, solver, least, start):
    model = build_model(small)
    model.x = pyo.Var(bounds=(least, None), initialize=start)
    model.total_cost.expr += (model.x - 5) ** 2
    assert solve_model(model, solver).cost == pytest.approx(plain.cost, rel=1e-7)
    assert model.x.value == pytest.approx(5, abs=1e-3)


@pytest.mark.parametrize("solver", CONSTRAINED)
def test_a_value_near_its_bound_stays_off_it_if_a_constraint_needs_that(solver):
    model = pyo.ConcreteModel()
    model.share = pyo.Var(bounds=(0, 1), initialize=0.5)
    model.enough = pyo.Constraint(expr=1e6 * model.share >= 3)
    model.cost = pyo.Objective(expr=1e6 * model.share)
    solution = solve_model(model, solver)
    assert solution.cost == pytest.approx(3, rel=1e-3)
    assert worst_miss(model) < 1e-5


@every_backend
def test_slack_caps_on_flat_rows(factory, solver):
    model = build_model(factory)
    model.cap = pyo.Constraint(model.working_stations, rule=lambda m, station: m.overtime_hours[station] <= 5)
    assert solve_model(model, solver).cost == pytest.approx(11_119.95, abs=5e-3)


@on_backends(CONSTRAINED, "form", "plain", "moved", "tiny", "huge", "variable")
def test_a_cap_that_is_flat_at_the_start_and_binds_at_the_end(small, solver, form):
    model = build_model(small)
    model.x, model.limit = pyo.Var(bounds=(-40, 10), initialize=-30), pyo.Var(initialize=2)
    model.limit.fix()
    use = pyo.exp(5 * model.x)
    forms = {"plain": use <= 2, "moved": use - 2 <= 0, "tiny": 1e-9 * use <= 2e-9, "huge": 1e9 * use <= 2e9}
    model.cap = pyo.Constraint(expr=forms.get(form, use <= model.limit))
    model.total_cost.expr += (model.x - 1) ** 2
    solve_model(model, solver)
    assert model.x.value == pytest.approx(np.log(2) / 5, abs=1e-5)


@on_backends(IN_PROCESS, "relation", "binding", "equal", "slack")
def test_a_constraint_on_fixed_variables_alone_leaves_their_duals(small, plain, solver, relation):
    model = build_model(small)
    total = sum(model.capacity_hours.values())
    model.total = pyo.Constraint(expr={"binding": total <= 20, "equal": total == 20, "slack": total <= 21}[relation])
    solution = solve_model(model, solver)
    assert dual(solution, "capacity", "mill") == pytest.approx(-34.5, abs=0.05)
    assert dual(solution, "capacity", "mill") == pytest.approx(dual(plain, "capacity", "mill"), rel=1e-4)
    assert dual(solution, "constraint", "total") == 0


@on_backends(
    IN_PROCESS,
    "term,value",
    (lambda q, z: (q - 30) ** z, 2),
    (lambda q, z: (q - 10) ** z, 1),
    (lambda q, z: pyo.sqrt(z), 0),
    (lambda q, z: pyo.sqrt(z * q) + q * z**0.5, 0),
    (lambda q, z: pyo.floor(z) * q + pyo.Expr_if(z >= 1, 0.1 * q**2, q), 1.5),
)
def test_a_fixed_variable_acts_as_the_number_would(small, solver, term, value):
    with_number, model = build_model(small), build_model(small)
    with_number.total_cost.expr += term(with_number.q["axle"], value)
    model.z = pyo.Var(initialize=value)
    model.z.fix()
    model.total_cost.expr += term(model.q["axle"], model.z)
    solution = solve_model(model, solver)
    assert solution.cost == pytest.approx(solve_model(with_number).cost, rel=1e-7)
    assert solution.kkt_residual < 1e-4


@every_backend
def test_a_variable_fixed_at_zero_keeps_its_dual(small, solver):
    model = build_model(small)
    model.z = pyo.Var(initialize=0)
    model.z.fix()
    model.total_cost.expr += model.z * model.q["axle"] ** 2
    assert dual(solve_model(model, solver), "lower_bound", "z") == pytest.approx(model.q["axle"].value ** 2)


def test_a_range_that_ends_at_a_fixed_variable_counts_in_its_dual(small):
    def capacity_dual(relation):
        model = build_model(small)
        model.ceiling = pyo.Constraint(expr=relation(model.workload_mean["mill"], 0.88 * model.capacity_hours["mill"]))
        return dual(solve_model(model), "capacity", "mill")

    ranged = capacity_dual(lambda load, most: pyo.inequality(0, load, most))
    assert ranged == pytest.approx(capacity_dual(lambda load, most: load <= most), rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "fixing", "complaint"),
    [
        ({"within": pyo.RangeSet(0, 50, 5)}, (), "has the domain"),
        ({"within": pyo.Set(initialize=[1, 4, 9])}, (), "has the domain"),
        ({"within": pyo.RangeSet(0.5, 4.5)}, (), "has the domain"),
        ({"within": pyo.RangeSet(0, 1, 0) | pyo.RangeSet(3, 4, 0)}, (), "has the domain"),
        ({"within": pyo.RangeSet(0, 50, 5)}, (7,), "is fixed at 7, outside its domain"),
        ({"within": pyo.Integers}, (2.5,), "is fixed at 2.5, outside its domain"),
        ({"within": pyo.Integers, "bounds": (0.2, 0.8)}, (), "is an integer, but none"),
        ({"within": pyo.NonNegativeReals}, (-1,), "is fixed at -1, outside its bounds"),
        ({"bounds": (0, 3)}, (4,), "is fixed at 4, outside its bounds of 0 to 3"),
        ({"bounds": (3, 2)}, (), "has a lower bound of 3"),
        ({}, (None,), "is fixed without"),
    ],
)
def test_a_restriction_that_cannot_be_honoured_is_refused_by_name(small, arguments, fixing, complaint):
    model = build_model(small)
    model.mine = pyo.Var(**arguments)
    if fixing:
        model.mine.fix(*fixing, skip_validation=True)
    model.total_cost.expr += (model.mine - 2) ** 2
    with pytest.raises(SolverError, match=f"mine {complaint}"):
        solve_model(model, "bonmin")


def test_other_components_that_restrict_are_refused_by_name(small):
    from pyomo.network import Arc, Port

    model = build_model(small)
    model.a, model.b = Port(initialize={"lot": model.q["axle"]}), Port(initialize={"lot": model.q["gear"]})
    model.same = Arc(source=model.a, destination=model.b)
    with pytest.raises(SolverError, match="same is of the kind Arc"):
        solve_model(model)


@pytest.mark.parametrize("place", ["body", "limit"])
def test_a_parameter_without_a_value_names_its_constraint(small, place):
    model = build_model(small)
    model.p = pyo.Param(mutable=True)
    model.mine = pyo.Constraint(expr=model.p * model.q["axle"] <= 9 if place == "body" else model.q["axle"] <= model.p)
    with pytest.raises(SolverError, match="mine cannot be evaluated"):
        solve_model(model)


@pytest.mark.parametrize("solver", IN_PROCESS)
def test_bounds_read_again_give_what_a_new_translation_gives(small, solver):
    model, session = build_model(small), Session(find_backend(solver), {}, False, NO_DEADLINE)
    model.z = pyo.Var(initialize=1, bounds=(0, 2))
    model.total_cost.expr += pyo.sqrt(model.z * model.q["gear"]) + 9 * (model.z - 1) ** 2
    nlp, costs = Nlp(model), set()
    for change in (
        lambda: model.q["axle"].fix(12),
        lambda: model.z.fix(0),
        model.q.unfix,
        lambda: model.q["gear"].setub(3),
    ):
        change()
        nlp.reread_bounds()
        point, fresh = session.attempt(nlp)[1], session.attempt(Nlp(model))[1]
        assert point.objective == pytest.approx(fresh.objective, rel=1e-9)
        assert point.upper_duals == pytest.approx(fresh.upper_duals, abs=1e-4)
        costs.add(round(point.objective, 3))
    assert len(costs) == 4


@pytest.mark.parametrize("order", [1, -1])
def test_scipy_follows_a_chain_of_definitions(order):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0.1, 9), initialize=4)
    model.a, model.b, model.c = pyo.Var(bounds=(0, 1)), pyo.Var(), pyo.Var(bounds=(0, None))
    chain = [model.a == 1 / (1 + model.x), 2 * model.b - model.a**-2 == 0, model.c == pyo.sqrt(2 * model.b) + model.x]
    model.chain = pyo.Constraint(range(3), rule=lambda _, at: chain[::order][at])
    model.cost = pyo.Objective(expr=model.c + 8 / model.x)  # 1 + 2 x + 8 / x
    assert solve_model(model, "scipy").cost == pytest.approx(9)
    assert (model.x.value, model.a.value, model.b.value) == pytest.approx((2, 1 / 3, 4.5), rel=1e-5)


def test_scipy_solves_the_flow_model(cell):
    ours, ipopts = (solve_model(build_model(cell, formulation="flow"), solver) for solver in ("scipy", "ipopt"))
    assert ours.cost == pytest.approx(ipopts.cost, rel=1e-7)
    assert ours.duals["dual"].tolist() == pytest.approx(ipopts.duals["dual"].tolist(), abs=1e-3)
    assert ours.policy.formulation == "flow"


@pytest.mark.parametrize("formulation", ["paper", "flow"])
def test_the_model_pickles_and_clones(small, formulation):
    model = build_model(small, formulation=formulation)
    copies = [pickle.loads(pickle.dumps(model)), model.clone()]
    original = solve_model(model)
    for copy in [*copies, pickle.loads(pickle.dumps(model))]:
        assert solve_model(copy).policy.lot_size == pytest.approx(original.policy.lot_size, rel=1e-6)


@every_backend
def test_a_blocks_variable_named_like_a_decision_keeps_its_dual(small, solver):
    model = build_model(small)
    model.extra = pyo.Block()
    model.extra.q = pyo.Var(bounds=(2, 9))
    model.total_cost.expr += model.extra.q**2
    assert dual(solve_model(model, solver), "lower_bound", "extra.q") == pytest.approx(4, rel=1e-5)


@pytest.mark.parametrize("rename", [True, False])
def test_a_scaled_model_is_refused_and_the_advice_works(small, plain, rename):
    from pyomo.environ import SolverFactory, TransformationFactory

    model, scaling = build_model(small), TransformationFactory("core.scale_model")
    model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.scaling_factor[model.q] = 0.01
    scaled = scaling.create_using(model, rename=rename)
    with pytest.raises(SolverError, match="scale_model has changed the units"):
        solve_model(scaled)
    SolverFactory("lotlead.ipopt").solve(scaled)
    scaling.propagate_solution(scaled, model)
    assert model.q.extract_values() == pytest.approx(plain.policy.lot_size, rel=1e-6)


@pytest.mark.parametrize("solver", ["ipopt", "scipy"])
def test_abs_at_its_kink_says_what_to_write_and_that_works(small, solver):
    kinked, smooth, held = (build_model(small) for _ in range(3))
    kinked.total_cost.expr += 30 * abs(kinked.q["axle"] - 12)
    with pytest.raises(SolverError, match=r"total_cost uses abs.*t >= e and t >= -e"):
        solve_model(kinked, solver)
    smooth.t = pyo.Var()
    smooth.both = pyo.Constraint([1, -1], rule=lambda m, sign: m.t >= sign * (m.q["axle"] - 12))
    smooth.total_cost.expr += 30 * smooth.t
    held.q["axle"].fix(12)
    assert solve_model(smooth).cost == pytest.approx(solve_model(held).cost, rel=1e-7)


def test_a_start_where_a_function_has_no_value_is_named(small):
    model = build_model(small)
    model.x = pyo.Var(initialize=-1)
    model.mine = pyo.Constraint(expr=pyo.log(model.x) >= 1)
    with pytest.raises(SolverError, match="mine has no finite value or slope at the start"):
        solve_model(model)

"""What holds for every formulation, including a toy one that the package has never heard of."""

import io
import itertools
import pickle

import casadi as ca
import numpy as np
import openpyxl
import pyomo.core as pyo
import pytest
import reference
from rich.console import Console
from scipy.optimize import minimize_scalar

from lotlead.analysis import compare, sweep
from lotlead.data import InputError, Policy
from lotlead.model import Cost, build_model, evaluate, formulations
from lotlead.model.assembly import Assembly
from lotlead.model.changes import SingleChanges
from lotlead.model.formulations.paper import Paper
from lotlead.model.gradients import SYMBOLS, Compiled, symbol
from lotlead.reports import read_result, terminal, write_result
from lotlead.solvers import optimize, solve_model


class Toy(Paper):
    """The paper's costs, and 30 for the paperwork of every lot."""

    name = "toy"

    def more_part_costs(self, algebra, part, lot, sums):
        return {"paperwork": 30 * part.demand_mean / lot}


class Bent(Paper):
    """A workload that is not linear in q and λ, a sum of its own, and a cost by station."""

    name = "bent"

    def station_terms(self, algebra, visits):
        variance = visits.lots_per_day * visits.hours**1.5
        return {"workload_variance": variance, "queue": algebra.log(2 + visits.lot * visits.planned_lead_time_days)}

    def more_station_costs(self, algebra, station, days, sums):
        return {"floor_space": sums["queue"] ** 2 * days}


every_formulation = pytest.mark.parametrize("formulation", [*formulations._BY_NAME, Toy, Bent])


def random_policy(shop, seed):
    arrays, rng = shop.arrays, np.random.default_rng(seed)
    days = rng.uniform(arrays.min_lead_time_days, arrays.max_lead_time_days)
    return rng.uniform(arrays.min_lot, arrays.max_lot), days


@every_formulation
@pytest.mark.parametrize("seed", [None, *range(8)])
def test_pyomo_and_evaluate_agree_at_random_policies(formulation, seed, cell):
    shop = cell if seed is None else reference.shop_of(reference.with_losses(reference.random_spec(seed), seed))
    model = build_model(shop, formulation=formulation)
    for draw in range(3):
        lots, days = random_policy(shop, draw)
        policy = Policy(dict(zip(model.q, lots, strict=True)), dict(zip(model.tau, days, strict=True)))
        model.q.set_values(policy.lot_size)
        model.tau.set_values(policy.planned_lead_time_days)
        # Every other variable gets its value from the model's own equalities, not from the package's arrays.
        for definition in model.component_data_objects(pyo.Constraint):
            variable, expression = definition.expr.args
            variable.set_value(pyo.value(expression))
        cost = evaluate(shop, policy, formulation=formulation).cost
        in_pyomo = {name: pyo.value(model.component(f"{name}_cost")) for name in cost}
        assert in_pyomo == pytest.approx(dict(cost), abs=1e-7 * cost.total)


@every_formulation
@pytest.mark.parametrize("seed", range(6))
def test_gradients_and_single_changes_against_full_evaluations(formulation, seed):
    shop = reference.shop_of(reference.with_losses(reference.random_spec(seed), seed)).arrays
    assembly, parts = Assembly(shop, formulation), len(shop.parts)
    point = np.concatenate([shop.min_lot + 0.5, shop.min_lead_time_days + 0.3])
    state, changes = assembly.state(point[:parts], point[parts:]), SingleChanges(assembly)
    x = symbol("x", len(point))
    symbolic = assembly.state(x[:parts], x[parts:], SYMBOLS)
    total = ca.sum1(symbolic.parts.cost) + ca.sum1(symbolic.stations.cost)
    value, gradient = Compiled([x], [total, ca.gradient(total, x)])(point)
    assert value == pytest.approx(state.total, rel=1e-12)
    moved = [*changes.of_lots(state, point[:parts] + 2).cost, *changes.of_lead_times(state, point[parts:] + 2).cost]
    for unit, derivative, change in zip(np.eye(len(point)), gradient, moved, strict=True):
        up, down, far = (assembly.state(*np.split(point + step * unit, [parts])).total for step in (1e-5, -1e-5, 2))
        assert derivative == pytest.approx((up - down) / 2e-5, rel=1e-6, abs=1e-6)
        assert change == pytest.approx(far - state.total, abs=1e-9)


@every_formulation
def test_the_model_pickles(formulation, cell):
    model = build_model(cell, formulation=formulation)
    copy = pickle.loads(pickle.dumps(model))
    assert solve_model(copy).cost == solve_model(model).cost


def test_a_toy_formulation_is_evaluated_solved_rounded_and_reported(tmp_path):
    spec = reference.random_spec(3)
    station = {"station": "A", "adjustments_per_day": 2, "setup_hours": 0.5, "capacity_hours": 9, "overtime_cost": 40}
    spec |= {"stations": [station | {"max_lead_time_days": 3}], "overtime_tiers": []}
    spec["parts"] = [part | {"min_lot": 2, "max_lot": 24, "lot_multiple": 2} for part in spec["parts"][:2]]
    spec["routings"] = [{"part": part["part"], "station": "A", "run_hours": 0.5} for part in spec["parts"]]
    shop, demand = reference.shop_of(spec), {part["part"]: part["demand_mean"] for part in spec["parts"]}

    def paperwork(lots):
        return sum(30 * demand[part] / lot for part, lot in lots.items())

    def least_cost(lots):
        found = minimize_scalar(lambda days: reference.total_cost(spec, lots, {"A": days}), bounds=(0.5, 3))
        return min(found.fun, reference.total_cost(spec, lots, {"A": 0.5})) + paperwork(lots)

    assert evaluate(shop, formulation=Toy).cost.paperwork == pytest.approx(paperwork(shop.baseline.lot_size))
    choices = [dict(zip(demand, lots, strict=True)) for lots in itertools.product(range(2, 25, 2), repeat=len(demand))]
    best, plan = min(choices, key=least_cost), optimize(shop, formulation=Toy)
    assert plan.policy.lot_size == best != optimize(shop).policy.lot_size
    assert plan.cost.total == pytest.approx(least_cost(best), rel=1e-7)
    assert (plan.status, plan.lower_bound, plan.gap, plan.starts_at_best) == ("locally_optimal", None, None, 5)

    write_result(plan, tmp_path)
    stored = read_result(tmp_path)
    assert (stored.cost, stored.formulation, stored.baseline.formulation) == (plan.cost, "toy", "toy")
    assert stored.parts["paperwork_cost_per_day"].sum() == pytest.approx(paperwork(best))
    assert "<td>Paperwork" in (tmp_path / "report.html").read_text(encoding="utf-8").replace(' class="text"', "")
    summary = dict(row[:2] for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["summary"].values)
    assert summary["Paperwork (cost/day)"] == pytest.approx(paperwork(best))
    Console(file=(screen := io.StringIO())).print(terminal.evaluation_screen(plan))
    assert f"{paperwork(best):.2f}" in screen.getvalue().split("Paperwork")[1].splitlines()[0]
    compared = compare(shop, sweep("parts", "*", "demand_mean", [1], scale=True), formulation=Toy)
    assert compared.scenarios["paperwork"].item() == pytest.approx(paperwork(best))


def test_a_cost_is_built_as_before_and_compares_every_term():
    assert list(Cost(1, 2, 3, 4, 10).values()) == [1, 2, 3, 4, 10]
    assert Cost(1, 2, 3, 4, 15, a=2, b=3) != Cost(1, 2, 3, 4, 15, a=3, b=2)
    assert len({Cost(1, 2, 3, 4, 10), Cost(1, 2, 3, 4, total=10)}) == 1


def test_an_unknown_formulation(small):
    with pytest.raises(InputError, match="formulation must be 'paper'"):
        evaluate(small, formulation="papre")


def test_a_variable_in_a_block_keeps_its_dual_whatever_its_name(small):
    model = build_model(small)
    model.store = pyo.Block()
    model.store.q = pyo.Var(bounds=(2, None), initialize=3)
    model.store.define_lead_time = pyo.Constraint(expr=model.store.q <= 9)
    model.total_cost.expr += 7 * model.store.q
    duals = solve_model(model).duals.set_index("name")["dual"]
    assert (duals["store.q"], duals["store.define_lead_time"]) == pytest.approx((7, 0))

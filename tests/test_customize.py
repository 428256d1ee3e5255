"""Whole-lot plans under a user's own constraints, against enumeration and against the same limit in the tables."""

import itertools

import pyomo.environ as pyo
import pytest
import reference
from helpers import edited

from lotlead.data import InputError
from lotlead.model import evaluate
from lotlead.reports import read_result, write_result
from lotlead.solvers import SolverError, optimize


def adding(rule):
    return lambda model: model.add_component("own", pyo.Constraint(expr=rule(model)))


@pytest.mark.parametrize("seed", range(12))
def test_a_budget_on_the_lots_against_enumeration(seed):
    spec = reference.random_spec(seed)
    names, allowed = [part["part"] for part in spec["parts"]], list(map(reference.allowed_lots, spec["parts"]))
    budget = sum(min(each) + 0.4 * (max(each) - min(each)) for each in allowed) + 0.1
    choices = (dict(zip(names, lots, strict=True)) for lots in itertools.product(*allowed) if sum(lots) <= budget)
    best = min(reference.best_over_lead_times(spec, lots)[0] for lots in choices)
    plan = optimize(reference.shop_of(spec), customize=adding(lambda model: sum(model.q.values()) <= budget))
    assert sum(plan.policy.lot_size.values()) <= budget
    assert plan.lower_bound <= best
    assert plan.cost.total == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize(("solver", "formulation"), [("ipopt", "paper"), ("ipopt", "flow"), ("uno", "paper")])
def test_a_constraint_gives_what_the_same_cap_does(small, solver, formulation, tmp_path):
    capped = optimize(edited(small, parts={"max_total_lead_time_days": [None, None, 1.5]}), formulation=formulation)
    plan = optimize(
        small, solver, formulation=formulation, customize=adding(lambda model: model.lead_time["gear"] <= 1.5)
    )
    assert plan.policy.lot_size == capped.policy.lot_size
    assert plan.cost.total == pytest.approx(capped.cost.total, rel=1e-6)
    dual = plan.duals.query("kind == 'constraint'")["dual"].item()
    assert dual == pytest.approx(capped.duals.query("kind == 'max_total_lead_time_days'")["dual"].item(), rel=1e-4)
    write_result(plan, tmp_path)
    assert read_result(tmp_path).duals.equals(plan.duals)
    assert "own would save" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_slack_constraint_leaves_the_proven_optimum(cell, cell_plan):
    plan = optimize(cell, customize=adding(lambda model: model.lead_time["7"] <= 99))
    assert (plan.status, plan.policy.lot_size) == ("optimal", cell_plan.policy.lot_size)


def test_whole_lots_on_the_factory(factory, factory_plan):
    budget = 0.9 * factory_plan.parts["lot_size"].sum()
    plan = optimize(factory, starts=1, customize=adding(lambda model: sum(model.q.values()) <= budget))
    assert plan.parts["lot_size"].sum() <= budget
    assert (plan.parts["lot_size"] % 1 == 0).all()
    assert evaluate(factory, plan.policy).cost == plan.cost
    assert factory_plan.continuous_cost < plan.continuous_cost <= plan.cost.total <= 1.005 * plan.continuous_cost


def test_the_users_variables_hold_the_plans_values(small):
    models = []

    def customize(model):
        models.append(model)
        model.late = pyo.Var(bounds=(0, None), initialize=1e5)
        model.promise = pyo.Constraint(expr=model.lead_time["gear"] <= 1.5 + model.late)
        model.total_cost.expr += 40 * model.late

    plan = optimize(small, jobs=2, customize=customize)
    (model,) = models
    assert model.late.value == pytest.approx(plan.parts["lead_time_days"][2] - 1.5, abs=1e-6)
    assert ({part: lot.value for part, lot in model.q.items()}, model.q["gear"].bounds) == (
        plan.policy.lot_size,
        (2, 1000),
    )
    assert (plan.status, plan.lower_bound, plan.gap) == ("locally_optimal", None, None)
    assert f"customised objective is {plan.cost.total + 40 * model.late.value:.6g}" in " ".join(plan.warnings)


@pytest.mark.parametrize(
    "customize",
    [
        lambda model: model.tau["mill"].setub(9),
        lambda model: model.capacity_hours["mill"].fix(20),
        lambda model: model.overtime_cost.set_value(0.5 * model.overtime_cost.expr),
        lambda model: model.define_workload_variance.deactivate(),
    ],
)
def test_no_bound_once_the_model_is_more_than_restricted(small, customize):
    assert optimize(small, starts=1, customize=customize).lower_bound is None


def test_a_change_that_lets_a_cap_be_met(small):
    shop = edited(small, {"max_total_overtime_hours": 0.1})
    with pytest.raises(InputError, match="can be met"):
        optimize(shop, customize=lambda model: model.q["gear"].setub(9))
    plan = optimize(shop, starts=1, customize=lambda model: model.capacity_hours.fix(20))
    bought = optimize(edited(shop, stations={"capacity_hours": 20}))
    assert plan.policy.lot_size == bought.policy.lot_size


def test_import_suffixes_hold_the_plans_duals(small):
    models = []

    def customize(model):
        models.append(model)
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        model.own = pyo.Constraint(expr=model.lead_time["gear"] <= 1.5)

    duals = optimize(small, starts=1, customize=customize).duals
    assert models[0].dual[models[0].own] == duals.query("kind == 'constraint'")["dual"].item() < 0


def scale_in_place(model):
    model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.scaling_factor[model.q] = 0.1
    pyo.TransformationFactory("core.scale_model").apply_to(model, rename=False)


@pytest.mark.parametrize(
    ("customize", "message"),
    [
        (adding(lambda model: model.lead_time["gear"] <= 0.1), "cannot hold together: own"),
        (adding(lambda model: model.q["gear"] == 7.5), "none with whole lots"),
        (lambda model: model.q["gear"].fix(7.5), r"q\[gear\] must be a multiple of 1"),
        (lambda model: model.total_cost.set_sense(pyo.maximize), "total_cost is maximised"),
        (lambda model: model.total_cost.deactivate(), "none is active"),
        (lambda model: model.clone(), "returned another model"),
        (lambda model: model.tau["mill"].setlb(0.2), r"tau\[mill\] may not go under 1 / adjustments_per_day = 0.5"),
        (scale_in_place, "core.scale_model"),
    ],
)
def test_clear_errors(small, customize, message):
    with pytest.raises(SolverError, match=message):
        optimize(small, starts=1, customize=customize)


def test_few_changes_cannot_be_customised(small):
    with pytest.raises(InputError, match="max_changes"):
        optimize(small, max_changes=2, customize=lambda model: None)

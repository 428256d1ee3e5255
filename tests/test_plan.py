"""`lotlead plan`: the choice, the stock targets, and figures that other routes reproduce."""

import json
import signal
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import reference
from helpers import CASES, edited
from scipy import stats
from test_caps import capped_spec
from test_optimize import EDGES

from lotlead.analysis import TriedPlan, plan_shop, simulate
from lotlead.analysis.planning import length, options
from lotlead.analysis.planning.cautions import cautions
from lotlead.analysis.planning.contest import winner_of
from lotlead.analysis.simulation.network import Network
from lotlead.analysis.simulation.outcome import Estimate
from lotlead.analysis.simulation.runner import Runner
from lotlead.analysis.simulation.trial import Trial
from lotlead.data import InputError, generate_shop, read_policy
from lotlead.model import evaluate
from lotlead.runtime import workers
from lotlead.runtime.deadline import NO_DEADLINE, Deadline
from lotlead.solvers import SolverError, optimize

QUICK = {"days": 200, "starts": 1}
TARGETS = {"raw_safety_factor": 1.645, "finished_safety_factor": 1.645, "raw_lead_days": 10, "raw_review_days": 5}


def simulated(table):
    return table.xs("simulated", axis=1, level=1)


def warned(plan, words):
    return [each for each in plan.warnings if words in each]


def starting_from(shop, policy, settings=None):
    return edited(
        shop,
        settings,
        parts={"current_lot": lambda parts: parts["part"].map(policy.lot_size)},
        stations={"current_lead_time_days": lambda table: table["station"].map(policy.planned_lead_time_days)},
    )


@pytest.fixture(scope="module")
def tried(cell):
    return plan_shop(cell, **QUICK)


@pytest.fixture(scope="module")
def lumpy():
    """With drift, scrap, setup costs, unit costs, and a fill rate for every third part."""
    parts = {
        "demand_std": lambda parts: 2 * parts["demand_mean"],
        "finished_fill_rate": lambda parts: np.where(parts.index % 3, np.nan, 0.97),
        "unit_cost": 30,
        "raw_cost": 10,
        "setup_cost": 5,
    }
    return edited(generate_shop(12, 5, seed=3), TARGETS | {"demand_drift": 0.2}, parts=parts, routings={"yield": 0.98})


@pytest.fixture(scope="module")
def lumpy_plan(lumpy):
    return plan_shop(lumpy, days=2_000, starts=1)


def test_simulate_repeats_the_check(lumpy, lumpy_plan):
    plan = lumpy_plan
    for result in plan, plan.baseline:
        again = simulate(lumpy, result.policy, **plan.run)
        assert dict(result.cost) == again.cost["simulated"].to_dict()
        for name in "cycle_service", "fill_rate", "raw_cycle_service", "reorder_point", "raw_order_up_to":
            assert result.parts[name].tolist() == simulated(again.parts)[name].tolist()
        assert result.stations["overtime_hours"].tolist() == simulated(again.stations)["overtime_hours"].tolist()
        assert result.model_cost == evaluate(lumpy, result.policy).cost
    assert plan.saving["per_day"] == pytest.approx(plan.baseline.cost.total - plan.cost.total)
    assert 0 < plan.saving["half_width"] < plan.saving["per_day"]


def test_the_tables_add_up_to_the_totals(lumpy, lumpy_plan):
    parts, cost, totals = lumpy_plan.parts, lumpy_plan.cost, lumpy_plan.totals
    costs = pd.concat([parts.filter(like="_cost").sum(), lumpy_plan.stations.filter(like="_cost").sum()])
    assert sorted(costs) == pytest.approx(sorted(cost.values())[:-1])
    held = parts["finished_units"] @ lumpy.arrays.finished_holding_cost
    assert held == pytest.approx(cost.finished_goods)
    in_process = parts["work_in_process_units"] @ (10 * lumpy.arrays.start_factor + 30) / 2
    assert totals["stock_value"] == pytest.approx(10 * totals["raw_units"] + in_process + 30 * totals["finished_units"])


def test_targets_are_whole_and_hold_on_other_demand(lumpy, lumpy_plan):
    assert (lumpy_plan.parts[["reorder_point", "raw_order_up_to"]] % 1 == 0).all(axis=None)
    parts = simulated(simulate(lumpy, lumpy_plan.policy, days=20_000, seed=7).parts)
    by_fill_rate = lumpy_plan.parts["fill_rate_target"].notna().to_numpy()
    assert by_fill_rate.sum() == 4
    assert parts["fill_rate"][by_fill_rate].mean() == pytest.approx(0.97, abs=0.015)
    assert parts["cycle_service"][~by_fill_rate].mean() == pytest.approx(0.95, abs=0.015)
    assert parts["raw_cycle_service"].mean() == pytest.approx(0.95, abs=0.015)
    assert lumpy_plan.service["finished_target"] == pytest.approx((4 * 0.97 + 8 * stats.norm.cdf(1.645)) / 12)


def test_no_stage_is_judged_on_the_demand_that_it_was_fitted_to(lumpy, monkeypatch):
    streams, tallies = {}, Runner.tallies

    def noting(runner, experiment, trials, stage, keep_needs):
        streams[stage] = experiment.stream
        return tallies(runner, experiment, trials, stage, keep_needs)

    monkeypatch.setattr(Runner, "tallies", noting)
    plan_shop(lumpy, **QUICK)
    stages = "trying the candidates", "setting stock targets", "checking on fresh demand"
    assert len({streams[stage] for stage in stages}) == 3


def test_the_cheapest_candidate_is_chosen(lumpy_plan):
    chosen = lumpy_plan.candidates.set_index("candidate").loc[lumpy_plan.chosen]
    assert chosen["cost"] == lumpy_plan.candidates["cost"].min()
    assert chosen["cost"] == pytest.approx(lumpy_plan.cost.total, abs=3 * lumpy_plan.totals["cost_half_width"])


@pytest.mark.parametrize(
    ("savings", "winner"), [([9, 10, 11], "flow"), ([-20, 10, 40], "baseline"), ([1, 1, 1], "baseline")]
)
def test_a_plan_must_save_more_than_chance_and_a_trifle(savings, winner):
    def tried(costs):
        outcome = SimpleNamespace(cost={"total": Estimate(costs)})
        return SimpleNamespace(found=SimpleNamespace(outcome=outcome), cost=costs.mean())

    baseline = np.array([100.0, 300, 200])
    assert winner_of({"flow": tried(baseline - savings), "baseline": tried(baseline)}, least_saving=2) == winner


def test_higher_demand_is_that_of_a_shop_with_more(lumpy, lumpy_plan):
    more = {name: lambda parts, name=name: 1.1 * parts[name] for name in ("demand_mean", "demand_std")}
    again, stated = simulate(edited(lumpy, parts=more), lumpy_plan.policy, **lumpy_plan.run), lumpy_plan.higher_demand
    assert stated["cycle_service"] == pytest.approx(again.service["cycle_service"], abs=1e-3)
    assert stated["overtime_cost"] == pytest.approx(again.cost.loc["overtime", "simulated"], rel=1e-3)
    assert stated["finished"] < lumpy_plan.service["finished"]


def test_the_watched_part_follows_its_reorder_point(tried):
    watched = tried.watched_part
    position, net = np.array(watched["inventory_position"]), np.array(watched["net_stock"])
    assert watched["reorder_point"] == tried.policy.reorder_point[watched["part"]]
    assert (np.abs(position - watched["reorder_point"] - watched["lot_size"] / 2) <= watched["lot_size"] / 2).all()
    assert (net <= position).all()
    assert (net < position).any()


def test_a_baseline_that_nothing_beats_is_kept(cell, tried):
    plan = plan_shop(starting_from(cell, tried.policy), **QUICK)
    assert (plan.chosen, plan.status, plan.policy) == ("baseline", "best_tried", tried.policy)
    assert (len(plan.changes), len(plan.duals), len(plan.starts), plan.kkt_residual) == (0, 0, 0, None)
    assert plan.saving == {"per_day": 0, "half_width": 0}
    assert warned(plan, "No plan clearly beat the baseline")
    assert TriedPlan.from_dict(plan.to_dict()).to_dict() == plan.to_dict()


def test_a_sure_but_trifling_saving_changes_nothing(cell, tried):
    days = {name: each * 1.0001 for name, each in tried.policy.planned_lead_time_days.items()}
    nearly = replace(tried.policy, planned_lead_time_days=days)
    assert plan_shop(starting_from(cell, nearly), **QUICK).policy == nearly


def test_the_papers_plan_wins_when_it_is_better(small, monkeypatch):
    def poor_flow(shop, *arguments, formulation, **settings):
        plan = optimize(shop, *arguments, formulation=formulation, **settings)
        return replace(plan, parts=plan.parts.assign(lot_size=100.0)) if formulation == "flow" else plan

    monkeypatch.setattr(options, "optimize", poor_flow)
    shop = edited(small, parts={"current_lot": 90})
    plan = plan_shop(shop, **QUICK)
    paper = optimize(shop).policy
    as_keyed = replace(paper, planned_lead_time_days={k: round(v, 2) for k, v in paper.planned_lead_time_days.items()})
    assert (plan.chosen, plan.status, plan.policy) == ("paper", "best_tried", as_keyed)
    assert (len(plan.duals), len(plan.starts), plan.lower_bound, plan.formulation) == (0, 0, None, "flow")


def test_a_failure_of_the_papers_solve_only_rules_it_out(small, monkeypatch):
    def only_flow(*arguments, formulation, **settings):
        if formulation == "paper":
            raise SolverError("it broke")
        return optimize(*arguments, formulation=formulation, **settings)

    monkeypatch.setattr(options, "optimize", only_flow)
    assert plan_shop(small, **QUICK).to_dict()["candidates"][1]["ruled_out"] == "it broke"


def test_a_cap_that_only_the_papers_formulation_cannot_meet(small):
    steady = edited(small, parts={"demand_std": 0})
    cap = 0.9 * optimize(steady, formulation="flow").stations["overtime_hours"].sum()
    shop = edited(steady, {"max_total_overtime_hours": cap, "max_lead_time_days": 3})
    with pytest.raises(InputError):
        optimize(shop)
    plan = plan_shop(shop, floor="paced", **QUICK)
    assert plan.chosen == "flow"
    assert "no plan within the caps" in plan.candidates["ruled_out"][1]


def test_a_baseline_that_breaks_a_cap_is_never_kept(lumpy, lumpy_plan):
    free = evaluate(lumpy, lumpy_plan.policy)
    caps = {
        "max_total_overtime_hours": 0.97 * free.stations["overtime_hours"].sum(),
        "max_stock_value": 2 * free.parts["stock_value"].sum(),
    }
    shop = edited(starting_from(lumpy, lumpy_plan.policy, caps), parts={"max_total_lead_time_days": 50})
    plan = plan_shop(shop, floor="paced", **QUICK)
    assert plan.chosen != "baseline"
    assert plan.candidates["ruled_out"].iloc[-1] == "it breaks a cap"
    assert warned(plan, "but that breaks a cap")
    assert (plan.caps["value"] <= plan.caps["limit"]).all()
    again = simulate(shop, plan.policy, **plan.run)
    lead_times = again.parts["lead_time_days"]
    expected = [simulated(again.stations)["overtime_hours"].sum(), *lead_times["simulated"], plan.totals["stock_value"]]
    assert plan.caps["simulated"].tolist() == pytest.approx(expected)
    assert plan.caps["half_width"][1:-1].tolist() == pytest.approx(lead_times["half_width"].tolist())


def test_few_changes_in_steps(small):
    plan = plan_shop(edited(small, {"lead_time_step_days": 0.5}), max_changes=1, **QUICK)
    assert len(plan.changes) == 1
    assert (plan.stations["planned_lead_time_days"] % 0.5 == 0).all()
    assert plan.max_changes == 1


@pytest.mark.parametrize(("simulated_value", "half_width", "is_named"), [(12, 1, True), (12, 3, False), (9, 0, False)])
def test_a_cap_is_named_when_clearly_exceeded(lumpy_plan, simulated_value, half_width, is_named):
    cap = {"kind": "max_overtime_hours", "name": "W1", "limit": 10, "simulated": simulated_value}
    lines = cautions(replace(lumpy_plan, caps=pd.DataFrame([cap | {"half_width": half_width}])), lumpy_plan.service)
    assert any("max_overtime_hours of W1 is 10.00, simulated 12.00" in line for line in lines) == is_named


def test_short_service_and_poor_precision_are_said(lumpy, lumpy_plan):
    precise = replace(lumpy_plan, totals=lumpy_plan.totals | {"cost_half_width": 0.02 * lumpy_plan.cost.total})
    assert cautions(precise, precise.service) == []
    short = replace(
        precise,
        service=lumpy_plan.service | {"raw_cycle_service": 0.9},
        parts=lumpy_plan.parts.assign(cycle_service=0.5),
    )
    mean, by_part = cautions(short, short.service)
    assert "raw stock's service averages 90.0% against a target of 95.0%" in mean
    assert "short for 8 parts" in by_part
    assert warned(plan_shop(lumpy, days=20, starts=1), "More --days narrow that")


@pytest.mark.parametrize("edge", EDGES)
def test_edge_shops(small, edge):
    shop = edited(edited(small, **EDGES[edge]), parts={"current_lot": np.nan})  # today's would not suit huge demand
    plan = plan_shop(shop, days=50, starts=1)
    document = json.loads(json.dumps(plan.to_dict(), allow_nan=False))
    assert TriedPlan.from_dict(document).to_dict() == document
    assert plan.cost.total >= 0
    assert plan.parts["reorder_point"].notna().tolist() == plan.parts["lot_size"].notna().tolist()


@pytest.mark.parametrize("seed", range(6))
def test_random_shops_keep_to_their_limits_and_caps(seed):
    """By the second implementation's own lists of what is allowed."""
    spec = capped_spec(seed, step=0.5 if seed % 2 else None)
    for row in *spec["parts"], *spec["stations"]:  # the paper's figures say nothing of what flow can meet
        row |= {cap: 3 * row[cap] + 1 for cap in ("max_overtime_hours", "max_total_lead_time_days") if cap in row}
    spec["settings"] = {name: value for name, value in spec["settings"].items() if not name.startswith("max_")}
    shop = reference.shop_of(spec)
    plan = plan_shop(shop, days=100, starts=1)
    assert (plan.caps["value"] <= plan.caps["limit"]).all()
    assert plan.model_cost == evaluate(shop, plan.policy).cost
    if plan.chosen == "baseline":
        assert plan.policy == shop.baseline
    else:
        assert all(plan.policy.lot_size[part["part"]] in reference.allowed_lots(part) for part in spec["parts"])
        assert not seed % 2 or (plan.changes.query("kind != 'lot_size'")["after"] % 0.5 == 0).all()


class Threads(ThreadPoolExecutor):
    """A pool that starts at once. Real processes are for test_workers.py."""

    result, close = staticmethod(Future.result), ThreadPoolExecutor.shutdown


def test_jobs_and_progress_change_nothing(cell, tried, monkeypatch):
    monkeypatch.setattr("lotlead.analysis.planning.length._STEPS_WORTH_WORKERS", 0)
    monkeypatch.setattr(workers, "LocalPool", Threads)
    stages = []
    plan = plan_shop(cell, jobs=2, time_limit=1e4, progress=lambda stage, *_: stages.append(stage), **QUICK)
    assert plan.to_dict() == tried.to_dict()
    assert {"flow formulation: starts", "trying the candidates", "checking on fresh demand"} <= set(stages)


def test_a_time_limit_still_gives_a_checked_plan(lumpy):
    plan = plan_shop(lumpy, time_limit=1e-6)
    assert (plan.status, plan.run["days"], plan.run["replications"]) == ("time_limit", 60, 3)
    assert warned(plan, "The time limit shortened the simulation")
    assert simulate(lumpy, plan.policy, **plan.run).cost.loc["total", "simulated"] == plan.cost.total


@pytest.mark.parametrize("stage", ["paper formulation: starts", "checking with higher demand"])
def test_ctrl_c(small, stage):
    def press(now, *_):
        if now == stage:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            plan_shop(small, progress=press, **QUICK)
    finally:
        signal.signal(signal.SIGINT, previous)


def test_a_larger_shop_runs_fewer_days_in_whole_review_periods(small, factory):
    def days(shop, deadline=NO_DEADLINE):
        how = SimpleNamespace(days=None, deadline=deadline, seed=0, jobs=1, scheduler=None, progress=None)
        run, _, _, shortened = length.sized(Network(shop.arrays), [Trial(*shop.arrays.baseline())], how, 0)
        assert run.days % shop.arrays.raw_review_days == 0
        assert shortened == (deadline is not NO_DEADLINE)
        return run.days * run.replications

    assert days(small) > days(factory) > days(generate_shop(1_330, 200))
    assert days(factory, Deadline.after(3)) < days(factory)


@pytest.mark.parametrize("wrong", [{"days": 0}, {"days": 1.5}, {"seed": -1}, {"jobs": 0}, {"time_limit": 0}])
def test_bad_arguments(small, wrong):
    with pytest.raises(InputError, match=next(iter(wrong)).replace("_", " ")):
        plan_shop(small, **wrong)


def test_the_files_hold_the_plan_that_was_checked(run, cell, tried):
    document = run("plan", CASES / "cell", "--days", 200, "--starts", 1, "--out", "plan", "--json")
    assert document == tried.to_dict()
    policy = read_policy("plan", cell)
    assert vars(policy) == vars(tried.policy)
    assert (policy.formulation, policy.stock_targets) == ("flow", "given")
    flags = [each for name, value in tried.run.items() for each in (f"--{name.replace('_', '-')}", value)]
    again = run("simulate", CASES / "cell", "--policy", "plan", *flags, "--json")
    assert again["service"]["cycle_service"] == document["service"]["cycle_service"]
    assert run("evaluate", CASES / "cell", "--policy", "plan", "--json")["cost"] == document["model_cost"]


def test_raw_material_that_is_often_missing_is_named(small):
    """Its review cycles may meet their target all the same."""
    plan = plan_shop(edited(small, {"raw_safety_factor": 1}, parts={"demand_std": [150, 5, 1]}), floor="paced", **QUICK)
    assert (plan.parts["raw_fill_rate"] < 0.9).tolist() == [True, False, False]
    assert warned(plan, "raw material is missing when needed for 1 part (axle)")

"""Simulates a policy, and sets each figure beside the model's."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...data.findings import count, listing
from ...data.policy import Policy
from ...data.policy_tables import stock_targets_of
from ...data.shop import Shop
from ...data.vectors import Floats
from ...model.evaluation import Evaluation, evaluate
from ...runtime.errors import InputError
from ...runtime.workers import Progress, check_count, no_progress
from . import beside
from .outcome import Outcome, saving
from .result import Simulation
from .runner import Runner
from .targets import with_service_targets
from .trial import Experiment, Trial, warmup_for
from .verdict import poisson_check, verdict

_DAYS = 1_000
_TARGETS_STREAM = 1  # the figures come from stream 0, however the stock targets were set


def simulate(
    shop: Shop,
    policy: Policy | None = None,
    *,
    release: str = "reorder",
    days: int | None = None,
    replications: int = 5,
    seed: int = 0,
    warmup_days: int | None = None,
    stock_targets: str | None = None,
    demand: str = "gamma",
    against_baseline: bool = False,
    formulation: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Simulates a policy; without one, the shop's baseline. docs/simulation.md gives the rules.

    `release` is "reorder" for the real loop or "poisson" for the model's own world. `demand` is "gamma", drawn for
    1,000 `days` by default, or "history", the shop's own. `stock_targets` is "model", "given" or "service"; it and
    `formulation` default to the policy's own, else to "model" and "paper". `against_baseline` also runs the baseline,
    on the same demand. `jobs` processes, or the Dask cluster at `scheduler`, give the same result as one process.
    """
    is_asked_for = stock_targets is not None
    if stock_targets is None:
        stock_targets = (policy and policy.stock_targets) or "model"
    _check_choice("release", release, "reorder", "poisson")
    _check_choice("stock_targets", stock_targets, "model", "given", "service")
    _check_choice("demand", demand, "gamma", "history")
    check_count("days", _DAYS if days is None else days, 1)
    check_count("replications", replications, 1)
    check_count("seed", seed, 0)
    check_count("warmup_days", warmup_days or 0, 0)
    if against_baseline and policy is None:
        raise InputError("without a policy the baseline is what is simulated; give --policy to set one against it")

    policies = [policy, None] if against_baseline else [policy]
    models = [evaluate(shop, policy, formulation=formulation)]
    models += [evaluate(shop, formulation=models[0].formulation)] if against_baseline else []
    trials, warnings = list(map(_trial_of, models)), list(models[0].warnings)
    if stock_targets == "given":
        trials = [_with_given_targets(shop, *each, warnings) for each in zip(policies, trials, strict=True)]
    elif policy and stock_targets == "model" and not is_asked_for:
        warnings += _unused_targets(shop, policy, trials[0])
    experiment = Experiment(
        shop=shop.arrays,
        days=int(days or _DAYS),
        warmup_days=warmup_for(shop.arrays, trials) if warmup_days is None else int(warmup_days),
        replications=int(replications),
        seed=int(seed),
        release=release,
        drifts=models[0].formulation == "flow",
    )
    history = _history(shop, release, days, warnings) if demand == "history" else None
    runner = Runner(jobs, scheduler, progress or no_progress)
    if stock_targets == "service":
        trials = with_service_targets(runner, replace(experiment, stream=_TARGETS_STREAM), trials)
    if history is not None:
        experiment = replace(experiment, history=history, days=len(history))
    outcomes = runner.run(experiment, trials)

    result, *others = (
        _simulation(shop, experiment, stock_targets, *each) for each in zip(models, outcomes, strict=True)
    )
    if against_baseline:
        saved = saving(outcomes[1], outcomes[0])
        figures = {"per_day": float(saved.mean), "half_width": float(saved.half_width)}
        result = replace(result, baseline=_judged(shop, others[0]), saving=figures)
    return _judged(shop, replace(result, warnings=tuple(warnings)))


def _check_choice(name: str, value: object, *choices: str) -> None:
    if value not in choices:
        raise InputError(f"{name} must be {', '.join(map(repr, choices[:-1]))} or {choices[-1]!r}, not {value!r}")


def _trial_of(model: Evaluation) -> Trial:
    made = model.parts.dropna(subset="lot_size")
    lots, *targets = (made[name].to_numpy(float) for name in ("lot_size", "reorder_point", "raw_order_up_to"))
    return Trial(lots, model.stations["planned_lead_time_days"].to_numpy(float), *targets)


def _with_given_targets(shop: Shop, policy: Policy | None, trial: Trial, warnings: list[str]) -> Trial:
    """The model's targets stand in for those that are not given."""
    points, levels = stock_targets_of(shop, policy)
    columns = {"reorder_point": points, "raw_order_up_to": levels} if policy else {"current_reorder_point": points}
    for column, values in columns.items():
        if missing := _parts_where(shop, np.isnan(values)):
            warnings.append(f"No {column} is given for {missing}, so the model's is used.")
    return replace(
        trial,
        reorder_points=np.where(np.isnan(points), trial.reorder_points, points),
        raw_order_up_to=np.where(np.isnan(levels), trial.raw_order_up_to, levels),
    )


def _unused_targets(shop: Shop, policy: Policy, trial: Trial) -> list[str]:
    """Files without their result.json do not tell whether their stock targets were edited."""
    given, used = np.array(stock_targets_of(shop, policy)), np.array([trial.reorder_points, trial.raw_order_up_to])
    if not (differing := _parts_where(shop, np.any(np.abs(given - used) >= 1, axis=0))):  # files round up
        return []
    return [
        f"The policy's own reorder points or raw levels differ from the model's for {differing}, and the model's are "
        "simulated. To try its own, give --stock-targets given."
    ]


def _history(shop: Shop, release: str, days: int | None, warnings: list[str]) -> Floats:
    """Its last `days`, or all of it."""
    if shop.history is None:
        raise InputError("the shop has no demand history to replay; add a demand table, or leave out --demand history")
    if release == "poisson":
        raise InputError("poisson release draws its own lots, so it cannot replay a history; leave out one of the two")
    history = np.asarray(shop.history.daily_demand(), dtype=float)
    if days and days > len(history):
        warnings.append(f"The history has only {count(len(history), 'working day')}, so no more were simulated.")
    history = history[-days:] if days else history
    if missing := _parts_where(shop, np.isfinite(history).sum(axis=0) == 0):
        warnings.append(f"There is no history to replay for {missing}. Demand is drawn, and service left blank.")
    return history


def _parts_where(shop: Shop, chosen: np.ndarray) -> str:
    names = [shop.arrays.parts[at] for at in np.flatnonzero(chosen)]
    return f"{count(len(names), 'part')} ({listing(names, 3)})" if names else ""


def _simulation(
    shop: Shop, experiment: Experiment, stock_targets: str, model: Evaluation, outcome: Outcome
) -> Simulation:
    parts = beside.part_table(shop, model, outcome, stock_targets == "model" and model.formulation == "paper")
    return Simulation(
        cost=beside.cost_table(model, outcome),
        parts=parts,
        stations=beside.station_table(shop.arrays, model, outcome),
        poisson_check=poisson_check(parts),
        verdict=(),
        warnings=model.warnings,
        policy_kind=model.policy_kind,
        formulation=model.formulation,
        demand="gamma" if experiment.history is None else "history",
        stock_targets=stock_targets,
        **{name: getattr(experiment, name) for name in ("release", "days", "warmup_days", "replications", "seed")},
    )


def _judged(shop: Shop, simulation: Simulation) -> Simulation:
    return replace(simulation, verdict=verdict(simulation, shop.arrays))

"""Simulates a policy, and sets each figure beside the model's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ...data.findings import count, listing
from ...data.outlook.coming import coming_demand
from ...data.policy import Policy
from ...data.policy_tables import stock_targets_of
from ...data.shop import Shop
from ...data.vectors import Flags, Floats
from ...model.assembly import Assembly
from ...model.evaluation import Evaluation, evaluate
from ...model.formulations import find_formulation
from ...runtime.errors import InputError
from ...runtime.workers import Progress, check_count, no_progress
from . import against_model
from .demand import Replay
from .floors import Floor, PacedFloor, PoissonFloor, find_floor
from .network import Network
from .outcome import Outcome, saving
from .overload import lacking_hours, lacking_words
from .result import Simulation
from .runner import Runner
from .service_verdict import named
from .targets import at_service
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
    floor: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Simulates a policy; without one, the shop's baseline. docs/simulation.md gives the rules.

    `release` is "reorder" for the real loop or "poisson" for the model's own world. `demand` is "gamma", drawn for
    1,000 `days` by default, or "history", the shop's own. `stock_targets` is "model", "given" or "service", and
    `floor` is "machines" or "paced". They and `formulation` default to the policy's own, else to "model", "paced" and
    "paper". `against_baseline` also runs the baseline, on the same demand. `jobs` processes, or the Dask cluster at
    `scheduler`, give the same result as one process.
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

    if release == "poisson" and floor not in (None, PacedFloor.name):
        raise InputError("poisson release is the model's own world, which has no machines; leave out one of the two")
    kind = find_floor(floor or (policy and policy.floor) or shop.arrays.floor or PacedFloor.name, shop.arrays)
    if policy and policy.floor and demand == "gamma":  # a result of `plan`, which is for the demand that is coming
        shop = coming_demand(shop).shop

    policies = [policy, None] if against_baseline else [policy]
    models = [evaluate(shop, policy, formulation=formulation)]
    models += [evaluate(shop, formulation=models[0].formulation)] if against_baseline else []
    network, warnings = _network(shop, models[0].formulation), list(models[0].warnings)
    if own := Assembly(shop.arrays, find_formulation(formulation, policy)).own_cost_names():
        warnings.append(f"The simulator does not know the formulation's own costs, and leaves out: {listing(own)}.")
    if shop.work_orders and "extra_wait_days" not in shop.stations:
        warnings.append("Only `plan` fits an extra wait to the work orders. To simulate it too, give extra_wait_days.")
    trials = [_trial_of(network, each, PoissonFloor if release == "poisson" else kind, warnings) for each in models]
    if stock_targets == "given":
        trials = [_with_given_targets(shop, network, *each, warnings) for each in zip(policies, trials, strict=True)]
    elif policy and stock_targets == "model" and not is_asked_for:
        warnings += _unused_targets(shop, network, policy, trials[0])
    experiment = Experiment(
        network=network,
        days=int(days or _DAYS),
        warmup_days=warmup_for(network, trials) if warmup_days is None else int(warmup_days),
        replications=int(replications),
        seed=int(seed),
    )
    history = _history(shop, network, release, days, warnings) if demand == "history" else None
    runner = Runner(jobs, scheduler, progress or no_progress)
    if stock_targets == "service":
        trials = [each.trial for each in at_service(runner, replace(experiment, stream=_TARGETS_STREAM), trials)]
    if history is not None:
        # The end of the history serves as its warm-up.
        before = history[np.arange(-experiment.warmup_days, 0) % len(history)]
        experiment = replace(experiment, demand=Replay(history, before), days=len(history))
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


def _network(shop: Shop, formulation: str) -> Network:
    """The paper's formulation knows no drift, and so its simulation has none."""
    arrays = shop.arrays
    if formulation == "flow":
        return Network(arrays)
    bill = arrays.bill
    bill = bill and replace(bill, sold=replace(bill.sold, demand_drift=0 * bill.sold.demand_drift))
    return Network(replace(arrays, demand_drift=0 * arrays.demand_drift, bill=bill))


def _trial_of(network: Network, model: Evaluation, floor: type[Floor], warnings: list[str]) -> Trial:
    parts = model.parts.set_index("part")
    lots, points = parts.loc[list(network.shop.parts), ["lot_size", "reorder_point"]].to_numpy(float).T
    levels = np.nan_to_num(parts.loc[list(network.raw_names), "raw_order_up_to"].to_numpy(float))
    if lacking := lacking_hours(network.shop, lots, floor):
        whose = "policy" if model.policy_kind == "given" else "baseline"
        warnings.insert(
            0,
            f"Machines cannot work the {whose}'s load: {lacking_words(lacking)}. It is simulated on the paced floor "
            "instead, where overtime has no limit.",
        )
    days = model.stations["planned_lead_time_days"].to_numpy(float)
    return Trial(lots, days, points, levels, PacedFloor if lacking else floor)


def _with_given_targets(
    shop: Shop, network: Network, policy: Policy | None, trial: Trial, warnings: list[str]
) -> Trial:
    """The model's targets stand in for those that are not given."""
    points, levels = stock_targets_of(shop, policy)
    lacking = {"reorder_point" if policy else "current_reorder_point": np.isnan(points)}
    lacking |= {"raw_order_up_to": np.isnan(levels) & network.keeps_raw} if policy else {}
    for column, chosen in lacking.items():
        if missing := _named_where(network.raw_names, chosen):
            warnings.append(f"No {column} is given for {missing}, so the model's is used.")
    return replace(
        trial,
        reorder_points=np.where(np.isnan(points), trial.reorder_points, points),
        raw_order_up_to=np.where(np.isnan(levels), trial.raw_order_up_to, levels),
    )


def _unused_targets(shop: Shop, network: Network, policy: Policy, trial: Trial) -> list[str]:
    """Files without their result.json do not tell whether their stock targets were edited."""
    points, levels = stock_targets_of(shop, policy)
    differs = np.abs(levels - trial.raw_order_up_to) >= 1  # files round up
    differs[: len(points)] |= np.abs(points - trial.reorder_points) >= 1
    if not (differing := _named_where(network.raw_names, differs)):
        return []
    return [
        f"The policy's own reorder points or raw levels differ from the model's for {differing}, and the model's are "
        "simulated. To try its own, give --stock-targets given."
    ]


def _history(shop: Shop, network: Network, release: str, days: int | None, warnings: list[str]) -> Floats:
    """Its last `days`, or all of it."""
    if shop.history is None:
        raise InputError("the shop has no demand history to replay; add a demand table, or leave out --demand history")
    if release == "poisson":
        raise InputError("poisson release draws its own lots, so it cannot replay a history; leave out one of the two")
    history = np.asarray(shop.history.daily_demand(), dtype=float)
    if days and days > len(history):
        warnings.append(f"The history has only {count(len(history), 'working day')}, so no more were simulated.")
    history = history[-days:] if days else history
    if missing := _named_where(network.sold.names, np.isfinite(history).sum(axis=0) == 0):
        warnings.append(f"There is no history to replay for {missing}. Demand is drawn, and service left blank.")
    return history


def _named_where(names: Sequence[str], chosen: Flags) -> str:
    return named(list(compress(names, chosen))) if chosen.any() else ""


def _simulation(
    shop: Shop, experiment: Experiment, stock_targets: str, model: Evaluation, outcome: Outcome
) -> Simulation:
    by_the_paper = stock_targets == "model" and model.formulation == "paper"
    parts = against_model.part_table(shop, experiment.network, model, outcome, by_the_paper)
    return Simulation(
        cost=against_model.cost_table(model, outcome),
        parts=parts,
        stations=against_model.station_table(shop.arrays, model, outcome),
        total_by_replication=tuple(outcome.cost["total"].amounts.tolist()),
        poisson_check=poisson_check(parts),
        verdict=(),
        warnings=model.warnings,
        policy_kind=model.policy_kind,
        formulation=model.formulation,
        floor=outcome.trial.floor.name,
        release="poisson" if outcome.trial.floor is PoissonFloor else "reorder",
        demand="history" if isinstance(experiment.demand, Replay) else "gamma",
        stock_targets=stock_targets,
        **{name: getattr(experiment, name) for name in ("days", "warmup_days", "replications", "seed")},
    )


def _judged(shop: Shop, simulation: Simulation) -> Simulation:
    return replace(simulation, verdict=verdict(simulation, shop.arrays))

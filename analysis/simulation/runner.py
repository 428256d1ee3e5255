"""Runs the replications of several trials, here or on workers, a turn at a time so that progress shows."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import product

from ...runtime.cluster import choose_pool
from ...runtime.errors import SolverError
from ...runtime.interrupts import heeding_ctrl_c
from ...runtime.workers import Lost, Progress, in_turns, no_progress
from .limits import check_size
from .outcome import Outcome, outcome_of
from .replication import Replication
from .tally import Tally
from .trial import Experiment, Trial

# A large shop's state takes longer to send to a worker and back, so its turns are longer.
_TURN_SECONDS, _TURN_SECONDS_PER_PART = 0.25, 2e-4
_AT_ONCE_ON_A_CLUSTER = 64


@dataclass(frozen=True)
class Runner:
    """Where to run, and whom to tell. None of it changes a result."""

    jobs: int = 1
    scheduler: str | None = None
    progress: Progress = no_progress

    def run(self, experiment: Experiment, trials: Sequence[Trial], stage: str = "simulating days") -> list[Outcome]:
        """Every trial meets the same demand."""
        tallies = self.tallies(experiment, trials, stage, keep_needs=False)
        return [outcome_of(experiment, trial, own) for trial, own in zip(trials, tallies, strict=True)]

    def tallies(
        self, experiment: Experiment, trials: Sequence[Trial], stage: str, keep_needs: bool
    ) -> list[list[Tally]]:
        """By trial and replication. To save memory, the needs of a trial's replications are merged into one of them."""
        for trial in trials:
            check_size(experiment.network, trial)
        numbers = range(experiment.replications)
        tasks = [
            _Task(experiment, trials[at], at, each, keep_needs) for at, each in product(range(len(trials)), numbers)
        ]
        open_pool = choose_pool(self.jobs, self.scheduler, len(tasks))
        at_once = _AT_ONCE_ON_A_CLUSTER if self.scheduler else 2 * self.jobs
        finished: list[dict[int, Tally]] = [{} for _ in trials]
        done, total = 0, len(tasks) * (experiment.warmup_days + experiment.days)
        self.progress(stage, done, total)
        with closing(in_turns(_take_turn, tasks, open_pool, lambda task: task.tally is None, at_once)) as turns:
            for task in turns:
                if isinstance(task, Lost):
                    raise SolverError(f"a replication failed: {task.reason}")
                if task.tally is not None:
                    _keep(finished[task.place], task.number, task.tally)
                done += task.days_this_turn
                self.progress(stage, done, total)
        return [[own[number] for number in numbers] for own in finished]


@dataclass(frozen=True)
class _Task:
    experiment: Experiment
    trial: Trial
    place: int  # of the trial
    number: int  # of the replication
    keep_needs: bool
    under_way: Replication | None = None
    days_this_turn: int = 0
    tally: Tally | None = None


def _take_turn(task: _Task) -> _Task:
    """The clock decides only how many stretches make a turn, never where a stretch ends."""
    run = task.under_way or Replication(task.experiment, task.trial, task.number, task.keep_needs)
    first_day = run.day
    end = time.monotonic() + _TURN_SECONDS + _TURN_SECONDS_PER_PART * len(task.trial.lots)
    with heeding_ctrl_c():  # the compiler can swallow it
        run.run_stretch()
        while not run.is_over and time.monotonic() < end:
            run.run_stretch()
    under_way, tally = (None, run.tally) if run.is_over else (run, None)
    return replace(task, under_way=under_way, tally=tally, days_this_turn=run.day - first_day)


def _keep(finished: dict[int, Tally], number: int, tally: Tally) -> None:
    first = next(iter(finished.values()), None)
    if first and first.needs and tally.needs:
        for merged, more in zip(first.needs, tally.needs, strict=True):
            merged.counts += more.counts
        tally.needs = None
    finished[number] = tally

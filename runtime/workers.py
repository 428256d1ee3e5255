"""Runs independent tasks here or in other processes, with the same results in the same order either way."""

from __future__ import annotations

import signal
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Protocol, TypeVar, cast

from .errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[str, int, int], None]  # what is being done, how much of it is finished, and out of how much

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a task that took its worker down with it."""

    reason: str = "its worker process died"


class Pool(Protocol):
    """An executor, which also knows how its workers die."""

    def submit(self, function: Callable[[Task], Result], task: Task) -> Future[Result]: ...

    def result(self, future: Future[Result]) -> Result | Lost:
        """Waits. Gives `Lost` if a worker's death took the result."""
        ...

    def close(self) -> None:
        """Stops all work at once."""


class LocalPool:
    """loky, unlike the standard pool, can kill its workers and needs no `__main__` guard in a user's script."""

    def __init__(self, jobs: int) -> None:
        from loky import ProcessPoolExecutor

        self._executor = ProcessPoolExecutor(jobs, env=_ONE_THREAD, initializer=_prepare_worker)

    def submit(self, function: Callable[[Task], Result], task: Task) -> Future[Result]:
        from loky import BrokenProcessPool

        try:
            with _interrupts_blocked():
                return self._executor.submit(function, task)
        except BrokenProcessPool as error:
            future: Future[Result] = Future()
            future.set_exception(error)
            return future

    def result(self, future: Future[Result]) -> Result | Lost:
        from loky import BrokenProcessPool

        try:
            return future.result()
        except BrokenProcessPool:
            return Lost()

    def close(self) -> None:
        with _interrupts_blocked():
            self._executor.shutdown(wait=True, kill_workers=True)


def _prepare_worker() -> None:
    import multiprocessing

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Importing Pyomo makes a lock. Under any other start method it has a name, and killing the worker would leak it.
    if "fork" in multiprocessing.get_all_start_methods():
        multiprocessing.set_start_method("fork", force=True)


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Workers inherit the block, so Ctrl-C while they start up reaches only the parent, which stops them."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def no_progress(stage: str, done: int, total: int) -> None:
    """The `Progress` of a caller who gave none."""


def check_count(name: str, value: int, least: int) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")


def local_pool(jobs: int, tasks: int) -> Callable[[], Pool] | None:
    """None where the tasks run in this process. They must in a daemonic worker, which may not have children."""
    import multiprocessing

    workers = 1 if multiprocessing.current_process().daemon else min(jobs, tasks)
    return (lambda: LocalPool(workers)) if workers > 1 else None


def in_order(
    function: Callable[[Task], Result], tasks: Sequence[Task], open_pool: Callable[[], Pool] | None
) -> Generator[Result | Lost]:
    """Close the generator to stop the workers early."""
    return in_turns(function, tasks, open_pool, lambda _: False, len(tasks))


def in_turns(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    open_pool: Callable[[], Pool] | None,
    goes_on: Callable[[Result], bool],
    at_once: int,
) -> Generator[Result | Lost]:
    """Like `in_order`, but a result that `goes_on` is also the task's next turn. Only `at_once` tasks are under way."""
    waiting = deque(tasks)
    if open_pool is None:
        while waiting:
            yield (result := function(waiting.popleft()))
            if goes_on(result):
                waiting.appendleft(cast("Task", result))
        return
    alone = False
    while waiting:
        running: deque[tuple[Task, Future[Result]]] = deque()
        with closing(open_pool()) as pool:
            while waiting or running:
                while waiting and len(running) < (1 if alone else at_once):
                    running.append((waiting[0], pool.submit(function, waiting.popleft())))
                result = pool.result(running[0][1])
                if isinstance(result, Lost) and not alone:
                    # Any running task may have been the culprit, so try this one on its own.
                    waiting.extendleft(task for task, _ in reversed(running))
                    alone = True
                    break
                running.popleft()
                alone = False
                yield result
                if isinstance(result, Lost):
                    break
                if goes_on(result):
                    waiting.appendleft(cast("Task", result))

"""A Dask cluster as a pool of workers."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from .errors import InputError, SolverError
from .workers import Lost, Pool, check_count, local_pool

_PATIENCE_SECONDS = 10


def choose_pool(jobs: int, scheduler: str | None, tasks: int) -> Callable[[], Pool] | None:
    check_count("jobs", jobs, 1)
    return (lambda: DaskPool(scheduler)) if scheduler else local_pool(jobs, tasks)


class DaskPool:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "a scheduler needs Dask: install lotlead with its `dask` extra, or `pip install distributed`"
            ) from None
        self._address = address
        try:
            self._client: Any = Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None

    def submit(self, function: Callable[[Any], Any], task: Any) -> Future:
        # Not pure, or Dask would answer a repeated task with its earlier failure.
        return self._client.submit(function, task, pure=False)

    def result(self, future: Any) -> Any:
        """Dask itself reruns the task of a dead worker on another, and gives up on one that keeps killing them."""
        from distributed import KilledWorker

        had_workers = True
        while True:
            try:
                return future.result(timeout=_PATIENCE_SECONDS)
            except KilledWorker:
                return Lost()
            except TimeoutError:
                has_workers = bool(self._client.nthreads())
                if not has_workers and not had_workers:
                    raise SolverError(f"the Dask cluster at {self._address} has no workers") from None
                had_workers = has_workers
            except ImportError as error:
                raise SolverError(f"a Dask worker lacks a package ({error}); install lotlead on every worker") from None

    def close(self) -> None:
        self._client.close()

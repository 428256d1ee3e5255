"""A Dask cluster as a pool of workers."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from typing import cast

from .errors import InputError, SolverError
from .workers import Lost, Pool, Result, Task, check_count, local_pool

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
            self._client = Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None

    def submit(self, function: Callable[[Task], Result], task: Task) -> Future[Result]:
        with self._connected(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # a large shop is large, however it is sent
            # Not pure, or Dask would answer a repeated task with its earlier failure.
            return cast("Future[Result]", self._client.submit(function, task, pure=False))

    def result(self, future: Future[Result]) -> Result | Lost:
        with self._connected():
            return self._wait_for(future)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        """Dask tells of a lost scheduler in many ways, depending on when it notices."""
        from distributed.comm.core import CommClosedError

        try:
            yield
        except Exception as error:
            if isinstance(error, CancelledError | CommClosedError) or self._client.status != "running":
                raise SolverError(
                    f"lost the Dask scheduler at {self._address} during the run; restart it, or use --jobs"
                ) from None
            raise

    def _wait_for(self, future: Future[Result]) -> Result | Lost:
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

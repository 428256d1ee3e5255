"""Keeps a solver's printing off standard output, and leaves other threads' printing alone."""

from __future__ import annotations

import io
import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

# The standard streams are shared by all threads, and MUMPS is not thread-safe.
_ONE_AT_A_TIME = threading.RLock()
_PYOMO_RELAYS = ("(_mergedReader)", "(_streamReader)")  # how the threads that pass on an executable's log are named


class _Switch:
    """Stands in for a standard stream, and sends only the solving thread's text elsewhere."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._stream: TextIO | None = None
        self._diversion: tuple[int, TextIO | None, bool] | None = None

    def target(self) -> TextIO | None:
        """Where this thread's text goes now. There is no stream in a program without a console."""
        stream = getattr(sys, self._name)
        return self._own_target() if stream is self else stream

    def _own_target(self) -> TextIO | None:
        if diversion := self._diversion:
            owner, target, with_relays = diversion
            thread = threading.current_thread()
            if thread.ident == owner or (with_relays and thread.name.endswith(_PYOMO_RELAYS)):
                return target
        return self._stream

    def __getattr__(self, name: str) -> object:
        return getattr(self._own_target() or io.StringIO(), name)

    @contextmanager
    def diverted(self, target: TextIO | None, with_relays: bool) -> Iterator[None]:
        stream, before = getattr(sys, self._name), (self._stream, self._diversion)
        if stream is not self:
            self._stream = stream
        self._diversion = threading.get_ident(), target, with_relays
        setattr(sys, self._name, self)
        try:
            yield
        finally:
            if getattr(sys, self._name) is self:  # else another thread has redirected it meanwhile
                setattr(sys, self._name, stream)
            self._diversion = before[1]
            if self._diversion:
                self._stream = before[0]


# They live for good: `print` in another thread holds no reference of its own to the stream that it is writing to.
_OUT, _ERROR = _Switch("stdout"), _Switch("stderr")


@contextmanager
def solver_log(tee: bool) -> Iterator[io.StringIO]:
    """Sends what this thread prints to standard error if `tee`, else into the buffer."""
    log = io.StringIO()
    with _ONE_AT_A_TIME:
        target = _ERROR.target() if tee else log
        with _OUT.diverted(target, tee), _ERROR.diverted(target, tee), _pyomo_logging_to(target):
            yield log


@contextmanager
def _pyomo_logging_to(target: TextIO | None) -> Iterator[None]:
    """Pyomo's handler keeps the standard output that it found on import."""
    owner, handlers = threading.get_ident(), list(logging.getLogger("pyomo").handlers)

    def from_another_thread(record: logging.LogRecord) -> bool:
        if record.thread == owner and target:
            target.write(f"{record.getMessage()}\n")
        return record.thread != owner

    for handler in handlers:
        handler.filters.insert(0, from_another_thread)  # ahead of an enclosing one
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(from_another_thread)


@contextmanager
def tee_to_standard_output() -> Iterator[None]:
    """Where Pyomo's own solvers show their logs."""
    with _ONE_AT_A_TIME, _ERROR.diverted(_OUT.target(), False):
        yield

"""Keeps a solver's printing off standard output."""

from __future__ import annotations

import ctypes
import io
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout

# Standard output is shared by all threads, and MUMPS is not thread-safe.
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def solver_log(tee: bool) -> Iterator[io.StringIO]:
    """Sends what Python and C print to standard error if `tee`, else into the buffer."""
    log = io.StringIO()
    with _ONE_AT_A_TIME, ExitStack() as stack:
        native = stack.enter_context(tempfile.TemporaryFile())
        stack.callback(lambda: (native.seek(0), log.write(native.read().decode(errors="replace"))))
        stack.enter_context(_native_output(2 if tee else native.fileno()))
        stack.enter_context(redirect_stdout(sys.stderr if tee else log))
        stack.enter_context(redirect_stderr(sys.stderr if tee else log))
        yield log


def _flush() -> None:
    if sys.__stdout__:
        sys.__stdout__.flush()
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


@contextmanager
def _native_output(descriptor: int) -> Iterator[None]:
    _flush()
    saved = os.dup(1)
    os.dup2(descriptor, 1)
    try:
        yield
    finally:
        _flush()
        os.dup2(saved, 1)
        os.close(saved)

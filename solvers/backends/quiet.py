"""Keeps a solver's printing off standard output, and Ctrl-C working while it runs."""

from __future__ import annotations

import ctypes
import io
import os
import signal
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
        stack.enter_context(_interruptible())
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


@contextmanager
def _interruptible() -> Iterator[None]:
    """CasADi turns Ctrl-C into a failed solve, after which multistart would carry on."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or previous is not signal.default_int_handler:
        yield
        return
    pressed = threading.Event()

    def note(*_: object) -> None:
        pressed.set()
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if pressed.is_set():
            raise KeyboardInterrupt from None

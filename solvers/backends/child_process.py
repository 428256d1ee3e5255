"""Runs a CasADi solver in a child process and a folder of its own, where it can be stopped on time and may crash.

The child runs this file as a script, so that it starts without importing lotlead, pandas or Pyomo.
"""

from __future__ import annotations

import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import TextIO

import casadi as ca

CasadiResult = tuple[dict[str, ca.DM], dict[str, object]]  # the solver's outputs and its statistics
_GRACE_SECONDS = 0.5  # for the solver to hand over its best point once it is told to stop
_POLL_SECONDS = 0.05


def call_in_child_process(solver: ca.Function, inputs: dict[str, ca.DM], seconds: float | None) -> CasadiResult:
    """Prints the solver's log. Raises TimeoutError if it had to be killed, and RuntimeError if it failed.

    The log goes through a file and every wait is short, as on Windows Ctrl-C interrupts neither a wait nor a pipe.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, "question").write_bytes(pickle.dumps((solver, inputs)))
        command, log = [sys.executable, "-P", "-u", __file__], Path(folder, "log")
        with (
            log.open("wb") as written,
            log.open(errors="replace") as read,
            subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=written, stderr=written) as child,
        ):
            try:
                in_time = _ends_within(seconds or math.inf, child, read)
                if not in_time and os.name == "posix":  # Windows has no way to interrupt one process
                    child.send_signal(signal.SIGINT)
                _ends_within(_GRACE_SECONDS, child, read)
            finally:
                child.kill()
        try:
            answer = pickle.loads(Path(folder, "answer").read_bytes())
        except FileNotFoundError:
            raise (RuntimeError("the solver crashed") if in_time else TimeoutError()) from None
    if isinstance(answer, RuntimeError):
        raise answer
    return answer


def _ends_within(seconds: float, child: subprocess.Popen[bytes], log: TextIO) -> bool:
    """Passes on the log meanwhile."""
    end = time.monotonic() + seconds
    while child.returncode is None and time.monotonic() < end:
        with suppress(subprocess.TimeoutExpired):
            child.wait(_POLL_SECONDS)
        sys.stdout.write(log.read())
    return child.returncode is not None


def _exit_with_parent() -> None:
    """The parent holds a pipe open, and a thread waits for it to close.

    The pipe is first moved off standard input. On Windows, loading a DLL touches that, and would wait for the read.
    """
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def wait() -> None:
        os.read(pipe, 1)
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _answer() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # until the solver takes it for itself
    _exit_with_parent()
    try:
        solver, inputs = pickle.loads(Path("question").read_bytes())
        answer = solver.call(inputs), solver.stats()
    except Exception as error:
        answer = RuntimeError(str(error))
    Path("draft").write_bytes(pickle.dumps(answer))
    Path("draft").rename("answer")
    os._exit(0)  # on Windows, an orderly exit may wait for the read as well


if __name__ == "__main__":
    _answer()

"""Runs a CasADi solver in a process and a folder of its own, where it can be stopped on time and may crash.

The child runs this file as a script, so that it starts without importing lotlead, pandas or Pyomo.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import IO

import casadi as ca

Answer = tuple[dict[str, ca.DM], dict[str, object]]  # the solver's outputs and its statistics
_GRACE_SECONDS = 0.5  # for the solver to hand over its best point once it is told to stop


def call_apart(solver: ca.Function, inputs: dict[str, ca.DM], seconds: float | None) -> Answer:
    """Prints the solver's log. Raises TimeoutError if it had to be killed, and RuntimeError if it failed."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, "question").write_bytes(pickle.dumps((solver, inputs)))
        command, pipe = [sys.executable, "-P", "-u", __file__], subprocess.PIPE
        with subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT) as child:
            assert child.stdout is not None
            watchman = threading.Timer(min(seconds or threading.TIMEOUT_MAX, threading.TIMEOUT_MAX), _stop, [child])
            watchman.daemon = True
            began = time.monotonic()
            watchman.start()
            try:
                for line in child.stdout:
                    sys.stdout.write(line.decode(errors="replace"))
                child.wait()
            finally:
                watchman.cancel()
                child.kill()
        try:
            answer = pickle.loads(Path(folder, "answer").read_bytes())
        except FileNotFoundError:
            late = seconds and time.monotonic() - began >= seconds
            raise (TimeoutError() if late else RuntimeError("the solver crashed")) from None
    if isinstance(answer, RuntimeError):
        raise answer
    return answer


def _stop(child: subprocess.Popen[bytes]) -> None:
    if os.name == "posix":
        child.send_signal(signal.SIGINT)
    time.sleep(_GRACE_SECONDS)
    child.kill()


def _exit_with_parent(pipe: IO[bytes]) -> None:
    os.read(pipe.fileno(), 1)
    os._exit(1)


def _answer() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # until the solver takes it for itself
    threading.Thread(target=_exit_with_parent, args=[sys.stdin], daemon=True).start()
    solver, inputs = pickle.loads(Path("question").read_bytes())
    try:
        answer = solver.call(inputs), solver.stats()
    except RuntimeError as error:
        answer = error
    Path("draft").write_bytes(pickle.dumps(answer))
    Path("draft").rename("answer")


if __name__ == "__main__":
    _answer()

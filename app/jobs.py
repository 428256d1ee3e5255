"""Runs long work in a process of its own, so that it can be stopped at once, and its crash harms nothing."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection

from ..runtime.errors import LotleadError
from ..runtime.workers import Progress

Work = Callable[[Progress], None]  # must pickle


class Job:
    """Once it has ended, `failure` is empty only if the work was done."""

    def __init__(self, title: str, work: Work, came_from: str, leads_to: str) -> None:
        self.title, self.came_from, self.leads_to = title, came_from, leads_to
        self.stages, self.share, self.failure = ["starting"], 0.0, ""
        self._started, self._is_cancelled = time.monotonic(), False
        # Forking a process that has threads is unsafe, and Windows cannot.
        context = multiprocessing.get_context("spawn")
        self._news, sender = context.Pipe(duplex=False)
        self._process = context.Process(target=_run, args=(work, sender), daemon=True)
        self._process.start()
        sender.close()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def is_running(self) -> bool:
        return self._listener.is_alive()

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self._started)

    def cancel(self) -> None:
        self._is_cancelled = True
        self._process.kill()
        self._listener.join()

    def _listen(self) -> None:
        try:
            while not isinstance(news := self._news.recv(), str):
                stage, self.share = news
                if stage != self.stages[-1]:
                    self.stages = [*(each for each in self.stages if each != stage), stage]
            self.failure = news
        except (EOFError, OSError):
            crash = "The run ended without a result, perhaps for lack of memory."
            self.failure = f"{'Cancelled.' if self._is_cancelled else crash} Nothing was changed."
        self._news.close()
        self._process.kill()  # all is saved, and unloading the solvers takes a while
        self._process.join()


def _run(work: Work, sender: Connection) -> None:
    """Sends the progress, and then a text: empty, or why the work failed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then stops this
    gc.set_threshold(200_000)  # as the command line does

    def send(news: str | tuple[str, float]) -> None:
        try:
            sender.send(news)
        except OSError:  # the server is gone
            os._exit(1)

    try:
        work(lambda stage, done, total: send((stage, done / max(total, 1))))
    except LotleadError as error:
        send(str(error) or type(error).__name__)
    except Exception as error:
        traceback.print_exc()
        send(f"Unexpected {type(error).__name__}: {error}. The window where the app was started shows where.")
    else:
        send("")

"""Keeps Ctrl-C working. CasADi swallows the KeyboardInterrupt, after which multistart would carry on."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_pressed = threading.Event()


def _note(*_: object) -> None:
    _pressed.set()
    raise KeyboardInterrupt


@contextmanager
def heeding_ctrl_c() -> Iterator[None]:
    """Raises on leaving if a signal that should have interrupted the block did not. May be nested."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    taken = [each for each in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(each) is signal.default_int_handler]
    for each in taken:
        signal.signal(each, _note)
    try:
        yield
    finally:
        for each in taken:
            signal.signal(each, signal.default_int_handler)
        if _pressed.is_set():
            if taken:
                _pressed.clear()
            raise KeyboardInterrupt from None

"""The time limit of a whole solve."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

from .errors import InputError


@dataclass(frozen=True)
class Deadline:
    """Wall-clock time, so that it means the same in a worker process."""

    at: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> Deadline:
        if seconds is None:
            return cls()
        if not seconds > 0:
            raise InputError(f"the time limit must be more than 0 seconds, not {seconds}")
        return cls(time.time() + seconds)

    @property
    def seconds_left(self) -> float | None:
        """None without a limit. Never 0, which some solvers refuse and others read as no limit."""
        return max(self.at - time.time(), 1e-3) if math.isfinite(self.at) else None

    @property
    def passed(self) -> bool:
        return time.time() >= self.at


NO_DEADLINE = Deadline()

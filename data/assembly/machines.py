"""What the machines floor needs to know: machines, overtime limits, and how the plant is run."""

from __future__ import annotations

import numpy as np

from ..findings import Findings
from ..schema import DEFAULT_OVERTIME_SHARE, FLOORS
from ..tables.table import Table
from ..vectors import Floats
from .orders import choice

HOURS_IN_A_DAY = 24.0
_ROUNDING = 1e-9  # 24.000000001 hours are three machines of 8
_YES, _NO = ["yes", "true", "1"], ["no", "false", "0"]


def machine_values(stations: Table, settings: Table, capacity_hours: Floats, findings: Findings) -> dict[str, Floats]:
    """`capacity_hours` is after availability, which takes hours from each machine but removes none."""
    before_losses = capacity_hours / stations.get("availability", 1.0)
    needed = stations.get("machines", before_losses / settings["hours_per_day"])
    # The paper's model has no use for machines, so too few of them are no reason to refuse a shop.
    machines = np.maximum(np.ceil(np.maximum(needed, before_losses / HOURS_IN_A_DAY) - _ROUNDING), 1)
    left = np.maximum(machines * HOURS_IN_A_DAY - capacity_hours, 0)
    for at in np.flatnonzero(stations["max_daily_overtime_hours"] > left + _ROUNDING):
        message = (
            f"{stations['max_daily_overtime_hours'][at]:g} hours do not fit in a day: {machines[at]:g} × 24 hours "
            f"leave {left[at]:g} after the regular {capacity_hours[at]:g}. Lower it, or give more machines"
        )
        findings.error(stations.problem(at, "max_daily_overtime_hours", message))
    most = np.minimum(stations.get("max_daily_overtime_hours", DEFAULT_OVERTIME_SHARE * capacity_hours), left)
    most[(stations["max_overtime_hours"] == 0) | (settings["max_total_overtime_hours"] == 0)] = 0
    return {"machines": machines, "max_daily_overtime_hours": most}


def floor_of(settings: Table, findings: Findings) -> str | None:
    return choice(settings, "floor", list(FLOORS), findings) or None


def starts_early(settings: Table, findings: Findings) -> bool:
    return choice(settings, "start_early", _YES + _NO, findings) in _YES

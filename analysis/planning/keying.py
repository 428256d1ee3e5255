"""When a stock target is worth keying again. `--since` and the backtest share this rule."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...data.vectors import Floats

# A month's orders move an estimated risk by a factor of two or three through chance alone, so a new target within that
# factor is not surely the better one.
_RISK_FACTOR = 3
_MOST_SERVICE_LOST = 0.02


def worth_keying(
    old: Floats,
    new: Floats,
    risk: Callable[[Floats], Floats],
    allowed: Floats | float,
    holding_cost: Floats,
    least_worth: float,
) -> Floats:
    """Each stock's `old` target where it will still do, else its `new` one. `old` is NaN where there was none.

    A target that is too low stays while it loses little service. One that is too high stays while its risk is not far
    under the `allowed` one, or while lowering it would gain less than `least_worth` a day.
    """
    usable = old % 1 == 0
    kept = np.where(usable, old, new)
    old_risk = risk(kept)
    serves = old_risk <= np.maximum(np.minimum(_RISK_FACTOR * allowed, allowed + _MOST_SERVICE_LOST), risk(new))
    # At the target a unit's service is worth just its holding cost, and above it less, in step with the risk.
    gain = holding_cost * (kept - new) * (1 - old_risk / allowed) / 2
    is_lean = (old_risk >= allowed / _RISK_FACTOR) | (gain < least_worth)
    return np.where(np.where(kept < new, serves, is_lean), kept, new)

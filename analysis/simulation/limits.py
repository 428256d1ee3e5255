"""The sizes beyond which a simulation would take too long or too much memory."""

from __future__ import annotations

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...runtime.errors import InputError
from .network import Network
from .trial import Trial

_MOST_VISITS_PER_DAY = 1_000_000
_MOST_ADJUSTMENTS = 1_440  # one a minute
_MOST_OPEN_LOTS = 5_000_000
_MOST_OPEN_RAW_ORDERS = 20_000_000
_LARGER_LOTS = "Give it a larger lot (min_lot, or current_lot for the baseline), or check the unit of its demand."


def visits_per_day(shop: ShopArrays, trial: Trial) -> Floats:
    return shop.demand_mean / trial.lots * np.bincount(shop.visit_part, minlength=len(shop.parts))


def check_size(network: Network, trial: Trial) -> None:
    shop = network.shop
    if (visits := visits_per_day(shop, trial)).sum() > _MOST_VISITS_PER_DAY:
        raise InputError(
            f"cannot simulate over {_MOST_VISITS_PER_DAY:,} visits of lots to stations a day. This policy has "
            f"{visits.sum():,.0f}, and part '{shop.parts[visits.argmax()]}' the most, {visits.max():,.0f}. "
            + _LARGER_LOTS
        )
    if (times := shop.adjustments_per_day).max(initial=0) > _MOST_ADJUSTMENTS:
        raise InputError(
            f"cannot simulate the {times.max():,.0f} adjustments a day of station '{shop.stations[times.argmax()]}'. "
            f"Set its adjustments_per_day to {_MOST_ADJUSTMENTS:,} or less."
        )
    review_days, lead_days = shop.raw_timing()[0], network.raw_lead_days
    if lead_days.max(initial=0) / review_days * len(lead_days) > _MOST_OPEN_RAW_ORDERS:
        raise InputError(
            f"cannot simulate the raw lead time of part '{network.raw_names[lead_days.argmax()]}', "
            f"{lead_days.max():,.0f} days, in a shop of this size. Check its raw_lead_days, or raise raw_review_days."
        )


def check_open_lots(shop: ShopArrays, open_lots: Floats) -> None:
    """Very lumpy demand can release far more lots in a day than its mean suggests."""
    if open_lots.sum() > _MOST_OPEN_LOTS:
        raise InputError(
            f"cannot simulate over {_MOST_OPEN_LOTS:,} lots in process at once, and part "
            f"'{shop.parts[open_lots.argmax()]}' alone reached {open_lots.max():,.0f}. {_LARGER_LOTS}"
        )

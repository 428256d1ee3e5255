"""What --policy names."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from . import output

if TYPE_CHECKING:
    from ..data import Policy, Shop


def load_policy(path: Path | None, shop: Shop, encoding: str | None) -> Policy | None:
    from ..data.policy_tables import read_policy_noting

    if path is None:
        return None
    policy, warnings = read_policy_noting(path, shop, encoding)
    output.warn(warnings)
    return policy

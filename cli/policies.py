"""What --policy names."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..data import Policy, Shop


def load_policy(path: Path | None, shop: Shop, encoding: str | None) -> Policy | None:
    from ..data import read_policy

    return None if path is None else read_policy(path, shop, encoding=encoding)

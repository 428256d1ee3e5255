"""What all pages share."""

from __future__ import annotations

import threading
from collections.abc import Container
from dataclasses import dataclass, field
from pathlib import Path

from flask import abort, current_app, g, request

from .folders import Home, ShopFolder
from .jobs import Job


@dataclass
class Site:
    home: Home
    jobs: dict[Path, Job] = field(default_factory=dict)  # by shop: the one that runs, or whose end was not yet shown
    notices: list[str] = field(default_factory=list)  # for the next page
    changing: threading.Lock = field(default_factory=threading.Lock)

    def stop(self) -> None:
        for job in list(self.jobs.values()):
            job.cancel()


def site() -> Site:
    return current_app.extensions["lotlead"]


def this_shop() -> ShopFolder:
    return g.shop


def chosen(field_name: str, choices: Container[str]) -> str:
    """A field that the page offered a fixed list for."""
    value = request.values.get(field_name, "")
    return value if value in choices else abort(404)

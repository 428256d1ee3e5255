"""A shop's plans. Each is the folder that `lotlead plan --out` writes, with a note on how it was made."""

from __future__ import annotations

import json
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from ..analysis import TriedPlan, plan_shop
from ..analysis.planning.last_plan import read_last_plan
from ..data import InputError, Problem, read_shop
from ..reports import decision, read_result, upload, write_result
from ..runtime.staging import replace_file
from ..runtime.workers import Progress
from .folders import ShopFolder, new_folder

_PLANS, _NOTE = "plans", "planned.json"


@dataclass(frozen=True)
class SavedPlan:
    path: Path
    headline: str
    input_version: str
    since: str
    max_changes: int | None

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def title(self) -> str:
        """A folder's name may hold no colon."""
        return self.name.replace(".", ":")

    def result(self) -> TriedPlan:
        return _result(self.path)

    def downloads(self) -> dict[str, Path]:
        files = [self.path / "plan.xlsx", self.path / "report.html", *sorted((self.path / upload.FOLDER).glob("*"))]
        return {file.relative_to(self.path).as_posix(): file for file in files if file.is_file()}


@lru_cache(maxsize=1)
def _result(path: Path) -> TriedPlan:
    plan = read_result(path)
    if not isinstance(plan, TriedPlan):
        raise InputError(Problem("no longer holds the plan that was made here; plan again", str(path)))
    return plan


def plans_of(shop: ShopFolder) -> dict[str, SavedPlan]:
    """The latest first."""
    plans = []
    for note in (shop.path / _PLANS).glob(f"*/{_NOTE}"):
        try:
            plans.append(SavedPlan(note.parent, **json.loads(note.read_bytes())))
        except (OSError, ValueError, TypeError):
            continue  # the folder is still there for `lotlead inspect`
    return {plan.name: plan for plan in sorted(plans, key=lambda plan: plan.name, reverse=True)}


def make_plan(folder: ShopFolder, since: SavedPlan | None, max_changes: int | None, progress: Progress) -> None:
    """As `lotlead plan` does. The note comes last, so a run that is stopped leaves no plan behind."""
    progress("reading your files", 0, 1)
    version, shop = folder.version(), read_shop(folder.path)
    last = since and read_last_plan(since.path, None)
    plan = plan_shop(shop, since=last, max_changes=max_changes, progress=progress)
    progress("writing the report", 0, 1)
    path = new_folder(folder.path / _PLANS, f"{datetime.now():%Y-%m-%d %H.%M.%S}")
    write_result(plan, path, title=folder.name, source=str(folder.path))
    note = {"headline": decision.lead(plan)[0], "input_version": version, "max_changes": max_changes}
    replace_file(path / _NOTE, json.dumps(note | {"since": since.title if since else ""}).encode())

"""The defaults that depend on other input, or that the planner should know of."""

from __future__ import annotations

from ...runtime.errors import Problem
from ..findings import Findings
from ..periods import Calendar
from ..questions import ask, set_to
from ..schema import WORKING_WEEKS_PER_YEAR
from ..tables.table import Table

_FACTS = ("hours_per_day", "raw_lead_days")  # of the plant, which a default can only guess; the rest are choices


def settle_defaults(settings: Table, parts: Table, calendar: Calendar, findings: Findings) -> None:
    if not settings.given("working_days_per_year")[0]:
        settings.assume("working_days_per_year", WORKING_WEEKS_PER_YEAR * calendar.days_per_week)
    guessed = {
        name: settings[name][0] for name in _FACTS if not settings.given(name)[0] and not parts.given(name).all()
    }
    if guessed:
        assumed = " and ".join(f"{name} is taken as {value:g}" for name, value in guessed.items())
        answers = [set_to(f"confirm or change {name}", name, f"{value:g}") for name, value in guessed.items()]
        findings.warn(ask(Problem(f"without a setting, {assumed}"), *answers))
    # A stored shop must hold these, so that it stays the same shop whatever later releases assume.
    for name in (*_FACTS, "raw_review_days"):
        settings.assume(name, settings[name][0], as_given=True)

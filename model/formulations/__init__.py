"""The formulations. A new one subclasses `Formulation` in a file of its own, and joins `_BY_NAME`."""

from __future__ import annotations

from ...data.policy import Policy
from ...runtime.errors import InputError
from .base import Formulation
from .flow import FlowFormulation
from .paper import Paper

Choice = str | type[Formulation]
_BY_NAME: dict[str, type[Formulation]] = {each.name: each for each in (Paper, FlowFormulation)}


def find_formulation(choice: Choice | None, policy: Policy | None = None) -> type[Formulation]:
    """The one asked for, else the one that the policy was made with, else the paper's."""
    if choice is None:
        choice = (policy and policy.formulation) or Paper
    if isinstance(choice, type) and issubclass(choice, Formulation):
        return choice
    if not isinstance(choice, str) or choice not in _BY_NAME:
        raise InputError(f"formulation must be {' or '.join(map(repr, _BY_NAME))}, not {choice!r}")
    return _BY_NAME[choice]

"""Tries the candidates on the same demand at the same service, and picks one."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..simulation.outcome import saving
from .bench import Bench, Tried
from .candidates import Candidate
from .options import BASELINE, FLOW
from .worthwhile import least_worth

_PLAIN_SAVING = 0.05  # a shop that is large enough for brief runs needs no interval to be sure of this much


@dataclass(frozen=True, eq=False)
class Contest:
    candidates: dict[str, Candidate]
    tried: dict[str, Tried]
    winner: str

    def table(self) -> pd.DataFrame:
        rows = []
        for name, candidate in self.candidates.items():
            row = {"candidate": name, "ruled_out": candidate.ruled_out}
            row["model_cost"] = candidate.state.total if candidate.state else np.nan
            if tried := self.tried.get(name):
                saved = saving(self.tried[BASELINE].found.outcome, tried.found.outcome)
                row |= {"cost": tried.cost, "saving": float(saved.mean), "half_width": float(saved.half_width)}
            rows.append(row)
        return pd.DataFrame(rows)[["candidate", "model_cost", "cost", "saving", "half_width", "ruled_out"]]


def hold_contest(bench: Bench, candidates: dict[str, Candidate], raw_risk: float | None) -> Contest:
    """The baseline is tried even if it is ruled out. So is the flow formulation's plan, the last resort."""

    def all_tried(brief: bool) -> dict[str, Tried]:
        return {
            name: bench.tried(each.state, raw_risk, "trying the candidates", brief=brief)
            for name, each in candidates.items()
            if each.state and (name in (FLOW, BASELINE) or not each.ruled_out)
        }

    tried = all_tried(brief=True)
    is_plain = min(each.cost for each in tried.values()) < tried[BASELINE].cost * (1 - _PLAIN_SAVING)
    if not is_plain or tried[FLOW].found.evidence.experiment.replications > 1:
        tried = all_tried(brief=False)
    if bench.holds_caps(tried[FLOW], surely=False):
        breaking = [name for name, each in tried.items() if not bench.holds_caps(each, surely=False)]
        candidates = candidates | {
            name: replace(candidates[name], ruled_out=candidates[name].ruled_out or "it breaks a cap in simulation")
            for name in breaking
        }
    allowed = {name: each for name, each in tried.items() if not candidates[name].ruled_out}
    return Contest(candidates, tried, winner_of(allowed, least_worth(bench.assembly, tried[BASELINE].state)))


def winner_of(allowed: dict[str, Tried], least_saving: float) -> str:
    """The cheapest plan that saves more than its interval and a trifle, else the baseline. Ties go to the first."""

    def will_do(name: str) -> bool:
        if BASELINE not in allowed:
            return True
        saved = saving(allowed[BASELINE].found.outcome, allowed[name].found.outcome)
        return float(saved.mean) > np.fmax(float(saved.half_width), least_saving)

    otherwise = BASELINE if BASELINE in allowed else FLOW
    return min(filter(will_do, allowed), key=lambda name: allowed[name].cost, default=otherwise)

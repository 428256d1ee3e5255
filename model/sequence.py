"""The changes from one policy to another, in the order to make them, with what each saves when its turn comes."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..data.vectors import Floats, Ints
from .algebra import NUMBERS, Rows
from .assembly import Assembly
from .changes import SingleChanges
from .columns import columns_at
from .state import State

COLUMNS = ["kind", "name", "before", "after", "saving", "cumulative_saving"]
_LARGE_SHOP_VISITS = 10_000


def no_changes() -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS).astype(dict.fromkeys(COLUMNS[2:], float))


def changed(assembly: Assembly, before: Floats, after: Floats) -> Ints:
    """The decisions that differ. The lead time of a station that no part visits is no decision."""
    return np.flatnonzero((before != after) & assembly.in_use)


def change_table(assembly: Assembly, before: State, after: State) -> pd.DataFrame:
    shop, order = assembly.shop, _greedy_order(assembly, before, after)
    savings, names = _savings_in_order(assembly, before, after, order), (*shop.parts, *shop.stations)
    columns = (
        np.where(order < len(shop.parts), "lot_size", "planned_lead_time_days").tolist(),
        [names[at] for at in order.tolist()],
        before.decisions[order],
        after.decisions[order],
        savings,
        savings.cumsum(),
    )
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True))) if len(order) else no_changes()


def _greedy_order(assembly: Assembly, state: State, after: State) -> Ints:
    """Next comes the change that saves most. Further down, where order matters less, several are taken at once."""
    changes, order = SingleChanges(assembly), np.zeros(0, dtype=np.intp)
    growth = 1 if len(assembly.shop.visit_part) > _LARGE_SHOP_VISITS else 1 / 12
    while len(left := changed(assembly, state.decisions, after.decisions)):
        costs = changes.to(state, after.decisions)
        batch = left[np.argsort(costs[left], kind="stable")[: 1 + int(growth * len(order))]]
        order, decisions = np.append(order, batch), state.decisions.copy()
        decisions[batch] = after.decisions[batch]
        state = assembly.at(decisions)
    return order


def _savings_in_order(assembly: Assembly, before: State, after: State, order: Ints) -> Floats:
    """Exact, without costing the whole shop after every change.

    A visit's terms change twice: with its lot, and with its station's lead time. So each part and station is costed
    after every such event on its own visits, and the difference goes to the change that caused it.
    """
    shop = assembly.shop
    turn = np.full(len(before.decisions), len(order))
    turn[order] = np.arange(len(order))
    part_turn, station_turn = assembly.split(turn)
    by_lot, by_days = part_turn[shop.visit_part], station_turn[shop.visit_station]
    lots_only = assembly.state(after.lots, before.planned_lead_time_days)
    days_only = assembly.state(before.lots, after.planned_lead_time_days)
    savings = np.zeros(len(order) + 1)
    owners: dict[Rows, Ints] = {"parts": shop.visit_part, "stations": shop.visit_station}
    for rows, owner in owners.items():
        when, row = np.concatenate([np.minimum(by_lot, by_days), np.maximum(by_lot, by_days)]), np.tile(owner, 2)
        events = np.lexsort((when, row))
        when, row, old = when[events], row[events], getattr(before, rows)
        sums = {}
        for name, first in before.terms[rows].items():
            between = np.where(by_lot < by_days, lots_only.terms[rows][name], days_only.terms[rows][name])
            steps = np.concatenate([between - first, after.terms[rows][name] - between])[events]
            sums[name] = old.sums[name][row] + pd.Series(steps).groupby(row).cumsum().to_numpy()
        if rows == "parts":
            lots = np.where(part_turn[row] <= when, after.lots[row], before.lots[row])
            cost = assembly.part_figures(NUMBERS, columns_at(shop, row), lots, sums).cost
        else:
            days, smoothing = (
                np.where(station_turn[row] <= when, new[row], was[row])
                for new, was in (
                    (after.planned_lead_time_days, before.planned_lead_time_days),
                    (after.stations.smoothing, before.stations.smoothing),
                )
            )
            cost = assembly.station_figures(NUMBERS, assembly.stations.at(row), days, smoothing, sums).cost
        previous = np.where(np.diff(row, prepend=-1) > 0, old.cost[row], np.roll(cost, 1))
        savings += np.bincount(when, previous - cost, len(savings))
    return savings[:-1]

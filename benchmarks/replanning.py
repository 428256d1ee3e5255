"""Plans again each month on order histories, against the estimates of release 1.1, and prints docs/history.md's table.

SHOPS are folders with a demand table and no bill of material. They are measured beside the synthetic histories.
Release 1.1 planned on the long-run mean, deviation and drift, which are still what `read_shop` gives.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

import click
import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri
from simulation import print_table

from lotlead.analysis import plan_shop
from lotlead.analysis.planning.backtest import monthly_outlooks
from lotlead.analysis.simulation.exposure import finished_risk, least_level
from lotlead.data import Shop, generate_shop, read_shop, shop_from_frames
from lotlead.data.history.split import SplitHistory, split_history
from lotlead.data.outlook import rows
from lotlead.data.shop import ShopArrays
from lotlead.data.vectors import Floats

LEAD_DAYS, FIRST_ORIGIN_DAYS = 8, 100
LOT_DAYS = np.linspace(6, 14, 12)  # each part runs with all these lots, so that no one rhythm decides
OLD_TARGETS = (0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 0.995, 0.998, 0.9995, 0.9999)
SYNTHETIC_DAYS, LEVEL_MEMORY = 500, 0.995


def synthetic(seed: int, variation: float, own_step: float, common_step: float) -> Shop:
    """Gamma days around levels whose logarithms take a normal step each day, alone and all together."""
    random, tables = np.random.default_rng(seed), generate_shop(40, 15, seed=seed).tables()
    parts, logs = tables["parts"], [np.zeros(40)]
    for _ in range(SYNTHETIC_DAYS - 1):
        logs.append(LEVEL_MEMORY * logs[-1] + own_step * random.normal(size=40) + common_step * random.normal())
    level, squared = np.exp(logs) / np.exp(logs).mean(axis=0), (variation * random.uniform(0.5, 1.5, 40)) ** 2
    units = random.gamma(level / squared, squared) * parts["demand_mean"].to_numpy()
    days = pd.DataFrame(units, pd.bdate_range("2024-01-01", periods=SYNTHETIC_DAYS, name="date"), parts["part"])
    tables["parts"] = parts.drop(columns=["demand_mean", "demand_std"])
    settings = dict(tables.pop("settings").itertuples(index=False)) | {"finished_safety_factor": ndtri(0.95)}
    return shop_from_frames(**tables, settings=settings, demand=days.reset_index().melt("date", value_name="quantity"))


def family() -> dict[str, Shop]:
    return {
        "Synthetic, σ ≈ μ, level fixed": synthetic(0, 1, 0, 0),
        "Synthetic, σ ≈ 0.3 μ, level moving": synthetic(1, 0.3, 0.02, 0.01),
        "Synthetic, σ ≈ μ, level moving": synthetic(2, 1, 0.03, 0.01),
        "Synthetic, σ ≈ 3 μ, level moving": synthetic(3, 3, 0.04, 0.02),
    }


def reorder_points(shop: ShopArrays, target: Floats | float) -> Floats:
    mean, days = shop.demand_mean, np.full(len(shop.parts), float(LEAD_DAYS))
    return least_level(finished_risk(shop, mean, days, 0 * days, False), 1 - target + 0 * days, 0 * days, mean)


def one_stage(split: SplitHistory, points: Sequence[Floats], stocked: np.ndarray) -> tuple[float, float]:
    """Mean cycle service, and the holding cost of the shelf, when every lot takes `LEAD_DAYS`."""
    shop, demand = split.earlier.arrays, np.nan_to_num(split.later_demand)
    by_day = dict(zip((origin.day for origin in split.origins), points, strict=True))
    lots, point = np.maximum(LOT_DAYS[:, None] * demand.mean(axis=0), 1), points[0]
    net = position = point + lots * np.random.default_rng(0).random(lots.shape)
    due = np.zeros((len(demand) + LEAD_DAYS + 1, *lots.shape))
    cycles, lasted, shelf = (np.zeros_like(lots) for _ in range(3))
    for day, units in enumerate(demand):
        point = by_day.get(day, point)
        cycles += due[day]
        lasted += np.clip(due[day] + np.floor(net / lots), 0, due[day])  # the lots that come to no backorder
        net, position = net + due[day] * lots - units, position - units
        due[day + LEAD_DAYS + 1] = np.maximum(np.floor((point - position) / lots) + 1, 0)
        position = position + due[day + LEAD_DAYS + 1] * lots
        shelf += np.maximum(net, 0)
    seen = (cycles > 0) & stocked
    holding = shelf.mean(axis=0) @ (shop.finished_holding_cost * stocked)
    return float(np.mean(lasted[seen] / cycles[seen])), float(holding)


def against_release_1_1(shop: Shop) -> list[str]:
    assert shop.history, "the shop needs a demand table"
    split = split_history(shop, 1 - FIRST_ORIGIN_DAYS / shop.history.working_days)
    assert split, "the history is too short"
    outlooks = monthly_outlooks(split)
    to_order, stocked = rows.column(outlooks[0].shop, "made_to_order") == 1, ~outlooks[0].as_asked.made_to_order
    long_run = [split.known_at(origin, to_order).arrays for origin in split.origins]

    def run(months: Sequence[ShopArrays], target: Callable[[ShopArrays], Floats | float]) -> tuple[float, float]:
        return one_stage(split, [reorder_points(each, target(each)) for each in months], stocked)

    old = np.array([run(long_run, lambda _, target=target: target) for target in OLD_TARGETS])
    cells = [f"{old[OLD_TARGETS.index(0.95), 0]:.1%}"]
    for months in [each.as_asked for each in outlooks], [each.shop.arrays for each in outlooks]:
        service, shelf = run(months, lambda each: ndtr(each.finished_safety_factor))
        cells.append(f"{service:.1%}, {shelf / np.interp(service, *old.T, left=np.nan, right=np.nan) - 1:+.0%}")
    return cells


def backtested(shop: Shop) -> list[str]:
    test = plan_shop(shop).backtest
    assert test, "there is no backtest"
    return [f"{each['finished']:.1%}, {each['changed_share']:.0%}" for each in (test, test["keyed_in_full"])]


@click.command(help=__doc__)
@click.argument("shops", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--one-stage", "quick", is_flag=True, help="Leave out the backtests of whole plans.")
def main(shops: tuple[Path, ...], quick: bool) -> None:
    header = ["history", "release 1.1", "with the level", "and calibration", "backtest", "keying every change"]
    every = family() | {path.name: read_shop(path) for path in shops}
    lines = [[name, *against_release_1_1(shop), *([] if quick else backtested(shop))] for name, shop in every.items()]
    print_table(header[: len(lines[0])], lines)


if __name__ == "__main__":
    main()

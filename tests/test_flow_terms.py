"""Each term of the flow formulation against a small simulation or a quadrature of its own.

Most are approximations, so a tolerance here is the accuracy that docs/flow.md states for the term.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, signal, stats

from lotlead.analysis import simulate
from lotlead.data import Policy, shop_from_frames
from lotlead.model import evaluate
from lotlead.model.algebra import NUMBERS
from lotlead.model.formulations import flow, flow_stock, quantiles

DAYS = 400_000


def demand(std, days=DAYS, drift=0.0):
    """With a mean of 10. Any drifting level holds for 60 days."""
    rng = np.random.default_rng(0)
    level = np.repeat(rng.gamma(drift**-2, drift**2, days // 60 + 1), 60)[:days] if drift else np.ones(days)
    return rng.gamma(level * (10 / std) ** 2, std**2 / 10)


def releases(units, lot):
    return np.diff(np.floor(units.cumsum() / lot), prepend=0)


def one_part(std, lot, days, route="A", run_hours=0.1, adjustments=1, drift=0.0, **part):
    """The shop and the policy. Stock costs 1 a unit, so costs are units."""
    row = {"part": "x", "demand_mean": 10, "demand_std": std, "demand_drift": drift, **part}
    settings = {"hours_per_day": 8, "adjustments_per_day": adjustments, "raw_review_days": 5, "raw_lead_days": 15}
    shop = shop_from_frames(
        pd.DataFrame([row | {"raw_holding_cost": 1, "finished_holding_cost": 1}]),
        pd.DataFrame({"station": sorted(set(route)), "capacity_hours": 8, "setup_hours": 0, "overtime_cost": 1}),
        pd.DataFrame({"part": "x", "station": list(route), "run_hours": run_hours, "step": range(len(route))}),
        settings | {"raw_service_level": 0.95, "finished_service_level": 0.95, "max_lots_per_day": 99},
    )
    return shop, Policy({"x": lot}, dict.fromkeys(route, days), formulation="flow")


def test_rounding_variance_against_evenly_spaced_lots_through_a_filter():
    """Lots of one hour every `gap` days, worked off at the rate backlog / τ, for which f is 1 / 2τ."""
    for gap in np.geomspace(0.1, 300, 15):
        rate = np.exp(-(np.arange(10_000) + 0.5) * gap / 10_000 / 3) / (3 * (1 - np.exp(-gap / 3)))
        assert flow.rounding_variance(1 / 6, gap) == pytest.approx(rate.var(), rel=0.11)


@pytest.mark.parametrize("scale", [0.03, 0.2, 0.5, 1, 3, 10])
def test_the_noise_of_rare_lots_against_quadrature(scale):
    """A gamma demand of `scale` σ²/μ, in lots, is orders of size x at the rate e^(-x / scale) / (x scale)."""
    sizes = np.linspace(1e-9, 30 * scale + 1, 600_000)
    noisy_lots = integrate.trapezoid(sizes % 1 * (1 - sizes % 1) * np.exp(-sizes / scale) / (sizes * scale), sizes)
    assert scale + 1 / flow.days_between_noisy_lots(1, scale**0.5, 1) == pytest.approx(scale + noisy_lots, rel=0.04)


@pytest.mark.parametrize("lot", [4, 23, 190])
@pytest.mark.parametrize("std", [3, 10, 50])
def test_production_variance_against_the_linear_rule(std, lot):
    produced = signal.lfilter([1 / 4], [1, -3 / 4], 0.1 * lot * releases(demand(std), lot))
    assert evaluate(*one_part(std, lot, 4)).stations["production_std_hours"][0] == pytest.approx(
        produced.std(), rel=0.06
    )


@pytest.mark.parametrize("burst_days", [0.1, 1, 10, 1000])
def test_the_spread_of_a_burst_against_a_fluid_queue(burst_days):
    """Other work comes at 1 hour a day and has its usual backlog τ. The burst queues behind that."""
    times = np.linspace(0, 60, 600_001)
    done = times + burst_days * (1 - np.exp(-times / 2))
    leaves = np.interp(2 + burst_days * (np.arange(5_000) + 0.5) / 5_000, done, times)
    assert flow.burst_spread(2, burst_days) == pytest.approx(leaves.std(), rel=0.3)


@pytest.mark.parametrize(("route", "at"), [("AB", 1), ("ABCD", 3), ("ABA", 0)])
def test_later_visits_and_revisits_against_the_simulator(route, at):
    shop, policy = one_part(30, 2, 2, route, adjustments=4)
    figure = simulate(shop, policy, days=10_000, replications=2).stations["production_std_hours"].iloc[at]
    assert figure["model"] == pytest.approx(figure["simulated"], rel=0.15)


@pytest.mark.parametrize("adjustments", [1, 4])
@pytest.mark.parametrize("run_hours", [0.4, 0.8, 4])
def test_lead_time_against_the_simulator(adjustments, run_hours):
    shop, policy = one_part(10, 2, 2, "ABC", run_hours, adjustments)
    figure = simulate(shop, policy, days=2_000, replications=1).parts["lead_time_days"].iloc[0]
    assert figure["model"] == pytest.approx(figure["simulated"], rel=0.08)


@pytest.mark.parametrize("threshold", [0, 3, 10, 25, 1e9])
@pytest.mark.parametrize("variance", [0.01, 9, 4000])
def test_lognormal_overtime_against_quadrature(threshold, variance):
    spread = np.sqrt(np.log(1 + variance / 100))
    scores = np.linspace(-12, 12, 400_001)
    hours = 10 * np.exp(spread * scores - spread**2 / 2)
    exact = integrate.trapezoid(np.maximum(hours - threshold, 0) * stats.norm.pdf(scores), scores)
    assert flow.lognormal_hours_above(NUMBERS, 10.0, variance, threshold) == pytest.approx(exact, rel=1e-6, abs=1e-9)


def cumulants(sample):
    return sample.mean(), sample.var(), stats.moment(sample, 3)


def needs(units, lot, demands):
    """For each lot: the demand beyond its reorder point by the time it arrives."""
    total = units.cumsum()
    crossed = lot * np.arange(1, total[-demands - 2] // lot)
    return total[np.searchsorted(total, crossed) + demands] - crossed


@pytest.mark.parametrize("lot", [3, 170])
@pytest.mark.parametrize("std", [8, 25])
def test_undershoot_whatever_the_lot(std, lot):
    assert flow_stock.undershoot(np.array(10.0), np.array(std**2.0))[:2] == pytest.approx(
        cumulants(needs(demand(std), lot, 0))[:2], rel=0.06
    )


@pytest.mark.parametrize("drift", [0, 0.4])
def test_demand_over_several_days(drift):
    sums = demand(15, 3_000_000, drift).reshape(-1, 10).sum(axis=1)
    assert flow_stock.demand_over(10, 225, drift, 10) == pytest.approx(cumulants(sums), rel=0.05)


@pytest.mark.parametrize("shape", [0.5, 2, 1e6])
def test_the_gamma_quantile(shape):
    found = quantiles.gamma_quantile(quantiles.Cumulants(shape, shape, 2 * shape), stats.norm.ppf(0.95))
    assert found - shape == pytest.approx(stats.gamma.ppf(0.95, shape) - shape, rel=0.04)


@pytest.mark.parametrize("width", [1e-3, 1, 30, 1e4])
def test_the_quantile_less_a_uniform_is_exact_for_a_logistic(width):
    law = stats.logistic(5, 2)
    found = quantiles.quantile_less_uniform(NUMBERS, 5, law.ppf(0.9), stats.norm.ppf(0.9), width)
    assert law.cdf(found + width * (np.arange(200_000) + 0.5) / 200_000).mean() == pytest.approx(0.9, abs=1e-7)


@pytest.mark.parametrize(("std", "drift"), [(4, 0), (15, 0), (80, 0), (10, 0.3)])
@pytest.mark.parametrize("lot", [7, 150])
@pytest.mark.parametrize("by_fill_rate", [False, True])
def test_the_reorder_point_gives_its_service_and_stock(std, drift, lot, by_fill_rate):
    """The lead time is half a day at the station and 6 outside, so a lot waits through 6 demands."""
    shop, policy = one_part(
        std, lot, 1, run_hours=0, drift=drift, **({"finished_fill_rate": 0.95} if by_fill_rate else {})
    )
    shop = shop_from_frames(**shop.tables() | {"routings": shop.routings.assign(move_days=6)})
    part, units = evaluate(shop, policy).parts.iloc[0], demand(std, drift=drift)
    short = needs(units, lot, 6) - part["reorder_point"]
    assert (np.clip(short / lot, 0, 1) if by_fill_rate else short > 0).mean() == pytest.approx(0.05, abs=0.015)
    supplied, taken = lot * (1 + releases(units, lot).cumsum()), units.cumsum()
    shelf = [np.maximum(part["reorder_point"] + supplied[:-days] - taken[days:], 0).mean() for days in (6, 7)]
    assert part["finished_goods_cost"] == pytest.approx(np.mean(shelf), rel=0.05)


@pytest.mark.parametrize("std", [0.5, 10, 60])
@pytest.mark.parametrize("lots_exposed", [(13, 40), (2, 7), (0.1, 2.1)])
def test_raw_stock_against_the_least_level_that_serves(std, lots_exposed):
    """The least level is whole lots, so it jumps about the model's smooth one. Compare their means, in lots."""
    units, found, predicted = demand(std, 100_000), [], []
    for lot in 200 / np.linspace(*lots_exposed, 24, endpoint=False):
        used = lot * releases(units, lot).cumsum()
        level = np.quantile(used[20:] - used[:-20], 0.95, method="inverted_cdf")
        found.append(
            np.mean([np.maximum(level - used[days:] + used[:-days], 0).mean() for days in range(16, 21)]) / lot
        )
        predicted.append(evaluate(*one_part(std, lot, 1)).cost.raw_material / lot)
    assert np.mean(predicted) == pytest.approx(np.mean(found), rel=0.12)

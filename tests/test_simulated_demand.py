"""The simulator's demand: its law, its drift, and a history replayed."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from helpers import edited, write_tables
from plain_simulator import demand_in, experiment_on, one_station, with_arrays
from scipy import stats

from lotlead.analysis import simulate
from lotlead.analysis.simulation.demand import GammaDemand, Replay
from lotlead.analysis.simulation.exposure import demand_law
from lotlead.analysis.simulation.runner import Runner
from lotlead.analysis.simulation.trial import Trial
from lotlead.data import InputError, Policy, read_shop, shop_from_frames


@pytest.mark.parametrize("demand_std", [1, 10, 40])
def test_days_are_gamma_and_independent(demand_std):
    days = demand_in(experiment_on(one_station(demand_std)), -20_000, 40_000)[:, 0]
    assert stats.kstest(days, stats.gamma((10 / demand_std) ** 2, scale=demand_std**2 / 10).cdf).pvalue > 0.001
    assert abs(stats.spearmanr(days[1:], days[:-1]).statistic) < 0.02


def test_a_parts_demand_follows_from_its_name_alone(factory):
    """Not from its row, the other parts, or its figures' last digits."""
    shop = edited(factory, {"demand_drift": 0.2})
    tables = shop.tables()
    kept = tables["parts"].iloc[:0:-2].assign(demand_std=lambda parts: parts["demand_std"] * (1 + 1e-13))
    fewer = shop_from_frames(**tables | {"parts": kept, "routings": tables["routings"].merge(kept["part"])})
    before, after = (demand_in(experiment_on(each), 0, 200) for each in (shop, fewer))
    np.testing.assert_allclose(after, before[:, kept.index], rtol=1e-9)
    assert np.abs(np.corrcoef(np.diff(before, axis=0).T) - np.eye(133)).max() < 0.45


def test_parts_that_move_together_keep_their_own_mean_and_deviation(small):
    shop = with_arrays(small, demand_common_share=[0.5, 0.5, 0.08], demand_std=small.arrays.demand_mean * [1, 0.5, 2])
    days = demand_in(experiment_on(shop), 0, 200_000)
    assert days.mean(axis=0) == pytest.approx(shop.arrays.demand_mean, rel=0.015)
    assert days.std(axis=0) == pytest.approx(shop.arrays.demand_std, rel=0.03)
    assert np.corrcoef(days.T)[0, 1:] == pytest.approx([0.5, 0.2], abs=0.03)


@pytest.mark.parametrize("demand_std", [0, 12])
def test_drift_keeps_the_mean_and_adds_its_own_variance(demand_std):
    experiment = experiment_on(with_arrays(one_station(demand_std), demand_drift=0.3))
    days = demand_in(experiment, 0, 400_000)[:, 0]
    assert days.mean() == pytest.approx(10, rel=0.015)
    assert days.var() == pytest.approx(demand_std**2 + 3**2, rel=0.06)
    for length in 20, 130:
        sums = np.convolve(days, np.ones(length), "valid")
        assert sums.var() == pytest.approx(demand_law(experiment.shop, np.array([length])).variance.item(), rel=0.08)


def test_demand_is_the_same_however_it_is_asked_for(small):
    experiment = experiment_on(with_arrays(small, demand_drift=0.3))
    whole = demand_in(experiment, -70, 210)
    np.testing.assert_array_equal(np.vstack([demand_in(experiment, day, 7) for day in range(-70, 140, 7)]), whole)
    np.testing.assert_allclose(demand_in(replace(experiment, demand=GammaDemand(1.1)), -70, 210), 1.1 * whole)
    assert not np.isin(demand_in(replace(experiment, stream=1), -70, 210), whole).any()


@pytest.mark.parametrize(("formulation", "variance"), [(None, 3**2), ("flow", 3**2 + 5**2)])
def test_only_the_flow_formulation_simulates_drift(formulation, variance):
    """With lots of 1, the lots of a day vary as its demand, plus 1/6 from rounding."""
    policy = Policy({"x": 1}, {"A": 1}, formulation=formulation)
    simulation = simulate(with_arrays(one_station(), demand_drift=0.5), policy, days=10_000)
    assert simulation.to_dict()["formulation"] == (formulation or "paper")
    assert simulation.parts["lots_per_day_variance", "simulated"].item() == pytest.approx(variance + 1 / 6, rel=0.15)


def test_a_replay_by_hand():
    """Lots of 1 take 1.1 days, with 3 in stock. An order for 5 finds 3, and its first 2 lots come to backorders."""
    history = np.array([[0.0], [5], [0], [0], [0], [0], [1], [0], [0], [0]])
    shop = with_arrays(one_station(), run_hours=0, setup_hours=0, move_days=1.1)
    experiment = experiment_on(shop, 10, demand=Replay(history, history), warmup_days=10, watched_part=0)
    (outcome,) = Runner().run(experiment, [Trial(np.ones(1), np.ones(1), reorder_points=2.0)])
    assert outcome.parts["fill_rate"].mean == pytest.approx(4 / 6)
    assert outcome.parts["cycle_service"].mean == pytest.approx(4 / 6)
    assert outcome.watched.T.tolist() == [[3, -2, -2, 3, 3, 3, 2, 2, 3, 3], [3] * 10]


def test_days_without_a_record_load_the_floor_but_do_not_count_as_service():
    history = np.vstack([np.full((4000, 1), np.nan), np.zeros((30, 1)), np.ones((970, 1))])
    experiment = experiment_on(one_station(), 5000, demand=Replay(history, history))
    (outcome,) = Runner().run(experiment, [Trial(np.array([10.0]), np.ones(1), reorder_points=3.0)])
    assert outcome.parts["lots_per_day"].mean == pytest.approx((4000 * 10 + 970) / 10 / 5000, rel=0.02)
    assert outcome.parts["fill_rate"].mean == 1


@pytest.fixture
def with_history(tmp_path):
    """Twenty weeks in which shaft sells 4 a day, and then 12 in the last five. The demand of flange is given."""
    days = [dt.date(2024, 1, 1) + dt.timedelta(7 * week + day) for week in range(20) for day in range(5)]
    lines = "".join(f"shaft,{date},{4 if at < 75 else 12}\n" for at, date in enumerate(days))
    parts = (
        "part,demand_mean,demand_std,raw_holding_cost,finished_holding_cost\nshaft,,,0.4,0.9\nflange,2.5,0.8,0.7,1.5\n"
    )
    return write_tables(tmp_path / "shop", parts=parts, demand="part,date,quantity\n" + lines)


@pytest.mark.parametrize(("days", "measured", "a_day"), [(None, 100, 6), (25, 25, 12), (500, 100, 6)])
def test_the_shops_own_history_is_replayed(with_history, days, measured, a_day):
    simulation = simulate(read_shop(with_history), demand="history", days=days)
    shaft, flange = simulation.parts.xs("simulated", axis=1, level=1).itertuples()
    assert (simulation.demand, simulation.days) == ("history", measured)
    assert shaft.lots_per_day * shaft.lot_size == pytest.approx(a_day)
    assert np.isnan(flange.cycle_service)
    assert flange.lots_per_day * flange.lot_size == pytest.approx(2.5, rel=0.1)
    assert "no history to replay for 1 part (flange)" in simulation.warnings[-1]
    assert any("only 100 working days" in warning for warning in simulation.warnings) == (days == 500)


def test_the_command_replays_a_history(run, with_history):
    assert "the shop's own history" in run("simulate", with_history, "--demand", "history", "--out", "replay").stdout
    with pytest.raises(InputError, match="cannot replay"):
        simulate(read_shop(with_history), demand="history", release="poisson")

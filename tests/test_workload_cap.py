"""The cap on a station's mean workload, which no table sets."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from helpers import write_tables

from lotlead.data import InputError, read_shop
from lotlead.model.assembly import Assembly
from lotlead.reports import read_result, write_result
from lotlead.solvers import optimize


@pytest.fixture
def shop(tmp_path):
    """Overtime is so cheap that lots are small, and the lathe's setups take hours."""
    stations = "station,capacity_hours,setup_hours,overtime_cost,min_lead_time_days,max_lead_time_days\n"
    return read_shop(write_tables(tmp_path / "shop", stations=stations + "lathe,8,1.5,2,1,1\ndrill,4,0.25,2,1,1\n"))


def capped(shop, lathe_hours):
    return replace(shop, arrays=replace(shop.arrays, max_workload_hours=np.array([lathe_hours, np.inf])))


def lathe_hours(shaft, flange):
    return 6 * (0.6 + 1.5 / shaft) + 2.5 * (0.9 + 1.5 / flange)


@pytest.mark.parametrize("formulation", ["paper", "flow"])
def test_larger_lots_keep_the_load_within_the_cap(shop, formulation, tmp_path):
    assert lathe_hours(*optimize(shop, formulation=formulation).parts["lot_size"]) > 7.6
    plan = optimize(capped(shop, 7.6), formulation=formulation)
    assert lathe_hours(*plan.parts["lot_size"]) <= 7.6
    assembly = Assembly(shop.arrays, formulation)
    allowed = [lots for lots in product(range(2, 21), repeat=2) if lathe_hours(*lots) <= 7.6]
    least = min(assembly.at(np.array([*lots, 1.0, 1.0])).total for lots in allowed)
    assert plan.cost.total == pytest.approx(least, rel=1e-9)
    if formulation == "paper":
        assert 0.995 * least <= plan.lower_bound <= least
    looser, tighter = (optimize(capped(shop, 7.6 + step), formulation=formulation) for step in (0.01, -0.01))
    slope = (looser.continuous_cost - tighter.continuous_cost) / 0.02
    assert plan.duals.query("kind == 'max_workload_hours'")["dual"].tolist() == pytest.approx([slope], rel=1e-2)
    write_result(plan, tmp_path / "out")
    assert read_result(tmp_path / "out").caps["kind"].tolist() == ["max_workload_hours"]


def test_a_load_that_no_lots_mend_is_named(shop):
    with pytest.raises(InputError, match="max_workload_hours of lathe is 5"):
        optimize(capped(shop, 5.0))

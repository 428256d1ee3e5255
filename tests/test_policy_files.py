"""What a policy carries beside its lots and lead times."""

import json
import pickle

import numpy as np
import pytest
from helpers import write_tables

from lotlead.data import InputError, Policy, read_policy, read_shop
from lotlead.data.policy_tables import stock_targets_of

LOTS, DAYS = {"shaft": 10, "flange": 5}, {"lathe": 1, "drill": 1}


@pytest.fixture
def shop(tmp_path):
    return read_shop(write_tables(tmp_path / "shop"))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "part_plan.csv").write_text("part,lot_size,reorder_point\nflange,5,-2\nshaft,10,\n")
    (tmp_path / "station_plan.csv").write_text("station,planned_lead_time_days\nlathe,1\ndrill,1\n")
    return tmp_path


def test_stock_targets_are_read_where_filled(shop, folder):
    policy = read_policy(folder, shop)
    assert (policy.reorder_point, policy.raw_order_up_to) == ({"flange": -2}, None)
    np.testing.assert_array_equal(stock_targets_of(shop, policy), [[np.nan, -2], [np.nan, np.nan]])
    assert policy == Policy(LOTS, DAYS)


@pytest.mark.parametrize(
    ("result", "origin"),
    [
        ({"command": "solve"}, (None, None)),
        ({"command": "solve", "formulation": "flow"}, ("flow", None)),
        ({"command": "plan", "formulation": "flow"}, ("flow", "given")),
        ({"command": "simulate", "formulation": "flow"}, (None, None)),
    ],
)
def test_the_result_beside_a_policy_gives_its_defaults(shop, folder, result, origin):
    (folder / "result.json").write_text(json.dumps(result))
    policy = pickle.loads(pickle.dumps(read_policy(folder, shop)))
    assert (policy.formulation, policy.stock_targets) == origin
    assert policy.reorder_point == {"flange": -2}


@pytest.mark.parametrize("text", ["{", "[]", "{}"])
def test_a_damaged_result_is_named(shop, folder, text):
    (folder / "result.json").write_text(text)
    policy = read_policy(folder, shop)
    assert policy.formulation is None
    assert "result.json cannot be read" in policy.warnings[-1]


@pytest.mark.parametrize(
    ("targets", "words"),
    [({"reorder_point": {"shaft": "many"}}, "many"), ({"raw_order_up_to": {"axle": 3}}, "axle")],
)
def test_bad_stock_targets_are_refused(shop, targets, words):
    with pytest.raises(InputError, match=words):
        stock_targets_of(shop, Policy(LOTS, DAYS, **targets))

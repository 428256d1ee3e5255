"""Which stock targets stay, for a risk that halves with every ten units."""

import numpy as np
import pytest

from lotlead.analysis.planning.keying import worth_keying


@pytest.mark.parametrize(
    ("old", "allowed", "holding_cost", "stays"),
    [
        (100, 0.05, 1, True),
        (96, 0.05, 1, True),  # 6.6% short
        (94, 0.05, 1, False),  # 7.6%
        (85, 0.005, 1, True),  # 1.4%
        (83, 0.005, 1, False),  # 1.6%, which is over three times the risk allowed
        (115, 0.05, 1, True),
        (120, 0.05, 1, False),
        (120, 0.05, 0.01, True),  # too cheap to matter
        (100.5, 0.05, 1, False),
        (np.nan, 0.05, 1, False),
    ],
)
def test_a_target_changes_only_when_that_is_worth_the_keying(old, allowed, holding_cost, stays):
    def risk(level):
        return allowed * 0.5 ** ((level - 100) / 10)

    found = worth_keying(np.array([old], float), np.array([100.0]), risk, allowed, np.array([holding_cost]), 0.5)
    assert found.tolist() == [old if stays else 100]

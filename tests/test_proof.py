"""The lower bound against enumeration, and the one fact about (9) that it rests on."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import reference
import sympy

from lotlead.model.assembly import Assembly
from lotlead.model.equations import smoothing_factor
from lotlead.runtime.deadline import Deadline
from lotlead.solvers import SolverError, optimize
from lotlead.solvers.plan import status_for
from lotlead.solvers.proof import gap
from lotlead.solvers.proof.bound import bound_at
from lotlead.solvers.proof.minorant import log_smoothing
from lotlead.solvers.proof.relaxation import envelope, relax


@pytest.mark.parametrize("m", range(1, 49))
def test_log_smoothing_is_convex_in_tau_exactly(m):
    """With r = 1 - 1/(mτ) in [0, 1), the second derivative has the sign of a polynomial in r.

    Putting r = y / (1 + y) leaves it without negative coefficients, so it is not negative for any y ≥ 0.
    """
    r = sympy.symbols("r")
    factor = sympy.cancel(smoothing_factor(1 / (m * (1 - r)), m))
    top, bottom = (sympy.Poly(each, r) for each in sympy.fraction(factor))
    assert factor.subs(r, sympy.Rational(1, 2)) == reference.variance_ratio(Fraction(2, m), m)
    slope_top = sympy.Poly((1 - r) ** 2, r) * (top.diff() * bottom - top * bottom.diff())
    slope_bottom = top * bottom
    second = slope_top.diff() * slope_bottom - slope_top * slope_bottom.diff()
    assert min(second.transform(sympy.Poly(r, r), sympy.Poly(1 + r, r)).all_coeffs()) >= 0


def test_log_smoothing_is_convex_in_tau_numerically_for_larger_m():
    for m in [*range(49, 1441), 10_000, 86_400]:
        slope = log_smoothing(1 / m + np.geomspace(1e-3, 100, 300), np.full(300, float(m)))[1]
        assert (np.diff(slope) > 0).all()


@pytest.mark.parametrize("seed", range(20))
def test_the_envelope_is_convex_under_the_curve_and_touches_its_ends(seed):
    shop = reference.shop_of(reference.random_spec(seed)).arrays
    roots = np.linspace(np.sqrt(shop.min_lead_time_days), np.sqrt(shop.max_lead_time_days), 200)
    curve = envelope(shop)
    values = np.array([np.log(curve(row).full().ravel()) for row in roots])
    true = np.log(reference.variance_ratio(roots**2, shop.adjustments_per_day))
    assert (values <= true + 1e-9).all()
    assert (np.diff(values, 2, axis=0) >= -1e-9).all()
    assert values[[0, -1]] == pytest.approx(true[[0, -1]], abs=1e-9)


@pytest.mark.parametrize("seed", range(150))
def test_bound_and_plan_against_enumeration(seed):
    spec = reference.random_spec(seed, cheap_overtime=seed % 2)
    shop, (best, _) = reference.shop_of(spec), reference.enumerate_optimum(spec)
    plan = optimize(shop)
    assert plan.continuous_lower_bound <= plan.lower_bound <= best
    continuous = plan.starts["cost"].min()  # the solver's own, which `continuous_cost` may undercut
    assert plan.continuous_lower_bound <= continuous <= best * (1 + 1e-7)
    assert plan.cost.total == pytest.approx(best, rel=1e-7)
    assert plan.gap <= 1e-3
    assert all(plan.policy.lot_size[part["part"]] in reference.allowed_lots(part) for part in spec["parts"])

    # The bound must also hold from an unconverged relaxation, and from anywhere else.
    arrays, rng = shop.arrays, np.random.default_rng(seed)
    assembly = Assembly(arrays)
    anchors = [relax(assembly, Deadline(0))[0]]
    for _ in range(7):
        days = rng.uniform(arrays.min_lead_time_days, arrays.max_lead_time_days)
        anchors.append(
            assembly.state(rng.uniform(0.5, 2 * arrays.max_lot), days, smoothing=rng.uniform(0.1, 1, len(days)))
        )
    for anchor in anchors:
        bound = bound_at(assembly, anchor, np.zeros(0))
        assert bound.whole <= best
        assert bound.continuous <= continuous


def test_bound_where_the_best_lead_time_is_in_the_non_convex_stretch():
    """Sweeps the overtime rate so that the best τ leaves 1/m and crosses the stretch."""
    spec = reference.random_spec(3)
    station = {
        "station": "A",
        "adjustments_per_day": 24,
        "setup_hours": 1,
        "capacity_hours": 8,
        "max_lead_time_days": 3,
    }
    spec |= {"routings": [{"part": part["part"], "station": "A", "run_hours": 0.5} for part in spec["parts"]]}
    spec |= {"overtime_tiers": [], "parts": [part | {"demand_std": 0.05} for part in spec["parts"]]}
    inside = 0
    for rate in np.geomspace(0.3, 30, 60):
        spec["stations"] = [station | {"overtime_cost": rate}]
        (best, days), plan = reference.enumerate_optimum(spec), optimize(reference.shop_of(spec))
        assert plan.lower_bound <= best
        assert plan.cost.total == pytest.approx(best, rel=1e-7)
        roots = np.sqrt(days["A"]) + np.array([-1e-3, 0, 1e-3])
        inside += days["A"] > 1.05 / 24 and np.diff(np.log(reference.variance_ratio(roots**2, 24)), 2)[0] < 0
    assert inside >= 2


def test_the_factorys_gap_is_within_target(factory_plan):
    assert 0 <= factory_plan.gap <= 1e-3
    assert factory_plan.starts["origin"].tolist() == ["relaxation", "baseline"]


def test_status_claims_no_more_than_the_gap():
    statuses = [status_for(1, bound, False) for bound in (1 - 1e-9, 1 - 1e-6, 1 - 2e-3, None)]
    assert statuses == ["optimal", "near_optimal", "feasible", "locally_optimal"]
    assert status_for(1, 1, True) == "time_limit"


def test_a_bound_above_the_cost_is_an_error(small, monkeypatch):
    def too_high(*arguments):
        bound = bound_at(*arguments)
        return replace(bound, least=bound.least + 1)

    monkeypatch.setattr(gap, "bound_at", too_high)
    with pytest.raises(SolverError, match="above the plan's cost"):
        optimize(small)


def test_starts_end_once_the_plan_is_proven_optimal(small, monkeypatch):
    """Even where the continuous optimum is not proven."""
    monkeypatch.setattr(gap, "bound_at", lambda *arguments: replace(bound_at(*arguments), continuous=0.0))
    plan = optimize(small)
    assert (plan.status, plan.continuous_lower_bound, len(plan.starts)) == ("optimal", 0, 2)

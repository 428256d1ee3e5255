"""The equations of Yuan and Graves (2015), each written once.

They use only arithmetic, so they serve NumPy, CasADi and Pyomo alike. Numbers in brackets are
the paper's.
"""

from __future__ import annotations

from collections.abc import Callable

from .algebra import Vector


def lot_hours(run_hours: Vector, setup_hours: Vector, lot: Vector) -> Vector:
    """(1) Hours w that one lot takes at one visit, from p, s and q.

    >>> lot_hours(0.4, 1, 10)
    5.0
    """
    return run_hours * lot + setup_hours


def visit_lead_time(planned_lead_time_days: Vector, hours: Vector, hours_per_day: float) -> Vector:
    """(2) Days that one visit adds to a part's lead time T, from τ, w and 1/b.

    >>> visit_lead_time(1, 5, 8)
    1.625
    """
    return planned_lead_time_days + hours / hours_per_day


def lots_per_day(demand_mean: Vector, lot: Vector) -> Vector:
    """The arrival rate λ of a part's lots, from μ and q."""
    return demand_mean / lot


def visit_workload_mean(demand_mean: Vector, run_hours: Vector, setup_hours: Vector, rate: Vector) -> Vector:
    """(3) Hours a day that one visit adds to E[A], from μ, p, s and λ.

    >>> visit_workload_mean(10, 0.4, 1, rate=1)
    5.0
    """
    return demand_mean * run_hours + setup_hours * rate


def visit_workload_variance(
    demand_mean: Vector, run_hours: Vector, setup_hours: Vector, lot: Vector, rate: Vector
) -> Vector:
    """(4) What one visit adds to Var(A), from μ, p, s, q and λ. This is λw², in the form linear in q and λ.

    >>> visit_workload_variance(8, 0.5, 1, lot=8, rate=1)
    25.0
    """
    return demand_mean * run_hours**2 * lot + setup_hours**2 * rate + 2 * demand_mean * run_hours * setup_hours


def raw_safety_stock(demand_mean: Vector, lot: Vector, safety_factor: float, exposed_days: Vector) -> Vector:
    """Units of raw safety stock in (5), from μ, q, zR and Ld + Lr."""
    return safety_factor * (demand_mean * exposed_days) ** 0.5 * lot**0.5


def raw_stock(demand_mean: Vector, review_days: float, safety_stock: Vector) -> Vector:
    """(5) Mean units of a part's raw stock, from μ, Lr and the safety stock. Each costs hR a day.

    >>> raw_stock(10, 5, raw_safety_stock(4, 4, 2, 25))
    65.0
    """
    return demand_mean * review_days / 2 + safety_stock


def finished_safety_stock(demand_std: Vector, safety_factor: Vector, lead_time_days: Vector) -> Vector:
    """Units of finished safety stock in (6), from σ, zG and T."""
    return safety_factor * demand_std * lead_time_days**0.5


def finished_stock(lot: Vector, safety_stock: Vector) -> Vector:
    """(6) Mean units of a part's finished stock, from q and the safety stock. Each costs hG a day.

    >>> finished_stock(10, finished_safety_stock(3, 2, 4))
    17.0
    """
    return lot / 2 + safety_stock


def work_in_process_cost(
    raw_cost: Vector, finished_cost: Vector, demand_mean: Vector, lead_time_days: Vector
) -> Vector:
    """(7) Daily cost of a part's work in process, from hR, hG, μ and T.

    >>> work_in_process_cost(0.25, 0.75, 10, 2)
    10.0
    """
    return (raw_cost + finished_cost) / 2 * demand_mean * lead_time_days


def smoothing_factor(planned_lead_time_days: Vector, adjustments_per_day: Vector) -> Vector:
    """(9), (11) Var(P) / Var(A), from τ and m. By (8) and (10) the mean is unchanged.

    >>> smoothing_factor(0.5, 2), smoothing_factor(1, 2)
    (1.0, 0.475)
    """
    carried_over = 1 - 1 / (planned_lead_time_days * adjustments_per_day)
    beta = 1 - carried_over**adjustments_per_day
    gamma = 1 - beta * carried_over * planned_lead_time_days
    return beta / (2 - beta) * (1 - gamma) ** 2 + gamma**2


def overtime_hours(
    mean_hours: Vector, std_hours: Vector, threshold_hours: Vector, normal_loss: Callable[[Vector], Vector]
) -> Vector:
    """(12), (13) Expected hours a day above a threshold, from E[P], √Var(P) > 0 and C."""
    return std_hours * normal_loss((threshold_hours - mean_hours) / std_hours)


def stock_target(demand_mean: Vector, exposed_days: Vector, safety_stock: Vector) -> Vector:
    """The reorder point (exposed for T) or the raw order-up-to level (exposed for Ld + Lr)."""
    return demand_mean * exposed_days + safety_stock

"""Prices of machine time, for any number of jobs (Fisher's relaxation).

Jobs may overlap, but pay for the time that they use. The price is linear between a few equally spaced
knots, so nothing here grows with the size of the numbers. Any prices give a bound, and good ones an order.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime.budget import Budget
from ..._runtime.kernel import Bools, Floats, Ints, bare_kernel, inlined
from ...model._objectives import Problem
from .basics import certain_ceiling, least_makespan, unavoidable_cost
from .priority_schedule import WHOLE_JOBS, run_by_key
from .smoothed_dual import between, colder_prices, market_prices

# With fewer jobs the exact methods close a wide gap sooner, and with more the knots are too far apart.
_WORTH_COOLING, _WIDE_GAP = range(301, 20_001), 0.05


class CapacityMultipliers(NamedTuple):
    """A bound, an order, and what each job pays at its best end beyond the cost that it would have alone."""

    bound: int
    order: Ints
    paid: Floats


@inlined
def _integral(price: Floats, integral: Floats, x: float) -> float:
    x = min(x, len(price) - 2)
    k = int(x)
    return float(integral[k] + (x - k) * (price[k] + between(price, x)) / 2)


@bare_kernel
def _least_costs(jobs: Floats, price: Floats, integral: Floats, paid: Floats) -> None:
    """Each job's least cost over all ends. Time is counted in knots, and is free after the last."""
    last = len(price) - 2
    for j in range(len(jobs)):
        length, weight, end, due = jobs[j, 0], jobs[j, 1], jobs[j, 2], jobs[j, 3]
        start_knot, end_knot = int(max(0.0, end - length)) + 1, int(end) + 1
        least, before, slope_before = np.inf, end, 0.0
        cost = 0.0
        while True:
            # Between two of these ends the cost is a parabola, which is least where its slope passes zero.
            start = max(0.0, end - length)
            slope = between(price, min(end, last)) - between(price, min(start, last))
            penalty_slope = weight if before >= due else 0.0
            if slope_before + penalty_slope < 0 < slope + penalty_slope:
                falling = slope_before + penalty_slope
                least = min(least, cost - falling * falling * (end - before) / (2 * (slope - slope_before)))
            penalty = weight * max(0.0, end - due)
            cost = penalty + _integral(price, integral, end) - _integral(price, integral, start)
            least = min(least, cost)
            if penalty >= least or start_knot > last:
                break
            before, slope_before = end, slope
            end = min(
                start_knot + length, end_knot if end_knot <= last else np.inf, due if due > end else np.inf
            )
            start_knot += start_knot + length <= end
            end_knot += end_knot <= end
        paid[j] = least


def _charged(problem: Problem, horizon: float, price: Floats) -> tuple[Floats, int]:
    """What each job pays at its best end, and the bound that this gives."""
    p, d, r, w, _ = problem
    step = horizon / (len(price) - 1)
    price = np.append(np.maximum(price, 0), 0.0) * step
    integral = np.append(0.0, np.cumsum(price[:-1] + price[1:]) / 2)
    paid = np.empty(problem.n)
    _least_costs(np.stack([p / step, w * step, (r + p) / step, d / step], axis=1), price, integral, paid)
    # No term of a job exceeds its weight and the highest price, charged over twice the horizon.
    size = 2 * len(price) * (step * float(w.sum()) + problem.n * price.max())
    return paid, certain_ceiling(float(paid.sum() - integral[-1]), size, len(price))


def capacity_multipliers(problem: Problem, budget: Budget) -> CapacityMultipliers:
    """For tardiness. The bound holds, and the order is of use, however early the budget ends."""
    p, d, r, w, kind = problem
    alone, paid, place = unavoidable_cost(problem), np.zeros(problem.n), np.where(w == 0, np.inf, -1.0)
    jobs = _by_due_date(problem, (p > 0) & (w > 0))
    if not len(jobs):
        return CapacityMultipliers(alone, _order_by_place(problem, place), paid)

    costly = Problem(p, np.maximum(d, r + p), r, w, kind).take(jobs)
    horizon = float(least_makespan(costly))
    price, place[jobs] = market_prices(costly, horizon, budget)
    order, charges = _order_by_place(problem, place), _charged(costly, horizon, price)
    if len(jobs) in _WORTH_COOLING and alone + charges[1] < (1 - _WIDE_GAP) * problem.value(order):
        colder = _charged(costly, horizon, colder_prices(costly, horizon, price, budget))
        charges = max(charges, colder, key=lambda found: found[1])
    paid[jobs], bound = charges
    return CapacityMultipliers(alone + max(0, bound), order, paid)


def _order_by_place(problem: Problem, place: Floats) -> Ints:
    order, r = np.argsort(place, kind="stable"), problem.r
    if not problem.has_releases:
        return order
    return run_by_key(np.argsort(r, kind="stable"), r, problem.p, np.argsort(order), WHOLE_JOBS)[0]


def late_jobs_by_multipliers(problem: Problem, budget: Budget) -> Ints:
    """A start for the search. The jobs that are worth their time run by Schrage's rule.

    Each of the others stands at its due date, where it is late and takes no time, but is easily moved in.
    """
    p, d, r, w, _ = problem
    jobs, ends = _by_due_date(problem, (p > 0) & (w > 0) & (r + p <= d)), d.copy()
    if len(jobs):
        horizon = float(min(d[jobs[-1]], p.sum() + r.max()))
        worth_it = jobs[np.isfinite(market_prices(problem.take(jobs), horizon, budget)[1])]
        arrivals = worth_it[np.argsort(r[worth_it], kind="stable")]
        ends[arrivals] = run_by_key(arrivals, r, p, d, WHOLE_JOBS)[1][arrivals]
    return np.argsort(ends, kind="stable")


def _by_due_date(problem: Problem, wanted: Bools) -> Ints:
    jobs = np.flatnonzero(wanted)
    return jobs[np.argsort(problem.d[jobs], kind="stable")]

"""Prices of machine time, for tardiness at any size (Fisher's relaxation).

Jobs may overlap, but pay for the time that they use. The price is linear between a few equally spaced
knots, so nothing here grows with the size of the numbers. Any prices give a bound. To find good ones, each
job is shrunk to its midpoint and spread softly over its cheapest places, and Newton's method matches the
demand for time to its supply.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from .._runtime.budget import UNLIMITED, Budget
from .._runtime.kernel import Floats, bare_kernel, inlined
from ..model._objectives import Problem
from .basics import certain_ceiling, least_makespan, unavoidable_cost

# Columns of the jobs as points, with time counted in knots. Softness is a temperature.
_MASS, _RATE, _EARLIEST, _DUE, _SOFTNESS = range(5)
_NEGLIGIBLE = 12.0  # a place that is dearer by this many temperatures gets no share
_MOST_INTERVALS, _JOBS_PER_INTERVAL, _SAMPLE_PER_INTERVAL = 256, 3, 40
_MOST_PLACES = 64_000_000  # jobs times intervals: a pass over them cannot be cut short
_ALWAYS_INTERVALS = 32  # so coarse a level is finished even when time is up
_TEMPERATURES = 0.3, 0.06, 0.015  # in a job's cost of one interval's delay
_MOST_STEPS, _TOLERANCE = 40, 0.01


class Prices(NamedTuple):
    """A bound, what each job pays at its best end, and a key that sorts the jobs into a good order.

    A job's payment leaves out the cost that it would have even alone.
    """

    bound: int
    paid: Floats
    key: Floats


@inlined
def _between(values: Floats, x: float) -> float:
    k = int(x)
    return float(values[k] + (x - k) * (values[k + 1] - values[k]))


@inlined
def _spread(share: Floats, curvature: Floats, x: float, part: float, scale: float) -> None:
    """Give a part of a job to the two knots around x."""
    k = int(x)
    left, right = k + 1 - x, x - k
    share[k] += part * left
    share[k + 1] += part * right
    curvature[k, k] += scale * part * left * left
    curvature[k, k + 1] += scale * part * left * right
    curvature[k + 1, k + 1] += scale * part * right * right


@bare_kernel
def _demand(
    points: Floats, price: Floats, share: Floats, load: Floats, curvature: Floats, place: Floats
) -> float:
    """The sum of the jobs' soft least costs. Adds up the knots' loads, and their curvature's upper half."""
    knots, total = len(price) - 1, 0.0
    for j in range(len(points)):
        mass, rate, softness = points[j, _MASS], points[j, _RATE], points[j, _SOFTNESS]
        earliest, due = points[j, _EARLIEST], points[j, _DUE]
        at_earliest, at_due = _between(price, earliest), _between(price, due)
        least, first, last = min(at_earliest, at_due), int(earliest), int(earliest)
        for k in range(first + 1, knots):
            penalty = rate * max(0.0, k - due)
            if penalty > least + _NEGLIGIBLE * softness:
                break
            share[k], last = price[k] + penalty, k
            least = min(least, share[k])

        early_part, due_part = (
            math.exp((least - at_earliest) / softness),
            math.exp((least - at_due) / softness),
        )
        parts = early_part + due_part
        for k in range(first + 1, last + 1):
            excess = (share[k] - least) / softness
            share[k] = math.exp(-excess) if excess < _NEGLIGIBLE else 0.0
            parts += share[k]
        total += mass * (least - softness * math.log(parts))

        scale = mass / softness
        for k in range(first + 1, last + 1):
            share[k] /= parts
            curvature[k, k] += scale * share[k]
        if early_part > 1e-6:
            _spread(share, curvature, earliest, early_part / parts, scale)
        if due_part > 1e-6:
            _spread(share, curvature, due, due_part / parts, scale)
        last, place[j] = max(last, int(due) + 1), 0.0
        while share[last] == 0:
            last -= 1
        for k in range(first, last + 1):
            if share[k] > 0:
                load[k] += mass * share[k]
                place[j] += k * share[k]
                row, others, factor = curvature[k, k : last + 1], share[k : last + 1], scale * share[k]
                for i in range(len(row)):
                    row[i] -= factor * others[i]
                share[k] = 0.0
    return total


def _balance(points: Floats, price: Floats, budget: Budget) -> tuple[Floats, Floats]:
    """Better prices, and each job's mean place under them. Time is free at the last knot."""
    intervals = len(price) - 1
    supply = np.append(0.5, np.ones(intervals - 1))
    softness = float(points[:, _SOFTNESS].mean())
    stiffness = supply / points[:, _SOFTNESS].min()  # a negative price leaves time idle

    def measure(price: Floats) -> tuple[float, Floats, Floats, Floats]:
        share, load = np.zeros((2, intervals + 2))
        curvature, place = np.zeros((intervals + 2, intervals + 2)), np.empty(len(points))
        total = _demand(points, np.append(price, 0.0), share, load, curvature, place)
        negative = np.minimum(price[:-1], 0)
        value = total - supply @ price[:-1] - stiffness @ negative**2 / 2
        return value, load[:-2] - supply - stiffness * negative, curvature[:-2, :-2], place

    value, excess, upper, place = measure(price)
    damping = 1e-3
    for _ in range(_MOST_STEPS):
        curvature = upper + upper.T
        diagonal = upper.diagonal() + stiffness * (price[:-1] < 0)
        np.fill_diagonal(curvature, diagonal * (1 + 1e-6) + damping / softness / intervals)
        step = np.append(np.linalg.solve(curvature, excess), 0.0)
        if step[:-1] @ excess < _TOLERANCE * softness:
            break
        for fraction in 1, 0.3, 0.1, 0.01:
            if budget.spent:
                return price, place
            measured = measure(price + fraction * step)
            if measured[0] > value:
                price, (value, excess, upper, place) = price + fraction * step, measured
                break
        damping *= 0.3 if fraction == 1 else 1 / fraction
    return price, place


def _points(problem: Problem, step: float, intervals: int, temperature: float) -> Floats:
    p, d, r, w, _ = problem
    rate = step * w / p
    earliest = np.minimum((r + p / 2) / step, intervals)
    due = np.clip((d - p / 2) / step, earliest, intervals)
    softness = temperature * np.minimum(rate, step * w.sum() / p.sum())
    return np.stack([p / step, rate, earliest, due, softness], axis=1)


def _levels(n: int) -> list[tuple[int, float]]:
    """Numbers of intervals that double, and then temperatures that fall. Each level starts from the last."""
    finest = max(2, min(_MOST_INTERVALS, n // _JOBS_PER_INTERVAL, _MOST_PLACES // n))
    coarse = [finest >> k for k in range(finest.bit_length() - 3, 0, -1)]
    return [(intervals, _TEMPERATURES[0]) for intervals in coarse] + [(finest, t) for t in _TEMPERATURES]


def _tuned(problem: Problem, horizon: float, budget: Budget) -> tuple[Floats, Floats]:
    """The price at each knot, and each job's mean place. The jobs come by due date."""
    price = np.zeros(2)
    for intervals, temperature in _levels(problem.n):
        if budget.spent and intervals > _ALWAYS_INTERVALS:
            break
        price = np.interp(np.linspace(0, 1, intervals + 1), np.linspace(0, 1, len(price)), price)
        points_of = partial(_points, step=horizon / intervals, intervals=intervals, temperature=temperature)
        stride = max(1, problem.n // (_SAMPLE_PER_INTERVAL * intervals))
        points = points_of(problem.take(np.arange(0, problem.n, stride)))
        points[:, _MASS] *= problem.p.sum() / problem.p[::stride].sum()
        price, place = _balance(points, price, budget if intervals > _ALWAYS_INTERVALS else UNLIMITED)
    return (price, place) if stride == 1 else _balance(points_of(problem), price, budget)


@inlined
def _integral(price: Floats, integral: Floats, x: float) -> float:
    x = min(x, len(price) - 2)
    k = int(x)
    return float(integral[k] + (x - k) * (price[k] + _between(price, x)) / 2)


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
            slope = _between(price, min(end, last)) - _between(price, min(start, last))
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


def _charged(problem: Problem, step: float, price: Floats) -> tuple[Floats, int]:
    """What each job pays at its best end, and the bound that this gives."""
    p, d, r, w, _ = problem
    price = np.append(np.maximum(price, 0), 0.0) * step
    integral = np.append(0.0, np.cumsum(price[:-1] + price[1:]) / 2)
    paid = np.empty(problem.n)
    _least_costs(np.stack([p / step, w * step, (r + p) / step, d / step], axis=1), price, integral, paid)
    # No term of a job exceeds its weight and the highest price, charged over twice the horizon.
    size = 2 * len(price) * (step * float(w.sum()) + problem.n * price.max())
    return paid, certain_ceiling(float(paid.sum() - integral[-1]), size, len(price))


def time_prices(problem: Problem, budget: Budget) -> Prices:
    """The bound holds, and the key is of use, however early the budget ends."""
    p, d, r, w, kind = problem
    paid, key = np.zeros(problem.n), np.where(w == 0, np.inf, -1.0)
    jobs = np.flatnonzero((p > 0) & (w > 0))
    if not len(jobs):
        return Prices(unavoidable_cost(problem), paid, key)
    jobs = jobs[np.argsort(d[jobs], kind="stable")]
    costly = Problem(p, np.maximum(d, r + p), r, w, kind).take(jobs)
    horizon = float(least_makespan(costly))
    price, key[jobs] = _tuned(costly, horizon, budget)
    paid[jobs], bound = _charged(costly, horizon / (len(price) - 1), price)
    return Prices(unavoidable_cost(problem) + max(0, bound), paid, key)

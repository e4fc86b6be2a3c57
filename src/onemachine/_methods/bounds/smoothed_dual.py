"""Finding prices of machine time, at which the jobs ask for as much of it as there is.

Each job is shrunk to its midpoint, and spread softly over its cheapest places. That makes the demand smooth,
so Newton's method can match it to the supply. No proof rests on anything here.
"""

import math
from functools import partial

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget
from ..._runtime.kernel import Floats, bare_kernel, inlined
from ...model._objectives import LATE_JOBS, Problem

# Columns of the jobs as points, with time counted in knots. Softness is a temperature. Where late jobs are
# counted, a job may be left out, at the cost of its refusal.
_MASS, _RATE, _EARLIEST, _DUE, _SOFTNESS, _REFUSAL = range(6)
_NEGLIGIBLE = 12.0  # a place that is dearer by this many temperatures gets no share
_MOST_INTERVALS, _JOBS_PER_INTERVAL, _SAMPLE_PER_INTERVAL = 256, 3, 40
_MOST_PLACES = 64_000_000  # jobs times intervals: a pass over them cannot be cut short
_ALWAYS_INTERVALS = 32  # so coarse a level is finished even when time is up
_TEMPERATURES = 0.3, 0.06, 0.015  # in a job's cost of one interval's delay
_COLDER = 0.004, 0.001, 0.00025
_MOST_STEPS, _TOLERANCE = 40, 0.01


@inlined
def between(values: Floats, x: float) -> float:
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
        at_earliest, at_due = between(price, earliest), between(price, due)
        least, first, last = min(at_earliest, at_due, points[j, _REFUSAL]), int(earliest), int(earliest)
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
        refused = math.exp((least - points[j, _REFUSAL]) / softness)
        parts = early_part + due_part + refused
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
        last, place[j] = max(last, int(due) + 1), np.inf if 2 * refused > parts else 0.0
        while last > first and share[last] == 0:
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


@bare_kernel
def _eliminate(upper: Floats, x: Floats) -> None:
    """Solve in place for `x`, given the upper half of a positive definite matrix.

    LAPACK's threads stall on a busy machine, and its rounding differs between processors.
    """
    for k in range(len(x)):
        for i in range(k + 1, len(x)):
            row, pivot_row, factor = upper[i, i:], upper[k, i:], upper[k, i] / upper[k, k]
            for j in range(len(row)):
                row[j] -= factor * pivot_row[j]
            x[i] -= factor * x[k]
    for k in range(len(x) - 1, -1, -1):
        for i in range(k + 1, len(x)):
            x[k] -= upper[k, i] * x[i]
        x[k] /= upper[k, k]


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
        curvature, step = upper.copy(), np.append(excess, 0.0)
        diagonal = upper.diagonal() + stiffness * (price[:-1] < 0)
        np.fill_diagonal(curvature, diagonal * (1 + 1e-6) + damping / softness / intervals)
        _eliminate(curvature, step[:-1])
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
    p, d, r, w, kind = problem
    rate = step * w / p
    earliest = np.minimum((r + p / 2) / step, intervals)
    due = np.clip((d - p / 2) / step, earliest, intervals)
    softness = temperature * np.minimum(rate, step * w.sum() / p.sum())
    never = np.full(len(p), 1e200)
    if kind == LATE_JOBS:
        return np.stack([p / step, never, earliest, due, softness / step, w / p], axis=1)
    return np.stack([p / step, rate, earliest, due, softness, never], axis=1)


def _levels(n: int) -> list[tuple[int, float]]:
    """Numbers of intervals that double, and then temperatures that fall. Each level starts from the last."""
    finest = max(2, min(_MOST_INTERVALS, n // _JOBS_PER_INTERVAL, _MOST_PLACES // n))
    coarse = [finest >> k for k in range(finest.bit_length() - 3, 0, -1)]
    return [(intervals, _TEMPERATURES[0]) for intervals in coarse] + [(finest, t) for t in _TEMPERATURES]


def market_prices(problem: Problem, horizon: float, budget: Budget) -> tuple[Floats, Floats]:
    """The price at each knot, and each job's mean place, which is infinite if it is mostly left out.

    The jobs come by due date, so that every so-many-th of them is a fair sample, and have p and w above 0.
    """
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


def colder_prices(problem: Problem, horizon: float, price: Floats, budget: Budget) -> Floats:
    """Softness costs each job a little of the bound, which adds up to much where few jobs are late."""
    intervals = len(price) - 1
    for temperature in _COLDER:
        if not budget.spent:
            price, _ = _balance(_points(problem, horizon / intervals, intervals, temperature), price, budget)
    return price

"""Find good multipliers for `capacity_relaxation`, by Newton's method on a smoothed Lagrangian dual.

That relaxation lets jobs overlap, and charges λ(t) ≥ 0 for each unit of machine time used at time t. The
function λ is piecewise linear. Its breakpoints, the *knots*, divide the time from 0 to a given `horizon` into
equal intervals. The dual is concave in λ, but not differentiable. Two approximations make it smooth and cheap
to evaluate:

1. Job j becomes a point of mass p_j at the middle of its processing interval. At time t, a unit of its mass
   costs c_j(t) = λ(t) + (w_j / p_j) (t − d_j + p_j / 2)⁺. Its candidate times are its earliest midpoint, its
   last midpoint without tardiness, and the knots of λ after the earliest midpoint.
2. The minimum over the candidates becomes the soft minimum −τ_j log Σ_t exp(−c_j(t) / τ_j), with a
   *temperature* τ_j > 0. The job is then spread over its candidates, with probabilities proportional to
   exp(−c_j(t) / τ_j).

The smoothed dual is Σ_j p_j softmin_j − ∫ λ(t) dt. A candidate time is shared between the two knots around it
by the weights of linear interpolation. The derivative with respect to λ at a knot is then the expected mass
at that knot, minus the machine time that belongs to the knot (its *capacity*). The Hessian is minus the sum
over the jobs of p_j / τ_j times the covariance matrix of those weights. Damped Newton steps maximise the dual
in a sequence of *levels*: first with few knots and a sample of the jobs, then with more knots, and finally at
lower temperatures.

When the objective counts late jobs, a job has no candidate after its due date, but may be rejected at a cost
of w_j / p_j for each unit of mass.

All of this is heuristic. The lower bound stays valid, because `capacity_relaxation` raises any negative
multiplier to 0 and then evaluates the true dual. In this module, time is scaled so that knot k lies
at time k.
"""

import math

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget
from ..._runtime.kernel import Floats, bare_kernel, inlined
from ...model._objectives import LATE_JOBS, Problem

# The columns of `points`, which has a row for each job. _RATE is the cost of a unit of mass for a unit of
# tardiness, and _REJECTION is its cost if the job is rejected. _EARLIEST and _DUE are midpoints.
_MASS, _RATE, _EARLIEST, _DUE, _TEMPERATURE, _REJECTION = range(6)
_NEGLIGIBLE = 12.0  # A candidate that costs this many temperatures more than the best has probability 0.
_MAX_INTERVALS, _JOBS_PER_INTERVAL, _SAMPLE_PER_INTERVAL = 256, 3, 40
_MAX_CANDIDATES = 64_000_000  # This limits jobs times intervals, because an evaluation cannot be interrupted.
_ALWAYS_COMPLETED = 32  # Levels with up to this many intervals are completed even after the time limit.
# A temperature is a fraction of the cost of delaying a unit of the job's mass by one interval or, for late
# jobs, of rejecting that unit. It is capped at that fraction of the average cost over all jobs.
_TEMPERATURES = 0.3, 0.06, 0.015
_LOW_TEMPERATURES = 0.004, 0.001, 0.00025
_MAX_NEWTON_STEPS, _TOLERANCE = 40, 0.01


@inlined
def interpolate(values: Floats, time: float) -> float:
    """Evaluate the piecewise linear function that has `values` at the times 0, 1, 2, and so on."""
    k = int(time)
    return float(values[k] + (time - k) * (values[k + 1] - values[k]))


@inlined
def _add_to_knots(share: Floats, curvature: Floats, time: float, probability: float, scale: float) -> None:
    """Add a candidate's probability to the two knots around it, and its second moments to `curvature`."""
    k = int(time)
    left, right = k + 1 - time, time - k
    share[k] += probability * left
    share[k + 1] += probability * right
    curvature[k, k] += scale * probability * left * left
    curvature[k, k + 1] += scale * probability * left * right
    curvature[k + 1, k + 1] += scale * probability * right * right


@bare_kernel
def _soft_minima(
    points: Floats, multipliers: Floats, share: Floats, load: Floats, curvature: Floats, mean_time: Floats
) -> float:
    """Return the sum of the jobs' soft minima, each times the job's mass.

    Adds the gradient of that sum to `load`, and the upper triangle of minus its Hessian to `curvature`.
    Writes each job's expected time to `mean_time`, or infinity if the job is more likely rejected than not.
    `share` is zeroed workspace: it holds one job's costs at the knots, and then its probabilities there.
    """
    knots, total = len(multipliers) - 1, 0.0
    for j in range(len(points)):
        mass, rate, temperature = points[j, _MASS], points[j, _RATE], points[j, _TEMPERATURE]
        earliest, due = points[j, _EARLIEST], points[j, _DUE]
        earliest_cost, due_cost = interpolate(multipliers, earliest), interpolate(multipliers, due)
        least, first, last = min(earliest_cost, due_cost, points[j, _REJECTION]), int(earliest), int(earliest)
        for k in range(first + 1, knots):
            tardiness_cost = rate * max(0.0, k - due)
            if tardiness_cost > least + _NEGLIGIBLE * temperature:
                break
            share[k], last = multipliers[k] + tardiness_cost, k
            least = min(least, share[k])

        # Subtracting the least cost keeps the exponentials from overflowing.
        earliest_weight = math.exp((least - earliest_cost) / temperature)
        due_weight = math.exp((least - due_cost) / temperature)
        rejection_weight = math.exp((least - points[j, _REJECTION]) / temperature)
        total_weight = earliest_weight + due_weight + rejection_weight
        for k in range(first + 1, last + 1):
            excess = (share[k] - least) / temperature
            share[k] = math.exp(-excess) if excess < _NEGLIGIBLE else 0.0
            total_weight += share[k]
        total += mass * (least - temperature * math.log(total_weight))

        # The covariance matrix is the second moments, which are added here, minus the products of the means.
        scale = mass / temperature
        for k in range(first + 1, last + 1):
            share[k] /= total_weight
            curvature[k, k] += scale * share[k]
        if earliest_weight > 1e-6:
            _add_to_knots(share, curvature, earliest, earliest_weight / total_weight, scale)
        if due_weight > 1e-6:
            _add_to_knots(share, curvature, due, due_weight / total_weight, scale)
        last, mean_time[j] = max(last, int(due) + 1), np.inf if 2 * rejection_weight > total_weight else 0.0
        while last > first and share[last] == 0:
            last -= 1
        for k in range(first, last + 1):
            if share[k] > 0:
                load[k] += mass * share[k]
                mean_time[j] += k * share[k]
                row, others, factor = curvature[k, k : last + 1], share[k : last + 1], scale * share[k]
                for i in range(len(row)):
                    row[i] -= factor * others[i]
                share[k] = 0.0
    return total


@bare_kernel
def _solve_linear_system(upper: Floats, x: Floats) -> None:
    """Replace `x` by A⁻¹x, by Gaussian elimination. Overwrites `upper`, the upper triangle of A.

    A must be positive definite. LAPACK is not used, because its threads stall on a busy machine and its
    rounding differs between processors.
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


def _newton_ascent(points: Floats, multipliers: Floats, budget: Budget) -> tuple[Floats, Floats]:
    """Return improved multipliers, and the jobs' mean times under them. The last multiplier stays at 0."""
    intervals = len(multipliers) - 1
    capacity = np.append(0.5, np.ones(intervals - 1))  # The first knot has an interval on one side only.
    temperature = float(points[:, _TEMPERATURE].mean())
    penalty = capacity / points[:, _TEMPERATURE].min()  # A quadratic penalty replaces the constraint λ ≥ 0.

    def evaluate(multipliers: Floats) -> tuple[float, Floats, Floats, Floats]:
        # There is one knot beyond the last, so that a candidate at the horizon can be interpolated.
        share, load = np.zeros((2, intervals + 2))
        curvature, mean_time = np.zeros((intervals + 2, intervals + 2)), np.empty(len(points))
        total = _soft_minima(points, np.append(multipliers, 0.0), share, load, curvature, mean_time)
        negative = np.minimum(multipliers[:-1], 0)
        value = total - capacity @ multipliers[:-1] - penalty @ negative**2 / 2
        return value, load[:-2] - capacity - penalty * negative, curvature[:-2, :-2], mean_time

    value, gradient, curvature, mean_time = evaluate(multipliers)
    damping = 1e-3
    for _ in range(_MAX_NEWTON_STEPS):
        damped, step = curvature.copy(), np.append(gradient, 0.0)
        diagonal = curvature.diagonal() + penalty * (multipliers[:-1] < 0)
        np.fill_diagonal(damped, diagonal * (1 + 1e-6) + damping / temperature / intervals)
        _solve_linear_system(damped, step[:-1])
        if step[:-1] @ gradient < _TOLERANCE * temperature:  # The predicted gain is negligible.
            break
        for fraction in 1, 0.3, 0.1, 0.01:  # a backtracking line search
            if budget.spent:
                return multipliers, mean_time
            trial = evaluate(multipliers + fraction * step)
            if trial[0] > value:
                multipliers, (value, gradient, curvature, mean_time) = multipliers + fraction * step, trial
                break
        damping *= 0.3 if fraction == 1 else 1 / fraction
    return multipliers, mean_time


def _as_points(problem: Problem, horizon: float, intervals: int, relative_temperature: float) -> Floats:
    """Build `points`, with time measured in intervals. A huge cost forbids tardiness or rejection."""
    (p, d, r, w, kind), step = problem, horizon / intervals
    rate = step * w / p
    earliest = np.minimum((r + p / 2) / step, intervals)
    due = np.clip((d - p / 2) / step, earliest, intervals)
    temperature = relative_temperature * np.minimum(rate, step * w.sum() / p.sum())
    forbidden = np.full(len(p), 1e200)
    if kind == LATE_JOBS:
        return np.stack([p / step, forbidden, earliest, due, temperature / step, w / p], axis=1)
    return np.stack([p / step, rate, earliest, due, temperature, forbidden], axis=1)


def _levels(n: int) -> list[tuple[int, float]]:
    """List the levels as (intervals, temperature). The intervals double before the temperature falls."""
    finest = max(2, min(_MAX_INTERVALS, n // _JOBS_PER_INTERVAL, _MAX_CANDIDATES // n))
    coarse = [finest >> k for k in range(finest.bit_length() - 3, 0, -1)]
    return [(intervals, _TEMPERATURES[0]) for intervals in coarse] + [(finest, t) for t in _TEMPERATURES]


def maximise_dual(problem: Problem, horizon: float, budget: Budget) -> tuple[Floats, Floats]:
    """Return λ at the knots, and each job's mean time, which is infinite if the job is rejected.

    The jobs must have p > 0 and w > 0. They must be sorted by due date, so that taking every k-th job gives a
    representative sample. Each level starts from the multipliers of the level before.
    """
    multipliers = np.zeros(2)
    for intervals, temperature in _levels(problem.n):
        if budget.spent and intervals > _ALWAYS_COMPLETED:
            break
        knots, level = np.linspace(0, 1, intervals + 1), (horizon, intervals, temperature)
        multipliers = np.interp(knots, np.linspace(0, 1, len(multipliers)), multipliers)
        stride = max(1, problem.n // (_SAMPLE_PER_INTERVAL * intervals))
        sample = _as_points(problem.take(np.arange(0, problem.n, stride)), *level)
        sample[:, _MASS] *= problem.p.sum() / problem.p[::stride].sum()
        result = _newton_ascent(sample, multipliers, budget if intervals > _ALWAYS_COMPLETED else UNLIMITED)
        multipliers = result[0]
    return result if stride == 1 else _newton_ascent(_as_points(problem, *level), multipliers, budget)


def refine_multipliers(problem: Problem, horizon: float, multipliers: Floats, budget: Budget) -> Floats:
    """Improve the multipliers with less smoothing.

    Smoothing weakens the bound a little for every job. That matters when few jobs are late, since the optimum
    is then small.
    """
    for temperature in _LOW_TEMPERATURES:
        if not budget.spent:
            points = _as_points(problem, horizon, len(multipliers) - 1, temperature)
            multipliers, _ = _newton_ascent(points, multipliers, budget)
    return multipliers

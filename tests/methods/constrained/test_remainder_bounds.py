"""The subset DP's bounds on the unscheduled jobs, against every way to complete a partial order."""

from itertools import permutations

import numpy as np
import pytest

import onemachine as om
from onemachine._methods.constrained.remainder import Remainder, bound_after, select_unscheduled
from onemachine._runtime.kernel import INFINITY
from onemachine.model._constraint_input import Families

N = 5


def draw(rng):
    """Draw ties, zeros, negative due dates, deadlines, and changeovers that break the triangle inequality."""
    p, d, r, w = rng.integers([[0], [-3], [0], [0]], [[6], [25], [8], [4]], (4, N))
    times = rng.integers(0, 9, (3, 3)) * (rng.random((3, 3)) < 0.7)
    deadline = [int(rng.integers(12, 35)) if rng.random() < 0.3 else None for _ in range(N)]
    return om.Instance(
        p, d, r - r.min(), w, changeover=Families(rng.integers(0, 3, N), times, 0), deadline=deadline
    )


def completion_times(problem, order):
    """Follow the definition of a schedule with changeovers."""
    family, times, _, _ = problem.constraints
    now, previous_family, ends = 0, -1, []
    for j in order:
        now = max(now + times[previous_family, family[j]], problem.r[j]) + problem.p[j]
        previous_family = family[j]
        ends.append(now)
    return np.array(ends)


def cost(problem, objective, order, ends):
    lateness, w = ends - problem.d[order], problem.w[order]
    if objective == "max-lateness":
        return lateness.max()
    return w @ (lateness > 0 if objective.endswith("late-jobs") else np.maximum(lateness, 0))


@pytest.mark.filterwarnings("ignore::onemachine.Notice")
@pytest.mark.parametrize("objective", ["weighted-tardiness", "weighted-late-jobs", "max-lateness"])
def test_no_feasible_order_costs_less_than_the_bound_of_one_of_its_prefixes(objective, both_modes):
    rng, above_the_prefix, refuted = np.random.default_rng(0), 0, 0
    for _ in range(30 if both_modes == "compiled" else 5):
        problem = draw(rng).problem(objective)
        remainder = Remainder.of(problem)
        for order in map(list, permutations(range(N))):
            ends, k = completion_times(problem, order), int(rng.integers(N))
            scheduled = sum(1 << j for j in order[:k])
            so_far = int(cost(problem, objective, order[: k + 1], ends[: k + 1]))
            size = select_unscheduled(remainder, scheduled)
            bound = bound_after(remainder, size, scheduled, order[k], int(ends[k]), so_far)
            if (ends <= problem.constraints.deadline[order]).all():
                assert bound <= cost(problem, objective, order, ends)
                above_the_prefix += bound > so_far
            refuted += bound == INFINITY
    assert above_the_prefix and refuted

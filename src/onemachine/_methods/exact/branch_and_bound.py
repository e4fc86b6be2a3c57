"""Branch and bound for tardiness, with or without release dates and weights.

A node is a set of scheduled jobs, a time and a cost. Nodes are visited a depth at a time, so all nodes of
one set meet, and the dominated ones are dropped before they are expanded. A sweep keeps only the most
promising nodes of each depth; sweeps get wider until one drops nothing that could improve.
"""

import math

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget, spent
from ..._runtime.interpreter import MAX_INTERPRETED_JOBS
from ..._runtime.kernel import INFINITY, Floats, Ints, bare_kernel, inlined
from ...model._objectives import LATE_JOBS, SUMS, Outcome, Problem, as_order
from .lagrangian_bound import Rewards, tuned_rewards, zero_rewards
from .on_time_sets import on_time_sets

# A node is a row: these fields, then its set in words of 62 bits. _NEXT chains the nodes of one bucket.
_TIME, _COST, _PARENT, _JOB, _NEXT, _SET = range(6)
_BITS = 62
_DOMINATED = np.inf  # as a bound


@inlined
def _yields(problem: Problem, rest: Ints, now: int, last_release: int, j: int) -> bool:
    """Whether another of the remaining jobs is at least as good a choice as j to go next."""
    p, d, r, w, _ = problem
    start = max(now, r[j])
    for i in rest:
        begin = max(now, r[i])
        if begin < start and begin + p[i] <= start:
            return True
        # Emmons's exchange. The jobs in between must be free to move up by the difference in length.
        fits = p[i] == p[j] or (p[i] < p[j] and last_release <= begin + p[i])
        if begin <= start and fits and w[i] >= w[j]:
            due_i, due_j = max(d[i], start + p[i]), max(d[j], start + p[j])
            if due_i <= due_j and (begin, p[i], -w[i], due_i, i) < (start, p[j], -w[j], due_j, j):
                return True
    return False


@inlined
def _dominates(nodes: Ints, a: int, b: int, slope: int) -> bool:
    """For two nodes of one set. A unit of delay costs the other jobs at most `slope`."""
    delay = max(0, nodes[a, _TIME] - nodes[b, _TIME])
    return bool(nodes[a, _COST] + slope * delay <= nodes[b, _COST])


@inlined
def _admit(nodes: Ints, bounds: Floats, buckets: Ints, new: int, slope: int) -> bool:
    """Enter a node in the dominance memory, unless one of the same set dominates it."""
    mixed = np.uint64(0)
    for word in range(_SET, nodes.shape[1]):
        mixed = (mixed ^ np.uint64(nodes[new, word])) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    bucket = np.int64(mixed % np.uint64(len(buckets)))
    other = buckets[bucket]
    while other >= 0:
        same = bounds[other] < _DOMINATED
        for word in range(_SET, nodes.shape[1]):
            same &= nodes[other, word] == nodes[new, word]
        if same and _dominates(nodes, other, new, slope):
            return False
        if same and _dominates(nodes, new, other, slope):
            bounds[other] = _DOMINATED
        other = nodes[other, _NEXT]
    nodes[new, _NEXT], buckets[bucket] = buckets[bucket], new
    return True


@bare_kernel
def _expand(
    problem: Problem,
    rewards: Rewards,
    parents: Ints,
    nodes: Ints,
    bounds: Floats,
    buckets: Ints,
    scratch: Ints,
    ceiling: float,
    budget: Budget,
) -> int:
    """Write the children whose bound is at most `ceiling`. Returns their number, or -1 when time is up."""
    p, d, r, w, _ = problem
    count = 0
    for parent in range(len(parents)):
        if spent(budget):
            return -1
        now, left, weight, worth, last_release = parents[parent, _TIME], 0, 0, 0.0, 0
        for j in range(len(p)):
            if not parents[parent, _SET + j // _BITS] >> j % _BITS & 1:
                scratch[left], left, weight, worth = j, left + 1, weight + w[j], worth + rewards.reward[j]
                last_release = max(last_release, r[j])
        rest = scratch[:left]
        for j in rest:
            end = max(now, r[j]) + p[j]
            cost = parents[parent, _COST] + w[j] * max(0, end - d[j])
            slot = end // rewards.grid
            ahead = rewards.ahead[slot, int(rewards.first[slot, 0] == j)]
            bounds[count] = cost + max(0.0, worth - rewards.reward[j] + ahead)
            if bounds[count] > ceiling or _yields(problem, rest, now, last_release, j):
                continue
            next_release = INFINITY if left > 1 else end
            for i in rest:
                next_release = min(next_release, r[i] if i != j else INFINITY)
            for word in range(_SET, nodes.shape[1]):
                nodes[count, word] = parents[parent, word]
            nodes[count, _SET + j // _BITS] |= 1 << j % _BITS
            nodes[count, _TIME], nodes[count, _COST] = max(end, next_release), cost
            nodes[count, _PARENT], nodes[count, _JOB] = parent, j
            count += _admit(nodes, bounds, buckets, count, weight - w[j])
    return count


def _sweep(
    problem: Problem, rewards: Rewards, upper: int, width: int, budget: Budget
) -> tuple[Ints | None, int]:
    """Look for an order below `upper`. Also returns a bound on all orders that the sweep did not follow."""
    n = problem.n
    margin = rewards.margin() + upper * 2.0**-50
    parents, scratch = np.zeros((1, _SET + n // _BITS + 1), np.int64), np.empty(n, np.int64)
    nodes, bounds = np.empty((width * n + 1, parents.shape[1]), np.int64), np.empty(width * n + 1)
    history, unexplored, ceiling = [], math.inf, upper - 1 + margin
    for _ in range(n):
        buckets = np.full(4 * len(parents) + n, -1)
        count = _expand(problem, rewards, parents, nodes, bounds, buckets, scratch, ceiling, budget)
        if count < 0:
            return None, 0
        kept = np.flatnonzero(bounds[:count] < _DOMINATED)
        if len(kept) > width:
            kept = kept[np.argsort(bounds[kept], kind="stable")]
            kept, unexplored = kept[:width], min(unexplored, bounds[kept[width]])
        parents = nodes[kept]
        history.append(parents[:, _PARENT : _JOB + 1].astype(np.int32))
        if not len(kept):
            break
    bound = upper if unexplored == math.inf else math.ceil(unexplored - margin)
    if not len(parents):
        return None, bound
    node, order = parents[:, _COST].argmin(), np.empty(n, np.int64)
    for depth in reversed(range(n)):
        node, order[depth] = history[depth][node]
    return order, bound


def branch_and_bound(problem: Problem, initial: Ints | None = None, budget: Budget = UNLIMITED) -> Outcome:
    """Solve any sum objective exactly. A good `initial` order saves time. Late jobs go to `on_time_sets`."""
    SUMS.require(problem, "branch_and_bound")
    if problem.kind == LATE_JOBS:
        return on_time_sets(problem, initial, budget)
    n = problem.n
    best = problem.by_due_date() if initial is None else as_order(initial, n)
    bound, width, steps = 0, max(4, 2**15 // n**2), 0
    widest = budget.memory // (n * (8 * (_SET + n // _BITS + 1) + 48))
    rewards = zero_rewards(problem)
    while bound < (upper := problem.value(best)) and widest > 0 and not budget.spent:
        width = min(width, widest)
        order, unexplored = _sweep(problem, rewards, upper, width, budget)
        if order is not None:
            best = min(best, order, key=problem.value)
        bound = max(bound, min(unexplored, problem.value(best)))
        if width == widest and (steps or n <= MAX_INTERPRETED_JOBS):
            break
        if (
            bound < problem.value(best) and steps < 5000 and n > MAX_INTERPRETED_JOBS
        ):  # or all sets are fewer steps
            steps = 4 * steps or 300
            rewards = tuned_rewards(problem, best, steps, budget)
            bound = max(bound, rewards.bound())
        width *= 6
    return Outcome(best, bound)

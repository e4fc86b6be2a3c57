"""Stage 3 of the time-indexed method: a dynamic program (DP) over the paths that take each job once.

`method.py` defines the target and the cutoff. `two_cycle_free.py` defines the network, the reduced cost c(x)
of a node, and its labels A(x) and B(x).

**Recurrence.** A state is a partial path in the network of stage 2, described by its set of jobs S, its last
node v and its reduced cost z. It is extended along each arc, through any idle nodes, to a node x whose job j
is not in S. That gives the state (S ∪ {j}, x, z + c(x)). A *layer* holds the states with the same number of
jobs. A *forward* pass starts at the source, so its states are prefixes of schedules. A *backward* pass runs
the same code on the reversed network, so its states are suffixes.

**Pruning.** The extension of (S, v, z) to x is discarded

- if its bound exceeds the cutoff. The bound is z + A(x), or z + B(x) if the next job of A(x) is in S;
- if the true cost of S ∪ {j}, without multipliers, reaches the target;
- if a job that must precede j (or follow it, going backward) is not in S;
- if a job outside S ∪ {j} has no node left that starts at or after the end of x (with time reversed, going
  backward);
- going forward, if the idle time before x could hold a whole job that is not in S, where a zero-length job
  counts as one slot. Moving that job there would cost no more, and give a lexicographically smaller schedule.

**Dominance.** States of one set have subtracted the same multipliers, so their reduced costs compare like
their true costs. It must be shown that the canonical schedule (see `time_grid.py`) survives, if it is below
the target. A dominating state is used only to construct a real schedule that contradicts the choice of the
canonical one. That schedule need not be a path of the network.

*Forward.* State 1 dominates state 2 if z_1 + W · max(0, t_1 - t_2) ≤ z_2, where t is the end of the prefix
and W is the weight outside S. If equality holds, state 1 must also be *older*, that is, created first.
Suppose that state 2 is a prefix of the canonical schedule, and replace it by state 1. The other jobs are
delayed by at most max(0, t_1 - t_2), so the new schedule is cheaper, or else as cheap with an older prefix.
States are created in lexicographic order, because the parents keep their order, and successors are sorted by
job with idle time last. The two prefixes have the same jobs, so their strings differ before either ends. So
the older prefix gives the smaller schedule, and both cases are contradictions.

*Backward.* Let s be the start of the suffix. State 1 dominates state 2 if s_1 ≥ s_2 and z_1 < z_2, or if
s_1 = s_2, z_1 = z_2 and the first job of state 1 has no higher number. There is no term in W, since release
dates may keep the other jobs from moving earlier. We show that each layer holds a state with the same set,
node and cost as the canonical schedule's suffix. That suffices, because extension and pruning depend on
nothing else. Suppose that state 2 is such a state, and state 1 dominates it. The canonical prefix ends by
s_2 ≤ s_1, so it can be followed by state 1.

- If z_1 < z_2, that schedule is cheaper than the optimum, which is impossible.
- If the costs and starts are equal and state 1 begins with a lower number, that schedule is optimal, and its
  string first differs at that job. It is smaller than the canonical one, which is impossible.
- Otherwise both begin with the same job at the same time, so state 1 has the same set, node and cost itself.

A tie between different starts must not be broken in favour of the later one: the idle time that it adds would
make the string larger.

**Beam width.** A layer keeps at most a given number of states: those of least bound. The others are
*dropped*. If the optimum is below the target, then either the pass finds an optimal schedule, or it drops the
canonical schedule's state. In that case, the least dropped bound plus the sum of the multipliers is at most
the optimum. So a pass always proves a lower bound.

This stage is the project's own. It replaces the last stage of Tanaka, Fujikuma and Araki's (2009) successive
sublimation DP, which adds the relaxed constraints back a few jobs at a time.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime.budget import Budget, spent
from ..._runtime.kernel import INFINITY, Ints, bare_kernel
from .. import job_set_states as table
from ..job_set_states import BOUND, COST, JOB, NO_DELAY, PARENT, TIME, Indices, contains, insert
from .time_grid import UNREACHED, TimeGrid
from .two_cycle_free import BEST, NODE_JOB, SECOND, Network, TwoCycleFreePaths

# A state is a row with the columns of `job_set_states.py`, in which COST is z, and with these. _TRUE_COST
# omits the multipliers. The first _URGENT jobs of `by_urgency` are known to be in the set, whose bits begin
# at column _SET.
_NODE, _TRUE_COST, _URGENT, _SET = range(table.FIRST_OWN_COLUMN, table.FIRST_OWN_COLUMN + 4)
_CHILDREN_PER_PARENT = 4  # sizes the buffer for new states; when it is full, the beam is truncated early
_LAYER_COPIES = 4  # beside that buffer, about so many copies of a layer exist at once


class _Pass(NamedTuple):
    """What stays the same during a pass. Going backward, times and precedences are reversed."""

    grid: TimeGrid
    network: Network
    multipliers: Ints
    predecessors: Ints  # a row for each job, with the set of jobs that must be added before it
    by_urgency: Ints  # the jobs, sorted by the latest start of any of their nodes
    latest_start: Ints  # those times, in the same order, and then UNREACHED
    max_true_cost: int
    backward: bool
    budget: Budget


@bare_kernel
def _expand(
    data: _Pass, parents: Ints, first: int, states: Ints, count: int, buckets: Indices, cutoff: int
) -> tuple[int, int]:
    """Extend the parents from `first` on, and append their children to states[:count].

    `buckets` is an empty hash table. The work stops early if `states` is full or time is up. Returns the new
    count, and the first parent that is not finished.

    The next call extends that parent again from its first arc. A child that is made twice is dominated by its
    older copy. A child that was dominated before may now enter out of lexicographic order, if the state that
    dominated it has been dropped. That is harmless: having been dominated, it is not the canonical prefix,
    and entering late only makes it lose more ties.
    """
    grid, network, multipliers, predecessors, by_urgency, latest_start, max_true_cost, backward, budget = data
    labels, ends, costs, first_arc, arcs = network
    n, ties = len(grid.p), table.LOWER_JOB_WINS if backward else table.OLDER_WINS
    for row in range(count):
        insert(states, _SET, buckets, row, NO_DELAY, ties)
    for row in range(first, len(parents)):
        if spent(budget):
            return count, row
        parent = parents[row]

        # Find the two most urgent jobs outside the set. The second matters if the first is the one added.
        urgent = parent[_URGENT]
        while contains(parent, _SET, by_urgency[urgent]):
            urgent += 1
        next_urgent = urgent + 1
        while next_urgent < n and contains(parent, _SET, by_urgency[next_urgent]):
            next_urgent += 1

        # `unscheduled_slope` is W, scaled. Idle time that reaches `idle_limit` could hold a whole job.
        # Neither is needed going backward, or without idle time, when all states of a set end together.
        unscheduled_slope, idle_limit = 0, UNREACHED
        for j in range(n if grid.has_idle_time and not backward else 0):
            if not contains(parent, _SET, j):
                unscheduled_slope += grid.slope[j]
                idle_limit = min(idle_limit, max(parent[TIME], grid.r[j]) + max(grid.p[j], 1))

        arc, stop = first_arc[parent[_NODE]], first_arc[parent[_NODE] + 1]
        while arc < stop:
            node, arc = arcs[arc], arc + 1
            j = labels[node, NODE_JOB]
            if j == n:  # an idle node is the last successor, so go on with its successors
                arc, stop = first_arc[node], first_arc[node + 1] if ends[node] < idle_limit else 0
                continue
            must_end_by = latest_start[next_urgent if j == by_urgency[urgent] else urgent]
            if contains(parent, _SET, j) or ends[node] > must_end_by:
                continue
            next_job = labels[node, BEST] & grid.mask
            label = labels[node, SECOND if next_job < n and contains(parent, _SET, next_job) else BEST]
            bound, true_cost = parent[COST] + (label & ~grid.mask), parent[_TRUE_COST] + costs[node]
            if bound > cutoff or true_cost > max_true_cost:
                continue
            if count == len(states):
                return count, row
            child, missing_predecessors = states[count], 0
            for word in range(_SET, len(child)):
                child[word] = parent[word]
                missing_predecessors |= predecessors[j, word - _SET] & ~parent[word]
            if not missing_predecessors:
                child[_SET + (j >> 6)] |= 1 << (j & 63)
                child[COST], child[TIME] = parent[COST] + costs[node] - multipliers[j], ends[node]
                child[JOB], child[PARENT], child[BOUND] = j, row, bound
                child[_NODE], child[_TRUE_COST], child[_URGENT] = node, true_cost, urgent
                slope = NO_DELAY if backward else max(0, unscheduled_slope - grid.slope[j])
                count += insert(states, _SET, buckets, count, slope, ties)
    return count, len(parents)


def _prepare(
    stage_2: TwoCycleFreePaths, multipliers: Ints, cutoff: int, backward: bool, budget: Budget
) -> _Pass:
    """Collect the data of a pass. The network's labels must be those of these multipliers."""
    grid, n = stage_2.grid, len(stage_2.grid.p)
    network = stage_2.reversed_network(multipliers) if backward else stage_2.network
    latest_end = np.full(n + 1, -UNREACHED)
    np.maximum.at(latest_end, network.labels[:, NODE_JOB], network.end.astype(np.int64))
    start = latest_end[:n] - grid.p
    by_urgency = np.argsort(start, kind="stable")
    latest_start, max_true_cost = np.append(start[by_urgency], UNREACHED), cutoff + int(multipliers.sum())
    bits = np.zeros((n, 64 * (n // 64 + 1)), np.bool_)
    bits[:, :n] = grid.precedes if backward else grid.precedes.T
    sets = np.packbits(bits, axis=1, bitorder="little").view("<i8")
    return _Pass(grid, network, multipliers, sets, by_urgency, latest_start, max_true_cost, backward, budget)


def max_beam_width(n: int, budget: Budget) -> int:
    """Return the widest beam that fits in a third of the memory, with 8 bytes a layer for back pointers."""
    state_bytes = 8 * (_SET + n // 64 + 1)
    return max(1, budget.memory // 3 // (8 * n + (_CHILDREN_PER_PARENT + _LAYER_COPIES) * state_bytes))


def beam_pass(
    stage_2: TwoCycleFreePaths, multipliers: Ints, cutoff: int, width: int, backward: bool, budget: Budget
) -> tuple[Ints | None, int]:
    """Run the DP once, with at most `width` states in a layer.

    Returns the best order found within the cutoff, or None. Also returns the least bound of a dropped state,
    as a scaled reduced cost. That is INFINITY if none was dropped, and -INFINITY if time ran out. If even the
    shortest path exceeds the cutoff, its reduced cost is returned instead.
    """
    if (shortest := stage_2.shortest_path(multipliers)[0]) > cutoff:
        return None, shortest
    data, n = _prepare(stage_2, multipliers, cutoff, backward, budget), len(stage_2.grid.p)
    layer = np.zeros((1, _SET + data.predecessors.shape[1]), np.int64)
    layer[0, _NODE] = len(stage_2.network.cost) - 1
    buffer = np.empty((_CHILDREN_PER_PARENT * width + 2 * n, layer.shape[1]), np.int64)
    history, least_dropped = [], INFINITY
    for _ in range(n):
        children, done, layer_dropped = buffer[:0], 0, INFINITY
        while done < len(layer):  # this repeats only if the buffer fills up
            if budget.spent:
                return None, -INFINITY
            buffer[: len(children)] = children
            # Once the beam is full, a child must have a lower bound than those that were dropped.
            buckets, limit = table.empty_buckets(len(layer)), min(cutoff, layer_dropped - 1)
            count, done = _expand(data, layer, done, buffer, len(children), buckets, limit)
            children, least = table.truncate_beam(buffer[:count], buffer[:count, BOUND], width)
            layer_dropped = min(layer_dropped, least)
        layer, least_dropped = children, min(least_dropped, layer_dropped)
        if not len(layer):
            return None, least_dropped
        history.append(table.back_pointers(layer))
    order = table.trace_back(history, layer)
    return order[::-1] if backward else order, least_dropped

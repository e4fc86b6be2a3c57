"""Stage 3 of the time-indexed method: paths through the network that take each job once.

A state is the start of such a path or, in a backward sweep, its end. States are made a job at a time. Of two
with one set of jobs and one cost, the first in dictionary order is kept, as all the other rules demand.
Going forward that is the older, since states are made in that order; going backward, the newest job decides.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime.budget import Budget, spent
from ..._runtime.kernel import Bools, Ints, bare_kernel, inlined
from .network import BEST, NODE_JOB, SECOND, Indices, Network, Pairs, label_nodes, turned
from .time_grid import UNREACHED, Timeline

# A state is a row: these fields, then its set in words of 64 bits. _COST is _PAID less the rewards. _URGENT
# counts the jobs, by latest start, that are known to be done. _NEXT chains the states of one bucket.
_BOUND, _COST, _PAID, _NODE, _PARENT, _URGENT, _NEXT, _SET = range(8)
_DROPPED = UNREACHED  # as a bound
_BROOD = 4  # children that there is room for, to a parent


class _Rules(NamedTuple):
    predecessors: Ints  # a set for each job
    by_urgency: Ints
    latest_start: Ints
    reward: Ints
    backward: bool


@inlined
def _has(state: Ints, job: int) -> bool:
    return bool(state[_SET + (job >> 6)] >> (job & 63) & 1)


@inlined
def _bucket(state: Ints, buckets: Indices) -> np.uint64:
    mixed = np.uint64(0)
    for word in range(_SET, len(state)):
        mixed = (mixed ^ np.uint64(state[word])) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    return mixed & np.uint64(len(buckets) - 1)


@inlined
def _beats(network: Network, one: Ints, other: Ints, older: bool, slope: int, backward: bool) -> bool:
    """For two states of one set. Going forward, a slot's delay costs the remaining jobs at most `slope`."""
    later = network.end[one[_NODE]] - network.end[other[_NODE]]
    if not backward:
        return bool(one[_COST] + slope * max(0, later) < other[_COST] + older)
    turn = network.labels[one[_NODE], NODE_JOB] <= network.labels[other[_NODE], NODE_JOB]
    return bool(later <= 0 and one[_COST] < other[_COST] + (later == 0 and turn))


@inlined
def _admit(network: Network, states: Ints, buckets: Indices, new: int, slope: int, backward: bool) -> bool:
    """Enter a state, unless one of its set beats it."""
    this = states[new]
    bucket = _bucket(this, buckets)
    number = buckets[bucket]
    while number >= 0:
        other = states[number]
        same = other[_BOUND] < _DROPPED
        for word in range(_SET, len(this)):
            same &= other[word] == this[word]
        if same and _beats(network, other, this, True, slope, backward):
            return False
        if same and _beats(network, this, other, False, slope, backward):
            other[_BOUND] = _DROPPED
        number = other[_NEXT]
    this[_NEXT], buckets[bucket] = buckets[bucket], new
    return True


@bare_kernel
def _expand(
    line: Timeline,
    network: Network,
    rules: _Rules,
    parents: Ints,
    done: int,
    states: Ints,
    count: int,
    buckets: Indices,
    limits: tuple[int, int],
    budget: Budget,
) -> tuple[int, int]:
    """Go on from `done` parents and `count` children, while there is room and time. Returns both numbers.

    The limits are on a child's bound, and on what its jobs have really cost.
    """
    labels, ends, costs, first_arc, arcs = network
    predecessors, by_urgency, latest_start, reward, backward = rules
    n, (ceiling, most_paid) = len(line.p), limits
    for number in range(count):
        bucket = _bucket(states[number], buckets)
        states[number, _NEXT], buckets[bucket] = buckets[bucket], number
    for number in range(done, len(parents)):
        if spent(budget):
            return count, number
        parent = parents[number]
        node, urgent = parent[_NODE], parent[_URGENT]
        while _has(parent, by_urgency[urgent]):
            urgent += 1
        runner_up = urgent + 1
        while runner_up < n and _has(parent, by_urgency[runner_up]):
            runner_up += 1
        slope, wasteful = 0, UNREACHED  # a wait until `wasteful` would have room for a whole job
        for j in range(n if line.idles and not backward else 0):
            if not _has(parent, j):
                slope += line.slope[j]
                wasteful = min(wasteful, max(ends[node], line.r[j]) + max(line.p[j], 1))

        arc, stop = first_arc[node], first_arc[node + 1]
        while arc < stop:
            node, arc = arcs[arc], arc + 1
            j = labels[node, NODE_JOB]
            if j == n:
                arc, stop = first_arc[node], first_arc[node + 1] if ends[node] < wasteful else 0
                continue
            if _has(parent, j) or ends[node] > latest_start[runner_up if j == by_urgency[urgent] else urgent]:
                continue
            following = labels[node, BEST] & line.mask
            label = labels[node, SECOND if following < n and _has(parent, following) else BEST]
            bound = parent[_COST] + (label & ~line.mask)
            if bound > ceiling or parent[_PAID] + costs[node] > most_paid:
                continue
            if count == len(states):
                return count, number
            child, missing = states[count], 0
            for word in range(_SET, len(child)):
                child[word] = parent[word]
                missing |= predecessors[j, word - _SET] & ~parent[word]
            if not missing:
                child[_SET + (j >> 6)] |= 1 << (j & 63)
                child[_BOUND], child[_COST] = bound, parent[_COST] + costs[node] - reward[j]
                child[_PAID] = parent[_PAID] + costs[node]
                child[_NODE], child[_PARENT], child[_URGENT] = node, number, urgent
                count += _admit(network, states, buckets, count, slope - line.slope[j], backward)
    return count, len(parents)


def _rules(network: Network, p: Ints, before: Bools, reward: Ints, backward: bool) -> _Rules:
    n = len(p)
    latest = np.full(n + 1, -UNREACHED)
    np.maximum.at(latest, network.labels[:, NODE_JOB], network.end.astype(np.int64))
    start = latest[:n] - p
    by_urgency = np.argsort(start, kind="stable")
    padded = np.zeros((n, n // 64 * 64 + 64), np.bool_)
    padded[:, :n] = before if backward else before.T
    predecessors = np.packbits(padded, axis=1, bitorder="little").view("<i8")
    return _Rules(predecessors, by_urgency, np.append(start[by_urgency], UNREACHED), reward, backward)


def widest(n: int, budget: Budget) -> int:
    """The most states that a sweep can keep after each job, in a third of the memory."""
    return max(1, budget.memory // 3 // (8 * n + (_BROOD + 4) * 8 * (_SET + n // 64 + 3)))


def _best(states: Ints, width: int) -> tuple[Ints, int]:
    """The `width` states of least bound, in their order, and the least bound of the others."""
    bounds = states[:, _BOUND]
    kept = np.flatnonzero(bounds < _DROPPED)
    if len(kept) <= width:
        return states[kept], UNREACHED
    ranked = np.argpartition(bounds, width)
    return states[np.sort(ranked[:width])], int(bounds[ranked[width]])


def sweep(
    pairs: Pairs, before: Bools, reward: Ints, ceiling: int, width: int, backward: bool, budget: Budget
) -> tuple[Ints | None, int]:
    """The cheapest order of cost at most `ceiling`, with the best `width` states kept after each job.

    Also returns a bound on the cost of all orders that the sweep did not follow.
    """
    if (least := pairs.cheapest(reward)[0]) > ceiling:
        return None, least
    line, network, n = pairs.line, pairs.network, len(before)
    if backward:
        network = turned(network, line)
        label_nodes(network, reward, line.mask)
    rules = _rules(network, line.p, before, reward, backward)
    parents = np.zeros((1, _SET + rules.predecessors.shape[1]), np.int64)
    parents[0, _NODE] = len(network.cost) - 1
    states = np.empty((_BROOD * width + 2 * n, parents.shape[1]), np.int64)
    history, unexplored, upper = [], UNREACHED, ceiling + int(reward.sum())
    for _ in range(n):
        children, done, cut = states[:0], 0, UNREACHED
        while done < len(parents):  # more than once only if the room fills up
            if budget.spent:
                return None, -UNREACHED
            states[: len(children)] = children
            buckets = np.full(4 << len(parents).bit_length(), -1, np.int32)
            limits = min(ceiling, cut - 1), upper
            count, done = _expand(
                line, network, rules, parents, done, states, len(children), buckets, limits, budget
            )
            children, dropped = _best(states[:count], width)
            cut = min(cut, dropped)
        parents, unexplored = children, min(unexplored, cut)
        if not len(parents):
            return None, unexplored
        history.append(parents[:, _NODE : _PARENT + 1].astype(np.int32))
    state, nodes = parents[:, _COST].argmin(), np.empty(n, np.int64)
    for depth in reversed(range(n)):
        nodes[depth], state = history[depth][state]
    return network.labels[nodes[::-1] if backward else nodes, NODE_JOB], unexplored

"""Stage 2 of the time-indexed method: paths in which no two neighbours would gain by a swap.

A node is a job with an end, or a wait until a release date. Nodes are numbered from the sink, 0, back to the
source, which is the wait until time 0. Each has two labels, for its cheapest paths to the sink by way of
different next jobs, so that no path has the pattern i, j, i.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from .._runtime.budget import Budget, spent
from .._runtime.kernel import Ints, bare_kernel, inlined
from .._runtime.lanes import WIDTH, if_equal, if_less, less, load, repeat
from .paths import FIRST, JOB, LAST, PAD, Paths
from .timeline import REACHED, UNREACHED, Timeline, avoiding

Indices = NDArray[np.int32]
BEST, SECOND, NODE_JOB = range(3)  # a node's row of labels, with its job at hand
_NODE, _BEST, _SECOND, _JOB, _LENGTH, _RELEASE, _SLOPE, _COST = range(
    8
)  # rows for the nodes that start together
NODE_BYTES, ARC_BYTES = 80, 4  # with what a pass needs beside the network
_ARC_SHARE = 0.08  # of all pairs of jobs that meet at a time, seldom fewer are joined


class Network(NamedTuple):
    """The successors of node v are arcs[first_arc[v] : first_arc[v + 1]], by job, and a wait comes last.

    A wait has the job number n.
    """

    labels: Ints
    end: Indices
    cost: Ints
    first_arc: Indices
    arcs: Indices


@inlined
def _describe(line: Timeline, network: Network, t: int, count: int, leaving: Ints) -> int:
    """Fill in the rows of the nodes that start at t. Returns the least of their labels."""
    least = UNREACHED
    for place in range(count):
        node = leaving[_NODE, place]
        j = network.labels[node, NODE_JOB]
        leaving[_BEST, place], leaving[_SECOND, place] = (
            network.labels[node, BEST],
            network.labels[node, SECOND],
        )
        leaving[_JOB, place], leaving[_LENGTH, place], leaving[_RELEASE, place] = j, line.p[j], line.r[j]
        leaving[_SLOPE, place], leaving[_COST, place] = (
            line.slope[j],
            line.base[j] + line.slope[j] * (t + line.p[j]),
        )
        least = min(least, leaving[_BEST, place] & ~line.mask)
    return least


@inlined
def _may_follow(line: Timeline, leaving: Ints, place: int, i: int, t: int, allowed: int) -> int:
    """A bit for each of WIDTH nodes that may follow job i at time t, and has a label of at most `allowed`.

    It may if a swap of the two is impossible, or dearer, or as dear and later in dictionary order.
    """
    zero, jobs, own = repeat(0), load(leaving[_JOB], place), line.base[i] + line.slope[i] * t
    shunned, label = repeat(i if i < len(line.p) - 1 else -1), load(leaving[_BEST], place)
    label = if_equal(label & repeat(line.mask), shunned, load(leaving[_SECOND], place), label)
    label = if_equal(jobs, shunned, repeat(UNREACHED), label)
    theirs = load(leaving[_COST], place)
    kept = repeat(max(0, own)) + if_less(theirs, zero, zero, theirs)
    delayed = repeat(own) + repeat(line.slope[i]) * load(leaving[_LENGTH], place)
    advanced = theirs + load(leaving[_SLOPE], place) * repeat(-line.p[i])
    swapped = if_less(delayed, zero, zero, delayed) + if_less(advanced, zero, zero, advanced)
    swapped += if_less(repeat(i), jobs, repeat(1), zero)
    in_order = less(kept, swapped) | less(repeat(t - line.p[i]), load(leaving[_RELEASE], place))
    return int(in_order & less(label, repeat(allowed + line.mask + 1)))


@bare_kernel
def _build(
    line: Timeline,
    stretches: Ints,
    behind: Ints,
    reward: Ints,
    ceiling: int,
    network: Network,
    starting: Indices,
    chain: Indices,
    released: NDArray[np.bool_],
    active: Ints,
    leaving: Ints,
    budget: Budget,
) -> int:
    """Make the nodes from the last time to the first, with the arcs that stage 1's labels cannot rule out.

    The stretches come by falling last end, those of no length first. `starting` and `chain` link the nodes
    that start at one time. Returns the number of nodes, or -1 if room or time ran out.
    """
    labels, ends, costs, first_arc, arcs = network
    n, mask = len(line.p) - 1, line.mask
    labels[0, BEST], labels[0, SECOND], labels[0, NODE_JOB] = mask, UNREACHED | mask, n
    ends[0] = costs[0] = first_arc[0] = first_arc[1] = 0
    nodes, used, actives, opened, wait = 1, 0, 0, 0, 0
    for t in range(len(starting) - 1, -1, -1):
        if spent(budget):
            return -1
        while opened < len(stretches) and stretches[opened, LAST] >= t:
            active[actives], actives, opened = opened, actives + 1, opened + 1
        leaving[_NODE, 0] = wait
        count, node = int(wait > 0 or t >= line.makespan), starting[t]
        while node > 0:
            count, node = _enlist(labels, leaving[_NODE], count, node), chain[node]
        if count == 0:
            continue

        # The wait until t is made last, since it leads to all that start at t.
        kept, least, described = 0, 0, 0
        for k in range(actives + released[t]):
            i, start, shunned = n, t, -1
            if k < actives:
                if stretches[active[k], FIRST] > t:
                    continue
                i, active[kept], kept = stretches[active[k], JOB], active[k], kept + 1
                start, shunned = t - line.p[i], i
            if described < count:
                least, described = _describe(line, network, t, count, leaving), count
            own = max(0, line.base[i] + line.slope[i] * t) - reward[i]
            allowed = ceiling - own - avoiding(behind[0, PAD + start], behind[1, PAD + start], shunned, mask)
            if least > allowed:
                continue
            if nodes == len(ends) or used + count > len(arcs):
                return -1
            best = second = UNREACHED | mask
            for block in range(0, count, WIDTH):
                bits = _may_follow(line, leaving, block, i, t, allowed) & (1 << min(WIDTH, count - block)) - 1
                while bits:
                    place, bits = np.uint64(block + trailing_zeros(bits)), bits & bits - 1
                    label = avoiding(leaving[_BEST, place], leaving[_SECOND, place], shunned, mask)
                    label |= leaving[_JOB, place]
                    best, second = min(best, label), min(second, max(best, label))
                    arcs[np.uint64(used)], used = leaving[_NODE, place], used + 1
            if best < REACHED:
                labels[nodes, BEST], labels[nodes, SECOND], labels[nodes, NODE_JOB] = (
                    best + own,
                    second + own,
                    i,
                )
                ends[nodes], costs[nodes], first_arc[nodes + 1] = t, own + reward[i], used
                if i == n:
                    wait = nodes
                elif start == t:
                    count = _enlist(labels, leaving[_NODE], count, nodes)
                else:
                    chain[nodes], starting[start] = starting[start], nodes
                nodes += 1
        actives = kept
    return nodes if wait > 0 and ends[wait] == 0 else 0


@inlined
def _enlist(labels: Ints, listed: Ints, count: int, node: int) -> int:
    """Add a node to a list that is sorted by job."""
    place = count
    while place > 0 and labels[listed[place - 1], NODE_JOB] > labels[node, NODE_JOB]:
        listed[place], place = listed[place - 1], place - 1
    listed[place] = node
    return count + 1


@bare_kernel
def label_nodes(network: Network, reward: Ints, mask: int) -> None:
    labels, _, costs, first_arc, arcs = network
    n = len(reward) - 1
    for node in range(1, len(costs)):
        i = labels[node, NODE_JOB]
        shunned = i if i < n else -1
        best = second = UNREACHED | mask
        for arc in range(np.uint64(first_arc[node]), np.uint64(first_arc[node + 1])):
            other = np.uint32(arcs[arc])
            label = (
                avoiding(labels[other, BEST], labels[other, SECOND], shunned, mask) | labels[other, NODE_JOB]
            )
            best, second = min(best, label), min(second, max(best, label))
        own = costs[node] - reward[np.uint64(i)]
        labels[node, BEST], labels[node, SECOND] = best + own, second + own


@bare_kernel
def _trace(network: Network, n: int, mask: int, path: Ints) -> int:
    """Write the jobs of the cheapest path. Returns their number."""
    labels, _, costs, first_arc, arcs = network
    node, steps, shunned = len(costs) - 1, 0, -1
    while node > 0 and labels[-1, BEST] < REACHED:
        following = labels[node, SECOND if labels[node, BEST] & mask == shunned else BEST] & mask
        shunned = labels[node, NODE_JOB] if labels[node, NODE_JOB] < n else -1
        arc = first_arc[node]
        while labels[arcs[arc], NODE_JOB] != following:
            arc += 1
        node, path[steps] = arcs[arc], following
        steps += following < n
    return steps


@bare_kernel
def _prune(network: Network, reward: Ints, mask: int, ceiling: int, behind: Ints, numbers: Indices) -> int:
    """Drop the arcs and nodes through which every path costs more than `ceiling`. Returns the nodes left."""
    labels, ends, costs, first_arc, arcs = network
    n, source = len(reward) - 1, len(costs) - 1
    behind[source, BEST] = mask
    for node in range(source, 0, -1):
        i, own = labels[node, NODE_JOB], costs[node] - reward[labels[node, NODE_JOB]]
        shunned = i if i < n else -1
        for arc in range(first_arc[node], first_arc[node + 1] if behind[node, BEST] < REACHED else 0):
            other = np.uint32(arcs[arc])
            j = labels[other, NODE_JOB]
            prior = own + avoiding(behind[node, BEST], behind[node, SECOND], j if j < n else -1, mask)
            if prior + avoiding(labels[other, BEST], labels[other, SECOND], shunned, mask) > ceiling:
                arcs[arc] = -1
            else:
                behind[other, SECOND] = min(behind[other, SECOND], max(behind[other, BEST], prior | i))
                behind[other, BEST] = min(behind[other, BEST], prior | i)

    nodes, used, stop, numbers[0] = 1, 0, 0, 0
    for node in range(1, source + 1):
        begin, stop, numbers[node] = stop, first_arc[node + 1], -1
        for arc in range(begin, stop if behind[node, BEST] < REACHED else 0):
            if arcs[arc] >= 0 and numbers[arcs[arc]] >= 0:
                arcs[used], used = numbers[arcs[arc]], used + 1
        if used > first_arc[nodes]:
            for field in range(labels.shape[1]):
                labels[nodes, field] = labels[node, field]
            ends[nodes], costs[nodes], numbers[node] = ends[node], costs[node], nodes
            first_arc[nodes + 1], nodes = used, nodes + 1
    return nodes if numbers[source] > 0 else 0


def _first(network: Network, nodes: int) -> Network:
    labels, end, cost, first_arc, arcs = network
    return Network(
        labels[:nodes], end[:nodes], cost[:nodes], first_arc[: nodes + 1], arcs[: first_arc[nodes]]
    )


@bare_kernel
def _turn_arcs(network: Network, n: int, first_arc: Indices, arcs: Indices) -> None:
    """A counting sort. Each list fills from its end, and the arcs out of waits are taken first."""
    last = len(network.cost) - 1
    for other in network.arcs:
        first_arc[last - other] += 1
    for node in range(1, last + 2):
        first_arc[node] += first_arc[node - 1]
    for waits in (True, False):
        for node in range(last + 1):
            if (network.labels[node, NODE_JOB] == n) == waits:
                for other in network.arcs[network.first_arc[node] : network.first_arc[node + 1]]:
                    first_arc[last - other] -= 1
                    arcs[first_arc[last - other]] = last - node


def turned(network: Network, line: Timeline) -> Network:
    """The same paths from the sink to the source, with time negated. A node's successors are not by job."""
    labels = network.labels[::-1].copy()
    labels[0, BEST], labels[0, SECOND] = line.mask, UNREACHED | line.mask
    end = np.append(line.p, 0)[labels[:, NODE_JOB]] - network.end[::-1]
    first_arc, arcs = np.zeros_like(network.first_arc), np.empty_like(network.arcs)
    _turn_arcs(network, len(line.p), first_arc, arcs)
    return Network(labels, end.astype(np.int32), network.cost[::-1].copy(), first_arc, arcs)


class Pairs:
    """The network, and the labels of the latest pass over it. It has no nodes if no path is left."""

    def __init__(self, line: Timeline, network: Network) -> None:
        self.line, self.network = line, network
        self.wanted, self.gap = np.ones(len(line.p)), np.inf  # as in Paths
        self._path = np.empty(len(network.cost), np.int64)

    @property
    def work(self) -> int:
        """Of one pass, in arcs."""
        return len(self.network.arcs) + 3 * len(self.network.cost)

    def cheapest(self, reward: Ints) -> tuple[int, Ints]:
        """The cost of the cheapest path, and its jobs."""
        if not len(self.network.cost):
            return UNREACHED, self._path[:0]
        label_nodes(self.network, reward, self.line.mask)
        steps = _trace(self.network, len(self.wanted), self.line.mask, self._path)
        return int(self.network.labels[-1, BEST]) & ~self.line.mask, self._path[:steps]

    def eliminate(self, reward: Ints, ceiling: int) -> None:
        if nodes := len(self.network.cost):
            label_nodes(self.network, reward, self.line.mask)
            behind, numbers = np.full((nodes, 2), UNREACHED | self.line.mask), np.empty(nodes, np.int32)
            self.network = _first(
                self.network, _prune(self.network, reward, self.line.mask, ceiling, behind, numbers)
            )


def pairs_from(paths: Paths, reward: Ints, ceiling: int, most_arcs: float, budget: Budget) -> Pairs | None:
    """The network of all paths that cost at most `ceiling`, unless it is too large or time is up."""
    line, n = paths.line, len(paths.line.p)
    nodes = paths.cells + len(paths.instants) * (paths.horizon + 1) + n + 2
    most_arcs = int(min(most_arcs, budget.memory // 3 // ARC_BYTES, 2**31 - 1))
    if _ARC_SHARE * nodes**2 / (paths.horizon + 1) > most_arcs:
        return None
    paths.cheapest(reward)
    instants = paths.instants[::-1].copy()
    instants[:, LAST] = paths.horizon  # so that they stay ahead of all others, and in this order
    stretches = np.concatenate([instants, paths.stretches[np.argsort(-paths.stretches[:, LAST])]])
    released = np.zeros(paths.horizon + 1, np.bool_)
    released[0] = released[line.r] = True
    nodes = max(1, min(nodes, budget.memory // 3 // NODE_BYTES))
    end, first_arc, chain = (np.empty(size, np.int32) for size in (nodes, nodes + 1, nodes))
    arcs = np.empty(min(most_arcs, nodes * (n + 1)), np.int32)
    network = Network(np.empty((nodes, 3), np.int64), end, np.empty(nodes, np.int64), first_arc, arcs)
    starting, active = np.zeros(paths.horizon + 1, np.int32), np.empty(len(stretches), np.int64)
    leaving = np.zeros((_COST + 1, n + 1 + WIDTH), np.int64)
    # To the rule on neighbours, a wait is a job of one slot that costs nothing and cannot be moved forward.
    with_wait = line._replace(
        p=np.append(line.p, 1),
        r=np.append(line.r, UNREACHED),
        base=np.append(line.base, 0),
        slope=np.append(line.slope, 0),
    )
    made = _build(
        with_wait,
        stretches,
        paths.labels,
        reward,
        ceiling,
        network,
        starting,
        chain,
        released,
        active,
        leaving,
        budget,
    )
    return None if made < 0 else Pairs(line, _first(network, made))

"""Making stage 2's network from what stage 1 has left, by the rule on neighbours."""

import numpy as np
from numpy.typing import NDArray

from ..._runtime.budget import Budget, spent
from ..._runtime.kernel import Ints, bare_kernel, inlined
from ..._runtime.simd import WIDTH, if_equal, if_less, less, load, repeat, trailing_zeros
from .network import ARC_BYTES, BEST, NODE_BYTES, NODE_JOB, SECOND, Indices, Network, Pairs, first_nodes
from .paths import FIRST, JOB, LAST, PAD, Paths
from .time_grid import REACHED, UNREACHED, Timeline, avoiding

# Rows that describe the nodes which start at one time.
_NODE, _BEST, _SECOND, _JOB, _LENGTH, _RELEASE, _SLOPE, _COST = range(8)
_ARC_SHARE = 0.08  # of all pairs of jobs that meet at a time, seldom fewer are joined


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
    return None if made < 0 else Pairs(line, first_nodes(network, made))

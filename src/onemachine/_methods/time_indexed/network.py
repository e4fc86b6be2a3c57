"""Stage 2 of the time-indexed method: paths in which no two neighbours would gain by a swap.

A node is a job with an end, or a wait until a release date. Nodes are numbered from the sink, 0, back to the
source, which is the wait until time 0. Each has two labels, for its cheapest paths to the sink by way of
different next jobs, so that no path has the pattern i, j, i.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._runtime.kernel import Ints, bare_kernel
from .time_grid import REACHED, UNREACHED, Timeline, avoiding

Indices = NDArray[np.int32]
BEST, SECOND, NODE_JOB = range(3)  # a node's row of labels, with its job at hand
NODE_BYTES, ARC_BYTES = 80, 4  # with what a pass needs beside the network


class Network(NamedTuple):
    """The successors of node v are arcs[first_arc[v] : first_arc[v + 1]], by job, and a wait comes last.

    A wait has the job number n.
    """

    labels: Ints
    end: Indices
    cost: Ints
    first_arc: Indices
    arcs: Indices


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
            label = avoiding(labels[other, BEST], labels[other, SECOND], shunned, mask)
            label |= labels[other, NODE_JOB]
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


def first_nodes(network: Network, nodes: int) -> Network:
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

    @property
    def size(self) -> int:
        """In bytes."""
        return NODE_BYTES * len(self.network.cost) + ARC_BYTES * len(self.network.arcs)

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
            left = _prune(self.network, reward, self.line.mask, ceiling, behind, numbers)
            self.network = first_nodes(self.network, left)
            if 2 * left < nodes:  # a copy gives the rest of the memory back
                self.network = Network._make(array.copy() for array in self.network)

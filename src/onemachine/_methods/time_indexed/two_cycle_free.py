"""Stage 2 of the time-indexed method: the state-space relaxation without the pattern i, j, i.

**The network.** A node is a job with a completion time, or an *idle node*, which stands for idle time up to a
release date. An arc joins two nodes that may be adjacent; `adjacent_interchange.py` decides which may. Node 0
is the sink, and the last node is the source, which is the idle node of time 0. Every arc leads to a lower
node number. No arc joins two nodes of one job. A node v at which job i ends at time t has the reduced cost
c(v) = f_i(t) - u_i, the job's cost minus its Lagrangian multiplier. For an idle node, c(v) = 0.

**Recurrence.** Each node v keeps two labels for its paths to the sink: A(v) for the shortest, and B(v) for
the shortest that leaves v by another arc. Both include the reduced cost c(v) of v itself, and name the next
job. If v has job i, then each successor x gives the candidate

    c(v) + (B(x) if the job after x on the path A(x) is i, and otherwise A(x)),

and the two least candidates become A(v) and B(v). Two labels suffice because the successors of x have
different jobs: if A(x) goes on with job i, then B(x) is the shortest path that does not. An idle node v
forbids no job, so it always takes A(x). A pass takes time in proportion to the number of arcs.

**Reduced-cost fixing.** A second pass, from the source, bounds the reduced cost of the paths through each
arc. If that bound exceeds the cutoff, the arc is in no schedule below the target, and it is removed for good.

This follows Tanaka, Fujikuma and Araki (2009), and for idle time Tanaka and Fujikuma (2012). `method.py`
defines the target and the cutoff, and `time_grid.py` describes how a label is stored.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime.kernel import Ints, bare_kernel
from ..job_set_states import Indices
from .time_grid import MAX_REACHED, NO_JOB, UNREACHED, TimeGrid, cost_without

# The columns of `Network.labels`: A, B and the node's own job, which a pass always reads together with them.
BEST, SECOND, NODE_JOB = range(3)
NODE_BYTES, ARC_BYTES = 80, 4  # including the working space of a pass
_NODE_WORK = 3  # a pass spends about as long on a node as on so many arcs
_REMOVED = -1  # in place of a node's number


class Network(NamedTuple):
    """An acyclic network. The successors of node v are arcs[first_arc[v] : first_arc[v + 1]].

    They are sorted by job. Idle nodes and the sink have the job number n, and a node has at most one such
    successor, which therefore comes last.
    """

    labels: Ints
    end: Indices  # each node's completion time, in slots
    cost: Ints  # each node's scaled cost, without its multiplier
    first_arc: Indices
    arcs: Indices

    def first_nodes(self, count: int) -> "Network":
        """Return a view of the nodes below `count`, with their arcs."""
        labels, end, cost, first, arcs = self
        return Network(labels[:count], end[:count], cost[:count], first[: count + 1], arcs[: first[count]])


@bare_kernel
def _label_nodes(network: Network, multipliers: Ints, mask: int) -> None:
    """Fill the columns BEST and SECOND by the recurrence. `multipliers` ends with a 0 for the idle nodes."""
    labels, _, costs, first_arc, arcs = network
    n = len(multipliers) - 1
    for node in range(1, len(costs)):
        i = labels[node, NODE_JOB]
        forbidden = i if i < n else NO_JOB
        best = second = UNREACHED | mask
        for arc in range(np.uint64(first_arc[node]), np.uint64(first_arc[node + 1])):
            successor = np.uint32(arcs[arc])
            label = cost_without(labels[successor, BEST], labels[successor, SECOND], forbidden, mask)
            label |= labels[successor, NODE_JOB]
            best, second = min(best, label), min(second, max(best, label))
        reduced_cost = costs[node] - multipliers[np.uint64(i)]
        labels[node, BEST], labels[node, SECOND] = best + reduced_cost, second + reduced_cost


@bare_kernel
def _trace(network: Network, n: int, mask: int, path: Ints) -> int:
    """Write the jobs of the shortest path into `path`. Return their number, or 0 if there is no path."""
    labels, _, costs, first_arc, arcs = network
    node, count, forbidden = len(costs) - 1, 0, NO_JOB
    while node > 0 and labels[-1, BEST] < MAX_REACHED:
        next_job = labels[node, SECOND if labels[node, BEST] & mask == forbidden else BEST] & mask
        forbidden = labels[node, NODE_JOB] if labels[node, NODE_JOB] < n else NO_JOB
        arc = first_arc[node]
        while labels[arcs[arc], NODE_JOB] != next_job:
            arc += 1
        node, path[count] = arcs[arc], next_job
        count += next_job < n
    return count


@bare_kernel
def _prune(network: Network, multipliers: Ints, mask: int, cutoff: int, forward: Ints, moved: Indices) -> int:
    """Remove the arcs and nodes that lie on no path within the cutoff, in place. Return the node count.

    `forward` must be filled with UNREACHED. It receives each node's two labels for the paths from the source,
    which name the previous job and exclude the node's own cost. At an idle node or the sink both may name the
    same job, which only weakens the test. `moved` receives the nodes' new numbers. The network's own labels
    must be those of these multipliers, and are out of date afterwards.
    """
    labels, ends, costs, first_arc, arcs = network
    n, source = len(multipliers) - 1, len(costs) - 1
    forward[source, BEST] = mask
    for node in range(source, 0, -1):
        i = labels[node, NODE_JOB]
        forbidden, reduced_cost = i if i < n else NO_JOB, costs[node] - multipliers[i]
        for arc in range(first_arc[node], first_arc[node + 1] if forward[node, BEST] < MAX_REACHED else 0):
            successor = np.uint32(arcs[arc])
            j = labels[successor, NODE_JOB]
            before = cost_without(forward[node, BEST], forward[node, SECOND], j if j < n else NO_JOB, mask)
            after = cost_without(labels[successor, BEST], labels[successor, SECOND], forbidden, mask)
            if before + reduced_cost + after > cutoff:
                arcs[arc] = _REMOVED
            else:
                label, best = (before + reduced_cost) | i, forward[successor, BEST]
                forward[successor, SECOND] = min(forward[successor, SECOND], max(best, label))
                forward[successor, BEST] = min(best, label)

    # Compact the arrays. A node remains if the source reaches it and one of its successors remains.
    node_count, arc_count, stop, moved[0] = 1, 0, 0, 0
    for node in range(1, source + 1):
        begin, stop, moved[node] = stop, first_arc[node + 1], _REMOVED
        for arc in range(begin, stop if forward[node, BEST] < MAX_REACHED else 0):
            if arcs[arc] != _REMOVED and moved[arcs[arc]] != _REMOVED:
                arcs[arc_count], arc_count = moved[arcs[arc]], arc_count + 1
        if arc_count > first_arc[node_count]:
            labels[node_count, NODE_JOB] = labels[node, NODE_JOB]
            ends[node_count], costs[node_count], moved[node] = ends[node], costs[node], node_count
            first_arc[node_count + 1], node_count = arc_count, node_count + 1
    return node_count if moved[source] > 0 else 0


@bare_kernel
def _reverse_arcs(network: Network, n: int, first_arc: Indices, arcs: Indices) -> None:
    """Write the reversed arcs by a counting sort. Node v becomes node last - v. `first_arc` must be zero.

    Each list of successors is filled from its end, and the idle nodes are taken first, so they still come
    last.
    """
    last = len(network.cost) - 1
    for successor in network.arcs:
        first_arc[last - successor] += 1
    for node in range(1, last + 2):
        first_arc[node] += first_arc[node - 1]
    for idle in (True, False):
        for node in range(last + 1):
            if (network.labels[node, NODE_JOB] == n) == idle:
                for successor in network.arcs[network.first_arc[node] : network.first_arc[node + 1]]:
                    first_arc[last - successor] -= 1
                    arcs[first_arc[last - successor]] = last - node


class TwoCycleFreePaths:
    """The network of stage 2, as reduced-cost fixing has left it. It has no nodes if no path is left."""

    def __init__(self, grid: TimeGrid, network: Network) -> None:
        self.grid, self.network = grid, network
        self._path = np.empty(len(network.cost), np.int64)

    @property
    def pass_work(self) -> int:
        """The time that one pass takes, as a number of arcs."""
        return len(self.network.arcs) + _NODE_WORK * len(self.network.cost)

    @property
    def bytes(self) -> int:
        """The memory that the network takes."""
        return NODE_BYTES * len(self.network.cost) + ARC_BYTES * len(self.network.arcs)

    def shortest_path(self, multipliers: Ints) -> tuple[int, Ints]:
        """Compute the labels. Return the scaled reduced cost of the shortest path, and its jobs in order."""
        if not len(self.network.cost):
            return UNREACHED, self._path[:0]
        _label_nodes(self.network, multipliers, self.grid.mask)
        count = _trace(self.network, len(self.grid.p), self.grid.mask, self._path)
        return int(self.network.labels[-1, BEST]) & ~self.grid.mask, self._path[:count]

    def reversed_network(self, multipliers: Ints) -> Network:
        """Return a labelled copy with the paths reversed. A job's `end` becomes minus its start time.

        The successors are not sorted by job, and those of an idle node may repeat a job at different times.
        Then B(v) may name the same job as A(v). It is still a lower bound for the paths that go on with
        another job.
        """
        grid, old = self.grid, self.network
        labels = old.labels[::-1].copy()
        labels[0, BEST], labels[0, SECOND] = grid.mask, UNREACHED | grid.mask
        end = np.append(grid.p, 0)[labels[:, NODE_JOB]] - old.end[::-1]
        first_arc, arcs = np.zeros_like(old.first_arc), np.empty_like(old.arcs)
        _reverse_arcs(old, len(grid.p), first_arc, arcs)
        new = Network(labels, end.astype(np.int32), old.cost[::-1].copy(), first_arc, arcs)
        _label_nodes(new, multipliers, grid.mask)
        return new

    def fix_by_reduced_cost(self, multipliers: Ints, cutoff: int) -> None:
        """Remove the arcs and nodes that lie on no path within the cutoff.

        The latest call of `shortest_path` must have had the same multipliers, and must have found a path.
        """
        nodes = len(self.network.cost)
        forward, moved = np.full((nodes, 2), UNREACHED | self.grid.mask), np.empty(nodes, np.int32)
        remaining = _prune(self.network, multipliers, self.grid.mask, cutoff, forward, moved)
        self.network = self.network.first_nodes(remaining)
        if 2 * remaining < nodes:  # a view would keep the large arrays in memory
            self.network = Network._make(array.copy() for array in self.network)

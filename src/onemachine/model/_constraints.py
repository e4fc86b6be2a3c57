"""Changeovers, precedence constraints and hard deadlines, in the whole numbers that the algorithms use."""

import heapq
from typing import NamedTuple

import numpy as np

from .._runtime.interpreter import prefer_interpreter
from .._runtime.kernel import INFINITY, Ints, kernel
from ._numbers import total

NO_DEADLINE = INFINITY
_WORTH_COMPILING = 1000  # Up to this many jobs, plain Python repairs an order in a few milliseconds.


class Constraints(NamedTuple):
    """The constraints on an order. Any part may be empty: one family, no pairs, or no deadline."""

    family: Ints  # Each job's family. If the changeovers were given by job, each job is its own family.
    times: Ints  # times[f, g] is the changeover from family f to g. The last row is for the first job.
    pairs: Ints  # In each row (i, j), job i must end before job j starts.
    deadline: Ints  # Each job's hard deadline, or NO_DEADLINE.

    @classmethod
    def empty(cls, n: int) -> "Constraints":
        """Return constraints on n jobs that restrict nothing."""
        family, times, pairs = (np.zeros(shape, np.int64) for shape in (n, (2, 1), (0, 2)))
        return cls(family, times, pairs, np.full(n, NO_DEADLINE, np.int64))

    @property
    def kinds(self) -> list[str]:
        """The names of the parts that are not empty, as messages give them."""
        present = {
            "changeovers": self.times.any(),
            "precedences": len(self.pairs),
            "hard deadlines": (self.deadline < NO_DEADLINE).any(),
        }
        return [kind for kind, there in present.items() if there]

    @property
    def max_total_changeover(self) -> int:
        """An upper bound on the total changeover time: the sum of the longest changeover into each job."""
        return total(self.times.max(axis=0)[self.family])

    def changeovers(self, order: Ints) -> Ints:
        """Return the length of the changeover before each job under that order, by job index."""
        families, lengths = self.family[order], np.empty(len(order), np.int64)
        lengths[order] = self.times[np.append(-1, families[:-1]), families]
        return lengths

    def predecessors(self) -> tuple[Ints, Ints]:
        """Return arrays (offsets, jobs). The predecessors of job j are jobs[offsets[j]:offsets[j + 1]]."""
        earlier, later = self.pairs[np.argsort(self.pairs[:, 1], kind="stable")].T
        return np.searchsorted(later, np.arange(len(self.family) + 1)), earlier.copy()

    def successors(self) -> tuple[Ints, Ints]:
        """Return arrays (offsets, jobs). The successors of job j are jobs[offsets[j]:offsets[j + 1]]."""
        return self._replace(pairs=self.pairs[:, ::-1]).predecessors()

    def broken_pairs(self, order: Ints) -> Ints:
        """Return the rows of `pairs` that the order violates."""
        position = np.argsort(order)
        return self.pairs[position[self.pairs[:, 0]] > position[self.pairs[:, 1]]]

    def keeping_precedences(self, order: Ints) -> Ints:
        """Repair an order: repeatedly take its earliest job whose predecessors have all been taken."""
        if not len(self.pairs):
            return order
        position = np.empty(len(order), np.int64)
        position[order] = np.arange(len(order))
        earlier, later = position[self.pairs[:, 0]], position[self.pairs[:, 1]]
        if (earlier < later).all():
            return order
        with prefer_interpreter(len(order) <= _WORTH_COMPILING):
            return order[_least_topological_order(len(order), earlier, later)]

    def take(self, jobs: Ints) -> "Constraints":
        """Return the constraints among those jobs, in which job k is `jobs[k]`."""
        number = np.full(len(self.family), -1, np.int64)
        number[jobs] = np.arange(len(jobs))
        pairs = number[self.pairs]
        kept_pairs = pairs[(pairs >= 0).all(axis=1)]
        return Constraints(self.family[jobs], self.times, kept_pairs, self.deadline[jobs])

    def shifted(self, moment: int) -> "Constraints":
        """Move time 0 to `moment`, before which no job may be released.

        The first changeover starts at the old time 0, so only its remainder is left.
        """
        times = np.vstack([self.times[:-1], np.maximum(self.times[-1] - moment, 0)]) if moment else self.times
        deadline = np.where(self.deadline < NO_DEADLINE, self.deadline - moment, NO_DEADLINE)
        return self._replace(times=times, deadline=deadline)


@kernel
def _least_topological_order(n: int, earlier: Ints, later: Ints) -> Ints:
    """Kahn's algorithm, which always takes the lowest job whose predecessors have all been taken.

    Job earlier[k] precedes job later[k], and there must be no cycle. The jobs are scanned in index order, so
    only those that the scan had to pass over need a heap.
    """
    order, predecessors_left = np.empty(n, np.int64), np.zeros(n, np.int64)
    # The pairs that start at each job form a linked list, which ends at -1.
    first_pair, next_pair = np.full(n, -1), np.empty(len(later), np.int64)
    for pair in range(len(later)):
        next_pair[pair], first_pair[earlier[pair]] = first_pair[earlier[pair]], pair
        predecessors_left[later[pair]] += 1
    ready, taken = [0 for _ in range(0)], 0  # numba needs this spelling to give an empty list its type.
    for scanned in range(n):
        if not predecessors_left[scanned]:
            ready.append(scanned)
        while ready:
            order[taken] = job = heapq.heappop(ready)
            taken, pair = taken + 1, first_pair[job]
            while pair >= 0:
                predecessors_left[later[pair]] -= 1
                if not predecessors_left[later[pair]] and later[pair] < scanned:
                    heapq.heappush(ready, later[pair])
                pair = next_pair[pair]
    return order

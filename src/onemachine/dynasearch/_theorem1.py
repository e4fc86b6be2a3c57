"""Theorem 1 of the dynasearch paper (section 2): elimination criteria, which fix the order of pairs of jobs.

Let Γ⁻_j be the jobs known to precede j, and Γ⁺_i those known to follow i. Job i is put before job j if
w_i ≥ w_j and one of these conditions holds:

(a) p_i ≤ p_j and d_i ≤ d_j;
(b) p_i ≤ p_j and d_i ≤ p_j + the total processing time of Γ⁻_j;
(c) d_i ≤ d_j and d_j + p_j ≥ the total processing time of the jobs outside Γ⁺_i.

Our copy of the paper has lost (a) and part of (c). They are taken from Shwimer and from Emmons, to whom the
paper credits them.

Erratum: these are dominance rules for weighted tardiness, and do not hold for the weight of late jobs. Take
(p, w, d) = (1, 1, 1), (1, 1, 2) and (1, 2, 1). Each condition puts job 1 before job 2, which costs at least
2, but the order 3, 2, 1 costs 1.
"""

import numpy as np

from .._runtime.kernel import Bools, kernel
from ..model._objectives import Problem


@kernel
def _relation(problem: Problem) -> Bools:
    """Add pairs until no condition gives a new one. Each new pair can make further conditions true."""
    p, d, _, w, _ = problem
    n = len(p)
    precedes = np.zeros((n, n), np.bool_)
    work_before, work_not_after = np.zeros(n, np.int64), np.full(n, p.sum())  # the sums in (b) and in (c)
    grown = True
    while grown:
        grown = False
        for i in range(n):
            for j in range(n):
                if i == j or precedes[i, j] or precedes[j, i] or w[i] < w[j]:
                    continue
                a_or_b = p[i] <= p[j] and d[i] <= max(d[j], p[j] + work_before[j])
                if not (a_or_b or (d[i] <= d[j] and d[j] + p[j] >= work_not_after[i])):
                    continue
                # The transitive closure: i and its predecessors precede j and its successors.
                grown = True
                for first in range(n):
                    if (first == i or precedes[first, i]) and not precedes[first, j]:
                        for second in range(n):
                            if (second == j or precedes[j, second]) and not precedes[first, second]:
                                precedes[first, second] = True
                                work_before[second] += p[first]
                                work_not_after[first] -= p[second]
    return precedes


def theorem1(problem: Problem) -> Bools:
    """Find the pairs of jobs whose order Theorem 1 of the dynasearch paper fixes.

    The theorem's conditions are valid for weighted tardiness. For the weight of late jobs, which is the
    paper's objective, they can exclude every optimal order, so they are only a heuristic.

    Parameters
    ----------
    problem : Problem
        The jobs. Only their processing times, due dates and weights are read.

    Returns
    -------
    ndarray of bool
        An n × n matrix, in which entry (i, j) says that job i precedes job j. The relation is transitive and
        has no cycle. Pass it to `zs_dyn` or `dynasearch_step` as `precedes`.

    Examples
    --------
    >>> import onemachine as om
    >>> problem = om.Instance([1, 2], due=[1, 3]).problem("weighted-late-jobs")
    >>> om.dynasearch.theorem1(problem).tolist()
    [[False, True], [False, False]]
    """
    return _relation(problem)

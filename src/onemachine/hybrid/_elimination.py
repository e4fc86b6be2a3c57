"""Elimination rules 1 to 4 of the hybrid paper (section 1): the list L(N, t) for one subproblem.

The jobs N are numbered by due date, the shorter first on ties, and start at time t. The longest job, the last
such on ties, is j*. By Lawler's decomposition theorem (the paper's Lemma 1), some optimal order has j* in a
position k ≥ j*, with the other jobs up to k before it and the rest after it. Let π^k be the due-date order
with j* moved to position k, F(π^k) its total tardiness, and S_k the completion time of position k. Position k
stays in L(N, t) only if all of these hold:

- Rule 1: S_k < d_{k+1}, or k is the last position. Otherwise job k + 1 is due by the time j* ends, and is
  shorter, so it loses nothing by going before j*.
- Rules 2 and 3: d_j + p_j ≤ S_k for every j with j* < j ≤ k. Otherwise j can wait until after j*.
- Rule 4 (Lemma 2): F(π^k) ≤ F(π^{k+1}), and F(π^k) ≤ F(π^i) for every i with j* ≤ i < k.

For the proofs the paper cites Szwarc, Della Croce and Grosso (1999), Szwarc, Grosso and Della Croce (2001),
Lazarev, Kvaratskhelia and Tchernykh (2004), and Chang, Lu, Tang and Yu (1995).

Erratum: as printed, rule 4 also removes a position that ties with an earlier one. That can remove every
optimal order, so ties are kept here. notebooks/results/errata.ipynb has an example.
"""

import numpy as np

from .._runtime.kernel import INFINITY, Ints, bare_kernel
from ..model._objectives import Problem

# The columns of the list L(N, t): the position k, the completion time S_k, and F(π^k).
POSITION, COMPLETION, TOTAL_TARDINESS = range(3)


@bare_kernel
def fill_kept(p: Ints, d: Ints, jobs: Ints, start: int, kept: Ints) -> tuple[int, int]:
    """Write L(N, t) into the first rows of `kept`, for N = `jobs` in due-date order and t = `start`.

    Returns the number of rows written, and the position of j* in `jobs`.
    """
    longest = end = cost = count = 0
    now = start
    for k, j in enumerate(jobs):
        now += p[j]
        cost += max(0, now - d[j])
        if p[j] >= p[jobs[longest]]:
            longest, end = k, now
    length, due = p[jobs[longest]], d[jobs[longest]]
    least_cost, least_end = INFINITY, -INFINITY  # what rule 4, and rules 2 and 3, demand of the next position
    for k in range(longest, len(jobs)):  # `end` is S_k, and `cost` is F(π^k)
        last = k + 1 == len(jobs)
        j = jobs[k if last else k + 1]
        # Rule 1 implies F(π^k) ≤ F(π^{k+1}). If job j = k + 1 goes before j*, it gains at most
        # (S_k + p_j − d_j)⁺, and j* loses at least that, because d_j ≥ max(S_k, d_j*).
        if (last or end < d[j]) and least_end <= end and cost <= least_cost:
            kept[count, POSITION], kept[count, COMPLETION], kept[count, TOTAL_TARDINESS] = k, end, cost
            count += 1
        least_cost, least_end = min(least_cost, cost), max(least_end, d[j] + p[j])
        cost += max(0, end + p[j] - due) - max(0, end - due) - min(length, max(0, end + p[j] - d[j]))
        end += p[j]
    return count, longest


def kept_positions(problem: Problem, start: int = 0) -> list[int]:
    """List the positions that elimination rules 1 to 4 leave for the longest job.

    This is L(N, t) of the hybrid paper's section 1. Unlike the paper's Lemma 2, it keeps a position whose
    tardiness ties with that of an earlier one.

    Parameters
    ----------
    problem : Problem
        The jobs N. Only their processing times and due dates are read: the rules are valid for unweighted
        total tardiness without release dates.
    start : int, default 0
        The time t at which the first job starts.

    Returns
    -------
    list of int
        Positions in the order, counted from 0. Some optimal order has the longest job in one of them.

    Examples
    --------
    >>> import onemachine as om
    >>> jobs = om.Instance([14, 8, 7, 3, 6, 8, 3], due=[22, 23, 25, 27, 34, 35, 38])
    >>> om.hybrid.kept_positions(jobs.problem())
    [0, 6]
    """
    kept = np.empty((problem.n, TOTAL_TARDINESS + 1), np.int64)
    count, _ = fill_kept(problem.p, problem.d, problem.by_due_date(), start, kept)
    return list(kept[:count, POSITION].tolist())

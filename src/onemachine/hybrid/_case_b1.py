"""The exact algorithms for two special cases of 1||ΣT: sections 5 and 6 of the hybrid paper.

The paper only names "B-1 modified" and "B-1 canonical", and gives their running times. These are our versions
of them. notebooks/essays/hybrid_method.ipynb has both in plain Python.

**Case B-1** is formula (1) of the paper: p_1 ≥ ... ≥ p_n, d_1 ≤ ... ≤ d_n, and d_n − d_1 ≤ p_n. The longest
job is then also due first, and it goes first or last. In a position k in between, rule 1 would need
S_k < d_{k+1} and rule 2 would need S_k ≥ d_k + p_k, but d_{k+1} − d_k ≤ p_k (see `_elimination.py`). The same
holds for the remaining jobs. So the least tardiness of the jobs k, ..., n from time t is

    F_k(t) = min((t + p_k − d_k)⁺ + F_{k+1}(t + p_k),  F_{k+1}(t) + (t + p_k + ... + p_n − d_k)⁺).

Each F_k is piecewise linear, and is stored by its pieces, so large numbers take no more time than small ones.

**Canonical instances** are those to which Du and Leung (1990) reduce Even-Odd Partition. They have n pairs of
long jobs (V_{2j−1}, V_{2j}) and n + 1 short jobs W_j. Du and Leung prove that some optimal order is
*canonical*:

    V, W_1, V, W_2, ..., V, W_n, W_{n+1}, V, ..., V.

One job of pair j runs in the early part of the order, just before W_j. The other runs after W_{n+1}, where
the pairs come in falling j. A dynamic program decides the pairs in turn. Its state is the length of the early
part so far. The undecided jobs have a known total length, so the state also fixes when the next pair's other
job ends. So of two partial orders with the same state, only the cheaper is kept.
"""

from typing import NamedTuple

import numpy as np

from .._runtime.budget import UNLIMITED, Budget, spent
from .._runtime.errors import InputError
from .._runtime.kernel import INFINITY, Bools, Ints, bare_kernel, inlined, kernel
from .._runtime.time_limit import time_limited
from ..model._canonical import canonical_times, length_offsets
from ..model._objectives import PLAIN_TARDINESS, Outcome, Problem

# A piecewise-linear function has a row for each piece: the first t of the piece, the value there, the slope.
_FROM, _VALUE, _SLOPE = range(3)


class _Line(NamedTuple):
    """One of the two terms of the recurrence, near a time t."""

    value: int
    slope: int
    until: int  # the term is linear from t until this time
    piece: int  # the row of F_{k+1} that it uses


def is_case_b1(problem: Problem) -> bool:
    """Whether p falls as d rises, and the due dates span no more than the shortest processing time."""
    p, d = problem.p, problem.d
    return bool(np.ptp(d) <= p.min() and (np.diff(d[np.lexsort((d, -p))]) >= 0).all())


@inlined
def _line(pieces: Ints, k: int, t: int, due: int, shift: int) -> _Line:
    """The term F(t + shift) + (t − due)⁺, where `pieces` is F. The search for its piece starts at row k."""
    while k + 1 < len(pieces) and pieces[k + 1, _FROM] <= t + shift:
        k += 1
    value = pieces[k, _VALUE] + pieces[k, _SLOPE] * (t + shift - pieces[k, _FROM])
    until = pieces[k + 1, _FROM] - shift if k + 1 < len(pieces) else INFINITY
    if t < due:
        return _Line(value, pieces[k, _SLOPE], min(until, due), k)
    return _Line(value + t - due, pieces[k, _SLOPE] + 1, until, k)


@bare_kernel
def _first_or_last(following: Ints, pieces: Ints, p: int, d: int, work: int, latest: int) -> int:
    """Write F_k into `pieces`, for the integers t from 0 to `latest`. Returns the number of pieces.

    `following` is F_{k+1}, and `work` is p_k + ... + p_n.
    """
    t = count = 0
    first = last = _Line(t, t, t, t)  # only `piece` is read: both searches start at row 0
    while t <= latest:
        first, last = _line(following, first.piece, t, d - p, p), _line(following, last.piece, t, d - work, 0)
        lower, upper = (first, last) if first[:2] < last[:2] else (last, first)  # by value, then by slope
        value, slope, k = lower.value, lower.slope, max(count - 1, 0)
        continued = pieces[k, _VALUE] + slope * (t - pieces[k, _FROM])
        if count == 0 or slope != pieces[k, _SLOPE] or value != continued:
            pieces[count, _FROM], pieces[count, _VALUE], pieces[count, _SLOPE] = t, value, slope
            count += 1
        # Go on to where either line ends, or to just after they cross.
        crossing = t + 1 + (upper.value - value) // (slope - upper.slope) if slope > upper.slope else INFINITY
        t = min(first.until, last.until, crossing)
    return count


@kernel
def _early_jobs(p: Ints, d: Ints, early: Bools, budget: Budget) -> int:
    """Set `early[k]` if job k goes first among the jobs k, ..., n. Returns the optimum, or -1 at a limit."""
    functions, work, total, used = [np.zeros((1, 3), np.int64)], 0, p.sum(), 0  # F_{n+1} = 0
    for k in range(len(p) - 1, -1, -1):
        following = functions[-1]
        used += following.nbytes
        if spent(budget) or used + 8 * following.nbytes > budget.memory:  # the next array, and its copy
            return -1
        work += p[k]
        # Each term has at most one piece more than F_{k+1}, and the two can cross once between breakpoints.
        pieces = np.empty((4 * len(following) + 8, 3), np.int64)
        functions.append(pieces[: _first_or_last(following, pieces, p[k], d[k], work, total - work)].copy())

    optimum, t = functions.pop()[0, _VALUE], 0
    for k in range(len(p)):
        following = functions.pop()
        first, last = _line(following, 0, t, d[k] - p[k], p[k]), _line(following, 0, t, d[k] - work, 0)
        early[k] = first.value <= last.value
        t, work = t + p[k] * early[k], work - p[k]
    return int(optimum)


@time_limited
def b1_modified(problem: Problem, budget: Budget = UNLIMITED, *, time_limit: float | None = None) -> Outcome:
    """Minimise total tardiness exactly in case B-1, by the hybrid paper's algorithm "B-1 modified".

    In case B-1 longer jobs are due earlier, and the due dates span no more than the shortest processing time.
    Each job then goes first or last among the jobs that are shorter.

    Parameters
    ----------
    problem : Problem
        Total tardiness in case B-1, without weights or release dates. The jobs may be in any order.
    budget : Budget, optional
        Limits on time and memory, as `solve` passes them. By default there is no time limit, and tables may
        take 4 GB.
    time_limit : float, optional
        Seconds after which the best order so far is returned, as it is on Ctrl-C. Compilation does not count.

    Returns
    -------
    Outcome
        An optimal order, with its value as the lower bound. If the method is stopped, it returns the due-date
        order and no bound. The order is None if the memory does not suffice.

    Raises
    ------
    InputError
        If the problem is not of that kind.

    Examples
    --------
    >>> import onemachine as om
    >>> om.hybrid.b1_modified(om.Instance([9, 8, 6, 5, 4], due=[12, 13, 14, 15, 16]).problem())
    Outcome(order=array([1, 2, 4, 3, 0]), lower_bound=30)
    """
    PLAIN_TARDINESS.require(problem, "b1_modified")
    if not is_case_b1(problem):
        raise InputError("the jobs are not in case B-1")
    jobs, early = np.lexsort((problem.d, -problem.p)), np.empty(problem.n, bool)
    optimum = _early_jobs(problem.p[jobs], problem.d[jobs], early, budget)
    if optimum < 0:
        return Outcome(problem.by_due_date() if budget.spent else None)
    return Outcome(np.append(jobs[early], jobs[~early][::-1]), optimum)


def _canonical_numbering(problem: Problem) -> Ints | None:
    """The jobs in the order V_1, ..., V_2n, W_1, ..., W_{n+1}, or None if the instance is not canonical.

    It recovers the numbers b of Even-Odd Partition from the processing times a of the jobs V, and checks that
    the reduction of section 6 turns them into these very jobs. `half` is the paper's δ/2.
    """
    pairs, rest = divmod(problem.n, 3)
    if rest != 1 or pairs == 0 or (problem.p == problem.p.min()).sum() != pairs + 1:
        return None
    jobs = np.lexsort((problem.d, -problem.p))
    p, d = problem.p[jobs].tolist(), problem.d[jobs].tolist()
    a = p[: 2 * pairs]
    half = (sum(a[::2]) - sum(a[1::2])) // 2
    offsets = length_offsets(pairs, half, a[0] - a[-1] - (pairs - 1) * half)
    b = [length - offset for length, offset in zip(a, offsets, strict=True)]
    whole = sum(b[::2]) - sum(b[1::2]) == 2 * half
    falling = b == sorted(set(b), reverse=True) and b[-1] > 0
    return jobs if whole and falling and canonical_times(b) == (p, d) else None


def is_canonical(problem: Problem) -> bool:
    """Whether the jobs are a canonical instance of Du and Leung."""
    return _canonical_numbering(problem) is not None


@time_limited
def b1_canonical(problem: Problem, budget: Budget = UNLIMITED, *, time_limit: float | None = None) -> Outcome:
    """Minimise total tardiness exactly on a canonical instance, by the hybrid paper's "B-1 canonical".

    Canonical instances are those of Du and Leung's proof that the problem is NP-hard. `generators.canonical`
    builds them.

    Parameters
    ----------
    problem : Problem
        Total tardiness on a canonical instance. The jobs may be in any order.
    budget : Budget, optional
        Limits on time and memory, as `solve` passes them. By default there is no time limit, and tables may
        take 4 GB.
    time_limit : float, optional
        Seconds after which the best order so far is returned, as it is on Ctrl-C. Compilation does not count.

    Returns
    -------
    Outcome
        An optimal order, with its value as the lower bound. If the method is stopped, it returns the due-date
        order and no bound. The order is None if the memory does not suffice.

    Raises
    ------
    InputError
        If the problem is not of that kind.

    Examples
    --------
    >>> import onemachine as om
    >>> om.hybrid.b1_canonical(om.generators.canonical([9, 6, 5, 4, 3, 1]).problem()).lower_bound
    3844
    """
    PLAIN_TARDINESS.require(problem, "b1_canonical")
    jobs = _canonical_numbering(problem)
    if jobs is None:
        raise InputError("the jobs are not a canonical Du-Leung instance")
    p, d, pairs = problem.p[jobs], problem.d[jobs], problem.n // 3
    # For each state: the length of the early part, and the least tardiness of the jobs placed so far.
    early, cost = np.zeros(1, np.int64), np.zeros(1, np.int64)
    unplaced, used, origins = p.sum(), 0, []
    for j in range(pairs):
        used += early.nbytes
        if budget.spent or used + 24 * early.nbytes > budget.memory:  # a step makes about 24 such arrays
            return Outcome(problem.by_due_date() if budget.spent else None)
        # Row 0 of the next arrays has V_{2j−1} early, and row 1 has V_{2j} early. A column is a state.
        pair, w = np.array([[2 * j], [2 * j + 1]]), 2 * pairs + j
        ends = early + p[pair]
        other_job = np.maximum(early + unplaced - d[pair[::-1]], 0)
        costs = (cost + np.maximum(ends - d[pair], 0) + np.maximum(ends + p[w] - d[w], 0) + other_job).ravel()
        # Keep the cheapest way to each new state, and remember where it came from.
        ranked = np.lexsort((costs, ends.ravel()))
        ranked = ranked[np.diff(ends.ravel()[ranked], prepend=-1) > 0]
        origins.append((ranked, len(early)))
        early, cost = ends.ravel()[ranked] + p[w], costs[ranked]
        unplaced -= p[pair].sum() + p[w]

    # Add W_{n+1}, and trace back from the best state, building the order from the middle outwards.
    cost += np.maximum(early + p[-1] - d[-1], 0)
    state, order = int(cost.argmin()), [3 * pairs]
    for j, (ranked, count) in reversed(list(enumerate(origins))):
        second, state = divmod(int(ranked[state]), count)
        order = [2 * j + second, 2 * pairs + j, *order, 2 * j + 1 - second]
    return Outcome(jobs[order], int(cost.min()))

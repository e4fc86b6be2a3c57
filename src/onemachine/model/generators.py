"""Random instances, drawn as the papers draw them.

Below, p is a processing time, d a due date, r a release date, w a weight, and Σp the total processing time.
Every value is a whole number, drawn uniformly from an interval that includes both its ends. The same seed
gives the same instance.
"""

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from .._runtime.errors import InputError
from .._runtime.kernel import Ints
from ._canonical import canonical_times
from ._instance import Instance, with_times
from ._numbers import check_size

__all__ = ["canonical", "case_b1", "chu", "even_odd_partition", "metric_paper", "potts_van_wassenhove"]

Seed = int | Sequence[int] | np.random.Generator
_FINEST_GRID = 10**6


def _generator(n: int, seed: Seed) -> np.random.Generator:
    """Check the size of an instance, and return the random generator for it."""
    if n < 1:
        raise InputError(f"an instance needs a size of at least 1, not {n}")
    check_size(n)
    return np.random.default_rng(seed)


def metric_ticks(n: int, seed: Seed, grid: int) -> Ints:
    """Draw the rows p, d and r of `metric_paper`, in steps of 1/`grid`, without making an instance."""
    if not isinstance(grid, Integral) or not 1 <= grid <= _FINEST_GRID:
        raise InputError(f"grid must be a whole number from 1 to {_FINEST_GRID:,}, not {grid!r}")
    rng = _generator(n, seed)
    p = rng.integers(grid, 100 * grid + 1, n)
    d = rng.integers(p, p.sum() + 1)
    return np.array([p, d, rng.integers(0, d - p + 1)])


def metric_paper(n: int, seed: Seed, grid: int = 1) -> Instance:
    """Draw an instance of total tardiness with release dates, as the metric paper does.

    p is drawn from [1, 100], then d from [p, Σp], and then r from [0, d − p].

    Parameters
    ----------
    n : int
        The number of jobs.
    seed : int, sequence of int or numpy.random.Generator
        The seed of the random numbers, or a generator to draw them from.
    grid : int, default 1
        The number of steps in one unit of time, up to 1,000,000. With 1 the times are whole. A fine grid,
        such as 1000, approximates real numbers.

    Returns
    -------
    Instance
        Jobs with release dates and due dates.

    Raises
    ------
    InputError
        If `n` or `grid` is not from 1 to 1,000,000.

    Examples
    --------
    >>> jobs = metric_paper(5, seed=1)
    >>> bool((jobs.release + jobs.processing <= jobs.due).all())
    True
    """
    p, d, r = metric_ticks(n, seed, grid)
    return with_times(Instance(p, d, r), p, d, r, int(grid))


def potts_ticks(n: int, rdd: float, tf: float, seed: Seed) -> tuple[Ints, Ints]:
    """Draw p and d of `potts_van_wassenhove`, without making an instance."""
    rng = _generator(n, seed)
    p = rng.integers(1, 101, n)
    work = int(p.sum())
    low, high = (round(work * (1 - tf + side * rdd / 2)) for side in (-1, 1))
    return p, np.maximum(rng.integers(low, high + 1, n), 0)


def potts_van_wassenhove(n: int, rdd: float, tf: float, seed: Seed, weighted: bool = False) -> Instance:
    """Draw an instance of total tardiness by the scheme of Potts and Van Wassenhove.

    p is drawn from [1, 100], and d from [Σp·(1 − TF − RDD/2), Σp·(1 − TF + RDD/2)]. A negative due date is
    raised to 0.

    Parameters
    ----------
    n : int
        The number of jobs.
    rdd : float
        The relative range of the due dates, RDD. It is usually from 0.2 to 1.
    tf : float
        The tardiness factor, TF. It is usually from 0.2 to 1, and a higher one makes more jobs late.
    seed : int, sequence of int or numpy.random.Generator
        The seed of the random numbers, or a generator to draw them from.
    weighted : bool, default False
        Whether to draw weights from [1, 10] too. The times are the same either way.

    Returns
    -------
    Instance
        Jobs with due dates, all released at time 0.

    Raises
    ------
    InputError
        If `n` is not from 1 to 1,000,000.

    Examples
    --------
    >>> jobs = potts_van_wassenhove(12, rdd=0.4, tf=0.6, seed=1)
    >>> jobs.n, int(jobs.processing.max()) <= 100
    (12, True)
    """
    rng = _generator(n, seed)
    p, d = potts_ticks(n, rdd, tf, rng)
    return Instance(p, d, weight=rng.integers(1, 11, n) if weighted else None)


def b1_ticks(n: int, seed: Seed) -> tuple[Ints, Ints]:
    """Draw p and d of `case_b1`, without making an instance."""
    rng = _generator(n, seed)
    p = np.sort(rng.integers(1, 501, n))[::-1].copy()
    first = rng.integers(0, p.sum() - p[-1] + 1)
    return p, np.sort(rng.integers(first, first + p[-1] + 1, n))


def case_b1(n: int, seed: Seed) -> Instance:
    """Draw an instance of the hybrid paper's special case B-1 of total tardiness.

    In that case, the processing times decrease while the due dates increase, and the due dates differ by at
    most the shortest processing time. p is drawn from [1, 500], a number A from [0, Σp − min p], and d from
    [A, A + min p].

    Parameters
    ----------
    n : int
        The number of jobs.
    seed : int, sequence of int or numpy.random.Generator
        The seed of the random numbers, or a generator to draw them from.

    Returns
    -------
    Instance
        Jobs in order of decreasing processing time and increasing due date.

    Raises
    ------
    InputError
        If `n` is not from 1 to 1,000,000.

    Examples
    --------
    >>> jobs = case_b1(6, seed=1)
    >>> bool(jobs.due[-1] - jobs.due[0] <= jobs.processing[-1])
    True
    """
    return Instance(*b1_ticks(n, seed))


def even_odd_partition(pairs: int, seed: Seed) -> list[int]:
    """Draw the numbers of an Even-Odd Partition problem, as the hybrid paper does.

    The problem is to choose one number from each pair, so that the chosen numbers have the same sum as the
    others. The last number is 1. The difference is drawn from [1, 50] within a pair, and is 1 between pairs.

    Parameters
    ----------
    pairs : int
        The number of pairs.
    seed : int, sequence of int or numpy.random.Generator
        The seed of the random numbers, or a generator to draw them from.

    Returns
    -------
    list of int
        Twice `pairs` numbers, strictly decreasing. `canonical` turns them into jobs.

    Raises
    ------
    InputError
        If `pairs` is not from 1 to 1,000,000.

    Examples
    --------
    >>> numbers = even_odd_partition(3, seed=1)
    >>> len(numbers), numbers[-1]
    (6, 1)
    """
    steps = np.ones(2 * pairs, np.int64)
    steps[1::2] = _generator(pairs, seed).integers(1, 51, pairs)
    return list(np.cumsum(steps)[::-1].tolist())


def canonical(numbers: Sequence[int]) -> Instance:
    """Reduce an Even-Odd Partition problem to total tardiness, by Du and Leung's construction.

    The construction needs half the sum of the differences within the pairs. If that is not whole, all the
    numbers are doubled first.

    Parameters
    ----------
    numbers : sequence of int
        An even count 2n of positive, strictly decreasing integers, such as `even_odd_partition` draws.

    Returns
    -------
    Instance
        The canonical instance: 2n long jobs named V1, V2 and so on, and n + 1 short ones named W1 and so on.

    Raises
    ------
    InputError
        If the numbers are not of that form.

    Examples
    --------
    >>> canonical([7, 5, 3, 1]).names
    ('V1', 'V2', 'V3', 'V4', 'W1', 'W2', 'W3')
    """
    b = [int(number) for number in numbers]
    if not b or len(b) % 2 or b != list(numbers) or b != sorted(set(b), reverse=True) or b[-1] < 1:
        raise InputError("Even-Odd Partition needs an even count of positive, strictly falling integers")
    if (sum(b[::2]) - sum(b[1::2])) % 2:
        b = [2 * number for number in b]
    names = [f"V{k + 1}" for k in range(len(b))] + [f"W{j + 1}" for j in range(len(b) // 2 + 1)]
    return Instance(*canonical_times(b), names=names)


def chu(n: int, alpha: float, beta: float, seed: Seed) -> Instance:
    """Draw an instance of total tardiness with release dates, by Chu's scheme.

    p is drawn from [1, 10], r from [0, α·Σp], and the slack d − r − p from [0, β·Σp].

    Parameters
    ----------
    n : int
        The number of jobs.
    alpha : float
        The spread α of the release dates. With 0, all jobs are released at time 0.
    beta : float
        The spread β of the slacks. With 0, a job is on time only if it starts at its release date.
    seed : int, sequence of int or numpy.random.Generator
        The seed of the random numbers, or a generator to draw them from.

    Returns
    -------
    Instance
        Jobs with release dates and due dates.

    Raises
    ------
    InputError
        If `n` is not from 1 to 1,000,000.

    Examples
    --------
    >>> jobs = chu(5, alpha=0.5, beta=0, seed=1)
    >>> bool((jobs.due == jobs.release + jobs.processing).all())
    True
    """
    rng = _generator(n, seed)
    p = rng.integers(1, 11, n)
    r = rng.integers(0, int(alpha * p.sum()) + 1, n)
    return Instance(p, r + p + rng.integers(0, int(beta * p.sum()) + 1, n), r)

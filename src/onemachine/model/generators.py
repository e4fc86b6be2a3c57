"""The papers' random instances. A seed is an integer, a list of integers or a numpy Generator."""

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
    if n < 1:
        raise InputError(f"an instance needs a size of at least 1, not {n}")
    check_size(n)
    return np.random.default_rng(seed)


def metric_ticks(n: int, seed: Seed, grid: int) -> Ints:
    """The rows p, d and r of `metric_paper`, in steps of 1/`grid`."""
    if not isinstance(grid, Integral) or not 1 <= grid <= _FINEST_GRID:
        raise InputError(f"grid must be a whole number from 1 to {_FINEST_GRID:,}, not {grid!r}")
    rng = _generator(n, seed)
    p = rng.integers(grid, 100 * grid + 1, n)
    d = rng.integers(p, p.sum() + 1)
    return np.array([p, d, rng.integers(0, d - p + 1)])


def metric_paper(n: int, seed: Seed, grid: int = 1) -> Instance:
    """p on [1, 100], d on [p, Σp], r on [0, d − p]. A fine `grid`, of steps in a unit, stands for reals."""
    p, d, r = metric_ticks(n, seed, grid)
    return with_times(Instance(p, d, r), p, d, r, int(grid))


def potts_ticks(n: int, rdd: float, tf: float, seed: Seed) -> tuple[Ints, Ints]:
    """p and d of `potts_van_wassenhove`."""
    rng = _generator(n, seed)
    p = rng.integers(1, 101, n)
    work = int(p.sum())
    low, high = (round(work * (1 - tf + side * rdd / 2)) for side in (-1, 1))
    return p, np.maximum(rng.integers(low, high + 1, n), 0)


def potts_van_wassenhove(n: int, rdd: float, tf: float, seed: Seed, weighted: bool = False) -> Instance:
    """p on [1, 100], w on [1, 10], d on Σp·[1 − TF − RDD/2, 1 − TF + RDD/2] and raised to 0 if negative."""
    rng = _generator(n, seed)
    p, d = potts_ticks(n, rdd, tf, rng)
    return Instance(p, d, weight=rng.integers(1, 11, n) if weighted else None)


def b1_ticks(n: int, seed: Seed) -> tuple[Ints, Ints]:
    """p and d of `case_b1`."""
    rng = _generator(n, seed)
    p = np.sort(rng.integers(1, 501, n))[::-1].copy()
    first = rng.integers(0, p.sum() - p[-1] + 1)
    return p, np.sort(rng.integers(first, first + p[-1] + 1, n))


def case_b1(n: int, seed: Seed) -> Instance:
    """p on [1, 500] and falling; d on [A, A + min p] and rising; A on [0, Σp − min p]."""
    return Instance(*b1_ticks(n, seed))


def even_odd_partition(pairs: int, seed: Seed) -> list[int]:
    """Falling numbers that end in 1, with a step on [1, 50] inside a pair and of 1 between pairs."""
    steps = np.ones(2 * pairs, np.int64)
    steps[1::2] = _generator(pairs, seed).integers(1, 51, pairs)
    return list(np.cumsum(steps)[::-1].tolist())


def canonical(numbers: Sequence[int]) -> Instance:
    """Du and Leung's reduction of an Even-Odd Partition instance to 1||ΣT.

    All data are doubled where half the sum of the pairs' differences is not whole.
    """
    b = [int(number) for number in numbers]
    if not b or len(b) % 2 or b != list(numbers) or b != sorted(set(b), reverse=True) or b[-1] < 1:
        raise InputError("Even-Odd Partition needs an even count of positive, strictly falling integers")
    if (sum(b[::2]) - sum(b[1::2])) % 2:
        b = [2 * number for number in b]
    names = [f"V{k + 1}" for k in range(len(b))] + [f"W{j + 1}" for j in range(len(b) // 2 + 1)]
    return Instance(*canonical_times(b), names=names)


def chu(n: int, alpha: float, beta: float, seed: Seed) -> Instance:
    """Chu's classes for 1|r_j|ΣT: p on [1, 10], r on [0, αΣp], d − r − p on [0, βΣp]."""
    rng = _generator(n, seed)
    p = rng.integers(1, 11, n)
    r = rng.integers(0, int(alpha * p.sum()) + 1, n)
    return Instance(p, r + p + rng.integers(0, int(beta * p.sum()) + 1, n), r)

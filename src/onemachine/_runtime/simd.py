"""Eight 64-bit integers as one value in a kernel, with +, * and &.

These functions say what is meant. Compiled, they are vector instructions (compiler/intrinsics.py).
"""

import numpy as np

from .kernel import Ints

WIDTH = 8


def load(array: Ints, index: int) -> Ints:
    return array[index : index + WIDTH].copy()


def store(array: Ints, index: int, lanes: Ints) -> None:
    array[index : index + WIDTH] = lanes


def repeat(value: int) -> Ints:
    return np.full(WIDTH, value, np.int64)


def counting() -> Ints:
    return np.arange(WIDTH)


def if_less(left: Ints, right: Ints, then: Ints, otherwise: Ints) -> Ints:
    return np.where(left < right, then, otherwise)


def if_equal(left: Ints, right: Ints, then: Ints, otherwise: Ints) -> Ints:
    return np.where(left == right, then, otherwise)


def less(left: Ints, right: Ints) -> int:
    """A bit for each lane."""
    return int((left < right) @ (1 << counting()))


def trailing_zeros(bits: int) -> int:
    """The first lane whose bit is set."""
    return int(bits & -bits).bit_length() - 1

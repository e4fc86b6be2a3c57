"""SIMD vectors of eight 64-bit integers, for use in kernels. They support the operators +, * and &.

The functions here define the operations with numpy arrays, and run when a kernel is interpreted. In compiled
code, compiler/intrinsics.py replaces each by the processor's vector instructions.
"""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.int64]
WIDTH = 8


def load(array: NDArray[np.int64], index: int) -> Vector:
    """Read the `WIDTH` elements that start at `index`. Compiled code does not check that they exist."""
    return array[index : index + WIDTH].copy()


def store(array: NDArray[np.int64], index: int, vector: Vector) -> None:
    """Overwrite the `WIDTH` elements that start at `index`."""
    array[index : index + WIDTH] = vector


def repeat(value: int) -> Vector:
    """Return a vector whose elements all equal `value`."""
    return np.full(WIDTH, value, np.int64)


def counting() -> Vector:
    """Return the vector 0, 1, ..., WIDTH − 1."""
    return np.arange(WIDTH)


def if_less(left: Vector, right: Vector, then: Vector, otherwise: Vector) -> Vector:
    """Take each element from `then` where left < right, and from `otherwise` elsewhere."""
    return np.where(left < right, then, otherwise)


def if_equal(left: Vector, right: Vector, then: Vector, otherwise: Vector) -> Vector:
    """Take each element from `then` where left = right, and from `otherwise` elsewhere."""
    return np.where(left == right, then, otherwise)


def less(left: Vector, right: Vector) -> int:
    """Return a bit mask, in which bit k is set if left[k] < right[k]."""
    return int((left < right) @ (1 << counting()))


def trailing_zeros(bits: int) -> int:
    """Return the position of the lowest set bit of a mask that is not 0."""
    return int(bits & -bits).bit_length() - 1

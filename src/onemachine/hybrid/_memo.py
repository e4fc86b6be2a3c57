"""A hash table from positive integers to non-negative integers, which evicts entries when it is full.

The table is an array with a row (key, value) for each slot, and the key 0 marks an empty slot. A key may
occupy any of the `_WINDOW` slots from its home slot on (linear probing). Whole keys are compared, so a lookup
may fail to find an evicted key, but never returns the value of another one.
"""

import numpy as np

from .._runtime.budget import Budget, spent
from .._runtime.kernel import Ints, bare_kernel, inlined

ENTRY_BYTES = 16
_KEY, _VALUE = range(2)
_WINDOW = 8
_GOLDEN_RATIO = 0x9E3779B97F4A7C15  # 2⁶⁴/φ, the multiplier of Fibonacci hashing


def new_memo(slots: int) -> Ints:
    """An empty table. `_home` can address at most 2³² slots."""
    return np.zeros((min(slots, 2**32) + _WINDOW, 2), np.int64)


@inlined
def _home(memo: Ints, key: int) -> int:
    """The first slot that a key may occupy.

    Consecutive keys are often looked up together, so each run of four shares a home, and thus a cache line.
    """
    mixed = np.uint64(key >> 2) * np.uint64(_GOLDEN_RATIO) >> np.uint64(32)
    return int(np.int64(mixed * np.uint64(len(memo) - _WINDOW) >> np.uint64(32)))


@inlined
def find(memo: Ints, key: int) -> int:
    """The key's value, or -1 if it is not in the table."""
    slot = _home(memo, key)
    last = slot + _WINDOW - 1
    while slot < last and memo[slot, _KEY] != key and memo[slot, _KEY] != 0:
        slot += 1
    return int(memo[slot, _VALUE]) if memo[slot, _KEY] == key else -1


@inlined
def store(memo: Ints, key: int, value: int) -> None:
    """Add a key that is not in the table. If its window is full, it replaces another key."""
    home = slot = _home(memo, key)
    while slot < home + _WINDOW and memo[slot, _KEY] != 0:
        slot += 1
    if slot == home + _WINDOW:
        slot = home + key % _WINDOW
    memo[slot, _KEY], memo[slot, _VALUE] = key, value


@bare_kernel
def _copy_entries(source: Ints, target: Ints, budget: Budget) -> None:
    for slot in range(len(source)):
        if spent(budget):
            break
        if source[slot, _KEY]:
            store(target, source[slot, _KEY], source[slot, _VALUE])


def enlarged(memo: Ints, slots: int, budget: Budget) -> Ints:
    """A table with that many slots and the entries of `memo`, or as many of them as the time allows."""
    larger = new_memo(slots)
    _copy_entries(memo, larger, budget)
    return larger

"""The moves of the local searches: a swap, a forward insertion and a backward insertion.

A move acts on two positions i < j. SWAP exchanges their jobs. FORWARD takes the job in position i to position
j, and BACKWARD takes the job in position j to position i; the jobs in between move up to fill the gap.
"""

from ..._runtime.kernel import Ints, inlined

SWAP, FORWARD, BACKWARD = range(3)


@inlined
def make_move(order: Ints, move: int, i: int, j: int) -> None:
    """Apply a move on the positions i ≤ j to `order`, in place."""
    if move == SWAP:
        order[i], order[j] = order[j], order[i]
        return
    for k in range(i + 1, j + 1):
        other = k - 1 if move == FORWARD else i
        order[other], order[k] = order[k], order[other]


@inlined
def source(move: int, i: int, j: int, k: int) -> int:
    """The present position of the job that a move on the positions i < j would put in position k ≥ i."""
    if k > j:
        return k
    if move == FORWARD:
        return i if k == j else k + 1
    if move == BACKWARD:
        return j if k == i else k - 1
    return j if k == i else i if k == j else k

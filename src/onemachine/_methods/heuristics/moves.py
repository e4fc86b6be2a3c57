"""The three moves that the local searches make."""

from ..._runtime.kernel import Ints, inlined

SWAP, FORWARD, BACKWARD = range(3)


@inlined
def make_move(order: Ints, move: int, i: int, j: int) -> None:
    """Swap positions i < j, or take the job at one of them to the other."""
    if move == SWAP:
        order[i], order[j] = order[j], order[i]
        return
    for k in range(i + 1, j + 1):
        other = k - 1 if move == FORWARD else i
        order[other], order[k] = order[k], order[other]


@inlined
def source(move: int, i: int, j: int, k: int) -> int:
    """The position whose job is at k ≥ i after a move between positions i < j."""
    if k > j:
        return k
    if move == FORWARD:
        return i if k == j else k + 1
    if move == BACKWARD:
        return j if k == i else k - 1
    return j if k == i else i if k == j else k

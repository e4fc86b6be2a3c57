"""The formulas of Du and Leung's canonical instances, as section 6 of the hybrid paper gives them.

They reduce Even-Odd Partition to total tardiness. That problem has 2n numbers b_1 > ... > b_2n, which form
the pairs (b_1, b_2), (b_3, b_4) and so on. Let h be half the sum of the differences within the pairs. The
canonical instance has a long job V_k of length a_k for each number, and n + 1 short jobs W_j of equal length.
"""

from itertools import accumulate


def length_offsets(pairs: int, half: int, spread: int) -> list[int]:
    """Return a_k − b_k for each k, given the number n of `pairs`, `half` = h and `spread` = b_1 − b_2n."""
    return [(9 * pairs**2 + 3 * pairs - k // 2) * half + 5 * pairs * spread for k in range(2 * pairs)]


def canonical_times(b: list[int]) -> tuple[list[int], list[int]]:
    """Return the processing times and due dates of V_1, ..., V_2n, W_1, ..., W_{n+1}. h must be whole."""
    n = len(b) // 2
    half = (sum(b[::2]) - sum(b[1::2])) // 2
    a = [number + offset for number, offset in zip(b, length_offsets(n, half, b[0] - b[-1]), strict=True)]
    short = (4 * n + 1) * half
    due_v, due_w = [], []
    # `evens` is a_2 + a_4 + ... + a_2j. The paper has a misprint here: its sum ends at a_2i, with i = 2j − 1.
    for j, evens in enumerate(accumulate(a[1::2])):
        first = j * short + half + evens
        due_v += [first, first + 2 * (n - j) * (a[2 * j] - a[2 * j + 1])]
        due_w.append((j + 1) * short + evens)
    return a + [short] * (n + 1), due_v + due_w + [due_w[-1] + half + short]

"""The formulas of Du and Leung's canonical instances (hybrid paper, section 6)."""

from itertools import accumulate


def length_offsets(pairs: int, half: int, spread: int) -> list[int]:
    """a_k − b_k for each k, given h and b_1 − b_2n."""
    return [(9 * pairs**2 + 3 * pairs - k // 2) * half + 5 * pairs * spread for k in range(2 * pairs)]


def canonical_times(b: list[int]) -> tuple[list[int], list[int]]:
    """Processing times and due dates of V_1, ..., V_2n, W_1, ..., W_{n+1}. h must be whole."""
    n = len(b) // 2
    half = (sum(b[::2]) - sum(b[1::2])) // 2
    a = [number + offset for number, offset in zip(b, length_offsets(n, half, b[0] - b[-1]), strict=True)]
    short = (4 * n + 1) * half
    due_v, due_w = [], []
    # Erratum: the sum of even lengths ends at a_2j. The paper prints a_2i, with i = 2j − 1.
    for j, evens in enumerate(accumulate(a[1::2])):
        first = j * short + half + evens
        due_v += [first, first + 2 * (n - j) * (a[2 * j] - a[2 * j + 1])]
        due_w.append((j + 1) * short + evens)
    return a + [short] * (n + 1), due_v + due_w + [due_w[-1] + half + short]

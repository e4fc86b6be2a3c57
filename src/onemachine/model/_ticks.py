"""The package's own view of an instance: exact whole numbers, and what one of them is worth."""

from typing import NamedTuple

from .._runtime.kernel import Ints
from ._numbers import total


class Ticks(NamedTuple):
    """A time is ticks / `scale`, and a weight is w / `weight_scale`. Without weights, every w is 1."""

    p: Ints
    d: Ints
    r: Ints
    w: Ints
    scale: int
    weight_scale: int
    weighted: bool

    @property
    def span(self) -> int:
        """No lateness exceeds this."""
        return total(self.p) + int(self.r.max()) - min(0, int(self.d.min()))

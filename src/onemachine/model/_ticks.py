"""The exact data of an instance.

A *tick* is the instance's smallest step of time: the user's unit divided by a whole number, the scale, which
is chosen so that every time is a whole number of ticks. Times of 1.5 and 0.25 hours are 6 and 1 ticks at the
scale 4. So all arithmetic is on integers, and a proof of optimality is free of rounding errors.
"""

from typing import NamedTuple

from .._runtime.kernel import Bools, Ints
from ._constraints import Constraints
from ._numbers import total


class Ticks(NamedTuple):
    """The arrays of an instance, by job index. Unlike a `Problem`, they are not shifted or reduced."""

    p: Ints  # The processing times, in ticks.
    d: Ints  # The due dates, in ticks.
    r: Ints  # The release dates, in ticks.
    w: Ints  # The weights, times `weight_scale`.
    scale: int  # The ticks in one unit of time.
    weight_scale: int
    weighted: bool  # Whether weights were given. If not, every w is 1.
    has_due: bool = True  # Whether due dates were given. If not, every d is 0.
    undated: Bools | None = None  # Marks single jobs without a due date. No schedule reaches their d.
    constraints: Constraints | None = None

    @property
    def horizon(self) -> int:
        """An upper bound on every completion time, in any order."""
        changeovers = self.constraints.max_total_changeover if self.constraints else 0
        return total(self.p) + int(self.r.max()) + changeovers

    @property
    def span(self) -> int:
        """An upper bound on every completion time and every lateness, in any order."""
        return self.horizon - min(0, int(self.d.min()))

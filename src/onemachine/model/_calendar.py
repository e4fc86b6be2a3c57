"""The interface of a calendar, as instances and charts use it. `_planner/calendar/` implements it."""

from collections.abc import Iterator
from datetime import date, datetime
from fractions import Fraction
from typing import Any, Protocol

from .._runtime.kernel import Ints


class Calendar(Protocol):
    """Converts between dates and the algorithms' times, which count only the hours when the machine works."""

    @property
    def start(self) -> datetime:
        """The moment that is time 0."""

    @property
    def unit(self) -> str:
        """The unit of time, such as "hours"."""

    @property
    def has_pauses(self) -> bool:
        """Whether the machine is ever closed."""

    def zoned(self, moment: date) -> datetime:
        """Return the moment in the calendar's time zone. A date without a time means its last instant."""

    def time(self, moment: date) -> Fraction:
        """Return the working time from the start to that moment, in units."""

    def date(self, ticks: int, scale: int, opening: bool = False) -> datetime:
        """Return the moment of a time. At a pause, this is the pause's start, or with `opening` its end."""

    def runs(
        self, start: Ints, end: Ints, release: Ints, scale: int
    ) -> tuple[list[datetime], list[datetime]]:
        """Return the moments at which jobs start and end, given their times in ticks."""

    def pauses(self, first: datetime, last: datetime) -> Iterator[tuple[datetime, datetime]]:
        """Yield the start and the end of each closed period between two moments."""

    def options(self) -> dict[str, Any]:
        """Return the keywords of `read` that give this calendar again."""

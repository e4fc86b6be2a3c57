"""Numbers that stand for dates: a spreadsheet's day numbers, 20260302, and seconds since 1970."""

from contextlib import suppress
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from ....model._numbers import Exact
from ..cells import Duration, shown
from ..columns.column import Column, Fields
from ..dates import as_datetime, plain_date
from ..request import Request, map_option

_NEAR_START = timedelta(days=5 * 365)
_UNIX_SECONDS = 946_684_800, 4_102_444_800  # at the start of the years 2000 and 2100


class DateEncoding(NamedTuple):
    """A way to write dates as numbers, which count from `zero` in `unit`, or else spell the date's digits."""

    name: str
    unit: str | None
    span: range  # the numbers of the years 2000 to 2099
    zero: datetime = datetime(1970, 1, 1)
    per_day: int = 1

    def holds(self, number: Exact) -> bool:
        """Tell whether the number is a valid date in the years 2000 to 2099."""
        return self.span.start <= number < self.span.stop and self.decode(number) != date.min

    def decode(self, number: Exact) -> date:
        """Return the number's date, or `date.min` if it has none."""
        if self.unit:
            return plain_date(self.zero + timedelta(seconds=round(Fraction(number * 86_400, self.per_day))))
        with suppress(ValueError):
            return date.fromisoformat(str(number))
        return date.min

    def warn_as_dates(self, column: Column, example: Exact, request: Request) -> None:
        """Warn that a column's numbers were read as dates."""
        cause = f"the numbers in {column.header!r} were read as {self.name}, so {float(example):.15g} is"
        option = map_option(f"{column.meaning.field} (UNIT)", column.key)
        request.warn(f"{cause} {shown(self.decode(example))}", f"for plain times, give a unit with {option}")

    def warn_as_times(self, column: Column, request: Request) -> None:
        """Warn that a column's numbers were not read as dates."""
        cause = f"the numbers in {column.header!r} look like dates ({self.name}), but were read as times"
        request.warn(f"{cause} in the unit of the durations", "if they are dates, format them as dates")


def _since_1970(unit: str, per_second: int) -> DateEncoding:
    span = range(*(seconds * per_second for seconds in _UNIX_SECONDS))
    return DateEncoding(f"{unit} since 1970", unit, span, per_day=86_400 * per_second)


SERIAL_DAYS = DateEncoding("spreadsheet day numbers", "days", range(36_526, 73_051), datetime(1899, 12, 30))
_ENCODINGS = (
    SERIAL_DAYS,
    DateEncoding("dates without hyphens", None, range(2000_01_01, 2100_00_00)),
    *(_since_1970(f"{part}seconds", 1000**k) for k, part in enumerate(("", "milli", "micro", "nano"))),
)


def encoding_of(
    field: str, fields: Fields, amounts: dict[str, list[Any]], start: Any, request: Request
) -> DateEncoding | None:
    """Return the encoding in which a field's numbers are dates, or None if they are plain times.

    They are dates if all fit one encoding, and if their median either lies near the start or is at least
    twice the total processing time, so that no schedule would reach it.
    """
    column, numbers = fields[field], [amount for amount in amounts[field] if amount is not None]
    unit = column.meaning.unit.name
    if Duration in set(map(type, numbers)) or (unit and "(" in column.meaning.mapped_as):
        return None
    median = sorted(numbers, key=float)[(len(numbers) - 1) // 2]
    encoding = next((encoding for encoding in _ENCODINGS if encoding.holds(median)), None)
    if encoding is None or unit not in (None, encoding.unit):
        return None
    start = start.replace(tzinfo=None) if isinstance(start, datetime) else datetime.min
    work = sum(amount for amount in amounts["processing"] if type(amount) is not Duration)
    plausible = median >= 2 * work or abs(as_datetime(encoding.decode(median)) - start) < _NEAR_START
    all_fit = all(map(encoding.holds, set(numbers)))
    if plausible and all_fit:
        return encoding
    if plausible or (all_fit and fields["processing"].meaning.unit.name):
        encoding.warn_as_times(column, request)
    return None

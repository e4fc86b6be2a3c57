"""Parsing the numbers of a table exactly, with one decimal mark for all its columns."""

import re
from fractions import Fraction
from itertools import chain
from typing import Any

from ...._runtime.errors import InputError
from ....model._numbers import Exact, exact_number
from ....model._wording import spelled
from ..cells import Duration, decimal_mark, parse_duration, parse_number, shown
from ..columns.column import MAX_DIGITS, Column
from ..request import Request, map_option

Amounts = list[Any]  # for each cell an exact number, a Duration of exact numbers, or None
_LONE_M = re.compile(r"[-\d.,]+ ?m\.?")  # "5 m" may be minutes, months or metres
_MM_SS = re.compile(r"(?i)(?<![h:m])m+:ss")


def require_not_negative(values: list[Any], column: Column) -> None:
    """Refuse a column if one of its values, which may be None, is negative."""
    if (least := min(filter(None, values), default=0)) < 0:
        k = values.index(least)
        raise InputError(f"{column.place(k)}: {shown(column.cells[k])} is negative")


class NumberParser:
    """Parses cells as numbers, with the decimal mark on which the given columns agree.

    `noise` has a note for each field from which floating-point noise was removed.
    """

    def __init__(self, columns: list[Column], separator: str | None, request: Request) -> None:
        cells = chain(*(column.cells for column in columns if not column.whole_numbers))
        written = (cell.parts[0][0] if type(cell) is Duration else cell for cell in cells)
        texts = {cell for cell in written if isinstance(cell, str) and not cell.isdigit()}
        parts = [(text, *part) for text in texts if (span := parse_duration(text)) for part in span.parts]
        self._mark = request.decimal or decimal_mark(chain(texts, (amount for _, amount, _ in parts)))
        self._request, self._separator, self.noise = request, separator, dict[str, str]()
        # A lone m means minutes only if the table has other short units of time.
        units = {unit for text, _, unit in parts if not _LONE_M.fullmatch(text)}
        stated = request.unit, *(column.meaning.unit.name for column in columns)
        self._m_is_minutes = bool({*units, *stated} & {"hours", "minutes", "seconds"})
        ambiguous = sorted(text for text in texts if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text))
        if ambiguous and self._mark is None and separator not in (",", ";", None):
            request.note(f"{ambiguous[0]} was read as a decimal; for a thousand, add {spelled(decimal=',')}")

    def number(self, cell: Any, field: str) -> Exact:
        """Return the exact number in a cell."""
        if isinstance(cell, str) and cell.isdecimal() and len(cell) < MAX_DIGITS:
            return int(cell)
        # In a file with semicolons, 1.234 may well be a thousand. Elsewhere it is a decimal.
        point = self._mark is None and self._separator != ";" and isinstance(cell, str) and "," not in cell
        value = parse_number(cell, "." if point else self._mark, bool(self._request.decimal))
        exact = exact_number(value, 0, field, self.noise)
        if abs(exact.numerator) > 10**MAX_DIGITS * exact.denominator:
            raise InputError("the value is above the limit of 1e18")
        return exact.numerator if exact.denominator == 1 else exact

    def _inverse(self, rate: Any) -> Exact:
        if (pieces := self.number(rate, "rate")) <= 0:
            raise InputError(f"a rate must be above 0, not {shown(rate)}")
        return 1 / Fraction(pieces)

    def amounts(self, column: Column, field: str) -> Amounts:
        """Parse a column of times, or invert one of rates. Only processing times may not be blank."""
        if column.meaning.field == "rate":
            return column.each(self._inverse)
        if column.whole_numbers:
            return column.whole_numbers
        in_minutes = _MM_SS.search(" ".join((column.meaning.mapped_as, column.header, *column.remarks)))

        def amount(cell: Any) -> Any:
            if cell is None and field != "processing":
                return None
            if (span := parse_duration(cell)) is None:
                return self.number(cell, field)
            if isinstance(cell, str) and not self._m_is_minutes and _LONE_M.fullmatch(cell):
                fix = f"for minutes, add {spelled(unit='minutes')}"
                raise InputError(f"{cell!r} may be minutes, months or metres; {fix}")
            parts = tuple((self.number(part, field), unit) for part, unit in span.parts)
            if in_minutes and isinstance(cell, str) and cell.count(":") == 1:
                parts = (parts[0][0], "minutes"), (parts[1][0], "seconds")
            return span._replace(parts=parts)

        clocks = (cell for cell in column.cells if isinstance(cell, str) and cell.count(":") == 1)
        has_short_unit = column.meaning.unit.name in ("minutes", "seconds")
        if has_short_unit and not in_minutes and (cell := next(clocks, "")):
            fix = map_option(f"{field} (mm:ss)", column.key) if column.key else "(mm:ss) to the header"
            self._request.warn(f"{cell} was read as hours and minutes", f"for minutes and seconds, add {fix}")
        return column.each(amount)

"""The numbers of a table, exactly: with one decimal mark, and its times in one unit."""

import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import chain
from typing import Any

from .._runtime.errors import InputError
from ..model._hours import SECONDS
from ..model._numbers import Exact, exact_number
from ..model._wording import named, spelled
from . import _cells
from ._cells import Length, ShownAsZero
from ._fields import Column
from ._request import Request, Unsettled
from ._words import Unit, folded, is_one_of

Amounts = list[Any]  # for each job an exact number, a Length of exact numbers, or None


def _whole_numbers(cells: list[Any]) -> list[int] | None:
    """A short cut for the commonest column."""
    kinds = set(map(type, cells))
    if kinds == {str} and "".join(cells).isdecimal() and max(map(len, cells)) < 40:
        return list(map(int, cells))
    return cells if kinds == {int} and max(map(abs, cells)) < 10**40 else None


class Numbers:
    """Reads cells as numbers, with the decimal mark that these columns agree on."""

    def __init__(self, columns: Iterable[Column], separator: str | None, request: Request) -> None:
        cells = chain(*(column.cells for column in columns))
        texts = {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()}
        lengths = [length for length in map(_cells.length, texts) if length]
        self._mark = request.decimal or _cells.decimal_mark(
            chain(texts, (amount for length in lengths for amount, _ in length.parts))
        )
        self._request, self._separator = request, separator
        self.noise: dict[str, str] = {}
        doubtful = sorted(text for text in texts if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text))
        if doubtful and self._mark is None and separator not in (",", ";", None):
            request.note(
                f"{doubtful[0]} was read as a decimal; if it is a thousand, add {spelled(decimal=',')}"
            )

    def number(self, cell: Any, field: str) -> Exact:
        if isinstance(cell, str) and cell.isdecimal() and len(cell) < 40:
            return int(cell)
        # Where semicolons part the cells, 1.234 may well be a thousand. Elsewhere it is a decimal.
        point = self._mark is None and self._separator != ";" and isinstance(cell, str) and "," not in cell
        number = _cells.number(cell, "." if point else self._mark, bool(self._request.decimal))
        exact = exact_number(number, 0, field, self.noise)
        if abs(exact.numerator) > 10**40 * exact.denominator:
            raise InputError("the value is above the limit of 1e18")
        return exact.numerator if exact.denominator == 1 else exact

    def amounts(self, column: Column, field: str) -> Amounts:
        """A column of times. Only processing times must all be there."""
        if (whole := _whole_numbers(column.cells)) is not None:
            return whole
        in_minutes = re.search(r"(?<![h:m])m+:ss", (column.meaning.asked + column.header).lower())

        def amount(cell: Any) -> Any:
            if cell is None and field != "processing":
                return None
            if (length := _cells.length(cell)) is None:
                return self.number(cell, field)
            parts = tuple((self.number(part, field), unit) for part, unit in length.parts)
            if in_minutes and isinstance(cell, str) and cell.count(":") == 1:
                parts = (parts[0][0], "minutes"), (parts[1][0], "seconds")
            return length._replace(parts=parts)

        amounts = column.each(amount)
        clocks = (cell for cell in column.cells if isinstance(cell, str) and cell.count(":") == 1)
        if (
            column.meaning.unit.name in ("minutes", "seconds")
            and not in_minutes
            and (cell := next(clocks, None))
        ):
            other = spelled(mapping={column.key: f"{field} (mm:ss)"})
            self._request.warn(f"{cell} was read as hours and minutes; for minutes and seconds, add {other}")
        return amounts


def _lengths(amounts: Amounts) -> list[Length]:
    return [amount for amount in amounts if type(amount) is Length]


def _has_plain_numbers(amounts: Amounts) -> bool:
    """Beside lengths with a unit, a plain zero does not count."""
    plain = [amount for amount in amounts if amount is not None and type(amount) is not Length]
    return any(plain) if _lengths(amounts) else bool(plain)


def _named_units(amounts: Amounts) -> list[str]:
    """The units that cells name, the smallest first."""
    units = {unit for length in _lengths(amounts) if length.form == "named" for _, unit in length.parts}
    return sorted(units, key=lambda unit: SECONDS.get(unit, 0))


class Units:
    """The unit of each column's plain numbers, and the one `unit` that all are converted to."""

    def __init__(self, columns: dict[str, Column], amounts: dict[str, Amounts], request: Request) -> None:
        self._columns, self._amounts, self._request = columns, amounts, request
        self._stated = {f: columns[f].meaning.unit for f in amounts if _has_plain_numbers(amounts[f])}
        if "due" in self._stated and self._stated["due"].text == "d" and self._has_symbols():
            self._stated["due"] = Unit()
        named_in_cells = {field: _named_units(cells) for field, cells in amounts.items()}
        self._own = {field: units[0] for field, units in named_in_cells.items() if units}
        self._own |= {field: unit.name for field, unit in self._stated.items() if unit.name}
        self._known = {*chain(*named_in_cells.values()), *self._own.values()}
        self.unit = self._own.get("processing") or request.unit or next(iter(self._own.values()), None)
        if self.unit is None and not self._stated:
            self.unit = "hours"
        self._default = self.unit

    def _has_symbols(self) -> bool:
        """As in "Processing time (p)" and "Due date (d)", where d does not mean days."""
        header, request = self._columns["processing"].header, self._request
        if re.search(r"[(\[][pt]_?[ij]?[)\]]", header.lower()):
            return True
        bare = self._stated.get("processing") == Unit()
        return bare and request.unit is None and request.start is None

    def _hidden_fraction(self) -> float | None:
        return next((cell for cell in self._columns["processing"].cells if type(cell) is ShownAsZero), None)

    def _guess(self) -> str:
        """For advice. pandas writes lengths of time to a workbook as days, and to JSON as milliseconds."""
        times = [amount for amount in self._amounts["processing"] if type(amount) is not Length]
        if self._hidden_fraction() or (times and max(times) < 1):
            return "days"
        return "milliseconds" if times and not any(time % 60_000 for time in times) else "hours"

    def require(self, reason: str) -> str:
        """The unit, where there must be one. A calendar counts in seconds at the least."""
        if self.unit is None:
            raise self._unsettled(next(iter(self._stated)), reason)
        if self.unit == "milliseconds":
            self.unit = "seconds"
        return self.unit

    def _unsettled(self, field: str, reason: str) -> Unsettled:
        cause = f"{reason}, the numbers in {self._columns[field].header!r} need a unit, from seconds to weeks"
        return Unsettled(cause, unit=self.unit or self._guess())

    def check(self, with_dates: bool) -> None:
        """Refuse what could only be guessed, and warn of what was."""
        request = self._request
        with_lengths = any(map(_lengths, self._amounts.values()))
        differ = len({unit.name or folded(unit.text) for unit in self._stated.values()} - {""}) > 1
        mixed = differ or with_lengths or with_dates
        for field, stated in self._stated.items():
            header, cells = self._columns[field].header, self._amounts[field]
            if stated.text and not stated.name and mixed:
                self._check_unknown(field, stated.text, bool(self._known) or with_lengths or with_dates)
            elif not stated.name and not request.unit:
                if _lengths(cells) or len(_named_units(self._amounts["processing"])) > 1:
                    raise self._unsettled(field, "beside cells with units of their own")
                if len(self._known) > 1:
                    cure = f"{named('unit')} gives another"
                    request.warn(f"{header!r} names no unit, and was read in {self.unit}; {cure}")
            in_work_days = stated.working and stated.name in ("days", "weeks")
            beside_others = mixed or any(other.name and not other.working for other in self._stated.values())
            if in_work_days and beside_others and request.hours.text is None:
                cause = (
                    f"the unit of {header!r} has no fixed length: give all times in one unit, or the hours"
                )
                raise Unsettled(cause, hours="Mon-Fri 08:00-16:00")
        if (fraction := self._hidden_fraction()) and self.of("processing") != "days":
            column = self._columns["processing"]
            cure = spelled(mapping={column.key: "processing (days)"})
            request.warn(f"{column.header!r} shows {fraction:.3g} as 0; if its numbers are days, add {cure}")
        if with_lengths:
            self.require("beside times such as 1:30")

    def _check_unknown(self, field: str, text: str, beside_known: bool) -> None:
        header = self._columns[field].header
        if any(is_one_of("other_units", word) for word in re.split(r"\W+", text)):
            raise InputError(f"the unit of {header!r} has no fixed length: give all times in one unit")
        if "/" in text:
            raise InputError(f"{header!r} is a rate, and not a time: add a column with the times")
        if self._request.unit:
            return
        if beside_known:
            cause = f"the unit of {header!r} is not understood: name it, from seconds to weeks"
            raise Unsettled(cause, unit=self.unit or "hours")
        self._request.warn(f"{header!r} names no known unit, and all times were taken to be in the same one")

    def of(self, field: str) -> str | None:
        """The unit of a column's plain numbers."""
        stated = self._stated.get(field)
        return stated and (stated.name or self._request.unit or self._default)

    @property
    def label(self) -> str | None:
        working = any(unit.working for unit in self._stated.values())
        return f"working {self.unit}" if working and self.unit else self.unit

    def factor(self, unit: str | None) -> Exact:
        if unit is None or self.unit is None or unit == self.unit:
            return 1
        seconds = [
            Fraction(1, 1000) if u == "milliseconds" else self._request.hours.seconds(u)
            for u in (unit, self.unit)
        ]
        return Fraction(seconds[0]) / seconds[1]

    def in_unit(self, length: Length) -> Exact:
        return length.sign * sum(amount * self.factor(unit) for amount, unit in length.parts if amount)

    def converted(self, field: str) -> list[Any]:
        amounts, factor = self._amounts[field], self.factor(self.of(field))
        if others := {self.of(field), *_named_units(amounts)} - {None, self.unit}:
            note = f"{field} was converted from {' and '.join(sorted(map(str, others)))} to {self.unit}"
            if "days" in {*others, self.unit}:
                note += f", with {self._request.hours.seconds('days') / 3600:g} hours to a day"
            self._request.note(note)
        if factor == 1 and not _lengths(amounts):
            return amounts
        return [self.in_unit(a) if type(a) is Length else a and a * factor for a in amounts]

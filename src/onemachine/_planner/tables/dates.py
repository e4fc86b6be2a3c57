"""Dates as people and programs write them. A `date` has no time of day, and a `datetime` has one."""

import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..._runtime.errors import InputError
from ...model._wording import named, spelled
from .cells import bad_cell, is_small_date, looked_up, shown, tidy
from .words import abbreviates, is_one_of

_WORD, _GAP = r"[^\W\d_]", r"[-/., ]+(?:[a-z]{2} )?"  # as in "3rd of March" and "3 de marzo"
_MARK = r" ?[-/.\x80-\uffff] ?"  # as in 2026-03-03 and 2026年3月3日
_YEAR = r"(?P<year>\d{4}|\d\d)(?![:.]?\d)"
# The forms of a day. In 03/04/2026, `one` and `other` are the day and the month in either order.
_DAYS = (
    rf"(?P<year>\d{{4}}){_MARK}(?P<month>\d\d?){_MARK}(?P<day>\d\d?)(?:\.| ?[\x80-\uffff])?",
    r"(?P<one>\d\d?)(?P<mark>[-/.]) ?(?P<other>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)\.?",
    r"(?P<one>\d\d?)(?:/|\.(?=\d\d?\.))(?P<other>\d\d?)\.?",
    rf"(?P<day>\d\d?)[a-z]{{0,2}}{_GAP}(?P<name>{_WORD}{{3,}})\.?(?:{_GAP}{_YEAR})?",
    rf"(?P<name>{_WORD}{{3,}})(?:\.? |[-/.](?=\d\d?[-/.]\d))(?P<day>\d\d?)[a-z]{{0,2}}(?:{_GAP}{_YEAR})?",
)
# A day may have a weekday before it, and a time of day after it.
_DATES = [
    re.compile(rf"(?:(?P<weekday>{_WORD}{{2,12}})\.?,? )??{day}(?:(?:[ T,]+| - | at )(?P<clock>\d.*))?")
    for day in _DAYS
]
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)? ?(z|[-+][\d:]+)?"
)
_LONG_COLUMN = 10_000  # a column with fewer cells is parsed in less time than it takes to import pandas
_PROBE = datetime(2027, 3, 4, 17, 6, 7)  # its parts all differ, so any two that are swapped show


class DayAndTime(NamedTuple):
    """A date and a time of day that stand in two cells."""

    day: Any
    clock: Any

    def __str__(self) -> str:
        return f"{shown(self.day)} {shown(self.clock)}"


class DateStyle(NamedTuple):
    """How a table's dates are read. `order` is dmy or mdy. A missing year is chosen to be near `near`."""

    order: str | None = None
    near: date | None = None


@lru_cache(1000)
def _month(word: str) -> int | None:
    """Return the number of the month whose name begins with the word, if there is only one."""
    months = [month for month in range(1, 13) if abbreviates(word, "months", str(month))]
    return months[0] if len(months) == 1 else None


def _parts(cell: Any) -> dict[str, Any] | None:
    """Return the named groups of the first form of a date that a cell matches."""
    if not isinstance(cell, str) or not 3 <= len(cell) <= 60 or cell.isdigit():
        return None
    text = tidy(cell)
    for pattern in _DATES:
        if found := pattern.fullmatch(text):
            parts = found.groupdict()
            has_month = "name" not in parts or _month(parts["name"])
            if has_month and (not parts["weekday"] or abbreviates(parts["weekday"], "lists", "weekdays")):
                return parts
    return None


def is_date(cell: Any) -> bool:
    """Tell whether a cell is a date, with or without a time of day."""
    if isinstance(cell, datetime) and is_small_date(cell) and cell.time() != time.min:
        return False  # it is a duration that a workbook shows as a date
    return isinstance(cell, date | DayAndTime) or _parts(cell) is not None


def lacks_year(cell: Any) -> bool:
    """Tell whether a cell is a date without a year, such as 3 March."""
    parts = _parts(cell.day if isinstance(cell, DayAndTime) else cell)
    return parts is not None and not parts.get("year")


def date_order(cells: Iterable[Any], headers: Iterable[str]) -> str | None:
    """Return "dmy" or "mdy" for a whole table, or None if that cannot be told.

    A number above 12 in any cell decides. Failing that, dates with dots have the day first, and a header
    such as "Due (dd/mm/yy)" decides for others.
    """
    days = (cell.day if type(cell) is DayAndTime else cell for cell in cells)
    text = tidy("|".join({day[:24] for day in days if type(day) is str}))
    found = set(re.findall(rf"(?:^|\|)(?:{_WORD}+\.?,? )?(\d\d?)([-/.]) ?(\d\d?)(?!\d)", text))
    orders = {order for parts in found for order, k in (("dmy", 0), ("mdy", 2)) if int(parts[k]) > 12}
    if not orders and all(mark == "." for _, mark, _ in found):
        return "dmy"
    if len(orders) != 1 and (stated := re.search(r"\b(\w)\1?\W(\w)\2?\W(\w)\3", " ".join(headers).lower())):
        return "mdy" if stated[1] == "m" else "dmy"
    return orders.pop() if len(orders) == 1 else None


@lru_cache(2000)
def _clock(text: str) -> time:
    if is_one_of("after_clocks", word := text.lstrip("0123456789:. ")):
        text = text.removesuffix(word)
    if not (found := _CLOCK.fullmatch(text.casefold())) or (found[4] and not 1 <= int(found[1]) <= 12):
        raise ValueError(f"{text!r} is not a time of day")
    hour = int(found[1]) % 12 + (12 if found[4] == "p" else 0) if found[4] else int(found[1])
    return time.fromisoformat(f"{hour:02}:{found[2] or '00'}:{found[3] or '00'}{found[5] or ''}".upper())


def time_of_day(cell: Any) -> time | None:
    """Parse a time of day such as 14:30, 14.30 or 2 pm. Return None for other cells, and for 14."""
    if isinstance(cell, str) and re.search(r"[:.]\d\d|[mM]", cell):
        with suppress(ValueError):
            return _clock(tidy(cell))
    return cell if isinstance(cell, time) else None


def plain_date(cell: date) -> date:
    """Convert to a built-in type. Midnight becomes a `date`, since most programs store dates so."""
    if not isinstance(cell, datetime):
        return date(cell.year, cell.month, cell.day)
    if cell.tzinfo is None and cell.time() == time.min:
        return cell.date()
    return cell if type(cell) is datetime else datetime.combine(cell.date(), cell.timetz())


def _day(parts: dict[str, Any], style: DateStyle) -> date:
    if "one" in parts:
        day, month = int(parts["one"]), int(parts["other"])
        if style.order is None and day != month:
            fix = f"add {spelled(dates='dmy')} or {spelled(dates='mdy')}"
            raise InputError(f"may have the day or the month first: {fix}")
        day, month = (month, day) if style.order == "mdy" else (day, month)
    else:
        day, month = int(parts["day"]), int(parts.get("month") or _month(parts["name"]) or 0)
    if year := parts.get("year"):
        return date(int(year) + (2000 if len(year) == 2 else 0), month, day)
    if style.near is None:
        raise InputError(f"has no year: give the date on which the machine starts with {named('start')}")
    near, leap_day = date.fromordinal(style.near.toordinal()), date(2000, month, day)
    years = [y for y in range(near.year - 1, near.year + 2) if y % 4 == 0 or (month, day) != (2, 29)]
    return min((leap_day.replace(year=y) for y in years or [near.year]), key=lambda d: abs(d - near))


def parse_date(cell: Any, style: DateStyle) -> date:
    """Return a cell's `date`, or its `datetime` if it has a time of day."""
    if isinstance(cell, DayAndTime):
        day, clock = parse_date(cell.day, style), time_of_day(cell.clock)
        if clock is None:
            raise bad_cell(cell.clock, "a time of day")
        if isinstance(day, datetime) and day.time() not in (time.min, clock):
            raise InputError(f"{shown(cell.day)} and {shown(cell.clock)} are two times of day")
        return datetime.combine(day, clock, getattr(day, "tzinfo", None) or clock.tzinfo)
    if isinstance(cell, date):
        if is_small_date(cell):
            fix = "format it as a number, or as [h]:mm"
            raise InputError(f"{shown(cell)} is a small number formatted as a date: {fix}")
        return plain_date(cell)
    if (parts := _parts(cell)) is None:
        raise bad_cell(cell, "a date such as 2026-03-31 or 2026-03-31 14:30")
    try:
        day = _day(parts, style)
        return datetime.combine(day, _clock(parts["clock"])) if parts["clock"] else day
    except InputError as error:
        raise InputError(f"{cell!r} {error}") from None
    except ValueError as error:
        raise InputError(f"{cell!r} is not a valid date: {error}") from None


def parse_column(cells: list[Any], style: DateStyle) -> list[date | None] | None:
    """Parse a long column of dates quickly, or return None if they must be parsed cell by cell.

    All cells must have the format that pandas guesses from the first, and `parse_date` must read a test date
    in that format just as pandas does.
    """
    if len(cells) < _LONG_COLUMN or set(map(type, cells)) - {type(None)} != {str}:
        return None
    import pandas as pd

    first = next(filter(None, cells))
    with warnings.catch_warnings(action="ignore"), suppress(InputError, TypeError, ValueError):
        form = pd.tseries.api.guess_datetime_format(first, style.order == "dmy" and not first[:4].isdigit())
        probe = parse_date(_PROBE.strftime(form), style)
        agrees = as_datetime(probe) == datetime.strptime(_PROBE.strftime(form), form)
        if agrees and "%z" not in form.lower() and {"now", "today"}.isdisjoint(cells):  # pandas reads these
            bare = not isinstance(probe, datetime)  # days repeat, so each is parsed once
            texts = list(set(cells)) if bare else cells
            parsed = pd.to_datetime(np.array(texts, object), format=form, cache=False).to_numpy()
            dates = list(parsed.astype("M8[D]" if bare else "M8[us]").tolist())
            return looked_up(cells, texts, dates) if bare else dates
    return None


def as_datetime(given: date) -> datetime:
    """Return a `datetime` unchanged, and a `date` as the start of its day."""
    return given if isinstance(given, datetime) else datetime.combine(given, time.min)

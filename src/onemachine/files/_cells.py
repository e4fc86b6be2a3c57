"""Numbers and dates as people write them. What can be read in two ways is settled by the other cells."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal, InvalidOperation
from typing import Any

from .._runtime.errors import InputError

_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234
_NUMBER = {
    point: re.compile(
        rf"[-+]?(\d*|\d{{1,3}}([ '’{group}]\d{{3}})+)([{point}]\d*)?([eE][-+]?\d{{1,4}})?", re.ASCII
    )
    for point, group in (".,", ",.")
}
_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})(?:[ T,]+(\d.*))?")
_NAMED_MONTHS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_CLOCKS = ("%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p", "%I:%M%p")


def _tidy(text: str) -> str:
    return " ".join(text.replace("−", "-").replace("–", "-").split())


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The decimal mark, if the cells that can be read in only one way agree on it."""
    texts = {_tidy(cell) for cell in cells if isinstance(cell, str) and not cell.isdigit()}
    fitting = (
        [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]
        for text in texts
        if not is_moment(text)
    )
    marks = {marks[0] for marks in fitting if len(marks) == 1}
    marks |= {text[-4] for text in texts if re.fullmatch(r"[-+]?0[.,]\d{3}", text)}
    return marks.pop() if len(marks) == 1 else None


def number(cell: Any, mark: str | None, strict: bool) -> Any:
    """A text cell as a number. With `strict`, `mark` is the only decimal mark that is allowed."""
    if not isinstance(cell, str):
        return cell
    if cell.isascii() and cell.isdigit() and len(cell) < 40:
        return int(cell)
    text = _tidy(cell).removeprefix("'")
    if mark is None and _EITHER.fullmatch(text):
        raise InputError(f"{cell!r} may be a decimal or a thousand: give the decimal mark with --decimal")
    marks = mark if mark and (strict or _EITHER.fullmatch(text)) else ".,"
    for point in sorted(marks, key=lambda point: point not in text):
        if _NUMBER[point].fullmatch(text):
            with suppress(InvalidOperation):
                return Decimal(re.sub(rf"[^-+eE\d{point}]", "", text).replace(",", "."))
    raise InputError(f"{cell[:40]!r} is not a number")


def duration(cell: Any) -> timedelta | None:
    """A length of time: a spreadsheet's, or text as h:mm or h:mm:ss."""
    if isinstance(cell, time):
        return datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, str) and (found := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", cell)):
        return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=int(found[3] or 0))
    return cell if isinstance(cell, timedelta) else None


def _with_named_month(text: str) -> datetime | None:
    words = re.sub(r"[-,\s]+", " ", text)
    for day in _NAMED_MONTHS:
        for pattern in (day, *(f"{day} {clock}" for clock in _CLOCKS)):
            with suppress(ValueError):
                return datetime.strptime(words, pattern)
    return None


def is_moment(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, date)
    if found := _DATE.fullmatch(_tidy(cell)):
        return len(found[1]) == 4 or len(found[4]) in (2, 4)
    return bool(re.search(r"[A-Za-z]{3}", cell) and _with_named_month(cell))


def date_order(cells: Iterable[Any]) -> str | None:
    """The order, dmy or mdy, if the cells show it. Dots mean dmy, unless a date shows otherwise."""
    texts = {_tidy(cell) for cell in cells if isinstance(cell, str)}
    dates = [found for found in map(_DATE.fullmatch, texts) if found and len(found[1]) <= 2]
    orders = {order for found in dates for order, k in (("dmy", 1), ("mdy", 3)) if int(found[k]) > 12}
    if not orders and all(found[2] == "." for found in dates):
        return "dmy"
    return orders.pop() if len(orders) == 1 else None


def moment(cell: Any, order: str | None) -> datetime:
    """A date without a time of day is the start of that day."""
    if isinstance(cell, date):
        return datetime.fromisoformat(cell.isoformat())
    if cell is None:
        raise InputError("the value is missing")
    text = _tidy(str(cell))
    if not is_moment(text):
        raise InputError(f"{text[:40]!r} is not a date such as 2026-03-31 or 2026-03-31 14:30")
    if not (found := _DATE.fullmatch(text)):
        return _with_named_month(text) or datetime.min
    first, second, last = (int(found[k]) for k in (1, 3, 4))
    if len(found[1]) == 4:
        year, month, day = first, second, last
    elif order is None and first != second:
        raise InputError(f"{text!r} may have the day or the month first: say which with --dates dmy or mdy")
    else:
        year = last if len(found[4]) == 4 else 2000 + last
        month, day = (first, second) if order == "mdy" else (second, first)
    try:
        return datetime.combine(date(year, month, day), _clock(found[5] or "00:00"))
    except ValueError as error:
        raise InputError(f"{text!r} is not a valid date: {error}") from None


def _clock(text: str) -> time:
    for pattern in _CLOCKS:
        with suppress(ValueError):
            return datetime.strptime(text, pattern).time()
    return time.fromisoformat(text)

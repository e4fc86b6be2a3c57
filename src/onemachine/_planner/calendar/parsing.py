"""Parsing the options --hours, --closed and --due-at, and the time zone at the end of --start."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import pairwise, product
from typing import Any
from zoneinfo import ZoneInfo

from ..._runtime.errors import InputError
from ...model._wording import named, spelled
from .hours import DAY, HOUR, MICROSECOND, MINUTE, SECOND, WEEK, Hours, Span, wall_time

ZONED_EXAMPLE = "2027-03-01 08:00 Europe/Berlin"
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_SETS = {"daily": range(7), "weekdays": range(5), "weekends": range(5, 7)}
_LONGEST_BREAK = 2 * HOUR  # between two parts of one night shift
_CLOCK = re.compile(r"(\d{1,2})(?:[:.](\d\d))?([ap]m)?")
_MAYBE_AFTERNOON = re.compile(r"[1-9]([:.]\d\d)?")  # "5" may mean 17:00, whereas "05" does not
_DAYS_AND_SHIFTS = re.compile(r"([a-z][-a-z, ]*):? ?((?:\d[\d:.]*(?:[ap]m)?[-, ]*)+)")


def _refusal(keyword: str, cause: object, *examples: str) -> InputError:
    """Return the error for an option that is not understood, with examples of how to write it."""
    shown = " or ".join(spelled(**{keyword: example}) for example in examples)
    return InputError(f"{named(keyword)} is not understood: {cause}. Write it as in {shown}")


def _clock(text: str) -> int:
    """Convert a time of day, from 00:00 to 24:00, to microseconds after midnight."""
    if found := _CLOCK.fullmatch(text):
        hour, minute, half = int(found[1]), int(found[2] or 0), found[3]
        if half and 1 <= hour <= 12 and minute < 60:
            return (hour % 12 + (12 if half == "pm" else 0)) * HOUR + minute * MINUTE
        if not half and minute < 60 and (hour, minute) <= (24, 0):
            return hour * HOUR + minute * MINUTE
    raise InputError(f"{text!r} is not a time of day")


def _weekday(word: str) -> int:
    """Return the number of a weekday, with 0 for Monday, from two or more of its first letters."""
    for day, name in enumerate(_WEEKDAYS):
        if len(word) >= 2 and name.startswith(word):
            return day
    raise InputError(f"{word!r} is not one of Mon, Tue, Wed, Thu, Fri, Sat and Sun")


def _days(text: str) -> Iterable[int]:
    """Return the weekdays of a text such as "mon", "sun-thu" or "weekdays"."""
    if text in _DAY_SETS:
        return _DAY_SETS[text]
    first, dash, last = text.partition("-")
    begin, end = _weekday(first), _weekday(last if dash else first)
    return [(begin + k) % 7 for k in range((end - begin) % 7 + 1)]


def _shift(text: str) -> Span:
    """Parse a shift such as "08:00-16:00". One that ends before it begins runs into the next day."""
    first, dash, last = text.partition("-")
    if not dash:
        raise InputError(f"{text!r} needs a start and an end")
    begin, end = _clock(first), _clock(last)
    if begin == DAY:
        raise InputError(f"{text!r} starts at the end of the day; a day starts at 00:00")
    if begin == end:
        raise InputError(f"{text!r} has no length; a whole day is 00:00-24:00, or 06:00-18:00,18:00-06:00")
    return begin, end if end > begin else end + DAY


def _day_shifts(text: str) -> list[Span]:
    """Parse one day's shifts. Hours such as 9-5 and 8-12,1-5 are refused, since an afternoon may be meant."""
    words = re.findall(r"[^, ]+", text)
    shifts = [_shift(word) for word in words]
    for k, (word, (begin, end)) in enumerate(zip(words, shifts, strict=True)):
        vague_begin, vague_end = (bool(_MAYBE_AFTERNOON.fullmatch(clock)) for clock in word.split("-"))
        goes_back = k > 0 and begin < shifts[k - 1][0]
        too_long = end - begin > 12 * HOUR
        if (vague_begin and (goes_back or (too_long and "pm" in word))) or (vague_end and too_long):
            raise InputError(f"{word!r} is ambiguous; use the 24-hour clock, with two digits for the hour")
    return shifts


def _through_the_night(shifts: list[Span]) -> list[Span]:
    """Move the later parts of a night shift to the next day, as in 22:00-02:00,02:30-06:00."""
    placed = shifts[:1]
    for begin, end in shifts[1:]:
        follows = 0 <= begin + DAY - placed[-1][1] < _LONGEST_BREAK
        placed.append((begin + DAY, end + DAY) if follows else (begin, end))
    return placed


def _week(text: str) -> Hours:
    """Parse the weekly working hours, such as "Mon-Fri 08:00-12:00,13:00-17:00; Sat 08:00-12:00"."""
    tidy = re.sub(r" ?(?:[-–—]|\bto\b) ?", "-", " ".join(text.replace("\n", ";").casefold().split()))
    tidy = re.sub(r" (?=[ap]m\b)", "", tidy).replace("24/7", "daily 00:00-24:00")
    if rest := _DAYS_AND_SHIFTS.sub("", tidy).strip("; "):
        raise InputError(f"{rest!r} is not weekdays followed by times")
    shifts: list[Span] = []
    lengths: Counter[int] = Counter()
    for days, times in _DAYS_AND_SHIFTS.findall(tidy):
        named_days = [day for word in re.findall(r"[^, ]+", days) for day in _days(word)]
        for day, (begin, end) in product(named_days, _through_the_night(_day_shifts(times))):
            in_week = (day * DAY + begin) % WEEK
            shifts.append((in_week, in_week + end - begin))
            lengths[day] += end - begin
    if not shifts:
        raise InputError("it is empty")
    shifts.sort()
    next_week = shifts[0][0] + WEEK, shifts[0][1] + WEEK
    for (_, end), (begin, _) in pairwise([*shifts, next_week]):
        if begin < end:
            raise InputError(f"two shifts overlap on {_WEEKDAYS[begin // DAY % 7].capitalize()}")
    return Hours(tuple(shifts), frozenset(lengths.values()), text=text)


def _closed_edge(text: str) -> tuple[int, int | None]:
    """Parse one end of a closed interval into the wall time of its midnight, and its time of day or None."""
    day, _, clock = text.replace("T", " ").partition(" ")
    try:
        if re.fullmatch(r"\d+-?W\d\d", day):  # fromisoformat would take a week for its Monday
            raise ValueError
        midnight = wall_time(datetime.combine(date.fromisoformat(day), time.min))
    except ValueError:
        raise InputError(f"{text!r} is not a date with the year first, or two with .. between them") from None
    if re.search("[-+Z]", clock):
        raise InputError(f"{text!r} has a time zone, but closed days are in the time zone of the start")
    if not clock:
        return midnight, None
    if with_seconds := re.fullmatch(r" *(\d\d:\d\d):([0-5]\d(?:\.\d+)?)", clock):
        return midnight, _clock(with_seconds[1]) + round(float(with_seconds[2]) * SECOND)
    return midnight, _clock(clock.replace(" ", "").casefold())


def _closed_span(text: str) -> Span:
    """Parse a closed day, or an interval FIRST..LAST that includes its last day."""
    first, dots, last = (part.strip() for part in text.partition(".."))
    first_day, begin = _closed_edge(first)
    last_day, end = _closed_edge(last if dots else first)
    if not dots and begin is not None:
        raise InputError(f"{text!r} has a time of day, and so needs an end")
    span = first_day + (begin or 0), last_day + (DAY if end is None else end)
    if span[0] >= span[1]:
        raise InputError(f"{text!r} must end after it begins")
    return span


def _closed_texts(closed: Any) -> tuple[str, ...]:
    """Return the option `closed` as one text for each day or interval."""
    texts = []
    for item in closed if isinstance(closed, Iterable) and not isinstance(closed, str) else [closed]:
        text = str(item.date() if isinstance(item, datetime) and item.time() == time.min else item)
        texts += [part.strip() for part in re.split("[,;]", text) if part.strip()]
    return tuple(texts)


def _merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """Return the union of intervals, as sorted and disjoint ones."""
    merged: list[Span] = []
    for begin, end in sorted(spans):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((begin, end))
    return tuple(merged)


def parse_hours(hours: str | None, closed: str | date | Iterable[str | date] | None) -> Hours:
    """Parse the options `hours` and `closed`. Without either, the machine never pauses."""
    try:
        week = Hours() if hours is None else _week(str(hours))
    except InputError as error:
        raise _refusal("hours", error, "Mon-Fri 07:30-12:00,13:00-16:00; Sat 08:00-12:00") from None
    texts = () if closed is None else _closed_texts(closed)
    try:
        return replace(week, closed=_merged(map(_closed_span, texts)), closed_text=texts)
    except InputError as error:
        raise _refusal("closed", error, "2027-05-03", "2027-08-02..2027-08-13") from None


def parse_due_at(due_at: str | time | None) -> timedelta | None:
    """Parse the option `due_at` into the time after midnight at which a job is due."""
    if due_at is None:
        return None
    text = re.sub(r"^(\d\d:\d\d):00$", r"\1", str(due_at).replace(" ", "").casefold())
    try:
        return _clock({"start": "00:00", "end": "24:00"}.get(text, text)) * MICROSECOND
    except InputError as error:
        raise _refusal("due_at", error, "end", "17:00") from None


def split_zone(start: str) -> tuple[str, ZoneInfo | None]:
    """Split a text such as "2027-03-01 08:00 Europe/Berlin" into its date and its time zone."""
    if not (found := re.fullmatch(r"(.*\d.*?) +([A-Za-z]+/[A-Za-z][-+/\w]*|UTC) *", start)):
        return start, None
    try:
        return found[1], ZoneInfo(found[2])
    except (KeyError, ValueError, OSError):
        raise _refusal("start", f"{found[2]!r} is not a known time zone", ZONED_EXAMPLE) from None

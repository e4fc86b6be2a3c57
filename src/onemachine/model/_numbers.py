"""Converting the user's numbers exactly to whole numbers of ticks (see `_ticks`), and back."""

import math
from collections.abc import Iterable
from datetime import date, time, timedelta
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._runtime.errors import InputError, JobError
from .._runtime.kernel import Ints

MAX_JOBS = 1_000_000
MAX_MAGNITUDE = 10**18  # A kernel can add up to nine such values in 64 bits without overflow.

Number = int | float
Exact = int | Fraction

_FLOAT_DIGITS = 15  # The decimal digits that a float holds reliably.
_SIMPLE_DENOMINATOR = 100_000  # A float may be taken for a fraction with a denominator up to this.
_LARGEST_EXPONENT = 30  # Beyond it a number is refused at once, before it is expanded to a huge integer.


def check_size(n: int) -> None:
    """Raise an InputError if n jobs are too many."""
    if n > MAX_JOBS:
        raise InputError(f"there are more than {MAX_JOBS:,} jobs, which is the limit")


def check_magnitude(value: int, what: str, scale: int = 1) -> None:
    """Raise an InputError if a number of ticks is too large for kernels. `what` names it in the message."""
    if value > MAX_MAGNITUDE:
        steps = f" in exact steps of 1/{Decimal(scale):.6g}" if scale > 1 else ""
        advice = "round the values to fewer decimals" if scale > 1 else "use a larger unit"
        raise InputError(f"{what} is {Decimal(value):.3g}{steps}, above the limit of 1e18: {advice}")


def exact_number(value: Any, job: int, field: str, notices: dict[str, str]) -> Exact:
    """Convert one job's value to an int or a Fraction, or raise a JobError.

    A float counts as the decimal that it prints as, so 0.1 is one tenth. If a rounding error is removed, a
    message is put in `notices`, under `field`.
    """
    if value is None or value is np.ma.masked:
        raise JobError(job, field, "the value is missing")
    if isinstance(value, date | time | timedelta | np.datetime64 | np.timedelta64):
        advice = "onemachine.read takes dates and durations, in a DataFrame, a dict or a list of records"
        raise JobError(job, field, f"{value} is not a plain number; {advice}")
    if isinstance(value, bool | np.bool_) or not isinstance(value, Real | Decimal):
        raise JobError(job, field, f"{value!r} is not a number")
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Fraction):
        return value
    decimal = Decimal(str(value))
    if not decimal.is_finite():
        raise JobError(job, field, "the value is missing" if decimal.is_nan() else "the value is infinite")
    if decimal and abs(decimal.adjusted()) > _LARGEST_EXPONENT:
        raise JobError(job, field, f"{value} is outside the range of 1e-18 to 1e18")
    fraction = Fraction(decimal)
    if fraction.denominator > _SIMPLE_DENOMINATOR and len(decimal.as_tuple().digits) >= _FLOAT_DIGITS - 1:
        # A float that uses all its digits may be a simple fraction with a rounding error, like 0.1 + 0.2.
        simple = fraction.limit_denominator(_SIMPLE_DENOMINATOR)
        if abs(simple - fraction) <= abs(fraction) / 10 ** (_FLOAT_DIGITS - 1):
            notices.setdefault(field, f"{field}: floating-point noise was removed, as in {value} = {simple}")
            return simple
    return fraction


def to_ticks(values: Iterable[Any], field: str, notices: dict[str, str]) -> tuple[Ints, int]:
    """Check one value for each job. Return integers and the least scale with values = integers / scale."""
    if isinstance(values, str | bytes | dict | set) or not isinstance(values, Iterable):
        raise InputError(f"{field} must be a sequence with one number per job")
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    items: Any = values if isinstance(values, np.ndarray) else list(values)
    if getattr(items, "ndim", 1) != 1:
        raise InputError(f"{field} must be a flat sequence with one number per job")
    check_size(len(items))
    if not len(items):
        raise InputError(f"there are no jobs: {field} is empty")
    scale = 1
    if isinstance(items, np.ndarray) and items.dtype.kind in "iu" and not np.ma.is_masked(items):
        extremes = int(items.min()), int(items.max())
    else:
        exact = int, Fraction  # Skipping the call for these types saves time on large tables.
        items = [v if type(v) in exact else exact_number(v, j, field, notices) for j, v in enumerate(items)]
        for denominator in {v.denominator for v in items}:
            scale = math.lcm(scale, denominator)
            check_magnitude(scale, f"one unit of {field}", scale)
        items = [v.numerator * (scale // v.denominator) for v in items]
        extremes = min(items), max(items)
    largest = max(extremes, key=abs)
    try:
        check_magnitude(abs(largest), "the value", scale)
    except InputError as error:
        raise JobError(list(items).index(largest), field, str(error)) from None
    return np.array(items, np.int64), scale


def total(values: Ints) -> int:
    """Sum non-negative values without overflow."""
    return int(values.sum()) if int(values.max()) * len(values) < 2**63 else sum(values.tolist())


def rescale(ticks: Ints, factor: int, field: str, scale: int) -> Ints:
    """Multiply ticks by `factor`, which brings them to `scale`, unless that would make them too large."""
    if factor == 1:
        return ticks
    check_magnitude(max(int(np.abs(ticks).max()), 1) * factor, f"the largest value of {field}", scale)
    return ticks * factor


def in_units(ticks: Ints, scale: int) -> NDArray[Any]:
    """Convert ticks to a read-only array in the user's units: integers at the scale 1, or else floats."""
    values = ticks.view() if scale == 1 else ticks / scale
    values.flags.writeable = False
    return values


def plain(value: Exact) -> Number:
    """Convert an exact number for the user: to an int if it is whole, and otherwise to a float."""
    return int(value) if value.denominator == 1 else float(value)


def shown_number(number: Number) -> str:
    """Write a number for people to read, with thousands separators.

    Up to four decimals are shown in full. A longer fraction, such as a duration that comes from a rate, is
    rounded to two decimals, or to three significant digits if it is below 1.
    """
    if number == round(number, 4):
        return f"{number:,}"
    return f"{number:,.2f}" if abs(number) >= 1 else f"{number:.3g}"


def counted(number: Number, plural: str | None) -> str:
    """Write a number with its noun, if there is one, as in "1 hour" and "1,200 hours"."""
    noun = plural.removesuffix("s") if plural and abs(number) == 1 else plural
    return f"{shown_number(number)} {noun}" if noun else shown_number(number)

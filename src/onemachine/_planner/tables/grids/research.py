"""Two formats from research and teaching: OR-Library's benchmark files, and LEKIN's .job files."""

import re

from ...._runtime.errors import InputError
from ....model._wording import spelled
from ..request import Request
from .grid import Grid, chosen_instance, page_of, whole_grid

_ORLIB_ROWS = ("processing", "weight", "due")
_LEKIN_COLUMNS = ("Job", "Processing", "Release", "Due", "Weight", "Machine")


def _warn_of_swapped_rows(p: list[str], w: list[str], d: list[str], request: Request) -> None:
    """Warn if the supposed weights are so large that they are more likely the due dates."""
    if all(number.isdecimal() and len(number) < 20 for number in p + w + d):
        lengths, weights, dates = ([int(number) for number in row] for row in (p, w, d))
        if sum(weights) > sum(dates) and max(weights) > max(10, *lengths):
            cause = "the second row was taken as the weights, but it looks like the due dates"
            request.warn(cause, f"if it is, add {spelled(columns='p,d,w')}")


def orlib_grid(text: str, n: int, request: Request) -> Grid:
    """Read OR-Library's layout: for each instance, n processing times, then n weights, then n due dates."""
    fields = request.columns or _ORLIB_ROWS
    numbers, size = text.split(), len(fields) * n
    if n < 1 or not numbers or len(numbers) % size:
        cause = f"the file has {len(numbers):,} numbers, which is not a multiple of {len(fields)}·{n}"
        raise InputError(f"{spelled(orlib=n)}: {cause}")
    first = chosen_instance(range(0, len(numbers), size), request)
    rows = [numbers[k : k + n] for k in range(first, first + size, n)]
    jobs = list(enumerate(zip(*rows, strict=True), 1))
    if request.columns:
        return whole_grid(lambda: page_of(jobs, "job"), one_instance=True)
    request.note(f"the rows were taken as p, w and d; {spelled(columns='p,d,w')} gives another order")
    _warn_of_swapped_rows(rows[0], rows[1], rows[2], request)
    return whole_grid(lambda: page_of([(0, fields), *jobs], "job"), one_instance=True)


def lekin_grid(text: str) -> Grid:
    """Read LEKIN's .job file. Its line "Oper:" has the machine, the processing time and the set-up group."""
    jobs: list[dict[str, str]] = []
    for block in re.split(r"(?m)^(?=[ \t]*Job:)", text)[1:]:
        lines = re.findall(r"(?m)^[ \t]*(Job|Release|Due|Weight|Oper):(.*)", block)
        if sum(key == "Oper" for key, _ in lines) > 1:
            raise InputError(f"job {len(jobs) + 1} has several operations, but only one machine is modelled")
        jobs.append(job := dict(lines))
        job |= zip(("Machine", "Processing", "Setup group"), job.get("Oper", "").split(";"), strict=False)
    keys = [key for key in _LEKIN_COLUMNS if any(key in job for job in jobs)]
    if len({job.get("Setup group", "").strip() for job in jobs}) > 1:  # one group means no changeovers
        keys.append("Setup group")
    return whole_grid(lambda: page_of(enumerate([keys, *(map(job.get, keys) for job in jobs)]), "job"))

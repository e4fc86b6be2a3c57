"""The meaning of a changeover table: which names are "from", which are "to", and the unit of the times."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...._runtime.errors import InputError
from ....model._wording import listed
from ..cells import is_amount, is_blank, is_value, shown
from ..request import Request
from ..rows.changeover_header import ACCEPTED_FORMS, directions_in, keys_of
from ..rows.table import Table
from ..words import Header, Unit, field_of, is_one_of, read_header, read_unit, unit_of, unit_within
from .auxiliary import merge_auxiliary
from .column import Column, columns_of, described

# A unit that stands alone: in brackets, after a colon or a comma, or as the whole text. "(s)" ends a plural.
_ALONE = re.compile(r"(?:^|[(\[,:;=]|\s[-–])\s*([^()\[\],:;=]+?)\s*(?=$|[)\],;]|\.\s)")
_AFTER_WORD = re.compile(r"(?=\b([^\W\d_]+)[\s_-]+([^\W\d_]+)\b(?!\.?[ #:-]*\d))")
_MULTIPLE = re.compile(r"[(\[]([x×]?[\d.,/]+ ?([^\W\d_]+))[)\]]")  # as in "(0.1 h)"


class Changeovers(NamedTuple):
    """A changeover table as a list: going from `sources[k]` to `targets[k]` takes `times.cells[k]`."""

    sources: list[str]
    targets: list[str]
    times: Column
    others: list[Column]  # the columns that are ignored
    direction: str  # how the direction was read, in words
    is_guess: bool  # nothing in the table confirms that direction
    mentioned_unit: str | None = None  # if no unit is stated, one that a title mentions in passing


def _stated_units(text: str) -> list[Unit]:
    """Return the units that a title, a footnote, a corner or a sheet's name states.

    "Times (h)", "Unit: min", "All times in minutes" and "Cleaning minutes" state a unit. "Week 31", "Day
    shift" and "Rinse table (Filler 2)" do not.
    """
    text = re.sub(r"(?<=\w)\(s\)", "", text).replace("_", " ")
    words = _ALONE.findall(text) + [b for a, b in _AFTER_WORD.findall(text) if is_one_of("before_units", a)]
    words += re.findall(r"(?i)^(\w{3,}) (?:to|between|from|per|needed|required)\b", text)
    # A capital letter names a hall or a line, and "day" or "week" in the singular a shift or a period.
    words = [
        w for w in words if not re.fullmatch(r"[A-Z]|(?i:(the )?(day|week))", w) and not re.search(r"\d", w)
    ]
    units = [unit for unit in map(read_unit, words) if unit.name]
    units += [Unit(w) for w in words if is_one_of("other_units", w) and w.endswith("s") and f"({w})" in text]
    return units + [Unit(whole) for whole, word in _MULTIPLE.findall(text) if unit_of(word)]


def _remarks(table: Table) -> list[str]:
    """Return the text of each row that was left out and has no times, and the sheet's name."""
    rows = [cells for page in table.ignored for cells in page.rows() if sum(map(is_amount, cells)) < 1]
    return [", ".join(filter(None, map(shown, cells))) for cells in rows] + [table.grid.sheet or ""]


def _with_unit(changeovers: Changeovers, remarks: list[str], request: Request) -> Changeovers:
    """Find the unit of the times: in their header, in a column of units, or else in a remark."""
    columns = [changeovers.times, *(replace(column, meaning=Header()) for column in changeovers.others)]
    columns, merged = merge_auxiliary(sorted(columns, key=lambda column: column.index), request)
    (times,) = (column for column in columns if column.meaning.field)
    others = [column for column in columns if column is not times]
    for column in [column for column in others if is_one_of("unit_headers", column.header)]:
        request.warn(f"{described([column])} is not understood as units of time", "write min or h in it")
    stated = {unit.name or unit.text: unit for text in remarks for unit in _stated_units(text)}
    if own := times.meaning.unit.name:
        if stated and own not in stated:
            request.warn(
                f"the header's {own} were used, but a remark says {listed(stated)}", "correct one of them"
            )
    elif stated and not (merged or times.meaning.unit.text):
        if len(stated) > 1:
            raise InputError(f"it states several units, {listed(stated)}: put the right one in the header")
        times = replace(times, meaning=times.meaning._replace(unit=stated.popitem()[1]))
    mentioned = next(filter(None, map(unit_within, remarks)), None)
    return changeovers._replace(times=times, others=others, mentioned_unit=mentioned)


def _names(column: Column) -> list[str]:
    if "" in (names := list(map(shown, column.cells))):
        raise InputError(f"{column.place(names.index(''))}: the name is missing; {ACCEPTED_FORMS}")
    return names


def _ends(cells: Any) -> list[str]:
    """Return "from" or "to" for each cell that is a short label with one of those meanings."""
    labels = [text for text in dict.fromkeys(map(shown, cells)) if re.fullmatch(r"\D{,40}", text)]
    found = [{*directions_in(text)} & {"from", "to"} for text in labels if len(re.findall(r"\w+", text)) <= 3]
    return [ends.pop() for ends in found if len(ends) == 1]


def _is_time_header(column: Column) -> bool:
    words = re.findall(r"[^\W\d_]{3,}", column.header)
    is_named = column.meaning.hint in ("changeover", "setup") or "processing" in map(field_of, words)
    return bool(is_named or column.meaning.unit.name or unit_within(column.header))


def _from_list(table: Table, columns: list[Column], labels: Collection[str]) -> Changeovers:
    """Choose the columns of a list. Those for "from" and "to" name the most jobs or families."""
    known = {
        c: 0 if _is_time_header(c) and c.holds_times else 1 + len({*keys_of(c.cells)} & {*labels})
        for c in columns
    }
    # In "Colour A", A is no Spanish preposition, so a very short word counts only if both ends are named.
    ends = {c: _ends([c.header]) for c in columns if known[c] >= min(2, max(known.values()))}
    if {"from", "to"} - {end for found in ends.values() for end in found}:
        ends = {c: _ends([re.sub(r"(?i)\b(?!to)\w\w?\b", "", c.header)]) for c in ends}
    candidates = sorted(columns, key=lambda c: (not ends.get(c), -known[c]))
    source, target = ([c for c in candidates if ends.get(c) == [end]][:1] for end in ("from", "to"))
    rest = [c for c in candidates if c not in source + target][: 2 - len(source + target)]
    pair = source + sorted(rest, key=lambda c: c.index) + target
    timed = [c for c in columns if c not in pair and any(map(is_value, c.sample)) and not c.is_dated]
    if len(timed) > 1:  # such as a time and a cost
        with_unit = [c for c in timed if c.meaning.unit.name or unit_within(c.header)]
        timed = with_unit if len(with_unit) == 1 else list(filter(_is_time_header, timed))
    if len(timed) != 1:
        cause = f"beside from and to, exactly one column must have times, but it has {described(columns)}"
        raise InputError(f"{cause}; {ACCEPTED_FORMS}")
    (times,) = timed
    unit = times.meaning.unit if times.meaning.unit.text else read_unit(unit_within(times.header) or "")
    unit = unit if unit.text else next(iter(_stated_units(times.header)), unit)
    times = replace(times, meaning=Header("processing", unit=unit), key="")
    direction = f"from {pair[0].header!r} to {pair[1].header!r}"
    others = [column for column in columns if column not in (*pair, *timed)]
    is_guess = len(rest) == 2 and any(table.header)
    return Changeovers(_names(pair[0]), _names(pair[1]), times, others, direction, is_guess)


def _is_transposed(table: Table, label_column: int) -> tuple[bool, bool]:
    """Tell whether the rows of a matrix are "to" and its columns "from", and whether that is only a guess."""
    corner = table.header[label_column]
    above = np.vstack(
        [page.cells[page.numbers < table.rows.numbers[0]] for page in [*table.ignored, table.rows]]
    )
    votes = {end == "from" for end in _ends(above[:, label_column + 1 :].flat)}
    votes |= {end == "to" for end in _ends(table.rows.cells[:, :label_column].flat)}
    # A text may name both axes, as in "rows: to, columns: from". Otherwise "To \ From" names the rows first.
    words = [directions_in(text)[-4:] for text in (corner, *_remarks(table))]
    explicit = {{*w[:2]} in ({"row", "to"}, {"column", "from"}) for w in words if len(set(w)) == 4}
    votes |= explicit or ({words[0][0] == "to"} if {*words[0]} == {"from", "to"} else set())
    if len(votes) > 1:
        raise InputError(
            "its labels disagree on whether the rows are from or to: keep one, such as From \\ To"
        )
    if votes:
        return votes.pop(), False
    # "To" in the corner may head the names below it, or point to the names beside it.
    stacked = _ends([*above[:, label_column], corner])
    return False, "to" in stacked and "from" not in stacked or stacked == ["from", "to"]


def _from_matrix(
    table: Table, label_column: int, columns: list[Column], labels: Collection[str]
) -> Changeovers:
    """List the cells of a matrix, row by row. A column counts if a row, a job or a family has its name."""
    rows = _names(next(column for column in columns if column.index == label_column))
    names = {*keys_of(rows), *labels}
    timed = [
        c for c in columns if c.index > label_column and shown(table.header[c.index]).casefold() in names
    ]
    across = [shown(table.header[column.index]) for column in timed]
    sources, targets = [name for name in rows for _ in across], across * len(rows)
    transposed, is_guess = _is_transposed(table, label_column)
    corner = shown(table.header[label_column])
    unit = next(iter(_stated_units(corner)), read_unit(unit_within(corner) or ""))
    if not unit.text and "(" in corner and not directions_in(corner) and not re.search(r"\d", corner):
        unit = read_header(corner).unit  # such as "Cost (EUR)", which is refused

    def place(k: int) -> str:
        return timed[k % len(timed)].place(k // len(timed))

    cells = table.rows.cells[:, [column.index for column in timed]].ravel().tolist()
    times = Column("the times", Header("processing", unit=unit), cells, place, index=timed[-1].index)
    extra = [
        c
        for c in columns
        if c.index != label_column and c not in timed and not _ends(c.cells[:1] + c.sample[:1])
    ]
    others = [replace(c, cells=[cell for cell in c.cells for _ in timed]) for c in extra]
    if transposed:
        return Changeovers(targets, sources, times, others, "from column to row", is_guess)
    return Changeovers(sources, targets, times, others, "from row to column", is_guess)


def find_changeovers(table: Table, labels: Collection[str], request: Request) -> Changeovers:
    """Interpret a changeover table. `labels` has the casefolded names of all jobs and families."""
    columns = columns_of(table, request)
    if table.label_column is None:
        found = _from_list(table, columns, labels)
    else:
        found = _from_matrix(table, table.label_column, columns, labels)
    # On the diagonal, a mark such as X means that there is no changeover.
    entries = zip(found.sources, found.targets, found.times.cells, strict=True)
    cells = [
        None
        if type(c) is str
        and not c.isdecimal()
        and (is_blank(c) or (a.casefold() == b.casefold() and _is_mark(c)))
        else c
        for a, b, c in entries
    ]
    return _with_unit(found._replace(times=replace(found.times, cells=cells)), _remarks(table), request)


def _is_mark(text: str) -> bool:
    return not re.search(r"\d|^#", text)

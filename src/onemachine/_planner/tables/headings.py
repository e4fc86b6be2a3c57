"""What each cell of a header row means, once the options --map and --columns are applied."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..._runtime.errors import InputError
from ...model._wording import listed, named
from .cells import shown
from .request import Request
from .words import MAPPED, USUAL, Header, Unit, folded, read_header

# These fields change the problem so much that no header selects them: the user must map them.
_ONLY_MAPPED = "setup", "quantity", "rate", "family", "after", "before", "deadline", "tail"
_OPERATORS = tuple("!<>~^=")


def _target(word: str) -> Header | None:
    """Interpret a field as --map or --columns gives it. It may have a unit, as in "due (hours)"."""
    if word.strip() in ("", "-", "_", "skip"):
        return Header(rank=MAPPED)
    header, name = read_header(word), folded(word.partition("(")[0])
    field = name if name in _ONLY_MAPPED else "tail" if name == "q" else header.field
    return header._replace(field=field, rank=MAPPED, mapped_as=word) if field else None


def is_field(word: str) -> bool:
    """Tell whether a word is one of the usual names of a field."""
    return _target(word) is not None and read_header(word).rank == USUAL


def checked_target(word: str, keyword: str) -> str:
    """Return the word if it names a field, and otherwise refuse the option `keyword`."""
    if _target(word) is None:
        fields = f"job, processing, due, release, weight, {', '.join(_ONLY_MAPPED)} and skip"
        raise InputError(f"{named(keyword)}: {word!r} is not one of {fields}")
    return word


def columns_called(name: str, header: Sequence[Any]) -> list[int]:
    """Return the columns with that header, preferring exact matches. "column 3" is the third column."""
    exact = [k for k, cell in enumerate(header) if name in (shown(cell), f"column {k + 1}")]
    if exact or name.endswith(_OPERATORS):  # folding would turn the filter Due>=5 into Due=5
        return exact
    return [k for k, cell in enumerate(header) if folded(shown(cell)) == folded(name) != ""]


def require_column(name: str, header: Sequence[Any], keyword: str) -> None:
    """Refuse the option `keyword` if it names a column that is not in the header."""
    if not columns_called(name, header):
        headers = listed((shown(cell) for cell in header if cell is not None), 30)
        signs = "; only = and != are understood" if name.endswith(_OPERATORS) else ""
        raise InputError(f"{named(keyword)}: there is no column {name!r} among {headers}{signs}")


def mapped_pairs(header: Sequence[Any], request: Request) -> Iterator[tuple[str, str]]:
    """Yield each header and field of --map. If both could be fields, the table shows which is the header."""
    for name, word in request.mapping.items():
        swapped = _target(name) and columns_called(word, header) and not columns_called(name, header)
        yield (word, name) if swapped else (name, word)


def _with_unit(meaning: Header, cell: Any) -> Header:
    """Add what a cell in the row of units says. If it contradicts the header, the unit becomes unknown."""
    stated = read_header(f"time ({shown(cell).strip('()[]')})")
    unit = stated.unit if stated.unit.text else meaning.unit
    if meaning.unit.name not in (None, unit.name):
        unit = Unit(f"{meaning.unit.text} or {unit.text}")
    return meaning._replace(unit=unit, per_piece=stated.per_piece or meaning.per_piece)


def headings(header: Sequence[Any], request: Request, units: Sequence[Any] = ()) -> list[Header]:
    """Return the meaning of each cell of a header row. `units` is the row of units, if there is one."""
    meanings = [_target(word) or Header() for word in request.columns]
    meanings += map(read_header, header[len(meanings) :])
    meanings[: len(units)] = map(_with_unit, meanings, units)
    letters = [str(cell).lower() for cell in header]
    if {"r", "p", "q"} <= set(letters) and column_of(meanings, "due") is None:
        meanings[letters.index("q")] = Header("tail")  # the delivery times of 1|r_j,q_j|C_max
    mapped = {k: word for k, word in request.by_position.items() if k < len(header)}
    mapped |= {k: word for name, word in mapped_pairs(header, request) for k in columns_called(name, header)}
    for k, word in mapped.items():
        target = _target(word) or Header()
        stated = target if "(" in word else meanings[k]
        meanings[k] = target._replace(unit=stated.unit, per_piece=stated.per_piece, hint=meanings[k].hint)
    return meanings


def column_of(meanings: Sequence[Header], *fields: str) -> int | None:
    """Return the column whose header best matches one of the fields."""
    columns = [k for k, meaning in enumerate(meanings) if meaning.field in fields]
    return min(columns, key=lambda k: meanings[k].rank, default=None)


def main_columns(meanings: Sequence[Header]) -> tuple[int | None, int | None]:
    """Return the columns of processing times and of due dates, by which a job table is recognised."""
    return column_of(meanings, "processing", "rate"), column_of(meanings, "due", "tail")

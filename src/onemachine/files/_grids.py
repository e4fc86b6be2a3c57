"""Each format as grids of cells: one per possible separator of a text, or per sheet of a workbook."""

import csv
import io
import json
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from .._runtime.errors import InputError
from ._headers import field_of

Row = tuple[int, Sequence[Any]]  # its number as the user sees it, and its cells


class Grid(NamedTuple):
    rows: Callable[[], Iterable[Row]]
    separator: str | None = None
    sheet: str | None = None
    row_word: str = "row"


def _split(text: str, separator: str, first: int) -> Iterator[Row]:
    if separator == " ":
        # Aligned columns: a header's words stay together if wider gaps part the columns.
        for number, line in enumerate(text.splitlines(), first):
            wide = re.split(r"\s{2,}|\t", line.strip())
            yield number, wide if len(wide) > 1 and not re.search(r"\d", line) else line.split()
        return
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    number = first
    try:
        for cells in reader:
            yield number, cells
            number = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"row {number}: {error}; is a quotation mark left open?") from None


def text_grids(text: str, delimiter: str | None) -> list[Grid]:
    declared = re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE)
    if declared:
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(delimiter or "", delimiter)
    if delimiter and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f"--delimiter must be one character, 'tab' or 'space', not {delimiter!r}")
    return [Grid(partial(_split, text, mark, 2 if declared else 1), mark) for mark in delimiter or "\t;|, "]


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record them wrongly
    try:
        yield from enumerate(sheet.iter_rows(values_only=True), 1)
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"sheet {sheet.title!r} is damaged: {error}") from None


def workbook_grids(data: bytes, wanted: str | int | None) -> list[Grid]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles that do not matter here
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    except Exception as error:
        raise InputError(f"this is not a readable xlsx workbook ({error}): save it as xlsx or CSV") from None
    chosen = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    if wanted is not None:
        chosen = [sheet for sheet in sheets if sheet.title == str(wanted)]
        chosen = chosen or [sheet for k, sheet in enumerate(sheets, 1) if str(k) == str(wanted)]
    if not chosen:
        titles = ", ".join(repr(sheet.title) for sheet in sheets)
        raise InputError(f"--sheet: there is no sheet {wanted!r}; the sheets are {titles}")
    return [Grid(partial(_sheet_rows, sheet), sheet=sheet.title) for sheet in chosen]


def frame_grid(frame: Any) -> Grid:
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    elif frame.index.inferred_type == "string" and "names" not in map(field_of, frame.columns):
        frame = frame.reset_index(names="job")
    for header in frame.select_dtypes("float32"):  # widening would turn 0.1 into 0.10000000149
        frame = frame.assign(**{header: frame[header].astype(str).astype(float)})
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    numbered = all(isinstance(header, int) for header in frame.columns)
    return Grid(lambda: enumerate(cells, 1) if numbered else enumerate([list(frame.columns), *cells]))


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        raise InputError(f"the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} is repeated")
    return members


def _json_table(value: Any) -> list[list[Any]]:
    """A header and rows, from records, columns, records by name, or any of them inside a wrapper."""
    if isinstance(value, list) and all(isinstance(item, list) for item in value):
        return value
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        keys = list({key: None for record in value for key in record})
        return [keys, *([record.get(key) for key in keys] for record in value)]
    if not isinstance(value, dict):
        raise InputError("the JSON must hold a list of jobs, or one list per column")
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return [value["columns"], *_json_table(value["data"])]
    lists = {key: item for key, item in value.items() if isinstance(item, list)}
    tables = [key for key, item in lists.items() if item and isinstance(item[0], dict | list)]
    if tables or isinstance(value.get("jobs"), dict):
        if len(tables) > 1 and "jobs" not in value:
            raise InputError(f"the JSON has several tables ({', '.join(tables)}): call the right one 'jobs'")
        return _json_table(value["jobs" if "jobs" in value else tables[0]])
    if lists:
        if len(set(map(len, lists.values()))) > 1:
            lengths = ", ".join(f"{key} has {len(item)}" for key, item in lists.items())
            raise InputError(f"the columns differ in length: {lengths}")
        return [list(lists), *map(list, zip(*lists.values(), strict=True))]
    if not all(isinstance(item, dict) for item in value.values()):
        return _json_table([value])
    if {"processing", "due"} <= set(map(field_of, value)):  # columns, each by row label
        labels = {label: None for column in value.values() for label in column}
        return [list(value), *([column.get(label) for column in value.values()] for label in labels)]
    if len(value) == 1 and all(isinstance(item, dict | list) for item in next(iter(value.values())).values()):
        return _json_table(next(iter(value.values())))
    return _json_table([{"key": name} | record for name, record in value.items()])


def json_grid(text: str) -> Grid:
    load = partial(json.loads, parse_float=Decimal, object_pairs_hook=_unique_keys)
    try:
        value = load(text)
    except json.JSONDecodeError as error:
        value = None
        with suppress(json.JSONDecodeError):  # one record a line
            value = [load(line) for line in text.splitlines() if line.strip()]
        if not value:
            raise InputError(f"line {error.lineno}, column {error.colno}: bad JSON: {error.msg}") from None
    table = _json_table(value)
    headed = bool(table) and all(isinstance(cell, str) for cell in table[0])
    return Grid(lambda: enumerate(table, 0 if headed else 1), row_word="job")


def orlib_grid(text: str, n: int, instance: int | None) -> Grid:
    """OR-Library's layout: for each instance, n processing times, then n weights, then n due dates."""
    numbers = text.split()
    if n < 1 or not numbers or len(numbers) % (3 * n):
        raise InputError(f"--orlib {n}: the file has {len(numbers):,} numbers, which is no multiple of 3·{n}")
    count = len(numbers) // (3 * n)
    k = 1 if instance is None and count == 1 else instance or 0
    if not 1 <= k <= count:
        raise InputError(f"the file holds {count} instances: choose one from 1 to {count} with --instance")
    block = numbers[3 * n * (k - 1) : 3 * n * k]
    table = [["processing", "weight", "due"], *(block[j::n] for j in range(n))]
    return Grid(lambda: enumerate(table), row_word="job")

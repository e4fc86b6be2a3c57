"""Tables in JSON, and in the objects that Python users pass: DataFrames, records and columns."""

import dataclasses
import json
import math
import re
from collections import Counter
from collections.abc import Container, Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from ...._runtime.errors import InputError
from ....model._wording import listed
from ..request import MAX_NESTING, SEARCHED_ROWS, Request
from ..words import field_of, read_header
from .grid import Grid, check_shape, chosen_instance, page_of, whole_grid

_PLAIN_TYPES = {str, int, Decimal, type(None)}


def _cell(value: Any) -> Any:
    """Convert a value of NumPy or pandas to a plain Python value. NaN, NaT and NA become None."""
    if type(value) in _PLAIN_TYPES:
        return value
    if isinstance(value, np.datetime64 | np.timedelta64):
        return value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, float | np.floating):  # widening a float32 would turn 0.1 into 0.10000000149
        return None if math.isnan(value) else float(str(value))
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return None if type(value).__name__ in ("NaTType", "NAType") else value


def _grid(table: list[Any], word: str = "row") -> Grid:
    """Return the grid of a list of rows. A header gets the number 0, so that the first job is number 1."""
    headed = bool(table) and any(isinstance(cell, str) and field_of(cell) for cell in table[0])
    first = 0 if headed or (table and all(isinstance(cell, str) for cell in table[0])) else 1
    rows = enumerate((map(_cell, row) for row in table), first)
    return whole_grid(lambda: page_of(rows, word), one_instance=word == "job")


def _frame_table(frame: Any) -> list[Any]:
    """Return a DataFrame's header and rows. Its index is included if it has a name, or names the jobs."""
    columns = [frame.iloc[:, k] for k in range(frame.shape[1])]
    headers = list(frame.columns)
    if frame.columns.nlevels > 1:  # such as a row of units under the header
        parts = [[str(p) for p in header if p and not str(p).startswith("Unnamed:")] for header in headers]
        headers = [" ".join(part) for part in parts]
    for level in reversed(range(frame.index.nlevels)):
        name, labels = frame.index.names[level], frame.index.get_level_values(level)
        if name is None and len(labels) and all(isinstance(label, str) for label in labels):
            name = None if "job" in map(field_of, headers) else "job"
            name = name or (f"index {level + 1}" if frame.index.nlevels > 1 else None)
        if name is not None and name not in headers:
            headers, columns = [name, *headers], [labels, *columns]
    cells = [column.to_numpy() if column.dtype == np.float32 else column.tolist() for column in columns]
    rows = list(zip(*cells, strict=True))
    return rows if all(isinstance(header, int) for header in headers) else [headers, *rows]


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Build a JSON object, and refuse a repeated key, of which `json` would keep only the last value."""
    if len(members := dict(pairs)) < len(pairs):
        raise InputError(f"the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} is repeated")
    return members


def _from_records(records: list[dict[Any, Any]]) -> list[Any]:
    """Return a header with the keys of all records, and a row for each record."""
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    check_shape(len(records), len(keys))
    return [keys, *([record.get(key) for key in keys] for record in records)]


def _is_instance(value: dict[Any, Any]) -> bool:
    """Tell whether an object holds a whole table, as opposed to one job."""
    return any(isinstance(v, list) and (k == "jobs" or field_of(k) == "processing") for k, v in value.items())


def _report_other_keys(members: dict[Any, Any], kept: Container[Any], request: Request) -> None:
    """Report the keys that stand beside the table. A key that seems to concern the jobs gets a warning."""
    others = {str(key): item for key, item in members.items() if key not in kept}
    for key, item in others.items():
        if item not in (None, 0, 1, [], {}) and (read_header(key).hint or field_of(key) not in (None, "job")):
            request.warn(f"the key {key!r} is not in the table of jobs, and what it says is not modelled")
    if others:
        request.note(f"left out, as not in the table: the keys {listed(others)}")


def _table(value: Any, request: Request) -> list[Any]:
    """Return the header and the rows of a JSON value.

    These layouts are recognised, in this order:

    1. A list of rows: [["p", "d"], [4, 8]].
    2. A list of records, [{"p": 4, "d": 8}], or a list of whole instances.
    3. pandas' "split" layout: {"columns": ["p", "d"], "data": [[4, 8]]}.
    4. A table inside a wrapper: {"jobs": ...}.
    5. A list for each column: {"p": [4], "d": [8]}.
    6. A single record: {"p": 4, "d": 8}.
    7. Objects inside an object, perhaps beside texts such as a unit, which `_table_of_objects` reads.
    """
    if isinstance(value, list) and all(isinstance(item, list) for item in value):
        return value
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        if all(map(_is_instance, value)):
            return _table(chosen_instance(value, request), request)
        return _from_records(value)
    if not isinstance(value, dict):
        raise InputError("it must hold a list of jobs, or one list per column")
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        rows, index = _table(value["data"], request), value.get("index") or [None]
        if isinstance(index, list) and len(index) == len(rows) and isinstance(index[0], str):
            return [["key", *value["columns"]], *([name, *rows[k]] for k, name in enumerate(index))]
        return [value["columns"], *rows]
    lists = {key: item for key, item in value.items() if isinstance(item, list)}
    tables = [key for key, item in lists.items() if item and isinstance(item[0], dict | list)]
    by_column = any(field_of(key) == "processing" for key in lists.keys() - tables)
    if (tables and not by_column) or isinstance(value.get("jobs"), dict):
        if len(tables) > 1 and "jobs" not in value:
            raise InputError(f"it has several tables ({listed(tables)}): call the right one 'jobs'")
        key = "jobs" if "jobs" in value else tables[0]
        _report_other_keys(value, (key, "schema"), request)
        return _table(value[key], request)
    if lists:
        if len(set(map(len, lists.values()))) > 1:
            lengths = ", ".join(f"{key} has {len(item)}" for key, item in lists.items())
            raise InputError(f"the columns differ in length: {lengths}")
        _report_other_keys(value, lists, request)
        return [list(lists), *zip(*lists.values(), strict=True)]
    objects = {key: item for key, item in value.items() if isinstance(item, dict)}
    if any(not (objects and isinstance(value[key], str)) or field_of(key) for key in value.keys() - objects):
        return _from_records([value])
    _report_other_keys(value, objects, request)
    return _table_of_objects(objects, request)


def _table_of_objects(value: dict[Any, dict[Any, Any]], request: Request) -> list[Any]:
    """Return the header and the rows of an object whose values are objects.

    The values are columns, {"p": {"A": 4}, "d": {"A": 8}}; or one table inside a wrapper; or whole instances;
    or records under the names of their jobs, {"A": {"p": 4, "d": 8}}.
    """
    fields = {request.mapping.get(key) or field_of(key) for key in value}
    inner = {field_of(key) for item in value.values() for key in item}
    if "processing" in fields and ("due" in fields or "processing" not in inner):
        labels = list(dict.fromkeys(chain.from_iterable(value.values())))
        check_shape(len(labels), len(value))
        named = "job" not in fields and not all(str(label).isdigit() for label in labels)
        columns = ({"key": {label: label for label in labels}} if named else {}) | value
        return [list(columns), *([column.get(label) for column in columns.values()] for label in labels)]
    if len(value) == 1 and all(isinstance(item, dict | list) for item in next(iter(value.values())).values()):
        return _table(next(iter(value.values())), request)
    if value and all(map(_is_instance, value.values())):
        return _table(list(value.values()), request)
    return _from_records([{"key": name} | record for name, record in value.items()])


def _captions(value: Any) -> tuple[str, ...]:
    """Return the texts around a table that may state a unit, as "unit": "min" and "setup_minutes" do."""
    members = value.items() if isinstance(value, dict) and len(value) < SEARCHED_ROWS else ()
    texts = [f"{key}: {item}" if isinstance(item, str) else key for key, item in members]
    return *texts, *(text for _, item in members for text in _captions(item) if ":" in text)


def _check_json_limits(text: str) -> None:
    """Refuse JSON that is nested too deeply or has too many values, before it is parsed.

    Each value inside a list or an object follows either an opening bracket or a comma, so counting those
    outside the strings counts the values.
    """
    syntax = re.sub(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', "", text).encode()
    check_shape(sum(map(syntax.count, b"[{,")), 1)
    codes = np.frombuffer(syntax, np.uint8)
    depth_changes = np.isin(codes, list(b"[{")).astype(np.int8) - np.isin(codes, list(b"]}"))
    if depth_changes[depth_changes != 0].cumsum().max(initial=0) > MAX_NESTING:
        raise InputError(f"it is nested more than {MAX_NESTING} deep, which is the limit")


def json_grid(text: str, request: Request) -> Grid:
    """Read JSON, or JSON Lines. Decimals are kept exact."""
    _check_json_limits(text)
    load = partial(json.loads, parse_float=Decimal, object_pairs_hook=_unique_keys)
    try:
        value = load(text)
    except json.JSONDecodeError as error:
        value = None
        with suppress(json.JSONDecodeError):  # it may have one record on each line
            value = [load(line) for line in re.split("[\r\n]", text) if line.strip()]
        if not value:
            raise InputError(f"line {error.lineno}, column {error.colno}: bad JSON: {error.msg}") from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError("it has a number with thousands of digits") from None
    return _grid(_table(value, request), "job")._replace(captions=_captions(value))


def _like_json(value: Any, depth: int) -> Any:
    """Convert the outer `depth` levels of a Python object to dicts and lists, which `_table` reads."""
    if depth == 0 or isinstance(value, str | bytes):
        return value
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    elif isinstance(value, np.void):
        value = {name: value[name] for name in value.dtype.names or ()}
    if isinstance(value, Mapping):
        return {key: _like_json(item, depth - 1) for key, item in value.items()}
    return [_like_json(item, depth - 1) for item in value] if isinstance(value, Iterable) else value


def object_grid(source: Any, request: Request) -> Grid:
    """Read a DataFrame, a list of records or a dict of columns."""
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return _grid(_frame_table(source))
    return _grid(_table(_like_json(source, 3), request), "job")

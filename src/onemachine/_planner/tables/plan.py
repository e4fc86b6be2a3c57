"""Saved plans: the record that lets a plan be read back as a job table, and the options that it implies.

A plan's last column has the header `onemachine {...}`. That JSON record holds what the other columns cannot:

- `options`: keywords of `read` that the plan itself needs, such as the start and the working hours;
- `made_with`: the keywords with which the original table was read. They have had their effect, so they are
  skipped if the user gives them again;
- `unit`, `objective`, and `first_changeover`, the time before each job or family if it comes first.

The cells below the record hold, also as JSON, the changeover times from each job.
"""

import json
import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..._runtime.errors import InputError
from ...model._instance import Instance, has_changeovers, origin_of, ticks_of
from ...model._numbers import plain
from ...model._wording import listed, named
from ..options import FORMAT_KEYS, PAIR_KEYS
from .cells import shown
from .grids.grid import Grid
from .headings import columns_called
from .keywords import as_texts, pairs
from .request import MAX_CELLS, SEARCHED_ROWS, Request

_RECORD = "onemachine "
_AS_WRITTEN = re.compile(rb"(\xef\xbb\xbf)?position[,\t]job[,\t]processing")
_TIMES = "processing", "release", "due", "deadline"
_INPUTS = *_TIMES, "job", "weight", "family", "after"
_OUTPUTS = re.compile(
    r"(position|changeover(?:.start|.end)?|start|completion|lateness|tardiness|late)( \(.*)?"
)
_SUMMARY = {"Machine starts": "start", "Working hours": "hours", "Closed": "closed"}
_INITIAL_STATE = "(the start)"  # the name of the row with the changeovers before the first job


def _items(keyword: str, value: Any) -> list[str]:
    """Return an option as a list of texts, which is the same for a flag, a settings file and a keyword."""
    if keyword in PAIR_KEYS:
        return ["".join(parts) for parts in pairs(value, keyword)]
    if keyword == "changeover" and isinstance(value, Collection) and not isinstance(value, str):
        return ["a table"]
    texts = as_texts(value)
    return ",".join(texts).split(",") if keyword == "columns" else texts


def _changeovers(jobs: Instance) -> tuple[list[str], list[dict[str, Any]]]:
    """Return each job's family or else its name, and the times from each job and lastly from the start."""
    ticks, families = ticks_of(jobs), origin_of(jobs).families
    assert ticks.constraints
    family, times = ticks.constraints.family.tolist(), ticks.constraints.times.tolist()
    labels = [families.names[f] for f in family] if families and families.names else list(jobs.names)
    targets = dict(zip(labels, family, strict=True))
    rows = {
        f: {name: plain(Fraction(times[f][g], ticks.scale)) for name, g in targets.items()}
        for f in {*family, -1}
    }
    return labels, [rows[f] for f in [*family, -1]]


def plan_column(jobs: Instance, order: Sequence[int], objective: str | None) -> dict[str, list[Any]]:
    """Return a plan's last column as {header: cells}, or nothing if the plan reads back without it."""
    calendar = jobs.calendar.options() if jobs.calendar else {}
    options = {key: value for key, value in calendar.items() if value}
    if (origin := origin_of(jobs)).first:
        options["first"] = [jobs.names[job] for job in origin.first]
    record = {"options": options, "unit": None if jobs.calendar else jobs.time_unit, "objective": objective}
    record["made_with"] = {key: _items(key, value) for key, value in origin.options.items()}
    cells: list[Any] = [None] * len(order)
    if has_changeovers(jobs):
        labels, rows = _changeovers(jobs)
        record["first_changeover"] = rows[-1] if any(rows[-1].values()) else None
        by_label = dict(zip(labels, rows, strict=False))
        texts = {label: json.dumps({label: row}, ensure_ascii=False) for label, row in by_label.items()}
        cells = [texts[labels[job]] for job in order]
    record = {key: value for key, value in record.items() if value}
    return {_RECORD + json.dumps(record, ensure_ascii=False): cells} if record or any(cells) else {}


class Plan(NamedTuple):
    """A saved plan. The jobs' fields come before the column `start`; later ones are results or extras."""

    grid: Grid
    top: int  # the index of the header row
    header: list[str]
    record: dict[str, Any]
    end: int | None  # the column of the record, which plans from earlier releases lack

    @property
    def outputs(self) -> list[int]:
        """The columns that the solver computed. A later column with the same header is the user's own."""
        firsts: dict[str, int] = {}
        for k, text in enumerate(self.header):
            if found := _OUTPUTS.fullmatch(text):
                firsts.setdefault(found[1], k)
        if "changeover_end" not in firsts:
            firsts.pop("changeover", None)
        return [*firsts.values(), *([] if self.end is None else [self.end])]

    def cells(self, column: int) -> list[Any]:
        """Return the cells of a column below the header."""
        return self.grid.load(MAX_CELLS)[self.top + 1 :].column(column)

    def names(self) -> list[str]:
        """Return the jobs' names in the order of the plan."""
        return [shown(name) for name in self.cells(1) if name is not None]

    def _own_fields(self) -> dict[int, str]:
        """Return the field of each input column, with its unit, in the form that --map takes."""
        fields, unit = {}, self.record.get("unit")
        for k, text in enumerate(self.header[: self.header.index("start")]):
            if (field := text.partition(" (")[0]) in _INPUTS:
                fields[k] = f"{field} ({unit})" if unit and field in _TIMES else field
        return fields

    def _changeovers(self) -> dict[str, Any]:
        """Return the keywords `changeover` and `set_for` that the last column implies."""
        rows: dict[str, Any] = {}
        for text in set() if self.end is None else set(filter(None, self.cells(self.end))):
            rows |= _loaded(str(text))
        if "family" not in self._own_fields().values():
            # A job's time to itself must not be read as its changeover when it comes first.
            rows = {name: row | {name: 0} if isinstance(row, dict) else row for name, row in rows.items()}
        if opening := self.record.get("first_changeover"):
            return {"changeover": rows | {_INITIAL_STATE: opening}, "set_for": _INITIAL_STATE}
        return {"changeover": rows} if rows else {}

    def _new_options(self, given: dict[str, Any], request: Request) -> dict[str, Any]:
        """Return the given options that were not already used to make the plan."""
        new, made_with = {}, self.record.get("made_with", {})
        for keyword, value in given.items():
            items, old = _items(keyword, value), made_with.get(keyword, [])
            if keyword in ("mapping", "where", "without"):
                new[keyword] = [item for item in items if item not in old]
            elif items != old and keyword not in FORMAT_KEYS:
                new[keyword] = value
        if self.end is None:
            self._skip_applied(new, request)
        if skipped := [named(k) for k in given if k not in new or _items(k, new[k]) != _items(k, given[k])]:
            request.note(f"this is a saved plan, so these are not applied again: {', '.join(skipped)}")
        return new

    def _skip_applied(self, new: dict[str, Any], request: Request) -> None:
        """For a plan without a record, remove from `new` what its columns show to have been applied."""
        mapping = {name: word for name, word in request.mapping.items() if columns_called(name, self.header)}
        summed = [name for name, word in mapping.items() if word.startswith(("setup", "quantity"))]
        new["mapping"] = [f"{name}={word}" for name, word in mapping.items() if name not in summed]
        if summed:
            request.warn(f"this saved plan's durations were taken to include {listed(summed)}")
        if "weight" in self._own_fields().values():
            new.pop("weights", None)

    def options(self, given: dict[str, Any], request: Request) -> dict[str, Any]:
        """Return the keywords that read the plan back, together with those `given` that are new."""
        new = self._new_options(given, request)
        fields = dict.fromkeys(range(self.header.index("start"), (self.end or 0) + 1), "skip")
        fields |= dict.fromkeys(self.outputs, "skip")
        changeovers = {} if "changeover" in new else self._changeovers()
        saved: dict[str, Any] = self.record.get("options", {}) | changeovers
        mapped = pairs(new.get("mapping", []), "mapping")
        replaced = {word.partition(" (")[0] for _, _, word in mapped}  # other columns give these
        if "changeover" not in saved | new:  # all changeovers took no time
            replaced.add("family")
        for k, word in self._own_fields().items():
            fields[k] = "skip" if word.partition(" (")[0] in replaced else word
        if self.grid.separator in (",", "\t"):
            saved["decimal"] = "."
        return saved | new | {"by_position": fields}


def _loaded(text: str) -> dict[str, Any]:
    try:
        if isinstance(value := json.loads(text), dict):
            return value
    except ValueError:
        pass
    raise InputError(f"the last column of this saved plan is damaged: {text[:60]!r}")


def _released_record(grids: list[Grid]) -> dict[str, Any]:
    """Make a record for a workbook of version 0.2, which has its calendar on the sheet `summary`."""
    rows = [row for grid in grids if grid.sheet == "summary" for row in grid.load(SEARCHED_ROWS).rows()]
    options = {_SUMMARY[row[0]]: row[1] for row in rows if row[0] in _SUMMARY}
    if "closed" in options:
        options["closed"] = options["closed"].split(", ")
    return {"options": options}


def find_plan(grids: list[Grid]) -> Plan | None:
    """Return the saved plan that a file holds, or None if it is another kind of table."""
    for grid in grids[:1] if grids[0].sheet else [grid for grid in grids if grid.separator != " "]:
        for top, row in enumerate(grid.load(SEARCHED_ROWS)[:5].rows()):
            header = list(map(shown, row))
            if header[:2] == ["position", "job"] and {"start", "completion"} <= set(header):
                ends = [k for k, text in enumerate(header) if text.startswith(_RECORD + "{")]
                record = _loaded(header[ends[-1]].removeprefix(_RECORD)) if ends else _released_record(grids)
                return Plan(grid._replace(numbered=True), top, header, record, max(ends, default=None))
    return None


def text_options(content: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Drop the options for the file's format if it is a plan saved as text, whose format is known."""
    if isinstance(content, bytes) and _AS_WRITTEN.match(content):
        return {keyword: value for keyword, value in options.items() if keyword not in FORMAT_KEYS}
    return options

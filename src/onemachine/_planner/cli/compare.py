"""`onemachine compare`."""

import math
import shutil
import sys
from typing import TYPE_CHECKING, Any

from rich.text import Text

from ...model._wording import shown_rule
from .. import compare as solver
from . import console
from .invocation import File, Run, with_options

if TYPE_CHECKING:
    import pandas as pd

Column = list[Text]  # its heading, then its cells


def _width(column: Column) -> int:
    return max(line.cell_len for cell in column for line in cell.split()) + 2


def _blocks(labels: Column, columns: list[Column]) -> list[list[Column]]:
    """The columns in tables that fit the terminal, each with the labels in front."""
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf
    blocks = [[labels, columns[0]]]
    for column in columns[1:]:
        if sum(map(_width, [*blocks[-1], column])) > room:
            blocks.append([labels])
        blocks[-1].append(column)
    if len(blocks[-1]) == 2:  # the orders alone, which would push the measures off the screen
        blocks.insert(0, blocks.pop())
    return blocks


def _print_comparison(table: "pd.DataFrame") -> None:
    from ..comparison import MEASURES, best_values, is_best, records, shown_measure, shown_order

    def cell(name: str, row: dict[str, Any]) -> Text:
        text = shown_measure(name, row[name])
        return Text(f"*{text}", "bold") if is_best(row, name, best) else Text(text)

    best, rows = best_values(table), records(table)
    columns = [[Text(MEASURES[name].replace(" ", "\n")), *(cell(name, row) for row in rows)] for name in best]
    columns.append([Text("order"), *(Text(shown_order(row["order"])) for row in rows)])
    for block in _blocks([Text("rule"), *(Text(shown_rule(row)) for row in rows)], columns):
        headings, *lines = zip(*block, strict=True)
        console.print_table(headings, lines, [Text("rule"), Text("order")])
        print()
    unit = table.attrs["unit"]
    print("* marks the best of a column." + (f" Times are in {unit}." if unit else ""))


@with_options("time_limit", "memory_limit", "seed", "json", "output", "gantt")
def compare(run: Run, file: File) -> None:
    """Compare the dispatch rules with the best order for each objective."""
    from ..comparison import records  # pandas is slow to import, and no other command needs it

    jobs = run.read(file)
    console.say_what_was_read(jobs)
    limits = {key: run[key] for key in ("time_limit", "memory_limit", "seed")}
    with console.progress(run["time_limit"]) as progress:
        table = solver.compare(jobs, progress=progress, **limits)
    told_elsewhere = *jobs.notices, *table.attrs["warnings"]
    console.note(notice for notice in table.attrs["notices"] if notice not in told_elsewhere)
    run.save(table, "orders", jobs)
    if run["json"]:
        console.print_json(records(table))
    else:
        _print_comparison(table)
    console.say_what_had_no_say(jobs, table.attrs["warnings"])

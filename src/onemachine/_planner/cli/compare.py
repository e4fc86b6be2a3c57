"""The command `onemachine compare`."""

import json
import math
import shutil
import sys

from rich.cells import cell_len
from rich.text import Text

from .. import compare as solver
from . import console
from .invocation import LIMITS, File, Run, with_options


def _print_comparison(columns: dict[str, list[Text]]) -> None:
    """Print the columns in as many tables as the terminal's width requires, each with the rules in front."""
    # Each word of a heading gets a line of its own, which keeps the columns narrow.
    columns = {heading.replace(" ", "\n"): cells for heading, cells in columns.items()}
    widths = {h: max(map(cell_len, h.split() + list(map(str, cells)))) + 2 for h, cells in columns.items()}
    available = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf
    rule, first, *others = columns
    tables = [[rule, first]]
    for heading in others:
        if sum(widths[shown] for shown in (*tables[-1], heading)) > available:
            tables.append([rule])
        tables[-1].append(heading)
    if len(tables[-1]) == 2:  # the orders alone go first, or they would push the measures off the screen
        tables.insert(0, tables.pop())
    for headings in tables:
        console.print_table({heading: columns[heading] for heading in headings}, ("rule", "order"))
        print()


@with_options(*LIMITS, "json", "output", "gantt")
def compare(run: Run, file: File) -> None:
    """Compare the dispatch rules with the best order for each objective."""
    from ..comparison import records, shown_columns  # pandas is slow to import

    jobs = run.read(file)
    console.report_reading(jobs)
    limits = {key: run[key] for key in LIMITS}
    with console.progress(run["time_limit"]) as progress:
        table = solver.compare(jobs, progress=progress, **limits)
    console.note(table.attrs["notices"], jobs.notices + table.attrs["warnings"])
    run.save(table, "orders", jobs)
    if run["json"]:
        print(json.dumps(records(table)))
    else:
        columns = shown_columns(table, lambda text, best: Text(f"*{text}", "bold") if best else Text(text))
        _print_comparison(columns)
        unit = f" Times are in {jobs.time_unit}." if jobs.time_unit else ""
        print(f"* marks the best value of a column.{unit}")
    console.report_ignored(jobs, table.attrs["warnings"])

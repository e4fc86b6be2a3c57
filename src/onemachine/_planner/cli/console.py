"""What the commands print. Answers go to standard output, and everything else to standard error."""

import sys
import warnings
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from functools import lru_cache
from typing import Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..._runtime.errors import InputError, Notice
from ...model._instance import Instance
from ...model._wording import naming_flags, printable, unused_line


def _tell(prefix: str, messages: Iterable[str]) -> None:
    """Print each message on one line of standard error."""
    sys.stdout.flush()  # so that the two streams keep their order in one log
    for message in messages:
        print(prefix + printable(message), file=sys.stderr, flush=True)


def note(notices: Iterable[str], already_shown: Container[str] = ()) -> None:
    """Print notes on what was assumed or left out."""
    _tell("note: ", (notice for notice in notices if notice not in already_shown))


def report_reading(jobs: Instance) -> None:
    """Print what was read, and the reader's notes."""
    _tell("read: ", [jobs.summary])
    note(jobs.notices, jobs.warnings)


def report_ignored(jobs: Instance, warned: Iterable[str]) -> None:
    """Print the unused columns and the warnings. They come last, next to the verdict, where they are seen."""
    _tell("", [unused_line(jobs.unused)] if jobs.unused else [])
    _tell("warning: ", warned)


@contextmanager
def refusing() -> Iterator[None]:
    """Print an InputError, and exit with status 2. Within this block, messages name options as flags."""
    for stream in sys.stdout, sys.stderr:  # a console's code page may lack a letter of a job's name
        getattr(stream, "reconfigure", lambda errors: None)(errors="replace")
    try:
        # The commands print a result's notices themselves.
        with warnings.catch_warnings(action="ignore", category=Notice), naming_flags():
            yield
    except InputError as error:
        _tell("error: ", [str(error)])
        raise typer.Exit(2) from None


@contextmanager
def progress(limit: float) -> Iterator[Callable[[float], None] | None]:
    """Show the seconds used so far if standard error is a terminal. Yields the callback for the solver."""
    if not (console := Console(stderr=True)).is_terminal:
        yield None
        return
    with console.status("Solving") as status:
        advice = "Ctrl-C stops, and keeps the best order so far."
        show = lru_cache(1)(lambda seconds: status.update(f"Solving: {seconds} of {limit:g} s. {advice}"))
        yield lambda seconds: show(int(seconds))  # the cache skips the update until the next second


@contextmanager
def drawing() -> Iterator[None]:
    """Print matplotlib's warnings as notes. It warns of each letter that a font lacks; one note suffices."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    messages = [str(warning.message) for warning in caught]
    no_font = "the chart's fonts lack some letters of the names; for East Asian ones, install Noto Sans CJK"
    note(dict.fromkeys(no_font if message.startswith("Glyph ") else message for message in messages))


def _cell(value: Any) -> Text:
    """Convert a value to text that rich does not read as markup."""
    if isinstance(value, Text):
        return value
    if isinstance(value, datetime):
        return Text(value.isoformat(" ", "seconds" if value.second else "minutes"))
    text = "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
    return Text(printable(text))


def print_table(columns: Mapping[str, Iterable[Any]], left: Container[str]) -> None:
    """Print columns under their headers. Those named in `left` are aligned left, and the others right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in columns:
        heading = Text("\n".join(map(printable, header.split("\n"))))
        table.add_column(heading, justify="left" if header in left else "right", overflow="fold")
    for row in zip(*columns.values(), strict=True):
        table.add_row(*map(_cell, row))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)

"""The command line. Each command has a file of its own, and `invocation` holds what they share."""

import atexit
import gc
from typing import Annotated

import typer

from ... import __version__
from .compare import compare
from .methods import methods
from .recheck import recheck
from .solve import solve

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in solve, compare, recheck, methods:
    app.command()(command)


@app.callback(invoke_without_command=True)
def main(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """Find the best order of jobs on one machine, and prove it optimal or give a lower bound."""
    if version:
        print(__version__)
        raise typer.Exit


def run() -> None:
    """Run the command line. This is the entry point of the script `onemachine`."""
    # Garbage collection among the objects of numba's modules would take a quarter of a small solve's time.
    gc.freeze()
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    app(prog_name="onemachine")

"""The commands of the pipeline: `python -m onemachine.study --help` lists them."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, cast

import typer

from .._runtime.errors import InputError
from ..model._numbers import counted
from ._designs import DESIGNS
from ._dvc import reproduce
from ._extras import MissingExtra
from ._parameters import parse_yaml
from ._quick import quick_look
from ._replicate import instances, write_instances
from ._stage import run_stage
from ._store import root
from ._verify import copy_project, differences, export_committed

_app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@_app.command("run")
def _run(
    notebook: Path,
    settings: Annotated[list[str] | None, typer.Argument(help="NAME=VALUE, with the value in YAML.")] = None,
) -> None:
    """Execute a notebook with its parameters from params.yaml."""
    pairs = (setting.partition("=") for setting in settings or ())
    overrides = {name: parse_yaml(text, name) for name, _, text in pairs}
    try:
        run_stage(notebook, overrides)
    except KeyboardInterrupt:
        print("\nInterrupted. The results are as they were, and the next run resumes.", file=sys.stderr)
        raise typer.Exit(130) from None


@_app.command("instances")
def _instances(
    table: Annotated[str, typer.Argument(help="Such as hybrid_table1.")],
    folder: Path,
    sizes: Annotated[str | None, typer.Option(help="Numbers of jobs, as in 10,20,30..35.")] = None,
    count: Annotated[
        int | None, typer.Option("--instances", help="The number of instances of each size.")
    ] = None,
    seed: int = 0,
) -> None:
    """Write a published experiment's instances as job tables, with optima.csv."""
    listed = sizes and [int(size) if size.isdecimal() else size for size in sizes.replace(" ", "").split(",")]
    written = write_instances(instances(table, cast(Any, listed), count, seed), folder)
    print(f"Wrote {counted(written, 'instances')} to {folder}. The objective is {DESIGNS[table].objective}.")


@_app.command("rebuild")
def _rebuild() -> None:
    """Rebuild all results. This is the same as `dvc repro --force`."""
    print("DVC runs the pipeline: this is `dvc repro --force`.", flush=True)
    raise typer.Exit(reproduce(root(), []))


@_app.command("quick")
def _quick() -> None:
    """Run the whole pipeline on 1 % of each sample, in a copy under scratch/."""
    quick_look(root())


@_app.command("deps", hidden=True)
def _deps() -> None:
    """Do nothing. Scripts that were written for an earlier release may still call this."""
    print("There is nothing to write: stages depend on folders, which dvc.yaml lists by hand.")


@_app.command("verify")
def _verify(
    stages: Annotated[list[str] | None, typer.Argument(help="Rebuild only these.")] = None,
    here: Annotated[
        bool, typer.Option("--here", help="Compare the present files, without a rebuild.")
    ] = False,
) -> None:
    """Rebuild in a temporary copy, and name every cell that differs from the committed results."""
    project = committed = rebuilt = root()
    with TemporaryDirectory() as folder:
        if (project / ".git").exists():
            export_committed(project, committed := Path(folder, "committed"))
        elif here:
            raise InputError("--here needs a git clone, which holds the committed results")
        if not here:
            copy_project(project, rebuilt := Path(folder, "rebuilt"))
            if reproduce(rebuilt, stages or []):
                raise InputError("the rebuild failed")
        found = list(differences(committed, rebuilt))
    print(*found, f"{len(found):,} differences from the committed results.", sep="\n")
    raise typer.Exit(bool(found))


if __name__ == "__main__":
    try:
        _app(prog_name="python -m onemachine.study")
    except (InputError, MissingExtra) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)

"""Where the study's files are. Only a pipeline stage writes to the committed ones."""

import bz2
import os
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING

from .._runtime.atomic import atomic
from .._runtime.errors import InputError

if TYPE_CHECKING:  # workers and the process that runs a stage start sooner without it
    import pandas as pd

STAGE_VARIABLE = "ONEMACHINE_STAGE"  # set by the pipeline, to the folder for the stage's checkpoints
OUTPUTS = "outputs"  # in that folder: the stage's files, until it has succeeded


def stage_folder() -> Path | None:
    return Path(os.environ[STAGE_VARIABLE]) if STAGE_VARIABLE in os.environ else None


def root() -> Path:
    """The repository that the working directory lies in."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "params.yaml").exists():
            return folder
    raise InputError("the study's files are in the repository: run this from inside a copy of it")


def destination(name: str) -> Path:
    """The path to write a file to: under scratch/, unless this is a pipeline stage."""
    stage = stage_folder()
    path = (stage / OUTPUTS if stage else root() / "scratch") / name
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _file(name: str) -> str:
    return f"data/{name}.csv" + ".bz2" * name.startswith("trials/")


def _read(source: Path | StringIO) -> "pd.DataFrame":
    import pandas as pd

    return pd.read_csv(source)


def load(name: str) -> "pd.DataFrame":
    """A table under data/, such as "published/metric_table2", "results/claims" or "trials/hybrid_table1"."""
    path = root() / _file(name)
    if (stage := stage_folder()) and (stage / OUTPUTS / _file(name)).exists():
        path = stage / OUTPUTS / _file(name)
    if not path.exists():
        raise InputError(f"there is no {_file(name)}: `dvc repro` writes it")
    return _read(path)


def save(table: "pd.DataFrame", name: str) -> "pd.DataFrame":
    """Write a table as `load` names it, with six significant digits, and return it as written."""
    path = destination(_file(name))
    timed = [] if name.startswith("timings/") else [c for c in table if str(c).startswith("timed_")]
    text = table.drop(columns=timed).to_csv(index=False, float_format="%.6g", lineterminator="\n")
    with atomic(path) as draft:
        draft.write_bytes(bz2.compress(text.encode()) if path.suffix == ".bz2" else text.encode())
    return _read(StringIO(text))

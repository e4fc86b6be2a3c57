"""Running a notebook as a pipeline stage."""

import hashlib
import json
import os
import platform
import re
import shutil
import sys
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .._runtime.atomic import atomic
from .._runtime.errors import InputError
from .._runtime.source import source_hash
from ._extras import require
from ._parameters import checked, defaults, read_parameters
from ._store import STAGE_VARIABLE, root
from ._trials import worker_count

_PACKAGES = ("onemachine", "numpy", "scipy", "pandas", "numba", "pulp", "highspy", "joblib", "matplotlib")


def _parameters(notebook: Path, overrides: dict[str, Any]) -> dict[str, Any]:
    """The shared values that the notebook defines, then its own section of params.yaml, then overrides."""
    known, given = defaults(notebook), read_parameters(root())
    values = {name: given[name] for name in known if name in given}
    values |= given.get(notebook.stem, {}) if notebook.parent.name == "measure" else {}
    if unknown := overrides.keys() - known.keys():
        raise InputError(f"{notebook.name}: unknown parameter {unknown.pop()!r}; it has {list(known)}")
    return values | {name: checked(value, known[name], name) for name, value in overrides.items()}


def _tidy(notebook: Any) -> None:
    """Remove all that differs between two runs: times, paths, progress, and how output was chunked."""
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    for number, cell in enumerate(notebook.cells):
        cell.id = str(number)
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.get("tags") else {}
        kept: list[Any] = []
        for output in cell.get("outputs", ()):
            if output.get("name") == "stdout" and kept and kept[-1].get("name") == "stdout":
                kept[-1].text += output.text
            elif output.get("name") != "stderr":
                kept.append(output)
        if cell.cell_type == "code":
            cell.outputs = kept


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic(path) as draft:
        draft.write_bytes(text.encode() + b"\n")


def _environment() -> dict[str, Any]:
    return {
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "packages": {name: version(name) for name in _PACKAGES},
    }


def run_stage(notebook: Path, overrides: dict[str, Any]) -> None:
    """Execute a notebook into notebooks/executed/, and record the run in data/timings/runs/."""
    papermill, nbformat = require("papermill", "notebooks"), require("nbformat", "notebooks")
    config = require("traitlets.config", "notebooks").Config
    notebook, project, started = notebook.resolve(), root().resolve(), time.perf_counter()
    if not notebook.is_relative_to(project / "notebooks"):
        raise InputError(f"{notebook}: a stage's notebook must be under notebooks/")
    name, parameters = notebook.relative_to(project / "notebooks"), _parameters(notebook, overrides)
    workers = "dask" if os.environ.get("ONEMACHINE_SCHEDULER") else worker_count()

    # DVC deletes a stage's outputs before it runs, so checkpoints live apart, keyed by all that they rest on.
    inputs = json.dumps([notebook.read_text("utf-8"), parameters, source_hash(), _environment()])
    checkpoints = project / ".checkpoints" / "-".join(name.with_suffix("").parts)
    folder = checkpoints / hashlib.sha256(inputs.encode()).hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    os.environ[STAGE_VARIABLE] = str(folder)
    try:
        executed = papermill.execute_notebook(
            notebook,
            None,
            parameters,
            kernel_name="python3",
            cwd=notebook.parent,
            progress_bar=False,
            config=config({"KernelManager": {"transport_encryption": "auto"}}),
            stderr_file=sys.stderr,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename not in ("InputError", "MissingExtra"):
            raise
        raise InputError(f"{name}: {error.evalue}") from None
    finally:
        del os.environ[STAGE_VARIABLE]

    _tidy(executed)
    _write(project / "notebooks" / "executed" / name, nbformat.writes(nbformat.from_dict(executed)))
    run = {"seconds": round(time.perf_counter() - started, 1), "workers": workers, "parameters": parameters}
    text = json.dumps(run | _environment(), indent=1)
    one_line_lists = re.sub(r"\[[\d,\s]+\]", lambda found: " ".join(found[0].split()), text)
    _write(project / "data" / "timings" / "runs" / f"{checkpoints.name}.json", one_line_lists)
    shutil.rmtree(checkpoints)

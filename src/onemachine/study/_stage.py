"""Running a notebook as a pipeline stage. Its outputs replace the old ones only when all are there."""

import hashlib
import json
import os
import platform
import re
import shutil
import signal
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .._runtime.errors import InputError
from .._runtime.source import PACKAGE, digest, source_files, source_hash
from ._notebook import execute, on_ctrl_c
from ._parameters import parameters_of, read_yaml
from ._store import OUTPUTS, STAGE_VARIABLE, root
from ._workers import worker_count

_PACKAGES = ("onemachine", "numpy", "scipy", "pandas", "numba", "pulp", "highspy", "joblib", "matplotlib")


def _check_package(project: Path) -> None:
    """DVC watches src/, so a result from another copy would pass as fresh."""
    own = project / "src" / "onemachine"
    if own != PACKAGE.resolve() and digest(source_files(own)) != source_hash():
        raise InputError(
            f"the onemachine that is imported, {PACKAGE}, differs from {own}: "
            "run `pip install -e .` in the repository, or put `python3 run.py` before the command"
        )


def _environment() -> dict[str, Any]:
    return {
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "packages": {name: version(name) for name in _PACKAGES},
    }


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode() + b"\n")


def _declared_outputs(project: Path, stage: str) -> list[str]:
    outs = read_yaml(project / "dvc.yaml")["stages"].get(stage, {}).get("outs", [])
    return [out if isinstance(out, str) else next(iter(out)) for out in outs]


def _publish(outputs: Path, project: Path, declared: list[str]) -> None:
    """dvc.yaml has DVC leave the old outputs in place, so none of them may outlive a run."""
    if missing := [name for name in declared if not (outputs / name).exists()]:
        raise InputError(f"the notebook did not write {', '.join(missing)}, which dvc.yaml lists")
    written = {file.relative_to(outputs) for file in outputs.rglob("*") if file.is_file()}
    old = {file.relative_to(project) for name in declared for file in (project / name).rglob("*.*")}
    with on_ctrl_c(signal.SIG_IGN):
        for name in written:
            (project / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(outputs / name, project / name)
        for name in old - written:
            (project / name).unlink()


def run_stage(notebook: Path, overrides: dict[str, Any]) -> None:
    """Execute a notebook into notebooks/executed/, and record the run in data/timings/runs/."""
    notebook, project, started = notebook.resolve(), root().resolve(), time.perf_counter()
    if not notebook.is_relative_to(project / "notebooks"):
        raise InputError(f"{notebook}: a stage's notebook must be under notebooks/")
    _check_package(project)
    name, parameters = (
        notebook.relative_to(project / "notebooks"),
        parameters_of(notebook, project, overrides),
    )
    stage, environment = "-".join(name.with_suffix("").parts), _environment()
    workers = "dask" if os.environ.get("ONEMACHINE_SCHEDULER") else worker_count()

    inputs = json.dumps([notebook.read_text("utf-8"), parameters, source_hash(), environment])
    folder = project / ".checkpoints" / stage / hashlib.sha256(inputs.encode()).hexdigest()[:16]
    shutil.rmtree(outputs := folder / OUTPUTS, ignore_errors=True)
    outputs.mkdir(parents=True)
    _write(
        outputs / "notebooks" / "executed" / name,
        execute(notebook, parameters, {STAGE_VARIABLE: str(folder)}),
    )

    run = {"seconds": round(time.perf_counter() - started, 1), "workers": workers, "parameters": parameters}
    text = json.dumps(run | environment, indent=1)
    one_line_lists = re.sub(r"\[[\d,\s]+\]", lambda found: " ".join(found[0].split()), text)
    _write(outputs / "data" / "timings" / "runs" / f"{stage}.json", one_line_lists)
    _publish(outputs, project, _declared_outputs(project, stage))
    shutil.rmtree(folder.parent)

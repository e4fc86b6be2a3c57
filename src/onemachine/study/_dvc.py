"""Calling DVC, and reading the stages in dvc.yaml."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from ._extras import require
from ._parameters import read_yaml

DVC = (sys.executable, "-m", "dvc")


def stage_environment() -> dict[str, str]:
    """Environment variables under which `python` is this interpreter, even if no venv is active."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    return os.environ | {"PATH": path}


def reproduce(project: Path, stages: list[str]) -> int:
    """Run `dvc repro --force` on those stages, or on all if none is named. Returns its exit status."""
    require("dvc", "notebooks")
    return subprocess.call([*DVC, "repro", "--force", *stages], cwd=project, env=stage_environment())


def stages_of(project: Path) -> dict[str, Any]:
    """The stages by name, in the order of dvc.yaml."""
    return dict(read_yaml(project / "dvc.yaml")["stages"])


def outputs_of(stage: dict[str, Any]) -> list[str]:
    """The paths that a stage writes: its `outs`, `metrics` and `plots`."""
    entries = [entry for kind in ("outs", "metrics", "plots") for entry in stage.get(kind, [])]
    return [entry if isinstance(entry, str) else next(iter(entry)) for entry in entries]

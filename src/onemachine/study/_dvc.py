"""Calling DVC, and reading what dvc.yaml says of a stage."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from ._extras import require
from ._parameters import read_yaml

DVC = (sys.executable, "-m", "dvc")


def stage_environment() -> dict[str, str]:
    """One in which `python` is this interpreter, even if no environment is active."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    return os.environ | {"PATH": path}


def reproduce(project: Path, stages: list[str]) -> int:
    """`dvc repro --force`, and its exit status."""
    require("dvc", "notebooks")
    return subprocess.call([*DVC, "repro", "--force", *stages], cwd=project, env=stage_environment())


def stages_of(project: Path) -> dict[str, Any]:
    return dict(read_yaml(project / "dvc.yaml")["stages"])


def outputs_of(stage: dict[str, Any]) -> list[str]:
    """The paths that a stage writes: its `outs`, `metrics` and `plots`."""
    entries = [entry for kind in ("outs", "metrics", "plots") for entry in stage.get(kind, [])]
    return [entry if isinstance(entry, str) else next(iter(entry)) for entry in entries]

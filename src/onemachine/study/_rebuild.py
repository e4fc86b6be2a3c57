"""`dvc repro --force`, but with stages side by side: one that presents leaves all cores but one idle."""

import os
import subprocess
import sys
import time
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from .._runtime.errors import InputError
from ._extras import require
from ._parameters import read_parameters
from ._workers import worker_count

DVC = (sys.executable, "-m", "dvc")
_PRESENTING_AT_ONCE = 2


def stage_environment() -> dict[str, str]:
    """One in which `python` is this interpreter, even if no environment is active."""
    return os.environ | {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    }


def _has_room(stage: Any, running: list[Any], workers: int) -> bool:
    """An experiment uses all the workers, so only one runs at a time."""
    measuring = stage.name.startswith("measure-")
    alike = sum(other.name.startswith("measure-") == measuring for other in running)
    return not running or (workers > 1 and alike < (1 if measuring else _PRESENTING_AT_ONCE))


def rebuild_all(project: Path) -> None:
    """Run every stage once DVC's graph allows it, and have DVC record it in dvc.lock."""
    read_parameters(project)
    workers, environment = worker_count(), stage_environment()
    with require("dvc.repo", "notebooks").Repo(str(project)) as repo:
        graph = repo.index.graph
        order = TopologicalSorter({stage: graph.successors(stage) for stage in graph})
        order.prepare()
        ready: list[Any] = []
        running: dict[Any, subprocess.Popen[bytes]] = {}
        try:
            while order.is_active():
                ready += order.get_ready()
                for stage in list(ready):
                    if _has_room(stage, list(running), workers):
                        print(f"Running stage '{stage.name}'", flush=True)
                        running[stage] = subprocess.Popen(stage.cmd, shell=True, cwd=project, env=environment)
                        ready.remove(stage)
                time.sleep(0.05)
                for stage in [stage for stage in running if running[stage].poll() is not None]:
                    if running.pop(stage).returncode:
                        raise InputError(f"stage {stage.name} failed, for the reason above")
                    repo.commit(stage.addressing, force=True)
                    order.done(stage)
        finally:
            for process in running.values():
                process.wait()

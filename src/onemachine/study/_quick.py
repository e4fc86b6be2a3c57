"""The quick look: the whole pipeline on small samples, in a copy of the project.

DVC runs one stage at a time. On small samples most of a stage's time goes into starting and compiling, which
use one core. So here each stage has a single worker, and independent stages run side by side.
"""

import re
import shutil
import subprocess
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from .._runtime.errors import InputError
from ._dvc import outputs_of, stage_environment, stages_of
from ._verify import copy_project
from ._workers import worker_count

_SCALE = 0.01


def _needs(stage: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether a stage reads something that another writes. Either path may be a folder."""
    pairs = product(map(Path, stage.get("deps", [])), map(Path, outputs_of(other)))
    return any(read.is_relative_to(written) or written.is_relative_to(read) for read, written in pairs)


def _run_stages(project: Path) -> None:
    """Start each stage once those that it needs are done. dvc.yaml lists them in an order that is valid."""
    stages, environment = stages_of(project), stage_environment() | {"ONEMACHINE_WORKERS": "1"}
    run = partial(subprocess.run, shell=True, cwd=project, env=environment, capture_output=True, text=True)
    # One more than the cores, because a stage waits whenever another is compiling a kernel that it needs.
    slots, unfinished = worker_count() + 1, dict(stages)
    running: dict[Future[Any], str] = {}
    with ThreadPoolExecutor(slots) as pool:
        while unfinished:
            names = list(unfinished)
            for k, name in enumerate(names):
                ready = not any(_needs(stages[name], stages[earlier]) for earlier in names[:k])
                if ready and len(running) < slots and name not in running.values():
                    running[pool.submit(run, stages[name]["cmd"])] = name
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                del unfinished[name := running.pop(future)]
                if future.result().returncode:
                    raise InputError(f"the stage {name} failed:\n{future.result().stderr}")
                print(f"{len(stages) - len(unfinished)} of {len(stages)} stages done: {name}", flush=True)


def quick_look(project: Path) -> None:
    """Run the pipeline in scratch/quick/, which replaces an earlier copy, and say where the tables are."""
    copy = project / "scratch" / "quick"
    print(f"Running the pipeline with scale {_SCALE} in {copy}", flush=True)
    shutil.rmtree(copy, ignore_errors=True)
    copy_project(project, copy)
    parameters = re.sub(r"(?m)^scale:.*", f"scale: {_SCALE}", (copy / "params.yaml").read_text("utf-8"))
    (copy / "params.yaml").write_text(parameters, "utf-8")
    _run_stages(copy)
    print(
        "These samples are too small for conclusions. The committed results are unchanged.\n"
        f"The tables are in {copy / 'notebooks' / 'tables.ipynb'},\n"
        f"and as Markdown and LaTeX in {copy / 'data' / 'results' / 'tables'}"
    )

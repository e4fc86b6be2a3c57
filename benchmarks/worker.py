"""One solver on a list of instances, in a process of its own: JSON on standard input, a line out for each.

OR-Tools and highspy cannot be loaded together, and each solver's memory is to be its own.
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .peers import PEERS, Jobs


def _onemachine(jobs: Jobs, task: dict[str, Any]) -> dict[str, Any]:
    import onemachine as om

    instance = om.Instance(jobs.p, jobs.d, jobs.r, jobs.w if jobs.objective.startswith("weighted") else None)
    result = om.solve(instance, jobs.objective, task["method"], task["limit"], memory_limit=task["memory"])
    return {"order": result.order, "proved": result.status == "optimal", "seconds": result.runtime}


def _peer(jobs: Jobs, task: dict[str, Any]) -> dict[str, Any]:
    _, solve = PEERS[task["solver"]]
    before = time.perf_counter()
    order, proved = solve(jobs, task["limit"])
    return {"order": order, "proved": proved, "seconds": time.perf_counter() - before}


def _external(jobs: Jobs, task: dict[str, Any]) -> dict[str, Any]:
    """The command gets a file with a line "p d" for each job, and prints the optimum first."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "jobs.txt")
        path.write_text("".join(f"{p} {d}\n" for p, d in zip(jobs.p, jobs.d, strict=True)))
        before = time.perf_counter()
        try:
            output = subprocess.check_output([*task["command"], path], timeout=task["limit"])
        except subprocess.TimeoutExpired:
            return {"proved": False, "seconds": task["limit"]}
        return {"value": int(output.split()[0]), "proved": True, "seconds": time.perf_counter() - before}


if __name__ == "__main__":
    task = json.load(sys.stdin)
    run = {"onemachine": _onemachine, "external": _external}.get(task["solver"], _peer)
    run(Jobs(*task["instances"][0]), task | {"limit": 0.1})  # so that loading is not timed
    for fields in task["instances"]:
        print(json.dumps(run(Jobs(*fields), task)), flush=True)

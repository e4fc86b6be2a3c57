"""Helpers for tests that run the pipeline's commands on the repository, or on a copy of it."""

import json
import subprocess
import sys
from pathlib import Path

from onemachine.study._dvc import DVC
from onemachine.study._parameters import read_yaml

ROOT = Path(__file__).parents[1]
STAGES = read_yaml(ROOT / "dvc.yaml")["stages"]
STUDY = [sys.executable, "-m", "onemachine.study"]


def study_command(folder, *arguments):
    """Run `python -m onemachine.study` in a folder, and capture its output."""
    return subprocess.run([*STUDY, *arguments], cwd=folder, capture_output=True, text=True)


def stale_stages(folder):
    """The names of the stages that `dvc repro` would run."""
    return set(json.loads(subprocess.check_output([*DVC, "status", "--json"], cwd=folder)))


def edit(path, old, new):
    """Replace the first occurrence of a text, which must be in the file."""
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def code_of(notebook):
    """A notebook's code cells as one script."""
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")

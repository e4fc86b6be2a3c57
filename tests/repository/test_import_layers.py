"""Imports run one way, which is what lets a stage depend on a few rooms only."""

import ast
import subprocess
import sys
from importlib.util import resolve_name

import pytest
from project import ROOT

BELOW = {"_runtime": set(), "model": {"_runtime"}, "_methods": {"_runtime", "model"}}
BELOW["hybrid"] = BELOW["dynasearch"] = BELOW["plots"] = {"_runtime", "model", "_methods"}
BELOW["metric"] = BELOW["hybrid"] | {"hybrid"}
BELOW["_solver"] = BELOW["study"] = BELOW["metric"] | {"metric", "dynasearch"}
BELOW["report"] = BELOW["study"] | {"study", "plots"}
SHORTCUT = "model/_instance.py", "_planner"  # Instance.from_frame


def rooms_imported_by(path):
    package = ".".join(path.relative_to(ROOT / "src").parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}".split(".")[1] for alias in node.names)


@pytest.mark.parametrize("room", BELOW)
def test_a_room_imports_only_from_those_below_it(room):
    top = ROOT / "src/onemachine"
    found = {
        (path.relative_to(top).as_posix(), other)
        for path in (top / room).rglob("*.py")
        for other in rooms_imported_by(path)
    }
    assert found and {pair for pair in found if pair[1] not in BELOW[room] | {room}} <= {SHORTCUT}


def test_solving_an_instance_does_not_load_the_planner():
    code = "import sys, onemachine as om; om.solve(om.Instance([4, 2], [3, 3])); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "onemachine._solver" in loaded and "_planner" not in loaded

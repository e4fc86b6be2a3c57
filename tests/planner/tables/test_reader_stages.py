"""The reader's stages import only from earlier stages, so that nothing calls back."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

from onemachine._planner import tables

SHARED = ["request", "words", "cells", "dates", "headings", "keywords"]
ORDER = [*SHARED, "bytes", "grids", "plan", "rows", "columns", "values", "instance", "read"]


def imports():
    """Map each module of the reader to those of the reader that it imports, also inside functions."""
    root, graph = Path(tables.__file__).parent, {}
    for path in set(root.rglob("*.py")) - {root / "__init__.py"}:
        parts = path.relative_to(root).with_suffix("").parts
        package = ".".join([tables.__name__, *parts[:-1]])
        nodes = [
            node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if type(node) is ast.ImportFrom
        ]
        names = [resolve_name("." * node.level + (node.module or ""), package) for node in nodes]
        own = [name.removeprefix(tables.__name__ + ".") for name in names if name.startswith(tables.__name__)]
        graph[".".join(parts).removesuffix(".__init__")] = own
    return graph


def stage(module):
    return ORDER.index(module.partition(".")[0])


def test_no_stage_imports_a_later_one():
    graph = imports()
    assert {stage(module) for module in graph} == set(range(len(ORDER)))
    assert not [
        (module, other) for module in graph for other in graph[module] if stage(other) > stage(module)
    ]


def test_the_modules_within_a_stage_have_no_cycle():
    assert len(list(TopologicalSorter(graph := imports()).static_order())) == len(graph)

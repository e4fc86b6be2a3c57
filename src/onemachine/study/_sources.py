"""Which of the package's files a notebook uses. A name leads to the file that defines it, not to its room."""

import ast
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from .._runtime.source import source_files

Dotted = tuple[str, ...]  # a name from the package's top, such as ("exact", "moore")
_RUNNERS = ("study/_notebook.py", "study/_parameters.py", "study/_stage.py")


def _imports(tree: ast.AST, room: Dotted) -> Iterator[tuple[str, Dotted]]:
    """Each name that an import binds to something in the package."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                top, *rest = alias.name.split(".")
                if top == "onemachine":
                    yield alias.asname or top, tuple(rest) if alias.asname else ()
        elif isinstance(node, ast.ImportFrom):
            parts = node.module.split(".") if node.module else []
            if node.level or parts[0] == "onemachine":
                base = (*room[: len(room) + 1 - node.level], *parts) if node.level else tuple(parts[1:])
                yield from ((alias.asname or alias.name, (*base, alias.name)) for alias in node.names)


def _uses(node: ast.AST, bound: dict[str, Dotted]) -> Iterator[Dotted]:
    """The longest dotted names that start at an imported one."""
    start, attributes = node, list[str]()
    while isinstance(start, ast.Attribute):
        attributes.insert(0, start.attr)
        start = start.value
    if isinstance(start, ast.Name) and start.id in bound:
        yield (*bound[start.id], *attributes)
    else:
        for child in ast.iter_child_nodes(node):
            yield from _uses(child, bound)


@cache
def _read(file: Path, package: Path) -> tuple[dict[str, Dotted], set[Dotted]]:
    """What a module imports, and what of that it uses."""
    tree, room = ast.parse(file.read_text("utf-8")), file.relative_to(package).parts[:-1]
    bound = dict(_imports(tree, room))
    if room[:1] == ("model",):  # its shortcuts to `files`, such as `from_frame`, are for users
        bound = {name: target for name, target in bound.items() if target[0] != "files"}
    return bound, set(_uses(tree, bound))


def _steps(name: Dotted, package: Path) -> Iterator[tuple[Path, bool]]:
    """The files on the way to a name, each with whether it is used or only hands the name on."""
    folder = package
    for k, part in enumerate(name):
        index = folder / "__init__.py"
        target = _read(index, package)[0].get(part)
        if target and target != name[: k + 1]:
            yield index, False
            yield from _steps((*target, *name[k + 1 :]), package)
            return
        if not (folder / part).is_dir():
            module = folder / f"{part}.py"
            yield module if module.exists() else index, True
            return
        folder /= part
    yield from ((file, True) for file in source_files(folder))  # a whole room is passed around


def sources_of(notebook: Path, package: Path) -> list[Path]:
    """The files that can change what a stage writes."""
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    tree = ast.parse("\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"))
    pending = list(_uses(tree, dict(_imports(tree, ()))))
    found, followed = {package / name for name in _RUNNERS}, set()
    while pending:
        for file, used in _steps(pending.pop(), package):
            found.add(file)
            if used and file.suffix == ".py" and file not in followed:
                followed.add(file)
                found.update(file.parent.glob("[a-z]*.toml"))
                pending += _read(file, package)[1]
    return sorted(found)


def source_deps(notebook: Path, project: Path) -> list[str]:
    """`sources_of`, as dvc.yaml lists them: a room that is used whole stands for its files."""
    package = project / "src" / "onemachine"
    files = set(sources_of(notebook, package))
    rooms = {file.parent for file in files}
    whole = {room for room in rooms if set(source_files(room)) <= files | {room / "__init__.py"}}
    paths = {file.parent if file.parent in whole else file for file in files}
    return sorted(path.relative_to(project).as_posix() for path in paths)

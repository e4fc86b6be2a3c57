"""Which of the package's files a piece of it rests on, and a digest of them."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _text(file: Path) -> str:
    return file.read_text("utf-8")


@cache
def _imported_by(file: Path) -> list[Path]:
    """A pattern is enough for our own imports, and parsing would slow every start."""
    found = []
    for dots, module, names in _RELATIVE_IMPORT.findall(_text(file)):
        target = file.parents[len(dots) - 1].joinpath(*module.split("."))
        for name in re.findall(r"\w+", names) if target.is_dir() else [""]:
            candidates = (
                (target / name).with_suffix(".py"),
                target / name / "__init__.py",
                target / "__init__.py",
            )
            found.append(next(filter(Path.exists, candidates)))
    return found


def files_behind(file: Path) -> list[Path]:
    """A module's file, and all in the package that it imports, directly or not."""
    seen, pending = set(), [file]
    while pending:
        if (next_file := pending.pop()) not in seen:
            seen.add(next_file)
            pending += _imported_by(next_file)
    return sorted(seen)


def digest(files: Iterable[Path]) -> str:
    return hashlib.sha256("".join(map(_text, files)).encode()).hexdigest()[:16]


@cache
def source_hash() -> str:
    """A digest of the whole package's source."""
    return digest(sorted(PACKAGE.rglob("*.py")))

"""Hashes of the package's source, which tell whether a checkpoint or a worker has the same code."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def source_files(package: Path) -> list[Path]:
    """The package's code and TOML files, without the backups and hidden files that editors leave."""
    found = (path for path in package.rglob("*") if path.suffix in (".py", ".toml"))
    return sorted(
        path for path in found if all(map(str.isidentifier, path.relative_to(package).with_suffix("").parts))
    )


def digest(files: Iterable[Path]) -> str:
    """A hash of the files' names and texts, which does not depend on their line endings."""
    texts = (file.name + file.read_text("utf-8") for file in files)
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]


@cache
def source_hash() -> str:
    """The hash of the copy of the package that is imported."""
    return digest(source_files(PACKAGE))

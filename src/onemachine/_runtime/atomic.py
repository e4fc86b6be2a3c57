"""Writing a file atomically, so that it appears whole or not at all."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import InputError

StrPath = str | os.PathLike[str]
CHART_FORMATS = (".png", ".svg", ".pdf")  # They are here so that checking a name does not import matplotlib.
_CHECKSUM_BYTES = 32  # The length of a SHA-256 digest.


def check_target(path: StrPath, formats: Iterable[str]) -> None:
    """Raise an InputError, before any work is done, if the file cannot be written or has another suffix."""
    target = Path(path)
    if target.suffix.lower() not in formats:
        raise InputError(f"{path}: the name must end in {' or '.join(formats)}")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot be written: the folder {target.parent} does not exist")
    if target.is_dir() or not os.access(target.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written: it is a folder, or its folder is read-only")


@contextmanager
def atomic(path: StrPath) -> Iterator[Path]:
    """Yield a temporary path to write to. If the block succeeds, that file replaces the one at `path`.

    It takes over the old file's permissions. An OSError is raised as an InputError that names `path`.
    """
    target = Path(path).resolve()
    draft = target.with_name(f".draft-{os.urandom(4).hex()}{target.suffix}")
    try:
        if replacing := target.exists():
            draft.touch(0o600)  # The old file may be private, so nobody else may read the new one yet.
        yield draft
        if replacing:
            with suppress(OSError):  # Some file systems have no permissions.
                shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_checksummed(path: Path, data: bytes) -> None:
    """Write the checksum of `data`, followed by `data`."""
    with atomic(path) as draft:
        draft.write_bytes(hashlib.sha256(data).digest() + data)


def read_checksummed(path: Path) -> bytes | None:
    """Return the data that `write_checksummed` wrote, or None if the file is missing or damaged."""
    with suppress(OSError):
        content = path.read_bytes()
        if hashlib.sha256(data := content[_CHECKSUM_BYTES:]).digest() == content[:_CHECKSUM_BYTES]:
            return data
    return None

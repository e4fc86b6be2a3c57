"""A file appears whole or not at all."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import InputError

StrPath = str | os.PathLike[str]
CHART_FORMATS = (".png", ".svg", ".pdf")  # here, so that a name is checked without loading matplotlib


def check_target(path: StrPath, formats: Iterable[str]) -> None:
    target = Path(path)
    if target.suffix.lower() not in formats:
        raise InputError(f"{path}: the name must end in {' or '.join(formats)}")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot be written: the folder {target.parent} does not exist")
    if target.is_dir() or not os.access(target.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written: it is a folder, or its folder is read-only")


@contextmanager
def atomic(path: StrPath) -> Iterator[Path]:
    """A draft beside `path`, which replaces it once the block has finished, and takes its mode."""
    target = Path(path).resolve()
    draft = target.with_name(f".draft-{os.urandom(4).hex()}{target.suffix}")
    try:
        if replacing := target.exists():
            draft.touch(0o600)  # the file may be private
        yield draft
        if replacing:
            with suppress(OSError):  # some file systems have no modes
                shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_checksummed(path: Path, data: bytes) -> None:
    """Write `data` behind its checksum."""
    with atomic(path) as draft:
        draft.write_bytes(hashlib.sha256(data).digest() + data)


def read_checksummed(path: Path) -> bytes | None:
    """What `write_checksummed` wrote, unless it is absent or damaged."""
    with suppress(OSError):
        sealed = path.read_bytes()
        if hashlib.sha256(data := sealed[32:]).digest() == sealed[:32]:
            return data
    return None

"""Optional dependencies."""

from importlib import import_module
from typing import Any


class MissingExtra(ImportError):
    pass


def require(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        advice = f"install the '{extra}' extra, as in: pip install '.[{extra}]' from the repository"
        raise MissingExtra(f"this needs {module} ({error}): {advice}") from None

"""Importing optional dependencies, with advice on how to install one that is missing."""

from importlib import import_module
from typing import Any


class MissingExtra(ImportError):
    """An optional dependency is not installed."""


def require(module: str, extra: str) -> Any:
    """Import a module that comes with that extra of the package."""
    try:
        return import_module(module)
    except ImportError as error:
        advice = f"install the '{extra}' extra, as in: pip install '.[{extra}]' from the repository"
        raise MissingExtra(f"this needs {module} ({error}): {advice}") from None

"""The part of a kernel that the interpreter and the compiler read."""

from typing import Any


class KernelDefinition:
    """A Python function, with the numba options under which it is compiled."""

    function: Any  # It is a FunctionType, which mypy would take for a method here.
    options: dict[str, bool]

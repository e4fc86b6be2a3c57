"""The part of a kernel that the interpreter and the compiler read."""

from types import FunctionType


class KernelDefinition:
    """A Python function, with the numba options under which it is compiled."""

    function: FunctionType
    options: dict[str, bool]

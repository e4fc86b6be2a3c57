"""What is left when the installed numba lacks one of the internals that the kernel cache uses."""

import warnings
from functools import cache

import numba

# The options of `numba.jit` that every kernel has. Under numpy's error model, a division is not checked.
PUBLIC_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy"}


@cache  # Python would show a repeated warning once, but numba resets that memory whenever it compiles.
def warn_of_fallback(cause: str) -> None:
    """Warn, once for each cause, that kernels are compiled without the cache."""
    fault = f"onemachine's kernel cache does not work with numba {numba.__version__} ({cause})"
    effect = "The results are the same, but each process compiles the solver again, and may run slower"
    warnings.warn(f"{fault}. {effect}. Install a numba that onemachine allows.", RuntimeWarning, stacklevel=1)

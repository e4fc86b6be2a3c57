"""What is left when the installed numba lacks one of the internals that the kernel cache uses."""

import warnings

import numba

# The options of `numba.jit` that every kernel has. Under numpy's error model, a division is not checked.
PUBLIC_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy"}


def warn_of_fallback(error: Exception) -> None:
    """Warn that kernels are compiled without the cache. By default, Python shows each text only once."""
    cause = f"onemachine's kernel cache does not work with numba {numba.__version__} ({error})"
    effect = "The results are the same, but each process compiles the solver again, and may run slower"
    warnings.warn(f"{cause}. {effect}. Install a numba that onemachine allows.", RuntimeWarning, stacklevel=1)

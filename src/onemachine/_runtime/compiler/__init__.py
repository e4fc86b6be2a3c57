"""Compiling kernels with numba. This subpackage is imported when the first kernel is compiled or loaded.

- `intrinsics`: machine code for the SIMD vectors and for reading the clock.
- `fingerprint`: a hash of everything that a kernel's machine code depends on.
- `fallback`: the options and the warning for compiling without the cache.
- `cache`: the cache of machine code on disk. Only this module uses numba's internals.
- `dispatch`: the entry point. If `cache` does not work with the installed numba, it compiles without it.
"""

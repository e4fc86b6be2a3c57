"""Infrastructure that knows nothing of scheduling: compiling, time limits, errors and safe writing.

Each module imports only from those that are listed before it.

- `errors`: the package's exceptions and its warning.
- `atomic`: writing a file so that it appears whole or not at all.
- `clock`, `simd` and `definition`: the few things that both the interpreter and the compiler need.
- `interpreter`: running a kernel as plain Python, and deciding when to do so.
- `compiler`: compiling a kernel with numba, and caching its machine code.
- `kernel`: the decorators that make a function a kernel, which is a hot loop that can be compiled.
- `budget`: limits on time and memory that a kernel can check.
- `time_limit`: the decorator that gives a public algorithm its `time_limit` and makes it obey Ctrl-C.
"""

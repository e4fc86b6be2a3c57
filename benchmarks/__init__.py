"""The machinery of notebooks/benchmark.ipynb. It is no part of the installed package."""

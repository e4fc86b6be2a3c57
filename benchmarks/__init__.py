"""The code behind the benchmark notebooks in notebooks/measure/. It is not part of the installed package."""

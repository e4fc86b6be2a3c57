"""`python -m onemachine.study run`, for DVC. Ctrl-C prints no traceback even while the package is imported."""

import runpy
import signal
import sys

signal.signal(signal.SIGINT, signal.SIG_DFL)
sys.argv.insert(1, "run")
runpy.run_module("onemachine.study", run_name="__main__")

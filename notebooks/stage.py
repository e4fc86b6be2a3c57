"""`python -m onemachine.study run`, for DVC. Ctrl-C prints no traceback, even during the imports."""

import gc
import runpy
import signal
import sys

signal.signal(signal.SIGINT, signal.SIG_DFL)
gc.disable()  # this process only waits for the kernel, and collecting is a fifth of its imports' time
sys.argv.insert(1, "run")
runpy.run_module("onemachine.study", run_name="__main__")

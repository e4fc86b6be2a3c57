"""`python -m onemachine` runs the command."""

from ._planner.cli import run

run()

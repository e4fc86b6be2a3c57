"""Helpers that run the command in this process."""

import json
from pathlib import Path

from typer.testing import CliRunner

from onemachine._planner.cli import app

SAMPLES, RELEASED = (Path(__file__).parent / name for name in ("tables", "released"))
EXAMPLES = Path(__file__).parents[1] / "data" / "examples"


def run(*arguments, stdin=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def answer(*arguments, stdin=None):
    """Run a command that must succeed, and return its JSON output."""
    done = run(*arguments, "--json", stdin=stdin)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*arguments, stdin=None):
    """Run a command that must be refused, and return its error message."""
    done = run(*arguments, stdin=stdin)
    assert (done.exit_code, done.stdout) == (2, "")
    return done.stderr.splitlines()[-1]

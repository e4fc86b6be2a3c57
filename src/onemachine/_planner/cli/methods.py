"""The command `onemachine methods`."""

from ..._solver.methods import METHODS
from ...model._objectives import OBJECTIVES
from .console import print_table


def methods() -> None:
    """List the methods, and the problems to which each applies."""
    rows = [("auto", "", "all", "yes", "the best of the others that apply")]
    for name, method in METHODS.items():
        objectives = [key for key, objective in OBJECTIVES.items() if method.scope.covers(objective)]
        shown = "all" if len(objectives) == len(OBJECTIVES) else ", ".join(objectives)
        description = method.summary + (f"; needs {method.needs[0]}" if method.needs else "")
        rows.append((name, method.kind, shown, "yes" if method.scope.releases else "no", description))
    headers = "method", "kind", "objectives", "release dates", "what it is"
    print_table(dict(zip(headers, zip(*rows, strict=True), strict=True)), headers)

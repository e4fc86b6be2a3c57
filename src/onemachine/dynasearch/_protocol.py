"""The dynasearch paper's trial: how much of META's cost does a search remove?"""

from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._methods.exact.late_jobs import lawler_moore
from .._methods.protocol import Drawn, Guests, Record, Rng, difficulty, draw_seed, percent, proved, timed
from .._runtime.kernel import Ints
from ..model._objectives import Outcome, Problem
from ..model.generators import potts_van_wassenhove
from ._meta import meta
from ._search import zs_dyn
from ._tabu import tabu_search
from ._theorem1 import theorem1

_OBJECTIVE = "weighted-late-jobs"
_PROBE_RESTARTS = 30  # enough to tell what one restart costs


class _Contest:
    """One instance, with META's order and the optimum, and a record of the searches that ran on it."""

    def __init__(self, n: int, index: int, rng: Rng) -> None:
        self.jobs = jobs = potts_van_wassenhove(n, *difficulty(index), rng, weighted=True)
        self.problem, self.seed = jobs.problem(_OBJECTIVE), draw_seed(rng)
        self.start = meta(self.problem)
        self.before, unit = self.problem.value(self.start), jobs.unit(_OBJECTIVE)
        outcome, ms = timed(lawler_moore, self.problem)
        optimum = proved(self.problem, outcome)
        self.record: Record = {"meta": int(self.before * unit), "optimum": int(optimum * unit)}
        self.enter("optimum", outcome, ms)

    def enter(self, name: str, found: Any, ms: float) -> None:
        value = self.problem.value(getattr(found, "order", found))
        self.record[f"{name}_improvement_pct"] = percent(self.before - value, self.before)
        self.record[f"timed_{name.removeprefix('timed_')}_ms"] = ms

    def run(self, name: str, search: Callable[..., Any], *settings: Any) -> float:
        """Run a search from META's order, and return its milliseconds."""
        found, ms = timed(search, self.problem, self.start.copy(), *settings, seed=self.seed)
        self.enter(name, found, ms)
        return ms


def late_jobs_instances(n: int, index: int, rng: Rng) -> Drawn:
    contest = _Contest(n, index, rng)
    return {"": (contest.jobs, contest.record["optimum"])}


def improvements(
    n: int, index: int, rng: Rng, searches: Mapping[str, Callable[..., Outcome | ArrayLike]]
) -> Record:
    """Table 1's protocol for any searches. Each is called as `search(problem, start, seed=...)`."""
    contest = _Contest(n, index, rng)
    for name, search in searches.items():
        contest.run(name, search)
    return contest.record


def late_jobs(
    n: int,
    index: int,
    rng: Rng,
    restarts: int = 7,
    swaps: int = 6,
    tabu_factor: int = 2,
    restriction: str = "all",
    methods: Guests | None = None,
) -> Record:
    """Dynasearch Table 1: each search's improvement on META, beside the optimum's.

    `restriction` is the reading of Theorem 1, as in `zs_dyn`. Tabu search and the unrestricted ZS_DYN are
    then run once more, each for as long as the other took. `methods` run beside them, without META's order.
    """

    def restricted(problem: Problem, start: Ints, seed: int) -> Outcome:
        return zs_dyn(problem, start, restarts, swaps, theorem1(problem), seed, restriction=restriction)

    contest, iterations = _Contest(n, index, rng), tabu_factor * n * n
    tabu_ms = contest.run("tabu", tabu_search, iterations)
    dynasearch_ms = contest.run("dynasearch", zs_dyn, restarts, swaps)
    contest.run("theorem1", restricted)
    for name, method in (methods or {}).items():
        contest.enter(name, *timed(method, contest.problem, seed=contest.seed))
    contest.run("timed_short_tabu", tabu_search, round(iterations * dynasearch_ms / tabu_ms))
    _, probe_ms = timed(zs_dyn, contest.problem, contest.start, _PROBE_RESTARTS, swaps, seed=contest.seed)
    contest.run("timed_long_dynasearch", zs_dyn, round(_PROBE_RESTARTS * tabu_ms / probe_ms), swaps)
    return contest.record

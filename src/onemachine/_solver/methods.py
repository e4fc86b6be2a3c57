"""The one table of methods."""

from collections.abc import Callable
from dataclasses import dataclass, field

from .. import dynasearch, hybrid, metric
from .._methods.bounds.capacity_relaxation import CapacityMultipliers
from .._methods.constrained.block_search import block_search
from .._methods.constrained.subset_dp import MOST_JOBS, subset_dp
from .._methods.exact.branch_and_bound import branch_and_bound
from .._methods.exact.late_jobs import lawler_moore, moore
from .._methods.exact.max_lateness import carlier
from .._methods.exact.on_time_sets import MAX_ON_TIME_SET_JOBS, on_time_sets
from .._methods.heuristics.dispatch import QUADRATIC_LIMIT, RULES
from .._methods.heuristics.local_search import local_search
from .._methods.time_indexed.method import NEEDS, SCOPE, fits, time_indexed
from .._runtime.budget import Budget
from .._runtime.kernel import INFINITY, Ints
from ..hybrid._case_b1 import is_canonical, is_case_b1
from ..model import _objectives as scopes
from ..model._numbers import MAX_JOBS
from ..model._objectives import Outcome, Problem, Scope, as_constrained


@dataclass
class Search:
    """A problem, with the best order and bound so far, and the method that they are owed to.

    `ranked` is the problem as a named rule sees it, with the table's own due dates and arrivals.
    `value` is INFINITY until an order keeps all deadlines, and `bound` is so once none can.
    """

    problem: Problem
    seed: int
    order: Ints
    ranked: Problem
    value: int = INFINITY
    bound: int = -INFINITY
    method: str = ""
    prices: CapacityMultipliers | None = None
    _done: set[str] = field(default_factory=set)

    @property
    def proved(self) -> bool:
        return self.value == self.bound

    def needs(self, step: str) -> bool:
        """True the first time that it is asked about a step, unless there is a proof."""
        first_time = step not in self._done
        self._done.add(step)
        return first_time and not self.proved

    def take(self, method: str | None, outcome: Outcome) -> None:
        """Keep whatever is better. The value comes from the order, never from the method."""
        order = outcome.order
        if (
            order is not None
            and self.problem.allows(order)
            and (value := self.problem.value(order)) < self.value
        ):
            self.order, self.value, self.method = order, value, method or self.method
        if outcome.lower_bound > self.value:
            raise AssertionError(f"{method} gave a lower bound above the value of a schedule")
        if outcome.lower_bound > self.bound:
            self.bound = int(outcome.lower_bound)
            self.method = method if method and self.proved else self.method

    def rounds(self, budget: Budget) -> int:
        """How long an open-ended search goes on: to the time limit, if there is one."""
        return INFINITY if budget.timed else 1000


@dataclass(frozen=True)
class Method:
    """`kind` is exact, search (improves the best order so far), paper (as published) or rule."""

    kind: str
    scope: Scope
    summary: str
    run: Callable[[Search, Budget], Outcome]
    needs: tuple[str, Callable[[Problem], bool]] | None = None
    most_jobs: int = MAX_JOBS

    def misfit(self, problem: Problem) -> str | None:
        """Why the method does not apply, if it does not."""
        if cause := self.scope.misfit(problem):
            return cause
        if problem.n > self.most_jobs:
            return f"it takes at most {self.most_jobs:,} jobs"
        return f"it needs {self.needs[0]}" if self.needs and not self.needs[1](problem) else None


def _direct(method: Callable[[Problem, Budget], Outcome]) -> Callable[[Search, Budget], Outcome]:
    return lambda search, budget: method(search.problem, budget)


def _rule(rule: Callable[[Problem, Budget], Ints], summary: str) -> Method:
    return Method("rule", scopes.ANY, summary, lambda s, budget: Outcome(rule(s.ranked, budget)))


def _colony(as_hybrid: bool) -> Callable[[Search, Budget], Outcome]:
    def run(s: Search, budget: Budget) -> Outcome:
        if 8 * s.problem.n**2 > budget.memory:  # the pheromone
            return Outcome(None)
        return Outcome(hybrid.ant_colony(s.problem, None, as_hybrid, s.bound, s.seed, budget).order)

    return run


def _from_meta(method: Callable[..., Outcome]) -> Callable[[Search, Budget], Outcome]:
    def run(s: Search, budget: Budget) -> Outcome:
        s.take("meta", Outcome(dynasearch.meta(s.problem, budget)))
        return method(s.problem, s.order, seed=s.seed, budget=budget)

    return run


def _iterated(method: Callable[..., Outcome]) -> Callable[[Search, Budget], Outcome]:
    return lambda s, budget: method(s.problem, s.order, s.rounds(budget), s.bound, s.seed, budget)


METHODS = {
    "moore": Method("exact", scopes.PLAIN_LATE_JOBS, "Moore's algorithm", _direct(moore)),
    "lawler-moore": Method(
        "exact",
        scopes.WEIGHTED_LATE_JOBS,
        "LP fixing, then Lawler and Moore's DP",
        _direct(lawler_moore),
    ),
    "on-time-sets": Method(
        "exact",
        Scope((scopes.LATE_JOBS,)),
        "DP over on-time sets, by due date",
        lambda s, budget: on_time_sets(s.problem, s.order, budget),
        most_jobs=MAX_ON_TIME_SET_JOBS,
    ),
    "carlier": Method("exact", scopes.LATENESS, "Carlier's branch and bound", _direct(carlier)),
    "b1-canonical": Method(
        "exact",
        scopes.PLAIN_TARDINESS,
        "DP over pairs",
        _direct(hybrid.b1_canonical),
        ("a canonical Du-Leung instance", is_canonical),
    ),
    "b1-modified": Method(
        "exact",
        scopes.PLAIN_TARDINESS,
        "first-or-last DP",
        _direct(hybrid.b1_modified),
        ("an instance of case B-1", is_case_b1),
    ),
    "decomposition": Method(
        "exact", scopes.PLAIN_TARDINESS, "Lawler's decomposition (Algorithm A)", _direct(hybrid.decomposition)
    ),
    "time-indexed": Method(
        "exact",
        SCOPE,
        "Lagrangian paths through time, then a DP over job sets",
        lambda s, budget: time_indexed(s.problem, s.order, budget, s.prices),
        (NEEDS, fits),
    ),
    "branch-and-bound": Method(
        "exact",
        scopes.SUMS,
        "Lagrangian bounds and dominance memory",
        lambda s, budget: branch_and_bound(s.problem, s.order, budget),
        most_jobs=5000,
    ),
    "baptiste": Method(
        "exact",
        scopes.RELEASED_TARDINESS,
        "Baptiste's DP",
        _direct(metric.baptiste),
        ("equal processing times", lambda problem: bool(problem.p.min() == problem.p.max())),
    ),
    "subset-dp": Method(
        "exact",
        scopes.ANY,
        "DP over sets of jobs, for changeovers, precedences and deadlines",
        lambda s, budget: subset_dp(as_constrained(s.problem), s.bound, s.value, budget),
        most_jobs=MOST_JOBS,
    ),
    "block-search": Method(
        "search",
        scopes.ANY,
        "exchanges of blocks, for changeovers, precedences and deadlines",
        _iterated(block_search),
    ),
    "local-search": Method("search", Scope(), "iterated swaps and insertions", _iterated(local_search)),
    "iterated-dynasearch": Method(
        "search",
        scopes.SUMS_FROM_ZERO,
        "dynasearch with insertions",
        _iterated(dynasearch.iterated_dynasearch),
    ),
    "swap-search": Method(
        "search",
        scopes.SUMS_FROM_ZERO,
        "pairwise swaps to a local minimum",
        lambda s, budget: hybrid.swap_search(s.problem, s.order, budget=budget),
    ),
    "metric": Method("paper", scopes.LIPSCHITZ, "best of all projections", _direct(metric.best_of_classes)),
    "aco": Method("paper", scopes.PLAIN_TARDINESS, "ant colony", _colony(False), most_jobs=QUADRATIC_LIMIT),
    "hybrid": Method(
        "paper", scopes.PLAIN_TARDINESS, "ants that run Algorithm A", _colony(True), most_jobs=QUADRATIC_LIMIT
    ),
    "dynasearch": Method("paper", scopes.SUMS_FROM_ZERO, "ZS_DYN from META", _from_meta(dynasearch.zs_dyn)),
    "tabu": Method(
        "paper",
        scopes.WEIGHTED_LATE_JOBS,
        "tabu search from META",
        _from_meta(dynasearch.tabu_search),
        most_jobs=QUADRATIC_LIMIT,
    ),
    "meta": _rule(dynasearch.meta, "best of swpt, edd, au and covert"),
    **{name: _rule(rule, rule.summary) for name, rule in RULES.items()},
}

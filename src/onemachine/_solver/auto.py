"""What `auto` does: a short plan for each kind of problem. Every step is skipped once there is a proof."""

from .._methods.bounds.basics import unavoidable_cost
from .._methods.bounds.capacity_relaxation import capacity_multipliers, late_jobs_by_multipliers
from .._methods.bounds.preemption import preemptive_bound
from .._methods.exact.block_decomposition import in_parts
from .._methods.exact.release_relaxation import prove_with_releases
from .._methods.heuristics.dispatch import QUADRATIC_LIMIT, named_best_rule
from .._methods.heuristics.local_search import local_search
from .._methods.time_indexed.method import fits
from .._methods.time_indexed.reduction import all_late, smith_order
from .._methods.time_indexed.time_grid import horizon_slots, rounded
from .._runtime.budget import UNLIMITED, Budget
from .._runtime.interpreter import uncompiled
from ..hybrid._decomposition import decomposition
from ..model._objectives import LATE_JOBS, MAX_LATENESS, TARDINESS, Outcome
from .methods import METHODS, Search

# Numbers of jobs. Up to _FEW, the branch and bound needs no help, so nothing else is worth compiling. Up to
# _SOME, a proof is likely even with release dates. Above _MANY, only the time-indexed method may find one.
_FEW, _SOME, _MANY = 20, 100, 300
_SWEPT = 1000  # jobs up to which a sweep over on-time sets ends in seconds
_CELLS_A_KICK, _WORTH_PARTING = 20_000, 10**6  # in jobs times slots
_BRIEF_PRICES, _BRIEF_SEARCH = 100, 200  # jobs, and jobs times descents, that are not worth compiling for
_TOO_MANY_TO_SEARCH = 50_000  # jobs above which finer prices gain more than a search would
_LIKELY_PROOF = 2000  # jobs up to which the decomposition gets most of the time at once


def auto(search: Search, budget: Budget) -> None:
    plans = {TARDINESS: _tardiness, LATE_JOBS: _late_jobs, MAX_LATENESS: _max_lateness}
    plans[search.problem.kind](search, budget)
    _improve(search, search.rounds(budget), budget)


def _max_lateness(search: Search, budget: Budget) -> None:
    problem = search.problem
    if not problem.has_releases:
        order = problem.by_due_date()
        search.take("edd", Outcome(order, problem.value(order)))  # Jackson's rule
    _prove(search, ["carlier"], budget.share(0.8))
    dispatch(search, budget)
    bound_by_preemption(search, budget)


def _late_jobs(search: Search, budget: Budget) -> None:
    problem, n = search.problem, search.problem.n
    _prove(search, ["moore", "lawler-moore"], budget.share(0.8))
    if n > _SOME:
        dispatch(search, budget)
        bound_by_preemption(search, budget)
    if n > _SOME and not search.proved and not budget.spent:
        start = late_jobs_by_multipliers(problem, budget.share(0.25))
        found = local_search(problem, start, n, search.bound, search.seed, budget.share(0.5))
        search.take("local-search", found)
    if n <= _SWEPT or not budget.timed:
        _prove(search, ["on-time-sets"], budget.share(0.9))
    dispatch(search, budget)
    bound_by_preemption(search, budget)


def _tardiness(search: Search, budget: Budget) -> None:
    problem, n = search.problem, search.problem.n
    if all_late(problem):
        order = smith_order(problem)
        search.take("swpt", Outcome(order, problem.value(order)))
    share = 0.8 if n <= _LIKELY_PROOF else 0.05
    _prove(search, ["b1-canonical", "b1-modified", "decomposition"], budget.share(share))
    if n <= _FEW:
        _prove(search, ["branch-and-bound"], budget.share(0.8))
    start_from_prices(search, budget)

    if n > _LIKELY_PROOF and budget.timed:
        _prove(search, ["decomposition"], budget.share(0.7))
    if n > _SOME:
        _bound_without_releases(search, budget.share(0.1))
    if n > _MANY:
        _improve(search, 20 * min(n, _LIKELY_PROOF), budget.share(0.4))
    if problem.has_releases and n <= _MANY:
        _prove_released(search, budget.share(0.95))
    else:
        _prove(search, ["time-indexed"], budget.share(0.9))
    _bound_without_releases(search, budget.share(0.5))
    if n <= _MANY or not budget.timed:
        _prove(search, ["branch-and-bound"], budget.share(0.8))
    dispatch(search, budget)
    bound_by_preemption(search, budget)


def _prove_released(search: Search, budget: Budget) -> None:
    problem = search.problem
    if search.proved:
        return
    name = "time-indexed" if fits(problem) else "branch-and-bound"
    if problem.n * horizon_slots(problem) > _WORTH_PARTING:
        search.take(name, in_parts(problem, search.order, budget, prove_with_releases))
    if not search.proved and not budget.spent and name == "time-indexed":
        search.take(name, Outcome(*prove_with_releases(problem, search.order, budget, search.prices)))


def start_from_prices(search: Search, budget: Budget) -> None:
    """For tardiness: a bound, and an order that is seldom far from the best."""
    problem = search.problem
    if not search.proved:
        search.take("edd", Outcome(problem.by_due_date(), unavoidable_cost(problem)))
    if problem.n > _MANY:  # the rules and this bound must not come after the time limit
        dispatch(search, budget.share(0.25))
        bound_by_preemption(search, budget)
    if search.proved:
        return
    with uncompiled(problem.n <= _BRIEF_PRICES, budget):
        search.prices = capacity_multipliers(
            problem, budget.share(0.8 if problem.n > _TOO_MANY_TO_SEARCH else 0.4)
        )
    search.take("prices", Outcome(search.prices.order, search.prices.bound))
    # The larger the time-indexed network will be, the more a better order saves in it.
    slots = horizon_slots(rounded(problem) if problem.n <= _MANY and fits(problem) else problem)
    kicks = min(problem.n * slots // _CELLS_A_KICK, 20 * min(problem.n, _MANY))
    with uncompiled(problem.n * (kicks + 1) <= _BRIEF_SEARCH and not problem.has_releases, budget):
        _improve(search, kicks, budget.share(0.4))


def dispatch(search: Search, budget: Budget) -> None:
    if search.needs("rules"):
        budget = UNLIMITED if search.problem.n <= QUADRATIC_LIMIT else budget.share(0.4)
        rule, order = named_best_rule(search.problem, None, budget)
        search.take(rule, Outcome(order))


def bound_by_preemption(search: Search, budget: Budget) -> None:
    if search.needs("preemption"):
        search.take(None, Outcome(None, preemptive_bound(search.problem, budget.share(0.1))))


def _bound_without_releases(search: Search, budget: Budget) -> None:
    """The metric paper's class R0. It beats the prices where few jobs wait for their release."""
    if not (search.problem.has_releases and budget.timed and search.needs("no releases")):
        return
    relaxed = search.problem._replace(r=0 * search.problem.r)
    if METHODS["decomposition"].misfit(relaxed):
        return
    if relaxed.value(relaxed.by_due_date()) > search.bound:  # or its optimum could be no higher
        search.take(None, Outcome(None, decomposition(relaxed, budget).lower_bound))


def _prove(search: Search, names: list[str], budget: Budget) -> None:
    for name in names:
        if not search.proved and not METHODS[name].misfit(search.problem):
            search.take(name, METHODS[name].run(search, budget))


def _improve(search: Search, kicks: int, budget: Budget) -> None:
    if not search.proved and not budget.spent:
        found = local_search(search.problem, search.order, kicks, search.bound, search.seed, budget)
        search.take("local-search", found)

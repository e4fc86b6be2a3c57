"""What `solve` does under changeovers, precedences or deadlines."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from .._methods.bounds.preemption import lower_bound
from .._methods.constrained.atcs import by_cost_and_changeover, look_aheads
from .._methods.constrained.block_search import block_search, merit
from .._methods.constrained.conflict import find_conflict, smallest_conflict, with_deadlines
from .._methods.constrained.relaxation import relaxed, windows
from .._methods.constrained.subset_dp import MOST_JOBS
from .._methods.heuristics.dispatch import QUADRATIC_LIMIT, RULES, STARTING_RULES
from .._runtime.budget import UNLIMITED, Budget
from .._runtime.errors import Infeasible, InputError
from .._runtime.kernel import INFINITY, Ints
from ..model._constraints import NO_DEADLINE
from ..model._objectives import DEADLINE_METHODS, ConstrainedProblem, Outcome, as_constrained
from ..model._wording import listed, named
from .auto import auto
from .methods import METHODS, Search

_FEW, _SOME = 14, 32  # jobs up to which the DP needs no help, and up to which it gets most of the time
_FIRST_KICKS = 20  # for each job
_SCALES = (1, 0.3), (1, 0.1), (0.3, 1), (0.3, 0.3), (3, 0.3), (3, 0.1), (3, 0.03)  # of ATCS's k₁ and k₂


def solve_constrained(
    search: Search, method: str, start: Ints | None, names: Sequence[str], budget: Budget
) -> None:
    """Ends with an order that keeps all constraints, or says why there is none."""
    problem = as_constrained(search.problem)
    search.order = problem.constraints.keeping_precedences(search.order) if start is None else start
    if method != "auto" and METHODS[method].kind == "rule":
        _by_rule(search, method, names, budget)
        return
    _start(search, budget.share(0.3))
    _refute(search, names, budget, 0.05)
    if method == "auto":
        _auto(search, names, budget)
    else:
        _bound(search, budget)
        _offer(search, method, METHODS[method].run(search, budget))
        search.method = "initial" if search.method == "initial" else method
    if search.bound == INFINITY:
        raise _conflict_among(problem, with_deadlines(problem), names, budget)
    if search.value == INFINITY:
        raise InputError(
            "no order that keeps all hard deadlines was found within the limits, though one may exist: the "
            f"nearest misses {_missed(problem, search.order, names)}. "
            f"Raise {named('time_limit')}, or ease a deadline"
        )


def _auto(search: Search, names: Sequence[str], budget: Budget) -> None:
    n = search.problem.n
    if n <= _FEW:
        _prove(search, budget.share(0.8))
    _bound(search, budget)
    if n > _SOME and not as_constrained(search.problem).constraints.times.any():
        _solve_relaxation(search, budget.share(0.3))
    _improve(search, _FIRST_KICKS * n, budget.share(0.3))
    _refute(search, names, budget, 0.2)
    if n <= MOST_JOBS:
        _prove(search, budget.share(0.8 if n <= _SOME else 0.03 if search.value < INFINITY else 0.4))
    _improve(search, search.rounds(budget), budget)


def _offer(search: Search, method: str, outcome: Outcome) -> None:
    """Until an order keeps all deadlines, the search holds the one that comes nearest."""
    search.take(method, outcome)
    if search.value == INFINITY and outcome.order is not None:
        search.order = min(search.order, outcome.order, key=partial(merit, as_constrained(search.problem)))


def _first_orders(problem: ConstrainedProblem, budget: Budget) -> Iterator[tuple[str, Ints]]:
    """Each says whom it is owed to. Up to QUADRATIC_LIMIT jobs, no rule is left out for lack of time."""
    small = problem.n <= QUADRATIC_LIMIT
    deadline = windows(problem)[1]
    by_either, by_deadline = problem._replace(d=np.minimum(problem.d, deadline)), problem._replace(d=deadline)
    for rule in "edd", "schrage":
        for dated in (by_either, by_deadline) if len(with_deadlines(problem)) else ():
            yield "block-search", RULES[rule](dated, budget)
    for rule in "atcs", *STARTING_RULES:
        if rule == "edd" or (small and rule != "covert") or not budget.spent:
            yield rule, RULES[rule](problem, UNLIMITED if small else budget.share(0.5))
    if problem.n > MOST_JOBS and not budget.spent:
        (k1, k2), reserve = look_aheads(problem), RULES["edd"](by_deadline, budget)
        reserve = reserve[deadline[reserve] < NO_DEADLINE]
        for first, second in _SCALES:
            if not budget.spent:
                order = by_cost_and_changeover(by_either, first * k1, second * k2, budget, reserve)
                yield "block-search", problem.constraints.keeping_precedences(order)


def _start(search: Search, budget: Budget) -> None:
    for method, order in _first_orders(as_constrained(search.problem), budget):
        _offer(search, method, Outcome(order))


def _bound(search: Search, budget: Budget) -> None:
    if not search.proved:
        search.take(
            None, Outcome(None, lower_bound(relaxed(as_constrained(search.problem)), budget.share(0.1)))
        )


def _solve_relaxation(search: Search, budget: Budget) -> None:
    """Without changeovers, the best order that ignores the other constraints often nearly keeps them."""
    problem = as_constrained(search.problem)
    if not search.proved and budget.timed and not budget.spent:
        easier = relaxed(problem)
        other = Search(easier, search.seed, search.order, easier)
        auto(other, budget)
        _offer(
            search, other.method, Outcome(problem.constraints.keeping_precedences(other.order), other.bound)
        )


def _prove(search: Search, budget: Budget) -> None:
    if not search.proved:
        search.take("subset-dp", METHODS["subset-dp"].run(search, budget))


def _improve(search: Search, kicks: int, budget: Budget) -> None:
    if not search.proved and not budget.spent:
        found = block_search(search.problem, search.order, kicks, search.bound, search.seed, budget)
        _offer(search, "block-search", found)


def _by_rule(search: Search, rule: str, names: Sequence[str], budget: Budget) -> None:
    problem, outcome = as_constrained(search.problem), METHODS[rule].run(search, budget)
    search.take(rule, outcome)
    if search.value == INFINITY and outcome.order is not None:
        raise InputError(
            f"the rule {rule!r} misses {_missed(problem, outcome.order, names)}. {DEADLINE_METHODS}"
        )
    _bound(search, budget)


def _missed(problem: ConstrainedProblem, order: Ints, names: Sequence[str]) -> str:
    missed = order[problem.overruns(order)[order] > 0]
    return f"the hard deadline{'s' if len(missed) > 1 else ''} of {listed([names[job] for job in missed])}"


def _refute(search: Search, names: Sequence[str], budget: Budget, share: float) -> None:
    problem = as_constrained(search.problem)
    if search.value == INFINITY > search.bound:
        jobs = find_conflict(problem, search.order, budget.share(share))
        if jobs is not None:
            raise _conflict_among(problem, jobs, names, budget)


def _conflict_among(
    problem: ConstrainedProblem, jobs: Ints, names: Sequence[str], budget: Budget
) -> Infeasible:
    jobs = smallest_conflict(problem, jobs, budget)
    who = listed([names[job] for job in jobs])
    cause = (
        f"the deadlines of {who} cannot all be kept" if len(jobs) > 1 else f"{who} cannot keep its deadline"
    )
    if awaited := sorted(
        set(problem.constraints.pairs[np.isin(problem.constraints.pairs[:, 1], jobs), 0]) - set(jobs)
    ):
        cause += f", with {listed([names[job] for job in awaited])} to be done before"
    return Infeasible(f"no order fits: {cause}")

"""Dispatch rules. The sorts ignore release dates; the others choose among the jobs that are released."""

import heapq
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget, spent
from ..._runtime.errors import InputError
from ..._runtime.kernel import Floats, Ints, kernel
from ...model._instance import Instance, ticks_of
from ...model._objectives import DEADLINE_METHODS, ConstrainedProblem, Problem
from ..constrained.atcs import by_cost_and_changeover, density_of, look_aheads

LOOK_AHEAD = 2.0  # k in AU and COVERT
QUADRATIC_LIMIT = 20_000  # jobs; up to here a step of O(n²), such as COVERT, takes under a second


@kernel
def _least_index(problem: Problem, arrivals: Ints, base: Floats, rate: float) -> Ints:
    """Always take the released job of least base + rate·(d − p − t)⁺."""
    p, d, r, _, _ = problem
    n = len(p)
    order, taken = np.empty(n, np.int64), np.zeros(n, np.bool_)
    # The index of a job with slack falls at a common rate, and then stays: one heap for each kind.
    relaxed, urgent = [(0.0, 0) for _ in range(0)], [(0.0, 0) for _ in range(0)]
    slack_ends = [(0.0, 0) for _ in range(0)]
    now = arrived = 0
    for k in range(n):
        if arrived == k:
            now = max(now, r[arrivals[k]])
        while arrived < n and r[arrivals[arrived]] <= now:
            j = arrivals[arrived]
            heapq.heappush(relaxed, (base[j] + rate * (d[j] - p[j]), j))
            heapq.heappush(slack_ends, (float(d[j] - p[j]), j))
            arrived += 1
        while slack_ends and slack_ends[0][0] <= now:
            j = heapq.heappop(slack_ends)[1]
            heapq.heappush(urgent, (base[j], j))
        while relaxed and (taken[relaxed[0][1]] or float(d[relaxed[0][1]] - p[relaxed[0][1]]) <= now):
            heapq.heappop(relaxed)
        while urgent and taken[urgent[0][1]]:
            heapq.heappop(urgent)
        use_urgent = len(urgent) > 0 and (len(relaxed) == 0 or urgent[0][0] <= relaxed[0][0] - rate * now)
        j = heapq.heappop(urgent if use_urgent else relaxed)[1]
        order[k], taken[j] = j, True
        now += p[j]
    return order


def _dispatch(problem: Problem, base: Floats, rate: float) -> Ints:
    return _least_index(problem, np.argsort(problem.r, kind="stable"), base, rate)


@kernel
def _covert(problem: Problem, density: Floats, look_ahead: float, budget: Budget) -> Ints:
    """The jobs come by due date, which breaks ties and orders whatever is left when time runs out."""
    p, d, r, _, _ = problem
    order = np.arange(len(p))
    now = 0
    for k in range(len(p)):
        if spent(budget):
            break
        chosen, highest = k, -np.inf
        for i in range(k, len(p)):
            j = order[i]
            slack = max(0, d[j] - p[j] - now)
            index = density[j] if slack == 0 else 0.0
            if 0 < slack < look_ahead * p[j]:
                index = density[j] * (1 - slack / (look_ahead * p[j]))
            if r[j] > now:
                index = now - r[j]
            if index > highest:
                chosen, highest = i, index
        j = order[chosen]
        for i in range(chosen, k, -1):
            order[i] = order[i - 1]
        order[k], now = j, max(now, r[j]) + p[j]
    return order


def covert(problem: Problem, budget: Budget) -> Ints:
    jobs = problem.by_due_date()
    return jobs[_covert(problem.take(jobs), density_of(problem)[jobs], LOOK_AHEAD, budget)]


def apparent_urgency(problem: Problem, _: Budget) -> Ints:
    # The greatest (w/p)·exp(−slack / (k·mean p)) has the least −log of it.
    return _dispatch(problem, -np.log(density_of(problem)), 1 / (LOOK_AHEAD * float(problem.p.mean()) or 1))


def atcs(problem: Problem, budget: Budget) -> Ints:
    if isinstance(problem, ConstrainedProblem):
        if problem.constraints.times.any():
            return by_cost_and_changeover(problem, *look_aheads(problem), budget)
        problem = problem.plain
    return apparent_urgency(problem, budget)


def least_slack(problem: Problem, _: Budget) -> Ints:
    # At any one time, d − p − t ranks the jobs as d − p does.
    jobs = problem.by_due_date()
    return jobs[_dispatch(problem.take(jobs), (problem.d - problem.p)[jobs].astype(float), 0.0)]


def _critical_ratios(p: Ints, d: Ints, now: int) -> Floats:
    """The time left over the work left. A job without length delays nothing, and goes first."""
    return np.where(p > 0, (d - now) / np.maximum(p, 1), -np.inf)


def critical_ratio(problem: Problem, _: Budget) -> Ints:
    return np.lexsort((problem.p, problem.d, _critical_ratios(problem.p, problem.d, 0)))


def dynamic_critical_ratio(problem: Problem, budget: Budget) -> Ints:
    """The jobs wait by due date, which breaks ties and orders whatever is left when time runs out."""
    order, now = problem.by_due_date(), 0
    p, d, r, _, _ = problem.take(order)
    for k in range(problem.n):
        if budget.spent:
            break
        now = max(now, int(r[k:].min()))
        chosen = k + int(np.argmin(np.where(r[k:] <= now, _critical_ratios(p[k:], d[k:], now), np.inf)))
        for column in order, p, d, r:
            column[k + 1 : chosen + 1], column[k] = column[k:chosen], column[chosen]
        now += int(p[k])
    return order


@dataclass(frozen=True)
class Rule:
    summary: str
    order: Callable[[Problem, Budget], Ints]
    sees_constraints: bool = False

    def __call__(self, problem: Problem, budget: Budget) -> Ints:
        """Most rules rank the jobs as if there were no constraints. Then each waits where it must."""
        if not isinstance(problem, ConstrainedProblem):
            return self.order(problem, budget)
        order = self.order(problem if self.sees_constraints else problem.plain, budget)
        return problem.constraints.keeping_precedences(order)


RULES = {
    "fcfs": Rule("first come, first served: the table's own order", lambda problem, _: np.arange(problem.n)),
    "spt": Rule("shortest processing time", lambda problem, _: np.lexsort((problem.d, problem.p))),
    "lpt": Rule("longest processing time", lambda problem, _: np.lexsort((problem.d, -problem.p))),
    "edd": Rule(
        "earliest due date; exact for max-lateness without release dates",
        lambda problem, _: problem.by_due_date(),
    ),
    "slack": Rule("least slack among the released jobs", least_slack),
    "cr": Rule("least critical ratio, ranked once at the start", critical_ratio),
    "cr-dynamic": Rule(
        "least critical ratio among the released jobs, after each job", dynamic_critical_ratio
    ),
    "swpt": Rule(
        "least processing time over weight", lambda problem, _: np.lexsort((problem.d, -density_of(problem)))
    ),
    "fifo": Rule("earliest release date", lambda problem, _: np.lexsort((problem.d, problem.r))),
    "schrage": Rule(
        "earliest due date among the released jobs",
        lambda problem, _: _dispatch(problem, problem.d.astype(float), 0.0),
    ),
    "mdd": Rule("modified due date", lambda problem, _: _dispatch(problem, problem.p.astype(float), 1.0)),
    "au": Rule("apparent urgency", apparent_urgency),
    "covert": Rule("cost over time", covert),
    "atcs": Rule("apparent tardiness cost with setups; without changeovers it is au", atcs, True),
}
# Those that are worth trying as a first order. Of equal orders, the earlier rule's is taken.
STARTING_RULES = ("edd", "spt", "swpt", "fifo", "schrage", "mdd", "au", "covert")


def as_ranked(jobs: Instance, problem: Problem, rule: str) -> Problem:
    """What a named rule goes by: the table's due dates under any objective, and arrivals before the start."""
    ticks, arrivals = ticks_of(jobs), jobs._origin.arrivals
    problem = problem._replace(d=ticks.d - ticks.r.min())
    return problem._replace(r=arrivals) if rule == "fifo" and arrivals is not None else problem


def best_rule(problem: Problem, rules: Iterable[str] | None = None, budget: Budget = UNLIMITED) -> Ints:
    """The best order of the named rules, or of the starting rules that suit the problem's size."""
    return named_best_rule(problem, rules, budget)[1]


def named_best_rule(problem: Problem, rules: Iterable[str] | None, budget: Budget) -> tuple[str, Ints]:
    if rules is None:
        rules = [rule for rule in STARTING_RULES if rule != "covert" or problem.n <= QUADRATIC_LIMIT]
    orders: dict[str, Ints] = {}
    for rule in rules:
        if rule not in RULES:
            raise InputError(f"unknown dispatch rule {rule!r}; choose from {', '.join(RULES)}")
        if not (orders and budget.spent):
            orders[rule] = RULES[rule](problem, budget)
    allowed = [(rule, order) for rule, order in orders.items() if problem.allows(order)]
    if not allowed:
        raise InputError(f"each of these rules misses a hard deadline. {DEADLINE_METHODS}")
    return min(allowed, key=lambda named: problem.value(named[1]))

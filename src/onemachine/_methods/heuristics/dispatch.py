"""Dispatch rules: constructive heuristics that rank the jobs by a priority index.

A *static* rule sorts all jobs once, and ignores the release dates. A *dynamic* rule chooses the next job
whenever the machine becomes free, among the jobs that are released by then. docs/planning.md tabulates each
rule's index and its tie-break. In the formulas, t is the current time, and a job's slack is
max(0, d − p − t).
"""

import heapq
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..._runtime.budget import UNLIMITED, Budget, spent
from ..._runtime.errors import InputError
from ..._runtime.kernel import INFINITY, Floats, Ints, kernel
from ..._runtime.time_limit import time_limited
from ...model._instance import Instance, origin_of, ticks_of
from ...model._objectives import DEADLINE_METHODS, ConstrainedProblem, Problem
from ..constrained.atcs import atcs_order, look_aheads, weight_ratios

LOOK_AHEAD = 2.0  # the parameter k of the rules AU and COVERT
QUADRATIC_LIMIT = 20_000  # jobs; up to here a step of O(n²), such as COVERT, takes under a second


@kernel
def _dispatch_by_heaps(problem: Problem, by_release: Ints, base: Floats, rate: float) -> Ints:
    """Always take the released job with the least index base + rate · slack, in O(n log n) time.

    The indices of all jobs with slack fall at the same rate, and those of the others are constant. So the
    ranking within each group never changes, and each has a heap. A job without slack wins a tie.
    """
    p, d, r, _, _ = problem
    n = len(p)
    order, scheduled = np.empty(n, np.int64), np.zeros(n, np.bool_)
    with_slack, no_slack = [(0.0, 0) for _ in range(0)], [(0.0, 0) for _ in range(0)]
    slack_ends = [(0.0, 0) for _ in range(0)]  # a heap of the times at which jobs change groups
    now = released = 0
    for k in range(n):
        if released == k:
            now = max(now, r[by_release[k]])
        while released < n and r[by_release[released]] <= now:
            j = by_release[released]
            heapq.heappush(with_slack, (base[j] + rate * (d[j] - p[j]), j))
            heapq.heappush(slack_ends, (float(d[j] - p[j]), j))
            released += 1
        while slack_ends and slack_ends[0][0] <= now:
            j = heapq.heappop(slack_ends)[1]
            heapq.heappush(no_slack, (base[j], j))
        # An entry that is out of date is deleted once it reaches the top of its heap.
        while with_slack:
            j = with_slack[0][1]
            if not scheduled[j] and float(d[j] - p[j]) > now:
                break
            heapq.heappop(with_slack)
        while no_slack and scheduled[no_slack[0][1]]:
            heapq.heappop(no_slack)
        urgent = len(no_slack) > 0 and (
            len(with_slack) == 0 or no_slack[0][0] <= with_slack[0][0] - rate * now
        )
        j = heapq.heappop(no_slack if urgent else with_slack)[1]
        order[k], scheduled[j] = j, True
        now += p[j]
    return order


def _least_index(problem: Problem, base: Floats, rate: float) -> Ints:
    return _dispatch_by_heaps(problem, np.argsort(problem.r, kind="stable"), base, rate)


@kernel
def _dispatch_by_scan(problem: Problem, ratio: Floats, is_covert: bool, budget: Budget) -> Ints:
    """Apply COVERT, or else the dynamic critical ratio, by a scan of all unscheduled jobs at each step.

    These indices change at a different rate for each job, so no heap helps, and the time is O(n²). `ratio`
    has w/p. The jobs are numbered by due date, which breaks ties and orders the rest if the budget is spent.
    """
    p, d, r, _, _ = problem
    order, now = np.arange(len(p)), 0
    for k in range(len(p)):
        if spent(budget):
            break
        chosen, earliest, highest = k, INFINITY, -np.inf
        for position in range(k, len(p)):
            j = order[position]
            start = max(now, r[j])
            if start > earliest:
                continue
            if not is_covert:
                priority = (start - d[j]) / p[j] if p[j] else np.inf
            elif start > now or d[j] - p[j] - now >= max(1.0, LOOK_AHEAD * p[j]):
                priority = 0.0
            else:
                slack = d[j] - p[j] - now
                priority = ratio[j] * (1 - slack / (LOOK_AHEAD * p[j])) if slack > 0 else ratio[j]
            if start < earliest or priority > highest:
                chosen, earliest, highest = position, start, priority
        j = order[chosen]
        for position in range(chosen, k, -1):
            order[position] = order[position - 1]
        order[k], now = j, earliest + p[j]
    return order


def _scan(problem: Problem, is_covert: bool, budget: Budget) -> Ints:
    jobs = problem.by_due_date()
    return jobs[_dispatch_by_scan(problem.take(jobs), weight_ratios(problem)[jobs], is_covert, budget)]


def _covert(problem: Problem, budget: Budget) -> Ints:
    """Cost over time (COVERT): take the greatest (w/p) · max(0, 1 − slack / (k · p))."""
    return _scan(problem, True, budget)


def _dynamic_critical_ratio(problem: Problem, budget: Budget) -> Ints:
    """Take the least (d − t)/p. A job of length 0 delays no other job, so it goes first."""
    return _scan(problem, False, budget)


def _critical_ratio(problem: Problem, _: Budget) -> Ints:
    """Sort by the critical ratio at time 0, which is d/p. Jobs of length 0 go first."""
    p, d = problem.p, problem.d
    return np.lexsort((p, d, np.where(p > 0, d / np.maximum(p, 1), -np.inf)))


def _apparent_urgency(problem: Problem, _: Budget) -> Ints:
    """Take the greatest (w/p) · exp(−slack / (k · mean p)), that is, the least negative logarithm of it."""
    rate = 1 / (LOOK_AHEAD * float(problem.p.mean()) or 1)
    return _least_index(problem, -np.log(weight_ratios(problem)), rate)


def _atcs(problem: Problem, budget: Budget) -> Ints:
    """Apply ATCS (see `constrained.atcs`), which without changeovers is the apparent urgency rule."""
    if isinstance(problem, ConstrainedProblem):
        if problem.constraints.times.any():
            return atcs_order(problem, *look_aheads(problem), budget)
        problem = problem.plain
    return _apparent_urgency(problem, budget)


def _least_slack(problem: Problem, _: Budget) -> Ints:
    """Take the least d − p − t. At any one time t, that ranks the jobs as d − p does."""
    jobs = problem.by_due_date()
    return jobs[_least_index(problem.take(jobs), (problem.d - problem.p)[jobs].astype(float), 0.0)]


@dataclass(frozen=True)
class Rule:
    """A dispatch rule: its description, the function that builds its order, and two facts about that."""

    summary: str
    order: Callable[[Problem, Budget], Ints]
    sees_constraints: bool = False
    quadratic: bool = False

    def suits(self, problem: Problem) -> bool:
        """Check that the rule is quick enough to be tried on a problem of that size unasked."""
        return not self.quadratic or problem.n <= QUADRATIC_LIMIT

    def __call__(self, problem: Problem, budget: Budget) -> Ints:
        """Return the rule's order, in which each job is held back until its predecessors have run."""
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
    "slack": Rule("least slack among the released jobs", _least_slack),
    "cr": Rule("least critical ratio, ranked once at the start", _critical_ratio),
    "cr-dynamic": Rule(
        "least critical ratio among the released jobs, after each job",
        _dynamic_critical_ratio,
        quadratic=True,
    ),
    "swpt": Rule(
        "least processing time over weight",
        lambda problem, _: np.lexsort((problem.d, -weight_ratios(problem))),
    ),
    "fifo": Rule("earliest release date", lambda problem, _: np.lexsort((problem.d, problem.r))),
    "schrage": Rule(
        "earliest due date among the released jobs",
        lambda problem, _: _least_index(problem, problem.d.astype(float), 0.0),
    ),
    # The modified due date max(d, t + p) is t + p + slack.
    "mdd": Rule("modified due date", lambda problem, _: _least_index(problem, problem.p.astype(float), 1.0)),
    "au": Rule("apparent urgency", _apparent_urgency),
    "covert": Rule("cost over time", _covert, quadratic=True),
    "atcs": Rule(
        "apparent tardiness cost with setups; without changeovers it is au", _atcs, sees_constraints=True
    ),
}
# The rules that often give a good starting order. If two orders have the same value, the earlier rule wins.
STARTING_RULES = ("edd", "spt", "swpt", "fifo", "schrage", "mdd", "au", "covert")


def as_seen_by_rule(jobs: Instance, problem: Problem, rule: str) -> Problem:
    """Return the problem by which a rule ranks the jobs when a user asks for it by name.

    It has the table's due dates, even if the objective ignores them. For `fifo` it has the order in which the
    jobs arrived, which their release dates no longer show if they arrived before the schedule starts.
    """
    ticks, arrivals = ticks_of(jobs), origin_of(jobs).arrivals
    problem = problem._replace(d=ticks.d - ticks.r.min())
    return problem._replace(r=arrivals) if rule == "fifo" and arrivals is not None else problem


@time_limited
def best_rule(
    problem: Problem,
    rules: Iterable[str] | None = None,
    budget: Budget = UNLIMITED,
    *,
    time_limit: float | None = None,
) -> Ints:
    """Apply several dispatch rules, and return the best of their orders.

    Parameters
    ----------
    problem : Problem
        The jobs and the objective, from `Instance.problem`. It may have constraints: every order respects the
        precedences and is charged its changeovers, and an order that misses a deadline is discarded.
    rules : iterable of str, optional
        The rules, by their names as methods of `solve`. If two are equally good, the earlier one wins. The
        default is ``edd``, ``spt``, ``swpt``, ``fifo``, ``schrage``, ``mdd``, ``au`` and, up to 20,000 jobs,
        ``covert``.
    budget : Budget, optional
        Limits on time and memory, as `solve` passes them. By default there is no time limit.
    time_limit : float, optional
        Seconds after which the best order so far is returned, as it is on Ctrl-C. Compilation does not count.
        The first rule is always applied.

    Returns
    -------
    numpy.ndarray
        The job indices, from first to last.

    Raises
    ------
    InputError
        If `rules` is empty or has an unknown name, or if every rule that was applied misses a deadline.

    Examples
    --------
    >>> import onemachine as om
    >>> problem = om.Instance(processing=[6, 2, 3], due=[4, 5, 6]).problem("tardiness")
    >>> order = om.heuristics.best_rule(problem)
    >>> order.tolist(), problem.value(order)
    ([1, 2, 0], 7)
    >>> om.heuristics.best_rule(problem, ["edd"]).tolist()
    [0, 1, 2]
    """
    return named_best_rule(problem, rules, budget)[1]


def named_best_rule(problem: Problem, rules: Iterable[str] | None, budget: Budget) -> tuple[str, Ints]:
    """Return the name of the winning rule along with the order of `best_rule`."""
    if rules is None:
        rules = [rule for rule in STARTING_RULES if RULES[rule].suits(problem)]
    orders: dict[str, Ints] = {}
    for rule in rules:
        if rule not in RULES:
            raise InputError(f"unknown dispatch rule {rule!r}; choose from {', '.join(RULES)}")
        if not (orders and budget.spent):
            orders[rule] = RULES[rule](problem, budget)
    if not orders:
        raise InputError(f"no dispatch rule was named; choose from {', '.join(RULES)}")
    feasible = [(rule, order) for rule, order in orders.items() if problem.allows(order)]
    if not feasible:
        raise InputError(f"each of these rules misses a hard deadline. {DEADLINE_METHODS}")
    return min(feasible, key=lambda named: problem.value(named[1]))

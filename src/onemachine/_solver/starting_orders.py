"""The orders that are built without a search, and that the result of `auto` is never worse than.

Each function yields pairs of a method's name and an order that respects the precedences. Up to
GUARANTEED_JOBS jobs, the orders of `compared_orders` and of the batching rule are built even if the time is
up. Beyond that size they would overrun the limit by too much, so they are built only while time is left.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from .._methods.constrained.atcs import atcs_order, look_aheads
from .._methods.constrained.batching import batched_orders, family_tour
from .._methods.constrained.relaxation import time_windows
from .._methods.constrained.subset_dp import MAX_SUBSET_DP_JOBS
from .._methods.heuristics.dispatch import QUADRATIC_LIMIT, RULES, STARTING_RULES, as_seen_by_rule
from .._runtime.budget import UNLIMITED, Budget
from .._runtime.kernel import Ints
from ..model._constraints import NO_DEADLINE
from ..model._instance import Instance, ticks_of
from ..model._objectives import ConstrainedProblem, Problem

GUARANTEED_JOBS = 100_000
# Factors for ATCS's look-ahead parameters k₁ and k₂. Their standard values are often far from the best.
_ATCS_FACTORS = (1, 0.3), (1, 0.1), (0.3, 1), (0.3, 0.3), (3, 0.3), (3, 0.1), (3, 0.03)
_SEARCH = "block-search"  # is credited with the starting orders that are no method of their own

NamedOrders = Iterator[tuple[str, Ints]]


def _while_time_is_left(orders: NamedOrders, budget: Budget) -> NamedOrders:
    """Pass on the orders, but start to build none after the budget is spent."""
    while not budget.spent and (named := next(orders, None)):
        yield named


def compared_orders(jobs: Instance, problem: Problem, budget: Budget) -> NamedOrders:
    """Yield the input order, and the order of each other rule exactly as `compare` shows it.

    There the rules use the table's due dates and weights, even if the objective ignores them.
    """
    budget = UNLIMITED if problem.n <= GUARANTEED_JOBS else budget
    weights = ticks_of(jobs).w
    table = problem._replace(w=weights // (np.gcd.reduce(weights) or 1))
    for name, rule in RULES.items():
        if rule.suits(problem) and (name == "fcfs" or not budget.spent):
            yield name, rule(as_seen_by_rule(jobs, table, name), budget)


def constrained_orders(jobs: Instance, problem: ConstrainedProblem, budget: Budget) -> NamedOrders:
    """Yield the starting orders of a problem with constraints."""
    guaranteed = UNLIMITED if problem.n <= GUARANTEED_JOBS else budget
    deadline = time_windows(problem)[1]
    if (deadline < NO_DEADLINE).any():
        # In place of the due dates, take the earlier of each job's two dates, and then the deadlines alone.
        for name, due in product(["edd", "schrage"], [np.minimum(problem.d, deadline), deadline]):
            if due is deadline or not guaranteed.spent:
                yield _SEARCH, RULES[name](problem._replace(d=due), budget)
    # These rules use the objective's own due dates and weights, unlike those of `compared_orders`.
    small = problem.n <= QUADRATIC_LIMIT
    for name in "atcs", *STARTING_RULES:
        if name == "edd" or (small and name != "covert") or (RULES[name].suits(problem) and not budget.spent):
            yield name, RULES[name](problem, UNLIMITED if small else budget)
    if problem.constraints.times.any():
        yield from _while_time_is_left(_batched_by_due_date(jobs, problem, budget), guaranteed)
    yield from compared_orders(jobs, problem, budget)
    if problem.n > MAX_SUBSET_DP_JOBS:
        yield from _while_time_is_left(_atcs_variants(problem, deadline, budget), budget)


def _batched_by_due_date(jobs: Instance, problem: ConstrainedProblem, budget: Budget) -> NamedOrders:
    """Yield the batching rule's orders, with the families in a short tour and in their given sequence."""
    by_due_date = np.argsort(ticks_of(jobs).d, kind="stable")
    groups = [problem.constraints.family]
    if problem.n > MAX_SUBSET_DP_JOBS:
        groups.insert(0, family_tour(problem, budget.share(0.1)))
    for group in groups:
        for order in batched_orders(problem, by_due_date, group):
            yield _SEARCH, order


def _atcs_variants(problem: ConstrainedProblem, deadline: Ints, budget: Budget) -> NamedOrders:
    """Yield ATCS's orders for other look-ahead parameters, with priority for the jobs with deadlines."""
    (k1, k2), by_either = look_aheads(problem), problem._replace(d=np.minimum(problem.d, deadline))
    deadline_order = RULES["edd"](problem._replace(d=deadline), budget)
    deadline_order = deadline_order[deadline[deadline_order] < NO_DEADLINE]
    for factor1, factor2 in _ATCS_FACTORS:
        order = atcs_order(by_either, factor1 * k1, factor2 * k2, budget, deadline_order)
        yield _SEARCH, problem.constraints.keeping_precedences(order)

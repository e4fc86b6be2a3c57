"""Solving a table of jobs: checking the request, and choosing among the methods."""

import math
import sys
import warnings
from collections.abc import Callable, Iterable
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._methods.bounds.preemption import lower_bound
from .._methods.constrained.idle_time import fill_idle_time
from .._methods.heuristics.dispatch import as_ranked
from .._runtime.budget import DEFAULT_MEMORY_GB, Budget, supervise
from .._runtime.errors import InputError, Notice
from .._runtime.interpreter import MAX_INTERPRETED_JOBS, uncompiled
from .._runtime.kernel import Ints
from ..model._instance import Instance, ticks_of
from ..model._objectives import MAX_LATENESS, ConstrainedProblem, Outcome, Problem, objective_named
from ..model._schedule import Result, Schedule, keeping_precedences, order_of
from .auto import auto, dispatch, start_from_prices
from .constrained import solve_constrained
from .methods import METHODS, Search


def _named(search: Search, name: str, budget: Budget) -> None:
    method = METHODS[name]
    if method.kind == "search" or name == "branch-and-bound":
        dispatch(search, budget)
    if name == "time-indexed":
        start_from_prices(search, budget)
    if method.kind != "exact":
        _bound(search, budget)
    outcome = method.run(search, budget)
    search.take(name, outcome)
    if outcome.order is None:
        dispatch(search, budget)
    elif search.method != "initial":
        search.method = name
    if method.kind == "exact":
        _bound(search, budget)


def _bound(search: Search, budget: Budget) -> None:
    if not search.proved:
        search.take(None, Outcome(None, lower_bound(search.problem, budget.share(0.2))))


def _check_method(method: str, problem: Problem, objective: str) -> None:
    cause = METHODS[method].misfit(problem) if method in METHODS else "there is no such method"
    if method != "auto" and cause:
        fitting = ", ".join(name for name, other in METHODS.items() if not other.misfit(problem))
        raise InputError(
            f"method {method!r} cannot solve {objective} here: {cause}. These can: auto, {fitting}"
        )


def _check_settings(time_limit: Any, memory_limit: Any, seed: Any) -> None:
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise InputError(f"the time limit must be 0 or more seconds, not {time_limit!r}")
    if not (isinstance(memory_limit, Real) and float(memory_limit) > 0):
        raise InputError(f"the memory limit must be a positive number of gigabytes, not {memory_limit!r}")
    if not (isinstance(seed, Integral) and 0 <= int(seed) < 2**32):
        raise InputError(f"the seed must be a whole number from 0 to 2**32 - 1, not {seed!r}")


def _starting_order(jobs: Instance, problem: Problem, initial: Iterable[Any], notices: list[str]) -> Ints:
    given = order_of(jobs, initial, "the starting order")
    order = keeping_precedences(jobs, given)
    if (order != given).any():
        notices.append("the starting order broke a precedence, so jobs were held back in it")
    if not problem.allows(order):
        notices.append("the starting order misses a hard deadline, so the result may cost more")
    return order


def solve(
    jobs: Instance,
    objective: str = "tardiness",
    method: str = "auto",
    time_limit: float | None = 10,
    seed: int = 0,
    initial: Iterable[int] | Iterable[str] | None = None,
    *,
    memory_limit: float = DEFAULT_MEMORY_GB,
    progress: Callable[[float], None] | None = None,
) -> Result:
    """The best order that can be found within the limits, with a proved lower bound.

    `time_limit` is in seconds, compilation aside, and `memory_limit` in gigabytes. At either, and on
    Ctrl-C, the best schedule so far is returned. `initial` is a starting order of job indices or names;
    the result is never worse, if that order keeps all constraints. `progress` is called often with the
    seconds so far.

    Raises `Infeasible` on proof that the deadlines conflict, and `InputError` if no order was found.
    """
    if not isinstance(jobs, Instance):
        raise InputError(f"solve needs an Instance, not a {type(jobs).__name__}: see onemachine.read")
    _check_settings(time_limit, memory_limit, seed)
    problem, unit = jobs.problem(objective), jobs.unit(objective)
    _check_method(method, problem, objective)
    notices = list(jobs.notices)
    start = None if initial is None else _starting_order(jobs, problem, initial, notices)
    if ticks_of(jobs).weighted and not objective_named(objective).weighted:
        other = "" if problem.kind == MAX_LATENESS else f"; weighted-{objective} does"
        notices.append(f"{objective} does not use the weights{other}")
        warnings.warn(notices[-1], Notice, stacklevel=2)

    brief = problem.n <= MAX_INTERPRETED_JOBS and (method == "auto" or METHODS[method].kind == "rule")

    def work(budget: Budget) -> Search:
        with uncompiled(brief, budget):
            search = Search(problem, int(seed), np.arange(problem.n), as_ranked(jobs, problem, method))
            search.take("initial", Outcome(start))
            if isinstance(problem, ConstrainedProblem):
                solve_constrained(search, method, start, jobs.names, budget)
            elif method == "auto":
                auto(search, budget)
            else:
                _named(search, method, budget)
            if method == "auto":
                search.order = fill_idle_time(problem, search.order)
                search.value = problem.value(search.order)
        return search

    def tick(seconds: float, compiling: bool) -> None:
        if compiling:
            _announce_compiling()
        if progress:
            progress(seconds)

    limit = None if time_limit == math.inf else time_limit
    search, seconds, interrupted = supervise(work, limit, memory_limit, tick)
    if interrupted:
        notices.append("interrupted: this is the best schedule so far")
    elif method != "auto" and METHODS[method].kind != "rule" and search.method not in (method, "initial"):
        notices.append(f"{method} reached a limit without an order, so this one comes from {search.method}")
    schedule = Schedule(jobs, search.order)
    return Result(
        schedule, objective, search.method, seconds, tuple(notices), search.value * unit, search.bound * unit
    )


@cache
def _announce_compiling() -> None:
    print("Compiling the solver. This is done once, and does not count as solving time.", file=sys.stderr)

"""The pass that fills idle time does near-linear work, and delays no job."""

import numpy as np
import pytest

import onemachine as om
from onemachine._methods.constrained import idle_time
from onemachine._runtime.interpreter import execution_mode
from onemachine.model._constraint_input import Families
from onemachine.model._objectives import completion_times_by_job


def blocked(n):
    """Each of the first n/2 jobs has idle time before it. The jobs that would fit must wait for them."""
    half = n // 2
    release = np.append(10 * np.arange(1, half + 1), np.zeros(half, int))
    return om.Instance([1] * n, release=release, after=[[]] * half + [[half - 1]] * half)


def too_long_changeovers(n):
    """The same idle periods, which the short jobs fit but for their changeovers."""
    jobs = blocked(n)
    changeover = Families(np.arange(n) // (n // 2), [[0, 20], [20, 0]])
    return om.Instance(jobs.processing, release=jobs.release, changeover=changeover)


def released_too_late(n):
    """One long idle period, in which the shortest jobs are released last."""
    return om.Instance(np.arange(n) + 1, release=n * np.arange(n, 0, -1))


@pytest.mark.parametrize("instance", [blocked, too_long_changeovers, released_too_late])
def test_each_job_is_tried_a_bounded_number_of_times(instance, monkeypatch):
    """Trying every waiting job for every idle period would take at least n²/4 tries."""
    n, searches, search = 600, [], idle_time._next_candidate
    problem = instance(n).problem("completion-time")
    monkeypatch.setattr(idle_time, "_TOTAL_TRIES", 0)  # as on a very large instance
    monkeypatch.setattr(idle_time, "_next_candidate", lambda *given: searches.append(1) or search(*given))
    with execution_mode("interpreted"):
        order = idle_time.fill_idle_time(problem, np.arange(n))
    assert order.tolist() == sorted(range(n), reverse=instance is released_too_late)
    assert 0 < len(searches) <= (idle_time._LEAST_TRIES + 2) * n


@pytest.mark.parametrize("total_tries", [0, idle_time._TOTAL_TRIES])
def test_no_job_completes_later_and_the_cost_falls(total_tries, monkeypatch):
    monkeypatch.setattr(idle_time, "_TOTAL_TRIES", total_tries)
    rng, n = np.random.default_rng(0), 2000
    after = [[rng.integers(j)] if j and rng.random() < 0.3 else [] for j in range(n)]
    changeover = Families(rng.integers(0, 5, n), rng.integers(0, 30, (5, 5)))
    jobs = om.Instance(
        rng.integers(0, 100, n), None, rng.integers(0, 80 * n, n), after=after, changeover=changeover
    )
    problem, order = jobs.problem("completion-time"), np.arange(n)
    filled = idle_time.fill_idle_time(problem, order)
    before, now = (
        completion_times_by_job(problem.p, problem.r, x, problem.constraints.changeovers(x))
        for x in (order, filled)
    )
    assert problem.allows(filled) and (now <= before).all()
    assert problem.value(filled) < 0.7 * problem.value(order)

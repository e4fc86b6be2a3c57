"""Tight deadlines that one hidden order meets: the input order and the beam search find a feasible order."""

import _thread
import signal

import numpy as np
import pytest

import onemachine as om
from onemachine._methods.constrained.deadline_beam import meet_deadlines
from onemachine._runtime.budget import UNLIMITED, Budget
from onemachine.model._constraint_input import Families


def planted(seed, n, shuffled=True, mixed=False):
    """Each deadline is at most 200 after the job's end in a hidden order with batches of about five jobs.

    With `mixed` there are release dates and precedences too, and a fifth of the jobs have no deadline.
    """
    rng = np.random.default_rng(seed)
    p, times = rng.integers(1, 101, n), rng.integers(10, 61, (6, 6)) * (1 - np.eye(6, dtype=int))
    family = rng.integers(0, 6, n + 1)[np.cumsum(rng.random(n) < 0.2)]
    ends = np.cumsum(p + np.append(0, times[family[:-1], family[1:]]))
    position = rng.permutation(n) if shuffled else np.arange(n)  # of each job in the hidden order
    hidden, deadline, options = np.argsort(position), (ends + rng.integers(0, 201, n))[position], {}
    if mixed:
        options["release"] = np.maximum(ends - p - rng.integers(0, 500, n), 0)[position]
        options["after"] = [[hidden[rng.integers(max(0, k - 9), k)]] if k % 3 else [] for k in position]
        deadline = [time if rng.random() < 0.8 else None for time in deadline]
    changeover = Families(family[position], times)
    return om.Instance(
        p[position], rng.integers(0, ends[-1], n), changeover=changeover, deadline=deadline, **options
    )


@pytest.mark.parametrize("mixed", [False, True], ids=["deadlines", "all constraints"])
@pytest.mark.parametrize("n", [200, 500])
def test_the_beam_search_meets_planted_deadlines(n, mixed):
    for seed in range(5):
        problem = planted(seed, n, mixed=mixed).problem()
        order = meet_deadlines(problem, UNLIMITED)
        assert sorted(order) == list(range(n)) and problem.allows(order)


def test_solve_finds_an_order_where_no_rule_does():
    jobs = planted(0, 200)
    with pytest.raises(om.InputError, match="though one may exist"):
        om.solve(jobs, time_limit=0)
    assert not om.solve(jobs, "tardiness", "block-search", time_limit=None).schedule.missed


def test_the_beam_search_gives_up_without_time_or_without_a_feasible_order():
    assert meet_deadlines(planted(0, 50).problem(), Budget(np.zeros(1, np.int64), 0, 10**9)) is None
    assert meet_deadlines(om.Instance([2, 2], [0, 0], deadline=[3, 3]).problem(), UNLIMITED) is None


def test_a_feasible_input_order_is_an_answer_with_no_time():
    for seed in range(10):
        jobs = planted(seed, 60, shuffled=False)
        result = om.solve(jobs, time_limit=0)
        assert not result.schedule.missed and result.value <= om.Schedule(jobs, range(60)).value()


def test_a_feasible_input_order_is_an_answer_on_ctrl_c(request):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores the signal
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    pending = [_thread.interrupt_main]
    jobs = planted(0, 3000, shuffled=False)
    result = om.solve(jobs, time_limit=None, progress=lambda _: pending and pending.pop()())
    assert not result.schedule.missed and "interrupted" in result.notices[-1]

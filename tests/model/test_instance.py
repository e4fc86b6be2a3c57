"""An instance holds its numbers exactly, and refuses bad ones with the cause and the place."""

import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import onemachine as om
from onemachine.model import _instance


def test_decimals_and_fractions_are_held_exactly():
    jobs = om.Instance([0.1, Decimal("0.2"), Fraction(1, 3)], due=[0.1, 0.3, 1])
    assert om.Schedule(jobs, [0, 1, 2]).value("late-jobs") == 0, "as floats, 0.1 + 0.2 is above 0.3"
    assert jobs.problem().p.tolist() == [3, 6, 10] and jobs.unit() == Fraction(1, 30)


def test_a_rounding_error_is_removed_with_a_notice():
    jobs = om.Instance([0.1 + 0.2])
    assert jobs.processing.tolist() == [0.3] and "floating-point noise" in jobs.notices[0]


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"processing": []}, "there are no jobs"),
        ({"processing": [1, -2]}, r"processing\[1\]: -2 is negative"),
        ({"due": [1, None]}, r"due\[1\]: the value is missing"),
        ({"due": [np.inf, 1]}, r"due\[0\]: the value is infinite"),
        ({"due": [1, datetime.date(2027, 1, 1)]}, r"due\[1\]: 2027-01-01 is not a plain number"),
        ({"weight": ["1", 1]}, r"weight\[0\]: '1' is not a number"),
        ({"release": [1]}, "release has 1 values, but processing has 2"),
        ({"release": [0, 2 * 10**18]}, r"release\[1\]: .* above the limit of 1e18"),
        ({"names": ["a", "a"]}, r"names\[1\]: the name 'a' is repeated"),
        ({"changeover": [[0, 1], [1]]}, r"changeover\[1\] is not 2 numbers"),
        ({"changeover": [[0, -1], [1, 0]]}, r"changeover\[0\]\[1\]: -1 is negative"),
        ({"after": [[2], None]}, r"after\[0\]: 2 is not a job index"),
        ({"after": [[1], [0]]}, "wait for each other"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(om.InputError, match=message):
        om.Instance(**{"processing": [1, 2]} | arguments)


def test_an_objective_that_could_overflow_is_refused():
    jobs = om.Instance([10**12, 1], due=[0, 0], weight=[10**7, 1])
    assert jobs.problem("tardiness").n == 2
    with pytest.raises(om.InputError, match="the time span times the total weight"):
        jobs.problem("weighted-tardiness")


@pytest.mark.parametrize(
    "more, suggested",
    [
        ({}, "completion-time"),
        ({"weight": [2]}, "weighted-completion-time"),
        ({"changeover": [[1]]}, "makespan"),
    ],
)
def test_without_due_dates_the_refusal_suggests_an_objective_that_needs_none(more, suggested):
    with pytest.raises(om.InputError, match=f"tardiness needs due dates, unlike objective='{suggested}'"):
        om.Instance([1], **more).problem("tardiness")


def test_constraints_that_restrict_nothing_are_dropped():
    jobs = om.Instance([1, 2], [1, 1], changeover=np.zeros((2, 2)), after=[[], None], deadline=[None, np.nan])
    assert (jobs.changeover, jobs.after, jobs.deadline) == (None, None, None)
    assert type(jobs.problem()) is om.model.Problem


def test_the_arrays_of_an_instance_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        om.Instance([1, 2]).processing[0] = 5


def test_jobs_that_are_put_first_come_first_without_changing_the_users_precedences():
    jobs = om.Instance([1, 5, 9, 2])
    _instance.put_first(jobs, [2, 1])
    assert om.solve(jobs, "completion-time").order == [2, 1, 0, 3]
    assert jobs.after is None and _instance.origin_of(jobs).first == (2, 1)


def test_a_job_without_a_due_date_never_has_the_maximum_lateness():
    jobs = om.Instance([1, 5], due=[100, 0])
    _instance.drop_due_dates(jobs, np.array([False, True]))
    assert om.Schedule(jobs, [0, 1]).value("max-lateness") == -99


def test_dividing_the_times_divides_the_constraints_too():
    jobs = om.Instance([3, 6], changeover=[[0, 3], [6, 0]], deadline=[None, 12])
    _instance.divide_times(jobs, 3)
    assert jobs.processing.tolist() == [1, 2] and jobs.deadline == (None, 4)
    assert jobs.changeover.tolist() == [[0, 1], [2, 0]]
    assert _instance.has_changeovers(jobs) and _instance.has_deadlines(jobs)

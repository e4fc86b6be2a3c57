"""Instances, schedules, objectives, and the types that every algorithm takes and returns.

An `Instance` holds the jobs in the user's units. `Instance.problem` converts it to a `Problem` in whole
numbers, which an algorithm takes together with a `Budget`. The algorithm returns an `Outcome`: an order of
the jobs and a lower bound. `solve` converts that back to a `Result`, whose `Schedule` has the jobs' times.
"""

from .._runtime.budget import Budget
from .._runtime.errors import Infeasible, InputError, Notice
from . import generators
from ._instance import Instance, normal_form
from ._objectives import Outcome, Problem
from ._schedule import Result, Schedule

__all__ = [
    "Budget",
    "Infeasible",
    "InputError",
    "Instance",
    "Notice",
    "Outcome",
    "Problem",
    "Result",
    "Schedule",
    "generators",
    "normal_form",
]

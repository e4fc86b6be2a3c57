"""One-sided bounds, which are not in the paper. docs/methods.md has the proofs."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from .._runtime.errors import InputError
from ..model._instance import Instance, ticks_of, with_times
from ..model._numbers import Exact, Number, plain
from ..model._objectives import MAX_LATENESS, objective_named
from ..model._schedule import Result, Schedule
from ._metrics import Metric, changes, distance, job_weights


def _rise(a: Instance, b: Instance, objective: str) -> Fraction:
    w = job_weights(a, objective)
    (r, p, d), scale = changes(a, b, objective)
    delay = max(r)
    longer = [(change, weight) for change, weight in zip(p, w, strict=True) if change > 0]
    if objective_named(objective).kind == MAX_LATENESS:
        return Fraction(delay + sum(change for change, _ in longer) - min(d), scale)
    # Added work delays its own job and all later ones. Smith's rule, reversed, finds the worst order.
    longer.sort(key=(lambda job: -job[0]) if len(set(w)) == 1 else (lambda job: Fraction(job[1], job[0])))
    behind = accumulate((-weight for _, weight in longer), initial=sum(w))
    from_work: Exact = sum(change * weight for (change, _), weight in zip(longer, behind, strict=False))
    from_dates: Exact = sum(weight * max(0, delay - change) for change, weight in zip(d, w, strict=True))
    return Fraction(from_work + from_dates, scale)


def one_sided(a: Instance, b: Instance, objective: str | Metric = "tardiness") -> Number:
    """ρ⁺(a, b): the most by which any order costs more on `a` than on `b`.

    So a's optimum is at least b's less ρ⁺(b, a). Of a user's metric, only ρ⁺ ≤ ρ is known.
    """
    return distance(a, b, objective) if isinstance(objective, Metric) else plain(_rise(a, b, objective))


def error_bound(a: Instance, b: Instance, objective: str | Metric = "tardiness") -> Number:
    """σ = ρ⁺(a, b) + ρ⁺(b, a) ≤ 2ρ: the most that an optimal order of `b` can lose on `a`."""
    if isinstance(objective, Metric):
        return 2 * distance(a, b, objective)
    return plain(_rise(a, b, objective) + _rise(b, a, objective))


def carried_bound(a: Instance, b: Instance, bound: Fraction, objective: str) -> Fraction:
    """A lower bound on a's optimum, from one on b's."""
    bound -= _rise(b, a, objective)
    return bound if objective_named(objective).kind == MAX_LATENESS else max(bound, Fraction(0))


@dataclass(frozen=True, repr=False)
class Recheck:
    """An old order on new data. `result` has its new value and the carried bound."""

    result: Result
    max_loss: Number
    sigma: Number | None

    @property
    def verdict(self) -> str:
        value, bound = self.result._with_unit(self.result.value), self.result.lower_bound
        if not self.max_loss:
            return f"The old order now has the value {value}, which is proved optimal."
        return (
            f"The old order now has the value {value}. No order is below {bound:,}, "
            f"so it loses at most {self.max_loss:,}."
        )

    def __repr__(self) -> str:
        return "\nWarning: ".join([self.verdict, *self.result.warnings])


def _comparable(jobs: Instance) -> Sequence[str]:
    """The names, with each accent stored in one way, unless that alone tells two apart."""
    names = [unicodedata.normalize("NFC", name) for name in jobs.names]
    return names if len(set(names)) == jobs.n else jobs.names


def _matching(old: Instance, new: Instance) -> list[int]:
    """Each old job's index among the new ones."""
    index = {name: job for job, name in enumerate(_comparable(new))}
    old_names = _comparable(old)
    for side, names in ("old", set(old_names) - set(index)), ("new", set(index) - set(old_names)):
        if names:
            shown = ", ".join(map(repr, sorted(names)[:5])) + ", ..." * (len(names) > 5)
            raise InputError(f"jobs are matched by name, but only the {side} table has {shown}: solve again")
    units = {old.time_unit, new.time_unit} - {None}
    if len(units) > 1 or (old.calendar is None) != (new.calendar is None):
        raise InputError("the two tables must use the same time unit, and both use dates or neither")
    return [index[name] for name in old_names]


def recheck(solved: Result, new: Instance) -> Recheck:
    """The most that a solved order can lose on changed data, without solving again.

    It is never above σ plus the gap that `solved` had left. σ is None if weights have changed.
    """
    old, objective = solved.schedule.jobs, solved.objective
    match = _matching(old, new)
    new_weights, old_weights = job_weights(new, objective), job_weights(old, objective)
    pairs = {(new_weights[job], weight) for job, weight in zip(match, old_weights, strict=True)}
    # New times with the old weights first; then no weight has shrunk by more than the least ratio.
    ticks = ticks_of(new)
    retimed = with_times(old, ticks.p[match], ticks.d[match], ticks.r[match], ticks.scale)
    ratio = min((Fraction(now) / before for now, before in pairs if before), default=Fraction(0))
    schedule = Schedule(new, [match[job] for job in solved.order])
    value = schedule._exact_value(objective)
    bound = ratio * carried_bound(retimed, old, solved._bound, objective)
    sigma = error_bound(retimed, old, objective) if all(now == before for now, before in pairs) else None
    doubts = tuple(dict.fromkeys(filter(None, (*old.warnings, old._origin.matching, new._origin.matching))))
    notices = tuple(dict.fromkeys(new.notices + doubts))
    result = Result(schedule, objective, "recheck", 0.0, notices, value, bound, doubts)
    return Recheck(result, plain(value - bound), sigma)

"""Applying the order of an old plan to a table in which jobs may have been added or removed."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._runtime.kernel import Ints
from ...model._instance import Instance, ticks_of
from ...model._wording import listed


class JobChanges(NamedTuple):
    """How the jobs of a table differ from those of an old plan. `str` describes the difference."""

    kept: list[int]  # the indices of the jobs that both have, in the old order
    new: list[str]  # the names that only the table has
    gone: list[str]  # the names that only the old plan has

    def __str__(self) -> str:
        groups = [(names, state) for names, state in ((self.new, "new"), (self.gone, "gone")) if names]
        return ", and ".join(f"{listed(n)} {'is' if len(n) == 1 else 'are'} {state}" for n, state in groups)


def match_jobs(old_order: Sequence[str], jobs: Instance) -> JobChanges:
    """Match the names of an old order to a table's jobs. Both Unicode forms of an accented letter match."""
    unmatched, kept, gone = {name: job for job, name in enumerate(jobs.names)}, [], []
    for name in old_order:
        spellings = name, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name)
        if found := [spelling for spelling in spellings if spelling in unmatched]:
            kept.append(unmatched.pop(found[0]))
        else:
            gone.append(name)
    return JobChanges(kept, list(unmatched), gone)


def with_new_jobs(jobs: Instance, kept: list[int]) -> Ints:
    """Return the old order, with each new job inserted before the first old job that is due later."""
    old, due = np.array(kept, np.int64), ticks_of(jobs).d
    new = np.setdiff1d(np.arange(jobs.n), old)
    new = new[np.argsort(due[new], kind="stable")]
    return np.insert(old, np.searchsorted(np.maximum.accumulate(due[old]), due[new], "right"), new)

"""95 % intervals, and the one rule by which a cell agrees with the published one."""

import math
from typing import Any, NamedTuple

import pandas as pd
from scipy import stats

from ..study import load

_LEVEL = 0.05


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} [{self.low:{spec}}, {self.high:{spec}}]"


def _spread(values: pd.Series, strata: pd.Series | None) -> tuple[float, int]:
    """The standard deviation and its degrees of freedom; within strata, where each has two values."""
    if strata is None or strata.value_counts().min() < 2:
        return float(values.std()), len(values) - 1
    freedom = len(values) - strata.nunique()
    return math.sqrt(((values - values.groupby(strata).transform("mean")) ** 2).sum() / freedom), freedom


def mean(values: pd.Series, strata: pd.Series | None = None) -> Estimate:
    """A mean with Student's interval. For two methods on the same instances, pass their difference."""
    deviation, freedom = _spread(values.astype(float), strata)
    centre, radius = (
        float(values.mean()),
        stats.t.isf(_LEVEL / 2, freedom) * deviation / math.sqrt(len(values)),
    )
    return Estimate(centre, centre - radius, centre + radius)


def share(flags: pd.Series) -> Estimate:
    """The percentage that is true, with Clopper and Pearson's interval."""
    low, high = stats.binomtest(int(flags.sum()), len(flags)).proportion_ci(1 - _LEVEL)
    return Estimate(100 * float(flags.mean()), 100 * low, 100 * high)


def _judge_count(flags: pd.Series, published: int, sample: int) -> tuple[Estimate, bool]:
    """The count that our rate gives in a sample of the paper's size, and Fisher's exact test."""
    cells = [[flags.sum(), len(flags) - flags.sum()], [published, sample - published]]
    return Estimate(*(x * sample / 100 for x in share(flags))), stats.fisher_exact(cells).pvalue >= _LEVEL


def _judge_mean(
    values: pd.Series, strata: pd.Series | None, published: float, sample: int, step: float
) -> tuple[Estimate, bool]:
    """The paper gives no variance, so ours stands in for it."""
    estimate = mean(values, strata)
    allowed = (estimate.high - estimate.value) * math.sqrt(1 + len(values) / sample) + step / 2
    return estimate, abs(estimate.value - published) <= allowed


def compare(table: str, sample: int | None = None, stratified: bool = False) -> pd.DataFrame:
    """One row for each published cell. `sample` is the paper's instances a row, if its table does not say.

    With `stratified`, instances took their turn among the 25 (RDD, TF) pairs, in the paper as here.
    """
    published, ours = load(f"published/{table}"), load(f"results/{table}")
    key = published.columns[0]
    published, ours = published.set_index(key), ours.set_index(key)
    trials = dict(list(load(f"trials/{table}").groupby("n"))) if key == "n" else {}
    cells: list[dict[str, Any]] = []
    for column in published:
        decimals = published[column].map(lambda value: len(str(value).partition(".")[2])).max()
        for row, printed in published[column].items():
            cell = {"table": table, "row": row, "column": column, "published": printed}
            field, agrees = column.replace("_mean_", "_"), None
            if row in ours.index and column in ours:
                cell["ours"] = ours.at[row, column]
            if "ours" not in cell or "_max_" in column:
                pass
            elif row not in trials or field not in trials[row]:  # a formula or a setting
                agrees = cell["ours"] == printed
            else:
                values, size = trials[row][field], sample or int(published.at[row, "instances"])
                strata = trials[row]["index"] % 25 if stratified else None
                estimate, agrees = (
                    _judge_count(values, printed, size)
                    if column.endswith("_missed")
                    else _judge_mean(values, strata, printed, size, 10.0**-decimals)
                )
                cell |= dict(zip(("ours", "low", "high"), (float(f"{x:.6g}") for x in estimate), strict=True))
            cells.append(cell | {"agrees": "not judged" if agrees is None else "yes" if agrees else "no"})
    return pd.DataFrame(
        cells, columns=["table", "row", "column", "published", "ours", "low", "high", "agrees"]
    )


def verdict(*parts: bool) -> str:
    """A claim is reproduced if all of its parts hold, and partly if some do."""
    return "reproduced" if all(parts) else "partly" if any(parts) else "not reproduced"

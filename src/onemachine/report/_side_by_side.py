"""A published table in the paper's own layout, with our value next to each published one."""

import pandas as pd

from ..study import load
from ..study._designs import DESIGNS
from ._agreement import judge_cell, name_of, published_columns

# The English heading of each column in data/published/.
HEADINGS = {
    "condition": "Condition",
    "distance": "Distance",
    "difference_pct": "Difference in ΣT, % of ρ",
    "release_share_pct": "Release dates, % of ρ",
    "processing_share_pct": "Processing times, % of ρ",
    "due_share_pct": "Due dates, % of ρ",
    **{f"{name}_pct": f"Class {name}, % of 2ρ" for name in DESIGNS["metric_table3"].methods},
    "instances": "Instances",
    "aco_missed": "ACO misses",
    "hybrid_missed": "Hybrid misses",
    "aco_max_error_pct": "ACO largest error, %",
    "hybrid_max_error_pct": "Hybrid largest error, %",
    "aco_mean_ants": "ACO mean ants",
    "hybrid_mean_ants": "Hybrid mean ants",
    "tabu_improvement_pct": "Tabu search improvement, %",
    "tabu_iterations": "Tabu search iterations",
    "tabu_ms": "Tabu search time, ms (machine-dependent)",
    "dynasearch_improvement_pct": "ZS_DYN improvement, %",
    "dynasearch_restarts": "ZS_DYN restarts",
    "dynasearch_ms": "ZS_DYN time, ms (machine-dependent)",
}


def _mean_times(table: str | pd.DataFrame, column: str) -> pd.Series:
    """Our mean milliseconds for each size. They are NaN for trials that were made without `raw=True`."""
    trials = load("timings/dynasearch_trials") if isinstance(table, str) else table
    return trials.reindex(columns=["n", f"timed_{column}"]).groupby("n")[f"timed_{column}"].mean()


def side_by_side(table: str | pd.DataFrame, *, truncated: bool = False) -> pd.DataFrame:
    """Show a published table with our value next to each published one.

    `markdown` and `latex` print the result with the paper's digits, and put † after each value of ours that
    disagrees with the published one beyond chance.

    Parameters
    ----------
    table : str or pandas.DataFrame
        The name of a published table, such as "hybrid_table1", which stands for the committed results. Or
        your own trials from `study.replicate`.
    truncated : bool, default False
        Round each instance's percentage down to a whole number before taking the mean, as the metric paper
        appears to have done.

    Returns
    -------
    pandas.DataFrame
        The paper's rows and columns, in its order. The columns have two levels. The first is an English
        heading. The second is "published", "ours", or "disagrees", which is true where `compare` finds a
        disagreement. Our misses are out of our own number of instances. A row that we did not run is NaN.

    Raises
    ------
    InputError
        If there is no such table, or if the trials have fewer than two instances of some size.

    Examples
    --------
    >>> from onemachine import report, study
    >>> trials = study.replicate("hybrid_table3", sizes=[13], instances=10)
    >>> report.side_by_side(trials)["Instances"].astype(float).loc[13].tolist()
    [50.0, 10.0]
    """
    name, columns = name_of(table), {}
    stratified = name in DESIGNS and DESIGNS[name].stratified
    for column, last_digit, cells in published_columns(table, None, stratified, truncated):
        heading, rows = HEADINGS[column], [cell.row for cell in cells]
        judged = pd.DataFrame([judge_cell(cell, column, last_digit) for cell in cells], rows)
        ours = judged["ours"] if truncated else pd.Series([cell.ours for cell in cells], rows)
        if column.endswith("_ms"):
            ours = _mean_times(table, column).reindex(rows)
        columns[heading, "published"] = pd.Series([cell.published for cell in cells], rows)
        columns[heading, "ours"] = ours.astype(float) if name in DESIGNS else ours
        if (judged["agrees"] != "not judged").any():
            columns[heading, "disagrees"] = judged["agrees"] == "no"
    return pd.DataFrame(columns).rename_axis("n" if name in DESIGNS else "Class")

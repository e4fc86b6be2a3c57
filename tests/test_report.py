"""Intervals cover as often as they say, and the rule for agreement can both pass and fail."""

import numpy as np
import pandas as pd
import pytest

from onemachine import report
from onemachine.report._statistics import _judge_count, _judge_mean


@pytest.mark.parametrize("stratified", [False, True])
def test_two_honest_runs_agree_19_times_in_20_and_a_shifted_one_does_not(stratified):
    rng, strata = np.random.default_rng(0), pd.Series(np.arange(100) % 25)
    honest = shifted = covered = 0
    for _ in range(400):
        ours, theirs = (rng.normal(size=100) + (strata - 12) * stratified for _ in range(2))
        estimate, agrees = _judge_mean(ours, strata if stratified else None, theirs.mean(), 100, 0)
        honest, covered = honest + agrees, covered + (estimate.low <= 0 <= estimate.high)
        shifted += _judge_mean(ours, strata if stratified else None, theirs.mean() + 0.8, 100, 0)[1]
    assert 366 <= honest <= 392 and 366 <= covered <= 392 and shifted < 5


def test_a_count_is_scaled_to_the_papers_sample():
    flags = pd.Series(np.arange(1000) < 100)
    estimate, agrees = _judge_count(flags, 11, 100)
    assert estimate.value == pytest.approx(10) and agrees
    assert not _judge_count(flags, 30, 100)[1]


def test_verdicts():
    assert [report.verdict(a, b) for a, b in [(1, 1), (1, 0), (0, 0)]] == [
        "reproduced",
        "partly",
        "not reproduced",
    ]


def test_tables_escape_their_text():
    table = pd.DataFrame({"error_pct": [1.23456], "distance": ["n*sum|p_j| & 5 %"]})
    assert report.markdown(table).splitlines()[2] == r"| 1.235 | n\*sum\|p_j\| & 5 % |"
    assert r"1.235 & n*sum\textbar{}p\_j\textbar{} \& 5 \% \\" in report.latex(table)

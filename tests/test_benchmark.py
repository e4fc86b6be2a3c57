"""The peers' models are right, and the harness notices a solver that is not."""

import sys

import pytest
from oracle import optimum

from benchmarks import cases, harness


def test_every_peer_proves_the_brute_force_optimum():
    small = [
        *cases.released_tardiness([6], 3, 0),
        *cases.late_jobs([7], 3, 0),
        *cases.weighted_tardiness([4], 2, 0),
    ]
    table = harness.run(small, ["onemachine", *harness.PEERS], 60)
    assert table.proved.all() and (table.peak_mb > 1).all()
    for _, rows in table.groupby("solver"):
        assert rows.value.tolist() == [optimum(case.jobs, case.objective) for case in small]


def test_a_wrong_external_value_stops_the_run():
    with pytest.raises(AssertionError, match="contradicted"):
        harness.run(cases.tardiness([6], 1, 0), ["onemachine"], 60, [sys.executable, "-c", "print(1)"])

"""The elimination rules, and the exact methods when they are stopped early."""

import numpy as np
import pytest
from oracle import all_orders, instances, values

from onemachine import generators, hybrid


def test_the_rules_keep_a_position_that_some_optimum_gives_the_longest_job(both_modes):
    for jobs in instances(500 if both_modes == "compiled" else 100, releases=False):
        problem = jobs.problem()
        by_due_date = problem.by_due_date()
        longest = by_due_date[::-1][problem.p[by_due_date][::-1].argmax()]
        costs = values(jobs, "tardiness")
        positions = np.argsort(all_orders(jobs.n)[costs == costs.min()], axis=1)[:, longest]
        assert set(hybrid.kept_positions(problem)) & set(positions)


@pytest.mark.parametrize("method", [hybrid.decomposition, hybrid.b1_modified, hybrid.b1_canonical])
def test_an_exact_method_without_time_returns_the_due_date_order_and_claims_no_proof(method):
    jobs = (
        generators.canonical([9, 6, 5, 4, 3, 1])
        if method is hybrid.b1_canonical
        else generators.case_b1(30, 0)
    )
    order, bound = method(problem := jobs.problem(), time_limit=0)
    assert order.tolist() == problem.by_due_date().tolist()
    assert bound < method(problem).lower_bound

"""The dispatch rules apparent urgency (AU) and cost over time (COVERT) follow their formulas."""

import numpy as np
import pytest

from onemachine import generators, heuristics


@pytest.mark.parametrize("rule", ["au", "covert"])
def test_urgency_rules_take_the_job_of_greatest_index(rule):
    for seed in range(20):
        problem = generators.potts_van_wassenhove(15, 0.6, 0.6, seed, True).problem("weighted-tardiness")
        p, d, _, w, _ = problem
        rest, now = list(range(15)), 0
        for job in heuristics.best_rule(problem, [rule]):
            slack = np.maximum(d - now - p, 0)
            factor = np.exp(-slack / (2 * p.mean())) if rule == "au" else np.maximum(1 - slack / (2 * p), 0)
            index = w / p * factor
            assert index[job] == pytest.approx(index[rest].max())
            rest.remove(job)
            now += p[job]

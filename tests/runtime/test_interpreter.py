"""A small table needs no compiler, and kernels give the same results as plain Python as they do compiled."""

import json
import os
import subprocess
import sys

import numpy as np
import oracle
import pytest
from project import ROOT

import onemachine as om
from onemachine._methods.time_indexed.method import time_indexed
from onemachine._runtime import interpreter
from onemachine._runtime.budget import Budget
from onemachine._runtime.kernel import Kernel, kernel

SMALL = """
import contextlib, io, json, sys, warnings
import numpy as np
import onemachine as om
from onemachine._planner.cli import app
from onemachine._runtime import interpreter
from onemachine.model._objectives import OBJECTIVES

warnings.simplefilter("ignore")
interpreter.allowance = 1000  # for all these tables, on a machine of any speed
rng = np.random.default_rng(0)
p, d, r, w = rng.integers(1, [[30], [120], [60], [9]], (4, 12))
after, deadline = [[j - 1] if j % 3 else [] for j in range(12)], [None] * 11 + [200]
constraints = {"changeover": rng.integers(0, 9, (12, 12)), "after": after, "deadline": deadline}
tables = om.Instance(p, d, None, w), om.Instance(p, d, r, w), om.Instance(p, d, r, w, **constraints)
statuses = {om.solve(jobs, objective, time_limit=None).status for jobs in tables for objective in OBJECTIVES}
with contextlib.redirect_stdout(io.StringIO()):
    for words in json.loads(sys.argv[1]):
        assert not app(words, standalone_mode=False)
print(*statuses, "numba" in sys.modules)
"""
EVERY_METHOD = """
import json, warnings
import numpy as np
import onemachine as om
from onemachine._solver.methods import METHODS, Search

warnings.simplefilter("ignore")
Search.rounds = lambda *_: 5
rng = np.random.default_rng(3)
p, d, r, w = rng.integers(1, [[9], [20], [12], [9]], (4, 7))
tables = [om.Instance(p, d, None, w), om.Instance(p, d, r, w), om.Instance(0 * p + 4, d, r, w)]
objectives = "weighted-tardiness", "tardiness", "weighted-late-jobs", "late-jobs", "max-lateness"
found = {}
for name, method in METHODS.items():
    fitting = [(jobs, one) for one in objectives for jobs in tables if not method.misfit(jobs.problem(one))]
    for jobs, objective in fitting[:1]:
        result = om.solve(jobs, objective, name, time_limit=None, seed=5)
        found[name] = [list(result.order), result.lower_bound]
print(json.dumps(found))
"""


def output(script, *words, **settings):
    command = [sys.executable, "-c", script, *words]
    return subprocess.check_output(command, env=os.environ | settings, text=True).strip()


def test_up_to_twelve_jobs_are_proved_without_loading_numba(tmp_path):
    table = str(ROOT / "data/examples/homework.csv")
    commands = [["--help"], ["solve", table, "--output", str(tmp_path / "plan.xlsx")], ["compare", table]]
    assert output(SMALL, json.dumps(commands)) == "optimal False"


def test_every_method_gives_the_same_order_and_bound_with_the_compiler_disabled():
    plain = json.loads(output(EVERY_METHOD, NUMBA_DISABLE_JIT="1"))
    assert {"time-indexed", "aco", "tabu", "dynasearch", "block-search"} <= set(plain)
    assert plain == json.loads(output(EVERY_METHOD))


@pytest.fixture
def ran(monkeypatch):
    """No machine code is to be had. Gives the names of the kernels that have run."""
    names = set()

    def call(self, *arguments):
        names.add(self.__name__)
        return interpreter.run(self.function, *arguments)

    monkeypatch.setattr(Kernel, "__call__", call)
    monkeypatch.setattr(interpreter, "allowance", 0)
    return names


@pytest.mark.filterwarnings("ignore::onemachine.Notice")
@pytest.mark.parametrize("scale", [1, 10**9 + 7])
@pytest.mark.parametrize("releases", [False, True])
def test_plain_python_agrees_with_brute_force(releases, scale, ran):
    for small in oracle.instances(25, releases=releases):
        times = small.processing * scale + 1, small.due * scale, small.release * scale
        for changeover in None, np.zeros((small.n, small.n), int):
            jobs = om.Instance(*times, small.weight, changeover=changeover)
            for objective in oracle.OBJECTIVES:
                result = om.solve(jobs, objective, time_limit=None)
                assert result.value == result.lower_bound == oracle.optimum(jobs, objective)


def test_the_time_indexed_method_is_right_as_plain_python_in_all_its_stages(ran):
    rng = np.random.default_rng(0)
    for _ in range(12):
        p, d, r, w = rng.integers(1, [[9], [25], [15], [10**6]], (4, 8))
        jobs = om.Instance(p, d, r, w)
        order, bound = time_indexed(jobs.problem("weighted-tardiness"), np.arange(8))
        assert oracle.value(jobs, "weighted-tardiness", order) == bound
        assert bound == oracle.optimum(jobs, "weighted-tardiness")
    assert {"_label", "_build", "_prune", "_expand"} <= ran


@pytest.fixture
def probe(tmp_path, monkeypatch):
    """A new kernel, and whether a call of it ran as plain Python."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(interpreter, "allowance", 10.0)
    made = kernel(lambda x: x + 1)

    def ran_plain(brief=True, budget=None, function=made):
        before = interpreter.allowance
        with interpreter.uncompiled(brief, budget):
            assert function(1) == 2
        return interpreter.allowance < before

    return ran_plain, made


def test_brief_work_takes_machine_code_once_it_is_in_the_cache(probe):
    ran_plain, made = probe
    assert [ran_plain(), ran_plain(brief=False), ran_plain()] == [True, False, False]
    assert not ran_plain(function=kernel(made.function))


def test_a_process_that_has_used_up_its_allowance_compiles(probe):
    ran_plain, _ = probe
    interpreter.allowance = 1e-9
    assert [ran_plain(), ran_plain()] == [True, False]


def test_plain_python_leaves_the_rest_of_a_time_limit_to_machine_code():
    budget = Budget(np.zeros(1, np.int64), 100, 0)
    with interpreter.uncompiled(True, budget), pytest.MonkeyPatch.context() as patch:
        patch.setattr(interpreter, "allowance", 10.0)
        allowed = [budget.clock.fill(now) or interpreter.is_allowed() for now in (0, 50, 100)]
    assert allowed == [True, False, True]


def test_an_uncompiled_search_leaves_the_users_random_stream_alone():
    problem = om.Instance([3, 1, 2], [1, 1, 1]).problem("tardiness")
    np.random.seed(1)
    expected = np.random.random()
    np.random.seed(1)
    interpreter.run(om.heuristics.local_search, problem, np.arange(3), 3)
    assert np.random.random() == expected

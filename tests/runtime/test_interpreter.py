"""A small instance needs no compiler, and a kernel gives the same results interpreted and compiled."""

import json
import os
import subprocess
import sys

import numpy as np
import oracle
import pytest
from project import ROOT

import onemachine as om
from onemachine._runtime import interpreter, simd
from onemachine._runtime.budget import Budget
from onemachine._runtime.interpreter import execution_mode, prefer_interpreter
from onemachine._runtime.kernel import Kernel

SMALL = """
import contextlib, io, json, sys, warnings
import numpy as np
import onemachine as om
from onemachine._planner.cli import app
from onemachine._runtime import interpreter
from onemachine.model._objectives import OBJECTIVES

warnings.simplefilter("ignore")
interpreter.seconds_left = 1000  # This is enough for all these instances, on a machine of any speed.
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
from onemachine._solver.methods import METHODS, SolverState

warnings.simplefilter("ignore")
SolverState.rounds = lambda *_: 5
rng = np.random.default_rng(3)
p, d, r, w = rng.integers(1, [[9], [20], [12], [9]], (4, 7))
tables = [om.Instance(p, d, None, w), om.Instance(p, d, r, w), om.Instance(0 * p + 4, d, r, w)]
objectives = "weighted-tardiness", "tardiness", "weighted-late-jobs", "late-jobs", "max-lateness"
found = {}
for name, method in METHODS.items():
    cases = [(jobs, one) for one in objectives for jobs in tables]
    fitting = [(jobs, one) for jobs, one in cases if not method.unsupported_reason(jobs.problem(one))]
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


@pytest.mark.filterwarnings("ignore::onemachine.Notice")
@pytest.mark.parametrize("scale", [1, 10**9 + 7])
@pytest.mark.parametrize("releases", [False, True])
def test_plain_python_agrees_with_brute_force_with_small_and_huge_times(releases, scale):
    for small in oracle.instances(25, releases=releases):
        times = small.processing * scale + 1, small.due * scale, small.release * scale
        for changeover in None, np.zeros((small.n, small.n), int):
            jobs = om.Instance(*times, small.weight, changeover=changeover)
            for objective in oracle.OBJECTIVES:
                with execution_mode("interpreted"):
                    result = om.solve(jobs, objective, time_limit=None)
                assert result.value == result.lower_bound == oracle.optimum(jobs, objective)


def test_the_time_indexed_method_agrees_with_brute_force_with_huge_weights(both_modes):
    rng = np.random.default_rng(0)
    for _ in range(12):
        p, d, r, w = rng.integers(1, [[9], [25], [15], [10**6]], (4, 8))
        jobs = om.Instance(p, d, r, w)
        order, bound = om.exact.time_indexed(jobs.problem("weighted-tardiness"), np.arange(8))
        assert oracle.value(jobs, "weighted-tardiness", order) == bound
        assert bound == oracle.optimum(jobs, "weighted-tardiness")


def one_or_a_half(whole):
    return 1 if whole else 0.5


def probe():
    """Call a new kernel, and tell how it ran. Compiled code has one type for both results, the float."""
    return "compiled" if type(Kernel(one_or_a_half, {})(True)) is float else "interpreted"


@pytest.fixture
def first_run(tmp_path, monkeypatch):
    """Use an empty cache and the mode "auto". That is the state of a user's first run."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(interpreter, "seconds_left", 10.0)
    with execution_mode("auto"):
        yield


def test_each_mode_runs_kernels_as_it_says(both_modes):
    assert probe() == both_modes


def test_tests_run_compiled_code_even_for_little_work(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with prefer_interpreter(True):
        assert probe() == "compiled"


def test_little_work_is_interpreted_until_its_machine_code_is_cached(first_run):
    with prefer_interpreter(True):
        assert probe() == "interpreted"
    with prefer_interpreter(False):
        assert probe() == "compiled"
    with prefer_interpreter(True):
        assert probe() == "compiled"


def test_a_process_that_has_interpreted_for_long_compiles(first_run):
    interpreter.seconds_left = 1e-9
    with prefer_interpreter(True):
        assert [probe(), probe()] == ["interpreted", "compiled"]


def test_modes_may_end_in_any_order_as_they_do_in_threads(first_run):
    first, second = execution_mode("interpreted"), execution_mode("interpreted")
    first.__enter__(), second.__enter__()
    first.__exit__(None, None, None)
    assert probe() == "interpreted"
    second.__exit__(None, None, None)
    assert probe() == "compiled"


def test_plain_python_leaves_the_rest_of_a_time_limit_to_machine_code(first_run):
    budget = Budget(np.zeros(1, np.int64), 100, 0)
    with prefer_interpreter(True, budget):
        preferred = [budget.clock.fill(now) or interpreter.is_preferred() for now in (0, 50, 100)]
    assert preferred == [True, False, True]


def test_an_interpreted_search_leaves_the_users_random_stream_alone():
    problem = om.Instance([3, 1, 2], [1, 1, 1]).problem("tardiness")
    np.random.seed(1)
    expected = np.random.random()
    np.random.seed(1)
    with execution_mode("interpreted"):
        om.heuristics.local_search(problem, np.arange(3), 3)
    assert np.random.random() == expected


def vector_operations(array):
    vector = simd.load(array, 1) + simd.counting() * simd.repeat(3)
    vector += simd.repeat(array[0]) & vector
    nine = simd.repeat(9)
    simd.store(array, 2, simd.if_less(vector, nine, vector, simd.if_equal(vector, nine, nine, nine + nine)))
    mask = simd.less(nine, vector)
    return mask, simd.trailing_zeros(mask + 256)


def test_vector_instructions_agree_with_their_definitions_in_numpy():
    compiled = Kernel(vector_operations, {})
    for array in np.random.default_rng(0).integers(-9, 10, (50, 11)):
        copy = array.copy()
        assert compiled(array) == vector_operations(copy) and array.tolist() == copy.tolist()

"""`benchmark` scores any kind of method on the user's instances, and trusts nothing that it can check."""

import subprocess
import sys
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import onemachine as om
from onemachine import study
from onemachine.model._objectives import OBJECTIVES

# The names look like numbers, and are not in the order of the jobs.
JOBS = om.Instance([6, 2, 3], [5, 6, 7], names=["003", "1e1", "001"])
INSTANCES = {"007": JOBS, "8": om.Instance([4, 1], [4, 1], names=["a b", "c"])}
RESULTS = 'name,order,seconds\n007,001 1e1 003,0.25\n8,"c ""a b""",1.5\n'


@pytest.fixture(autouse=True)
def in_one_process_and_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ONEMACHINE_WORKERS", "1")


def as_given(problem, seed):
    return range(problem.n)


def from_file(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "results.csv").write_bytes(text.encode(encoding))
    return study.benchmark(INSTANCES, {"cpp": "results.csv"}, **options)


def folder_with(tmp_path, optima):
    for name, jobs in INSTANCES.items():
        jobs.to_frame().to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "optima.csv").write_text(optima)
    return tmp_path


@pytest.mark.filterwarnings("ignore::onemachine.Notice")
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("constrained", [False, True])
def test_the_reference_is_the_brute_force_optimum_in_the_instances_units(objective, constrained):
    rng = np.random.default_rng(0)
    times = (
        rng.integers(0, 9, 5) / 2,
        rng.integers(-2, 40, 5),
        rng.integers(1, 6, 5),
        rng.integers(1, 5, 5) / 4,
    )
    extra = {"changeover": rng.integers(0, 3, (5, 5)), "after": [[], [], [], [1], []]} if constrained else {}
    jobs = om.Instance(*times, **extra)
    orders = [order for order in permutations(range(5)) if not extra or order.index(1) < order.index(3)]
    values = [om.Schedule(jobs, order).value(objective) for order in orders]
    (row,) = study.benchmark({"x": jobs}, {"mine": as_given}, objective).itertuples()
    assert (row.name, row.n, row.reference, row.proved, row.mine_value) == (
        "x",
        5,
        min(values),
        True,
        values[0],
    )
    assert row.mine_error_pct == pytest.approx(
        study.protocols.percent(values[0] - min(values), abs(min(values)))
    )


def test_without_a_proof_the_reference_is_the_best_value_found():
    """A bound that a user's function claims proves nothing."""
    jobs = om.generators.chu(60, 0.5, 0.05, seed=1)
    methods = {"rule": "mdd", "liar": lambda problem, seed: om.model.Outcome(problem.r.argsort(), 10**9)}
    (row,) = study.benchmark({"x": jobs}, methods, time_limit=0).itertuples()
    assert not row.proved and row.reference == min(row.rule_value, row.liar_value)


@pytest.mark.parametrize(
    "constraint, cause",
    [
        ({"after": [[1], []]}, "'1' before '2', which must come first"),
        ({"deadline": [None, 2]}, "'2' misses"),
    ],
)
def test_an_order_that_breaks_a_constraint_is_a_failure(constraint, cause):
    instances = {"x": om.Instance([1, 2], [1, 9], **constraint)}
    with pytest.raises(om.InputError, match=f"'mine' failed .*{cause}.* on x"):
        study.benchmark(instances, {"mine": as_given})
    (row,) = study.benchmark(instances, {"mine": as_given}, on_error="record").itertuples()
    assert cause in row.mine_failure and np.isnan(row.mine_value) and row.reference == 2


def test_the_time_includes_a_child_process():
    def slow(problem, seed):
        subprocess.run([sys.executable, "-S", "-c", "import time; time.sleep(0.3)"], check=True)
        return range(problem.n)

    assert study.benchmark({"x": JOBS}, {"slow": slow}).slow_seconds[0] >= 0.3
    trials = study.replicate("dynasearch_table1", [5], 1, methods={"slow": slow}, raw=True)
    assert trials.slow_seconds[0] >= 0.3 and trials.timed_slow_ms[0] >= 300


def test_a_function_is_given_the_time_limit_only_if_it_asks_for_it():
    given = set()

    def limited(problem, seed, time_limit="its own"):
        given.add(time_limit)
        return range(problem.n)

    study.benchmark(INSTANCES, {"limited": limited, "other": as_given}, time_limit=2)
    study.replicate("hybrid_table1", [5], 2, methods={"limited": limited}, time_limit=3)
    study.replicate("hybrid_table1", [5], 2, methods={"limited": limited})
    assert given == {2, 3, "its own"}


def test_results_depend_on_neither_the_workers_nor_the_other_instances(monkeypatch):
    instances = {f"i{k}": om.generators.potts_van_wassenhove(5 + k % 3, 0.6, 0.6, k) for k in range(6)}
    methods = {"random": lambda problem, seed: np.random.default_rng(seed).permutation(problem.n), "r": "edd"}

    def run(instances, seed=0):
        return study.benchmark(instances, methods, seed=seed).drop(columns=["random_seconds", "r_seconds"])

    alone = run(instances)
    assert list(alone.name) == list(instances) and not run(instances, seed=1).equals(alone)
    assert run({"i5": instances["i5"]}).random_value[0] == alone.random_value[5]
    monkeypatch.setenv("ONEMACHINE_WORKERS", "2")
    assert run(instances).equals(alone)


@pytest.mark.parametrize(
    "text, encoding",
    [
        (RESULTS, "utf-8"),
        (RESULTS.replace(",", ";").replace(".", ",").replace("\n", "\r\n") + ";;\r\n", "utf-8-sig"),
        (RESULTS.replace(",", "\t").replace("name", "Name"), "utf-16"),
        ('seconds, value, order, name\n\n15e-1, 0, c "a b", 8\n.25, 0, 001 1e1 003, 007', "utf-8"),
    ],
    ids=["plain", "semicolons", "tabs", "printf"],
)
def test_a_file_of_results_is_read_as_spreadsheets_and_programs_write_it(text, encoding, tmp_path):
    trials = from_file(tmp_path, text, encoding)
    assert trials[["cpp_value", "cpp_seconds", "cpp_from_file"]].to_numpy().tolist() == [
        [6, 0.25, 1],
        [1, 1.5, 1],
    ]


def test_a_dataframe_may_hold_lists_of_names_and_no_times():
    results = pd.DataFrame({"name": [8, "007"], "order": [["c", "a b"], "001 1e1 003"]})
    trials = study.benchmark(INSTANCES, {"cpp": results})
    assert list(trials.cpp_value) == [6, 1] and trials.cpp_seconds.isna().all()


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("007,", "7,", "row 2: '7' is not among the 2 instances"),
        ("\n8,", "\n\n007,", "row 4: the instance '007' is repeated from results.csv, row 2"),
        ("007,001 1e1 003,0.25\n", "", "no row for the instance '007'"),
        ("001 1e1 003", "001 1e1", "row 2: the order lacks the job '003'"),
        ("001 1e1 003", "001 1e1 001", "row 2: the order has '001' twice"),
        ("001 1e1 003", "001 10 003", "row 2: the order has '10', which is no job"),
        ("001 1e1 003", "1 2 3", "row 2: the order names none of the jobs"),
        ("001 1e1 003", "001,1e1,003", "line 2"),
        ("0.25", "-1", "row 2: '-1' is not a valid number"),
        ("0.25", '"1,250"', "row 2: '1,250' is not a valid number"),
        ("order", "sequence", "one column 'order'"),
    ],
)
def test_a_fault_in_a_file_is_named_with_its_row(old, new, message, tmp_path):
    with pytest.raises(om.InputError, match=message):
        from_file(tmp_path, RESULTS.replace(old, new))


def test_a_missing_row_and_a_bad_order_can_be_recorded_as_failures(tmp_path):
    trials = from_file(tmp_path, "name,order\n8,c c\n", on_error="record")
    assert "no row" in trials.cpp_failure[0] and "row 2: the order has 'c' twice" in trials.cpp_failure[1]
    assert trials.cpp_value.isna().all() and list(trials.reference) == [6, 1]


def test_a_folder_gives_its_tables_and_optima_but_not_a_file_of_results(tmp_path):
    (folder_with(tmp_path, "name;optimum\n007;6,0\n8;\n") / "results.csv").write_text(RESULTS)
    trials = study.benchmark(tmp_path, {"cpp": tmp_path / "results.csv", "mine": as_given})
    assert trials[["name", "reference", "cpp_value", "mine_value"]].to_numpy().tolist() == [
        ["007", 6, 6, 7],
        ["8", 1, 1, 4],
    ]


@pytest.mark.parametrize("optimum", [8, 0])
def test_a_given_optimum_above_a_value_or_below_a_bound_is_refused(optimum, tmp_path):
    with pytest.raises(om.InputError, match=f"optima.csv, row 2: {optimum} cannot be the optimal tardiness"):
        study.benchmark(folder_with(tmp_path, f"name,optimum\n007,{optimum}\n"), {"mine": as_given})


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"instances": [JOBS]}, "a mapping from names to Instance"),
        ({"instances": {}}, "at least one instance"),
        ({"instances": "absent"}, "not a folder"),
        ({"instances": {"x": om.Instance([1])}}, "x: tardiness needs due dates"),
        ({"methods": {}}, "methods is empty"),
        ({"methods": {"m": "hybird"}}, "neither a file nor a method of solve: .*hybrid"),
        ({"methods": {"m": 5}}, "must be a function"),
        ({"methods": {"m": "moore"}}, "'moore' cannot solve tardiness"),
        ({"objective": "speed"}, "unknown objective"),
        ({"on_error": "ignore"}, "on_error must be"),
        ({"time_limit": -1}, "time limit"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_a_bad_argument_is_refused(arguments, message):
    with pytest.raises(om.InputError, match=message):
        study.benchmark(**{"instances": INSTANCES, "methods": {"m": as_given}} | arguments)

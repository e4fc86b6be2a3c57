"""A researcher's own method runs through the papers' protocols, and is judged fairly beside them."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from project import ROOT, study_command

import onemachine as om
from onemachine import report, study
from onemachine.study._designs import DESIGNS, study_settings
from onemachine.study._parameters import read_parameters
from onemachine.study._store import PUBLISHED

SMALL = {"metric_table3": 6, "hybrid_table1": 9, "hybrid_table2": 9, "hybrid_table3": 13, "hybrid_table4": 13}
SMALL["dynasearch_table1"] = 12


@pytest.fixture(autouse=True)
def outside_the_repository(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ONEMACHINE_WORKERS", "1")


def edd(problem, seed):
    return problem.by_due_date().tolist()


def test_the_shipped_tables_are_the_repositorys():
    shipped, ours = (
        {path.name: path.read_bytes() for path in top.glob("*.csv")}
        for top in (PUBLISHED, ROOT / "data/published")
    )
    assert shipped == ours


@pytest.mark.parametrize("table", DESIGNS)
def test_the_shipped_settings_are_those_of_the_pipeline(table):
    parameters = read_parameters(ROOT)
    expected = dict(parameters.get(table) or parameters["hybrid_canonical"])
    if "pairs" in expected:
        expected["sizes"] = [3 * pairs + 1 for pairs in expected.pop("pairs")]
    if "rows" in expected:
        expected["restarts"] = {row["n"]: row["restarts"] for row in expected.pop("rows")}
        expected["sizes"] = list(expected["restarts"])
    if "smaller_samples" in expected:
        expected["smaller_samples"] = {row["n"]: row["instances"] for row in expected["smaller_samples"]}
    if table.startswith("hybrid"):
        expected["colony"] = parameters["colony"] | ({"swap_search": "none"} if table.endswith("4") else {})
    for other_experiment in "cost", "branching", "walks":
        expected.pop(other_experiment, None)
    assert study_settings(table) == expected and (parameters["seed"], parameters["scale"]) == (0, 1)


@pytest.mark.parametrize("table", SMALL)
def test_a_method_is_scored_on_the_listed_instances_and_changes_no_other_column(table):
    def overwriting(problem, seed):
        order = edd(problem, seed)
        problem.d[:] = 10**6
        return om.model.Outcome(order, 0)

    sizes = [SMALL[table]]
    plain, trials = (
        study.replicate(table, sizes, 12, 3, methods) for methods in (None, {"v": overwriting, "mine": edd})
    )
    assert trials[list(plain)].equals(plain)
    for (_, jobs, optimum), row in zip(
        study.instances(table, sizes, 12, 3), trials.itertuples(), strict=True
    ):
        objective = DESIGNS[table].objective
        value = om.Schedule(jobs, jobs.problem(objective).by_due_date()).value(objective)
        assert optimum == om.solve(jobs, objective, "branch-and-bound").value
        if table == "dynasearch_table1":
            assert row.v_improvement_pct == row.mine_improvement_pct
            assert row.mine_improvement_pct == pytest.approx(
                study.protocols.percent(row.meta - value, row.meta), 1e-5
            )
        else:
            assert (row.v_missed, row.mine_missed) == (value > optimum, value > optimum)
            assert row.mine_error_pct == pytest.approx(
                study.protocols.percent(value - optimum, optimum), 1e-5
            )
    found = report.versus(trials, "mine")
    assert set(found.rival) == {*DESIGNS[table].methods, "v"}
    assert ((found.low <= found.difference) & (found.difference <= found.high)).all()
    (ax,) = report.profile(trials).axes
    at_zero = {line.get_label(): line.get_ydata()[0] for line in ax.lines}
    hits = (
        trials.mine_missed == 0
        if "mine_missed" in trials
        else trials.mine_improvement_pct == trials.optimum_improvement_pct
    )
    assert at_zero["mine"] == pytest.approx(100 * hits.mean())


@pytest.mark.parametrize("table", SMALL)
def test_a_function_a_name_and_a_file_that_give_the_same_orders_get_the_same_scores(table):
    objective, arguments = DESIGNS[table].objective, (table, [SMALL[table]], 6)
    orders = {name: om.solve(jobs, objective, "spt").order for name, jobs, _ in study.instances(*arguments)}
    rows = [{"name": name, "order": " ".join(str(j + 1) for j in order)} for name, order in orders.items()]
    pd.DataFrame(rows[::-1]).assign(seconds=2).to_csv("results.csv", index=False)

    def function(problem, seed):
        return om.heuristics.best_rule(problem, ["spt"])

    trials = study.replicate(
        *arguments, methods={"function": function, "named": "spt", "file": "results.csv"}
    )
    score = "improvement_pct" if table == "dynasearch_table1" else "error_pct"
    assert trials[f"file_{score}"].any()
    assert (
        list(trials[f"function_{score}"]) == list(trials[f"named_{score}"]) == list(trials[f"file_{score}"])
    )
    assert set(trials.file_seconds) == {2} and set(trials.get("file_runs", [1])) == {1}


def test_a_row_has_its_smaller_sample_unless_the_number_of_instances_is_given(monkeypatch):
    shipped = study_settings("hybrid_table1") | {"instances": 4, "smaller_samples": {6: 2}}
    monkeypatch.setattr("onemachine.study._designs.study_settings", lambda table: dict(shipped))
    assert list(study.replicate("hybrid_table1", [5, 6]).n) == [5, 5, 5, 5, 6, 6]
    assert [jobs.n for _, jobs, _ in study.instances("hybrid_table1", [5, 6])] == [5, 5, 5, 5, 6, 6]
    assert list(study.replicate("hybrid_table1", [6], 3).n) == [6, 6, 6]
    assert list(study.replicate("hybrid_table1", [5, 6], 2, smaller_samples={5: 1}).n) == [5, 6, 6]


def test_workers_give_the_same_rows_for_a_local_function(monkeypatch):
    methods = {"shuffled": lambda problem, seed: np.random.default_rng(seed).permutation(problem.n)}
    alone = study.replicate("hybrid_table1", [6], 20, methods=methods)
    monkeypatch.setenv("ONEMACHINE_WORKERS", "2")
    assert study.replicate("hybrid_table1", [6], 20, methods=methods).equals(alone)


@pytest.mark.parametrize(
    "failure", [lambda: 1 / 0, lambda: [0] * 7, lambda: None, lambda: om.model.Outcome(None)]
)
def test_a_failure_names_the_method_and_says_how_to_get_its_instance(failure):
    *_, (name, jobs, _) = study.instances("hybrid_table1", [7], 4, 5, skip_trivial=False)

    def brittle(problem, seed):
        return failure() if (problem.p == jobs.processing).all() else edd(problem, seed)

    with pytest.raises(om.InputError, match=f"'brittle' failed .* on {name}") as refusal:
        study.replicate("hybrid_table1", [7], 9, 5, {"brittle": brittle}, skip_trivial=False)
    exec("\n".join(re.findall(r"(?m)^    (.*)", str(refusal.value))), names := {"study": study})
    assert names["problem"].p.tolist() == jobs.processing.tolist()


@pytest.mark.parametrize(
    "table, settings, message",
    [
        ("hybrid_table9", {}, "no published experiment"),
        ("hybrid_table1", {"grid": 5}, "no setting 'grid'"),
        ("hybrid_table1", {"colony": {"ant": 5}}, "colony.ant is an unknown"),
        ("hybrid_table1", {"runs": 0}, "runs must be a whole number above 0"),
        ("hybrid_table1", {"sizes": [5, 5]}, "repeat"),
        ("hybrid_table1", {"methods": {"aco": edd}}, "one of the study's methods"),
        ("hybrid_table1", {"methods": edd}, "a name for each"),
        ("hybrid_table3", {"sizes": [12]}, "3·pairs"),
        ("metric_table2", {"methods": {"mine": edd}}, "not methods"),
        ("hybrid_table1", {"smaller_samples": 5}, "smaller_samples must be a dict"),
        ("hybrid_table1", {"on_error": None}, "on_error must be"),
        ("dynasearch_table1", {"restarts": -1}, "restarts must be"),
    ],
)
def test_no_setting_is_ignored(table, settings, message):
    with pytest.raises(om.InputError, match=message):
        study.replicate(table, **settings)


def test_a_colony_reaches_the_ants_and_ones_own_algorithms():
    weak = {"ants": 2, "swap_search": "none"}
    assert study.replicate("hybrid_table1", [15], 20, colony=weak).aco_ants.max() == 2
    own = {"algorithms": {"own": om.hybrid.ant_colony}, "colony": weak}
    assert study.run_trials(study.protocols.ants, "t", [15], 20, **own).own_ants.max() == 2
    no_colony = {"no_colony": lambda problem, target, seed: om.hybrid.ant_colony(problem, target=target)}
    with pytest.warns(om.Notice, match="was ignored"):
        study.protocols.ants(5, 0, np.random.default_rng(0), colony=weak, algorithms=no_colony)


def test_saved_trials_are_never_taken_for_the_studys(copy, monkeypatch):
    mine = study.replicate("hybrid_table1", [10], 30, colony={"ants": 1, "swap_search": "none"})
    study.save(mine, "trials/weak")
    assert report.pool(study.load("trials/weak", saved=True)).equals(report.pool(mine))
    with pytest.raises(om.InputError, match="saved=True"):
        study.load("trials/weak")
    monkeypatch.chdir(copy)
    with warnings.catch_warnings(action="error"):
        ours = study.load("trials/hybrid_table3")
    assert report.pool(ours).equals(report.pool("hybrid_table3"))
    study.save(mine, "trials/hybrid_table3")
    with pytest.warns(om.Notice, match="the study's own"):
        assert study.load("trials/hybrid_table3").equals(ours)
    assert report.compare(pd.DataFrame(mine.to_dict())).equals(report.compare(mine))


def test_compare_judges_the_given_rows_only():
    weak = study.replicate("hybrid_table1", [20], 50, colony={"ants": 1, "swap_search": "none"}, runs=1)
    cells = report.compare(weak).query("column == 'aco_missed'").set_index("row")
    assert cells.agrees[20] == "no" and set(cells.reason.drop(20)) == {"not run"}


@pytest.mark.parametrize("table", ["metric_table3", "dynasearch_table1"])
def test_written_instances_have_their_optima(table, tmp_path):
    command = "instances", table, "out", "--sizes", "5,7..8", "--instances", "2"
    assert study_command(tmp_path, *command).returncode == 0
    optima = pd.read_csv(tmp_path / "out/optima.csv")
    assert len(optima) == 6
    for name, optimum in optima.itertuples(index=False):
        jobs = om.read(tmp_path / f"out/{name}.csv")
        assert om.solve(jobs, DESIGNS[table].objective).value == pytest.approx(optimum)
    assert "holds CSV files already" in study_command(tmp_path, *command).stderr

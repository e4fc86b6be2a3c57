"""A researcher's own method runs through the papers' protocols, and is judged fairly beside them."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from project import ROOT, study_command

import onemachine as om
from onemachine import report, study
from onemachine.report._statistics import mean_gap, paired_share_gap, share_gap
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
    def vandal(problem, seed):
        order = edd(problem, seed)
        problem.d[:] = 10**6
        return om.model.Outcome(order, 0)

    sizes = [SMALL[table]]
    plain, trials = (
        study.replicate(table, sizes, 12, 3, methods) for methods in (None, {"v": vandal, "mine": edd})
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
    assert set(found.rival) == set(DESIGNS[table].methods)
    assert ((found.low <= found.difference) & (found.difference <= found.high)).all()
    (ax,) = report.profile(trials).axes
    at_zero = {line.get_label(): line.get_ydata()[0] for line in ax.lines}
    hits = (
        trials.mine_missed == 0
        if "mine_missed" in trials
        else trials.mine_improvement_pct == trials.optimum_improvement_pct
    )
    assert at_zero["mine"] == pytest.approx(100 * hits.mean())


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
    deaf = {"deaf": lambda problem, target, seed: om.hybrid.ant_colony(problem, target=target)}
    with pytest.warns(om.Notice, match="no say"):
        study.protocols.ants(5, 0, np.random.default_rng(0), colony=weak, algorithms=deaf)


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
    with pytest.raises(om.InputError, match="attrs"):
        report.compare(pd.DataFrame(mine.to_dict()))


def test_compare_judges_the_given_rows_only():
    weak = study.replicate("hybrid_table1", [20], 50, colony={"ants": 1, "swap_search": "none"}, runs=1)
    cells = report.compare(weak).query("column == 'aco_missed'").set_index("row")
    assert cells.agrees[20] == "no" and set(cells.reason.drop(20)) == {"not run"}


def test_the_intervals_of_differences_cover_the_truth_and_pairing_narrows_them():
    rng, covered, strata = np.random.default_rng(0), np.zeros(3), pd.Series(np.zeros(200))
    for _ in range(300):
        draw, noise = pd.Series(rng.random(200)), pd.Series(rng.normal(size=200))
        paired = paired_share_gap(draw < 0.30, draw.between(0.01, 0.28))
        apart = share_gap(draw < 0.30, rng.binomial(200, 0.27), 200)
        means = mean_gap(3 + noise, 5 * noise, strata, rng.normal(0, 5, 20).mean(), 20)
        covered += [found.low <= 3 <= found.high for found in (paired, apart, means)]
        assert paired.high - paired.low < apart.high - apart.low
    assert (covered >= 276).all() and (covered < 300).all()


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

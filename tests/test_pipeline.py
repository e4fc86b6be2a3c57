"""The committed results match the code, and the whole pipeline runs."""

import re
import subprocess

import pandas as pd
import pytest
import yaml
from project import ROOT, code_of, edit, stale_stages, study_command

from onemachine import study
from onemachine.study import protocols
from onemachine.study._verify import run_dvc

STAGES = yaml.safe_load((ROOT / "dvc.yaml").read_text())["stages"]


def test_no_stage_is_stale_wherever_it_would_run(copy, monkeypatch):
    monkeypatch.setenv("ONEMACHINE_WORKERS", "7")
    monkeypatch.setenv("ONEMACHINE_SCHEDULER", "tcp://127.0.0.1:1")
    assert stale_stages(copy) == set()


def test_an_edit_makes_only_its_own_stages_stale(copy):
    edit(copy / "params.yaml", "tabu_factor: 2", "tabu_factor: 3")
    edit(copy / "notebooks" / "hybrid.ipynb", "Algorithm A", "The algorithm")
    assert stale_stages(copy) == {"measure-dynasearch_table1", "hybrid"}
    edit(copy / "src" / "onemachine" / "plots.py", "Gantt charts", "Charts")
    assert stale_stages(copy) == {"measure-dynasearch_table1"} | {s for s in STAGES if "measure" not in s}


@pytest.mark.parametrize("name", STAGES)
def test_a_stage_declares_the_tables_that_it_names(name):
    deps = STAGES[name]["deps"]
    for table in re.findall(r'load\("(.*?)"\)', code_of(ROOT / deps[0])):
        assert any(f"data/{table}.csv.bz2".startswith(dep) for dep in deps), table


def test_the_whole_pipeline_at_a_small_scale(copy):
    edit(copy / "params.yaml", "scale: 1", "scale: 0.002")
    edit(copy / "params.yaml", "[10, 30, 100, 300, 1000]", "[10, 30]")
    assert run_dvc(copy, "repro", "--force") == 0
    assert stale_stages(copy) == set()
    comparison, cells = pd.read_csv(copy / "data/results/comparison.csv"), 0
    for path in (copy / "data" / "published").iterdir():
        published, ours = pd.read_csv(path), pd.read_csv(copy / "data" / "results" / path.name)
        assert {column for column in published if not column.endswith("_ms")} <= set(ours)
        assert set(published.iloc[:, 0]) <= set(ours.iloc[:, 0])
        cells += published.iloc[:, 1:].size
    assert len(comparison) == cells
    assert set(pd.read_csv(copy / "data/results/hybrid_table1.csv").instances) == {5}
    assert not any((copy / ".checkpoints").iterdir())
    assert not any(str(copy) in path.read_text("utf-8") for path in (copy / "notebooks").rglob("*.ipynb"))


@pytest.mark.parametrize(
    "table, trial, n, count, settings",
    [
        ("metric_table2", protocols.metric_pair, 30, 200, {}),
        ("metric_table3", protocols.metric_errors, 7, 200, {}),
        ("hybrid_table1", protocols.ants, 20, 2500, {}),
        ("hybrid_table2", protocols.ants, 15, 1000, {"family": "b1"}),
        ("dynasearch_table1", protocols.late_jobs, 40, 125, {}),
    ],
)
def test_committed_rows_are_recomputed_exactly(table, trial, n, count, settings, copy, monkeypatch):
    monkeypatch.chdir(copy)
    monkeypatch.setenv("ONEMACHINE_WORKERS", "1")
    again = study.save(study.run_trials(trial, table, [n], count, **settings), f"trials/{table}")
    committed = study.load(f"trials/{table}").query("n == @n").head(count)
    assert again.to_numpy().tolist() == committed.to_numpy().tolist()
    if trial is protocols.ants:
        row = study.save(protocols.ants_table(again), "results/row")
        assert row.to_numpy().tolist() == study.load(f"results/{table}").query("n == @n").to_numpy().tolist()


def test_verify_names_the_cell_that_differs(copy):
    assert study_command(copy, "verify", "measure-metric_lp").returncode == 0
    edit(copy / "data/results/metric_lp.csv", "P,2,16,", "P,2,17,")
    done = study_command(copy, "verify", "measure-metric_lp")
    assert done.returncode == 1
    assert "metric_lp.csv: line 3 (class = P), column variables: committed 17, rebuilt 16" in done.stdout


def test_verify_compares_the_files_at_hand_with_gits(copy):
    for command in "init -q", "add data", "-c user.name=test -c user.email=test commit -qm results":
        subprocess.run(["git", *command.split()], cwd=copy, check=True)
    assert study_command(copy, "verify", "--here").returncode == 0
    (copy / "data/results/claims.csv").unlink()
    done = study_command(copy, "verify", "--here")
    assert done.returncode == 1 and "claims.csv: missing from the rebuild" in done.stdout


def test_each_erratum_is_a_counterexample(copy, monkeypatch):
    """Runs the notebook's own code."""
    monkeypatch.chdir(copy)
    exec(code_of(copy / "notebooks" / "errata.ipynb"), names := {})
    errata = names["errata"]
    assert errata["LP"] == (30, 36)
    assert errata["rule 4"] == (4, 3) and names["enumerated"] == 3
    assert errata["canonical"][0] > 0 == errata["canonical"][1]
    assert errata["Theorem 1"] == (2, 1)
    assert errata["shares"] == pytest.approx((98.5, 100), abs=0.01)
    assert names["midrange"].low > 10 and names["zero"].high < 5
    assert names["cut"].median() < 0.2

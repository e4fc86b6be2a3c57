"""The textbook rules, the completion-time objectives, and the table that compares them."""

import json
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest
from oracle import all_orders, instances, optimum, value
from typer.testing import CliRunner

import onemachine as om
from onemachine._methods.heuristics.dispatch import RULES
from onemachine._planner import compare as solver
from onemachine._planner.cli import app

EXERCISE = om.Instance([7, 2, 5, 9, 3], [15, 9, 8, 21, 12], names="vwxyz")
EXERCISE_CSV = EXERCISE.to_frame().to_csv(index=False)


def run(*arguments, table=EXERCISE_CSV):
    done = CliRunner().invoke(app, [arguments[0], "-", *map(str, arguments[1:])], input=table)
    assert done.exit_code == 0, done.output
    return done


def ratio(p, d, now):
    return Fraction(d - now, p) if p else -math.inf


def order_by_definition(jobs, rule):
    """Apply a rule in plain Python, as docs/planning.md defines it."""
    p, d, r = (column.tolist() for column in (jobs.processing, jobs.due, jobs.release))
    keys = {
        "fcfs": lambda j: j,
        "lpt": lambda j: (-p[j], d[j]),
        "slack": lambda j: (d[j] - p[j] - now, d[j], p[j]),
        "cr": lambda j: (ratio(p[j], d[j], min(r)), d[j], p[j]),
        "cr-dynamic": lambda j: (ratio(p[j], d[j], now), d[j], p[j]),
    }
    left, order, now = list(range(jobs.n)), [], 0
    while left:
        now = max(now, min(r[j] for j in left))
        job = min((j for j in left if r[j] <= now or rule in ("fcfs", "lpt", "cr")), key=keys[rule])
        left.remove(job)
        order.append(job)
        now += p[job]
    return order


def completions(jobs, orders):
    now, ends = np.zeros(len(orders), np.int64), np.zeros_like(orders)
    for column in orders.T:
        now = np.maximum(now, jobs.release[column]) + jobs.processing[column]
        ends[np.arange(len(orders)), column] = now
    return ends


def least_completion(jobs, objective):
    weights = jobs.weight if objective.startswith("weighted") else np.ones(jobs.n, np.int64)
    return (completions(jobs, all_orders(jobs.n)) @ weights).min()


@pytest.mark.parametrize("rule", ["fcfs", "lpt", "slack", "cr", "cr-dynamic"])
def test_a_rule_breaks_ties_and_waits_as_documented(rule):
    for jobs in instances(150) + instances(50, releases=False):
        assert om.heuristics.best_rule(jobs.problem(), [rule]).tolist() == order_by_definition(jobs, rule)


@pytest.mark.parametrize("objective", ["completion-time", "weighted-completion-time"])
def test_completion_time_is_proved_whatever_the_due_dates(objective):
    for jobs in instances(60) + instances(30, releases=False):
        weights = jobs.weight if objective.startswith("weighted") else None
        for due in jobs.due, None:
            result = om.solve(om.Instance(jobs.processing, due, jobs.release, weights), objective)
            assert (result.value, result.status) == (least_completion(jobs, objective), "optimal")


def test_recheck_of_completion_time_does_not_count_due_dates():
    objective = "weighted-completion-time"
    for old, new in zip(instances(60, 1, n=5), instances(60, 2, n=5), strict=True):
        assert om.recheck(om.solve(old, objective), new).result.lower_bound <= least_completion(
            new, objective
        )


def test_a_named_rule_sees_the_due_dates_under_completion_time():
    assert om.solve(EXERCISE, "completion-time", "edd").value == 5 * 13


def test_a_textbook_exercise_has_the_values_worked_out_by_hand():
    table = om.compare(EXERCISE).set_index("rule")
    expected = {
        "fcfs": [22, 15.8, 3],
        "spt": [9, 12, 3],
        "lpt": [43, 19.2, 4],
        "edd": [7, 13, 2],
        "slack": [10, 13.8, 2],
        "cr": [29, 17.6, 2],
    }
    for rule, measures in expected.items():
        assert table.loc[rule, ["tardiness", "mean_flow_time", "late_jobs"]].tolist() == measures
    assert table.loc["spt", ["jobs_in_system", "utilisation"]].tolist() == [60 / 26, 26 / 60]
    assert table.loc["best tardiness", ["tardiness", "status"]].tolist() == [7, "optimal"]
    assert list(table.index[table.status.isna()]) == [rule for rule in RULES if rule != "atcs"]
    assert "weighted_tardiness" not in table


@pytest.mark.filterwarnings("error")
def test_every_measure_follows_from_its_order_and_every_best_row_is_the_optimum():
    for jobs in instances(20, 3):
        for row in om.compare(jobs).to_dict("records"):
            order = om.Schedule(jobs, row["order"]).order
            flows = completions(jobs, np.array([order]))[0] - jobs.release
            assert row["mean_flow_time"] == pytest.approx(flows.mean())
            if jobs.weight.any():
                assert row["weighted_flow_time"] == pytest.approx(np.average(flows, weights=jobs.weight))
            for name in "tardiness", "late_jobs", "max_lateness", "weighted_tardiness", "weighted_late_jobs":
                assert row[name] == value(jobs, name.replace("_", "-"), order)
            if (objective := row["rule"].removeprefix("best ")) not in RULES:
                least = (least_completion if "completion" in objective else optimum)(jobs, objective)
                assert (row["value"], row["status"]) == (least, "optimal")


def test_with_no_time_the_best_rows_are_unproved_and_no_worse_than_any_rule():
    table = om.compare(om.generators.chu(80, 0.5, 0.25, 0), time_limit=0).set_index("rule")
    assert table.status["best tardiness"] == "feasible"
    assert table.tardiness["best tardiness"] == table.tardiness.min() > table.lower_bound["best tardiness"]


def test_the_objectives_share_one_limit_and_one_interruption(monkeypatch):
    shares = []

    def slow_solve(jobs, objective, method, share, *more, **options):
        shares.append(share)
        notices = ("interrupted",) if len(shares) == stop_after else ()
        return replace(om.solve(jobs, objective), runtime=share, notices=notices)

    monkeypatch.setattr(solver, "solve", slow_solve)
    stop_after = None
    om.compare(EXERCISE, time_limit=100)
    assert 95 < sum(shares) <= 100
    shares, stop_after = [], 2
    assert "interrupted" in om.compare(EXERCISE, time_limit=100).attrs["notices"][-1]
    assert shares[2:] == [0, 0]


def test_a_table_without_due_dates_is_compared_by_the_other_measures():
    table = "Job,Duration,Weight\ni,6,1\nj,2,3\nk,4,4\n"
    rows = {row["rule"]: row for row in json.loads(run("compare", "--json", table=table).stdout)}
    assert rows["best weighted-completion-time"]["value"] == 42
    assert "edd" not in rows and rows["spt"]["tardiness"] is None
    done = run("compare", table=table)
    assert "tardiness" not in done.stdout and "note: the measures that need due dates" in done.stderr
    assert (
        "warning: the measures that need due dates"
        in run("compare", table="Job,Duration,Zzz\ni,6,1\n").stderr
    )


def test_the_best_of_each_column_is_marked_in_the_terminal_the_workbook_and_the_notebook(tmp_path):
    lines = run("compare", "--output", tmp_path / "rules.xlsx", "--gantt", tmp_path / "rules.svg").stdout
    rows = {line.split()[0]: line.split()[1:3] for line in lines.splitlines() if line.strip()}
    assert (rows["spt"], rows["edd"]) == (["*12", "9"], ["13", "*7"]) and "tardiness (proved)" in lines
    sheet = {row[0].value: row for row in openpyxl.load_workbook(tmp_path / "rules.xlsx").active}
    column = [cell.value for cell in sheet["rule"]].index("tardiness")
    assert sheet["edd"][column].font.b and not sheet["spt"][column].font.b
    page = om.compare(om.Instance([2, 1], [2, 9], names=["<i>", "b"]))._repr_html_()
    assert "<b>2</b>" in page and "<td>2.5</td>" in page and "<i>" not in page


def test_a_comparison_is_saved_and_drawn(tmp_path):
    table = om.compare(EXERCISE)
    om.write(table.set_index("rule"), tmp_path / "rules.csv")
    saved = pd.read_csv(tmp_path / "rules.csv")
    assert (saved.rule[0], saved.order[0]) == ("fcfs", "v, w, x, y, z")
    assert saved.tardiness.tolist() == table.tardiness.tolist()
    (ax,) = om.plots.orders(EXERCISE, table[table.rule.isin(["spt", "edd"])]).axes
    assert [label.get_text() for label in ax.get_yticklabels()] == ["spt", "edd"]
    named = sorted((text.get_position()[::-1], text.get_text()) for text in ax.texts)
    assert "".join(name for _, name in named) == "wzxvy" + "xwzvy"


def test_solve_says_what_the_input_order_would_have_cost():
    assert "The input order would have cost 22: this order saves 15." in run("solve").stdout
    assert "this order adds 21." in run("solve", "--method", "lpt").stdout
    assert json.loads(run("solve", "--json").stdout)["input_order_value"] == 22

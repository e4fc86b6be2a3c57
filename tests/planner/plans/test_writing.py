"""What is written opens again, whole: workbooks, text tables and charts."""

import io
from calendar import month_abbr
from datetime import date, datetime
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from charts import spans
from matplotlib.dates import num2date

import onemachine as om

WEEK = {"start": "2027-03-04", "hours": "Mon-Fri 08:00-12:00,13:00-17:00"}
BOOK = "Job,Duration (h),Due date,Machine\nstairs,18,2027-03-05,saw\ngate,1,2027-03-13 00:00,lathe\n"


def read(text, **options):
    return om.read(io.StringIO(text), **options)


def in_order(jobs):
    return om.Schedule(jobs, range(jobs.n))


def test_the_workbook_marks_late_jobs_and_says_what_it_rests_on(tmp_path):
    result = om.solve(read(BOOK, **WEEK))
    om.write(result, tmp_path / "plan.xlsx")
    schedule, summary = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, stairs, gate = (
        {top.value: cell for top, cell in zip(schedule[1], row, strict=True)} for row in schedule
    )
    assert header["job"].font.b and stairs["job"].fill.fill_type and not gate["job"].fill.fill_type
    assert stairs["completion"].value == datetime(2027, 3, 8, 10)
    width = schedule.column_dimensions[stairs["completion"].column_letter].width
    assert "hh:mm" in stairs["completion"].number_format and width > len("Mon 2027-03-08 10:00")
    remarks = list(summary.values)
    assert result.warnings and {("Warning", warning) for warning in result.warnings} <= set(remarks)
    assert remarks[:3] == [
        ("Verdict", result.verdict),
        ("Late jobs", "1 of 2"),
        ("Read", result.schedule.jobs.summary),
    ]
    assert ("Working hours", WEEK["hours"]) in remarks


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("unit", ["h", "days"])
@pytest.mark.parametrize(
    "options",
    [
        {"start": "2027-03-04"},
        {"start": "2027-03-04", "due_at": "end"},
        WEEK,
        WEEK | {"start": "2027-03-04 09:00 Europe/Berlin", "due_at": "12:00", "closed": "2027-03-05"},
    ],
)
def test_a_dated_plan_reads_back_under_the_same_options(options, unit, suffix, tmp_path):
    rows = "a,18,2027-03-06,2027-03-05\nb,1.5,2027-03-04 12:30,2027-03-30 00:00\nc,2,2027-03-01,\n"
    jobs = read(f"Job,Duration ({unit}),Release,Due date\n{rows}", **options)
    om.write(in_order(jobs), path := tmp_path / f"plan.{suffix}")
    again = om.read(path, **options)
    assert again.names == jobs.names
    for field in "processing", "release", "due":
        assert getattr(again, field).tolist() == getattr(jobs, field).tolist()


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_awkward_names_and_long_numbers_come_back_whole(suffix, tmp_path):
    names = [
        "a\ufffe",
        "a\x01b",
        "a\x02b",
        "_x0041_",
        "a\rb",
        "a\nb",
        "=1+1",
        "-a",
        "'-a",
        "007",
        "1234567890123456789",
    ]
    jobs = om.Instance([1] * len(names), [10**16 + 1] * len(names), names=names)
    om.write(in_order(jobs), path := tmp_path / f"plan.{suffix}")
    again = om.read(path)
    assert again.names == jobs.names and again.due.tolist() == jobs.due.tolist()


def test_what_a_cell_cannot_hold_as_a_number_or_a_date_is_text(tmp_path):
    jobs = om.Instance([1] * 6, [1] * 6)
    jobs.extra = {"more": [1234567890123456789, np.int64(5), float("inf"), date(1850, 1, 1), pd.NaT, np.nan]}
    om.write(in_order(jobs), tmp_path / "plan.xlsx")
    cells = [row[-1] for row in openpyxl.load_workbook(tmp_path / "plan.xlsx").active.values]
    assert cells == ["more", "1234567890123456789", 5, "inf", "1850-01-01", None, None]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_half_a_character_is_written_as_its_code(suffix, tmp_path):
    with pytest.warns(om.Notice, match="broken character"):
        om.write(in_order(om.Instance([1], [1], names=["a\ud83d"])), path := tmp_path / f"plan.{suffix}")
    assert om.read(path).names == ("a\\ud83d",)


def test_a_text_too_long_for_a_cell_is_refused_and_the_advice_works(tmp_path):
    schedule = in_order(om.Instance([1, 1], [1, 1], names=["a", "x" * 40_000]))
    with pytest.raises(om.InputError, match="row 3, column 'job' has 40,000 characters.*save it as csv"):
        om.write(schedule, tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())
    om.write(schedule, tmp_path / "plan.csv")
    assert om.read(tmp_path / "plan.csv").names == schedule.jobs.names


def test_more_columns_than_a_sheet_has_are_refused_and_the_advice_works(tmp_path):
    jobs = om.Instance([1], [1])
    jobs.extra = {f"x{k}": ["y"] for k in range(19_000)}
    with pytest.raises(om.InputError, match="workbook holds 16,384: save it as csv"):
        om.write(in_order(jobs), tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())
    om.write(in_order(jobs), tmp_path / "plan.csv")
    assert om.read(tmp_path / "plan.csv").extra["x18999"] == ["y"]


def test_a_chart_of_awkward_names_is_well_formed(tmp_path):
    jobs = om.Instance([1, 2, 3], [1, 1, 1], names=["a\x01", "\ufffe\ud83d", "$\\x$ <&>"])
    for figure in om.plots.gantt(in_order(jobs)), om.plots.orders(jobs, om.compare(jobs)):
        om.plots.save(figure, tmp_path / "chart.svg")
        assert ElementTree.parse(tmp_path / "chart.svg").getroot().tag.endswith("svg")


@pytest.mark.filterwarnings("error")
def test_the_chart_shades_closed_time_and_draws_a_paused_job_in_parts():
    figure = om.plots.gantt(in_order(read(BOOK, **WEEK)))
    whole_days = ["Thu 08-Thu 12", "Thu 13-Thu 17", "Fri 08-Fri 12", "Fri 13-Fri 17"]
    assert spans(figure, "work") == [*whole_days, "Mon 10-Mon 11"]
    assert spans(figure, "work after the due date") == ["Mon 08-Mon 10"]
    assert {"Thu 12-Thu 13", "Thu 17-Fri 08", "Fri 17-Mon 08"} <= set(spans(figure, "closed"))


@pytest.mark.filterwarnings("error")
def test_a_low_chart_keeps_its_title_in_view():
    figure = om.plots.gantt(om.solve(read(BOOK, **WEEK)))
    assert figure._repr_png_() and figure.axes[0].get_tightbbox().y1 <= figure.bbox.y1


def test_orders_under_working_hours_are_drawn_in_working_time():
    jobs = read(BOOK, **WEEK)
    (ax,) = om.plots.orders(jobs, om.compare(jobs).head(1)).axes
    marks = {label.get_position()[0]: label.get_text()[:3] for label in ax.get_xticklabels()}
    assert marks == {0: "Thu", 8: "Fri", 16: "Mon"}


@pytest.mark.parametrize("due", ["9999-12-31", "1900-01-01", ""])
def test_a_far_or_missing_due_date_does_not_stretch_the_chart(due):
    jobs = read(BOOK.replace("2027-03-13 00:00", due), **WEEK | {"start": "2027-03-04 00:00 America/Chicago"})
    (ax,) = om.plots.gantt(in_order(jobs)).axes
    assert np.ptp(ax.get_xlim()) < 10
    assert ("due off the chart" in {line.get_label() for line in ax.lines}) == bool(due)


def test_each_due_date_is_tied_to_its_job_and_a_far_one_says_when_it_is():
    (ax,) = om.plots.gantt(in_order(om.Instance([4, 2, 6], [9, 1, 500]))).axes
    threads = [line.tolist() for lines in ax.collections for line in getattr(lines, "get_segments", list)()]
    assert [[4, 0], [9, 0]] in threads and [[1, 1], [4, 1]] in threads
    (marks,) = (line for line in ax.lines if line.get_label() == "due date")
    assert marks.get_xydata().tolist() == [[9, 0], [1, 1]]
    assert [(text.get_text(), text.xy[1]) for text in ax.texts] == [("due 500", 2)]


@pytest.mark.parametrize("hours", [0.01, 9, 200, 900, 5000, 90_000])
@pytest.mark.parametrize("start", ["2027-04-30 20:00", "2027-12-27 23:00 Asia/Tokyo"])
def test_the_last_month_and_year_that_were_named_are_those_of_each_tick(start, hours):
    jobs = read(f"Job,Duration (h),Due (h)\na,{hours},{hours}\n", start=start)
    (ax,) = om.plots.gantt(in_order(jobs)).axes
    (left, right), said = ax.get_xlim(), {}
    shown = [label for label in ax.get_xticklabels() if left <= label.get_position()[0] <= right]
    for label in (label for label in shown if label.get_text()):
        for word in label.get_text().split():
            if word in month_abbr:
                said["month"] = word
            elif word.isdigit() and len(word) == 4:
                said["year"] = word
        moment = num2date(label.get_position()[0], jobs.calendar.start.tzinfo)
        assert (said["month"], said["year"]) == (f"{moment:%b}", f"{moment:%Y}")
    assert said and not ax.xaxis.get_major_formatter().get_offset()

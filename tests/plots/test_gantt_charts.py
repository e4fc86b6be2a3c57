"""The Gantt charts of a schedule and of a comparison, checked by the shapes and labels that they hold."""

import io
from calendar import month_abbr
from xml.etree import ElementTree

import numpy as np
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


def test_the_chart_marks_only_the_late_part_of_a_job():
    figure = om.plots.gantt(om.Schedule(om.Instance([4, 2], [3, 9], [1, 0]), [0, 1]))
    late = next(c for c in figure.axes[0].collections if c.get_label() == "work after the due date")
    assert [set(path.vertices[:, 0]) for path in late.get_paths()] == [{3, 5}]
    assert {line.get_label() for line in figure.axes[0].lines} == {"due date", "release date"}


def test_a_chart_with_control_characters_and_markup_in_names_is_valid_svg(tmp_path):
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
    dotted = [line.tolist() for lines in ax.collections for line in getattr(lines, "get_segments", list)()]
    assert [[4, 0], [9, 0]] in dotted and [[1, 1], [4, 1]] in dotted
    (marks,) = (line for line in ax.lines if line.get_label() == "due date")
    assert marks.get_xydata().tolist() == [[9, 0], [1, 1]]
    assert [(text.get_text(), text.xy[1]) for text in ax.texts] == [("due 500", 2)]


@pytest.mark.parametrize("hours", [0.01, 9, 200, 900, 5000, 90_000])
@pytest.mark.parametrize("start", ["2027-04-30 20:00", "2027-12-27 23:00 Asia/Tokyo"])
def test_each_tick_belongs_to_the_month_and_year_that_were_last_named(start, hours):
    jobs = read(f"Job,Duration (h),Due (h)\na,{hours},{hours}\n", start=start)
    (ax,) = om.plots.gantt(in_order(jobs)).axes
    (left, right), named = ax.get_xlim(), {}
    shown = [label for label in ax.get_xticklabels() if left <= label.get_position()[0] <= right]
    for label in (label for label in shown if label.get_text()):
        for word in label.get_text().split():
            if word in month_abbr:
                named["month"] = word
            elif word.isdigit() and len(word) == 4:
                named["year"] = word
        moment = num2date(label.get_position()[0], jobs.calendar.start.tzinfo)
        assert (named["month"], named["year"]) == (f"{moment:%b}", f"{moment:%Y}")
    assert named and not ax.xaxis.get_major_formatter().get_offset()


def test_a_hard_deadline_is_marked_only_for_the_jobs_that_have_one():
    (ax,) = om.plots.gantt(in_order(om.Instance([4, 2], [9, 9], deadline=[None, 7]))).axes
    (marks,) = (line for line in ax.lines if line.get_label() == "hard deadline")
    assert marks.get_xydata().tolist() == [[7, 1]]


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_a_saved_chart_has_the_same_bytes_each_time(suffix, tmp_path):
    paths = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    for path in paths:
        om.plots.save(om.plots.gantt(in_order(read(BOOK, **WEEK))), path)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_orders_that_have_become_text_are_refused_and_not_read_letter_by_letter():
    jobs = om.Instance([1, 2], [1, 1], names="ab")
    with pytest.raises(om.InputError, match="must hold lists of names"):
        om.plots.orders(jobs, pd.DataFrame({"rule": ["edd"], "order": ["ab"]}))

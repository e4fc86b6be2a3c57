"""Tables as people save them are read truly, or refused with the cause and the place."""

import io
from datetime import datetime, timedelta

import openpyxl
import pandas as pd
import pytest

import onemachine as om

PLAIN = "job,p,d\nA,2.5,6\nB,4,-7\n"
EXPECTED = ("A", "B"), [2.5, 4], [6, -7]


def read(content, **options):
    return om.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def core(jobs):
    return jobs.names, jobs.processing.tolist(), jobs.due.tolist()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(PLAIN.replace(",", mark) for mark in ("\t", ";", "|", " ", ", ")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,\n")),
        "Due Date;ID;Processing Time\n6;A;2,5\n−7;B;4\n",
        "Работа;Длительность, ч;Директивный срок, ч\nA;2,5;6\nB;4;-7\n".encode("cp1251"),
        "Zadanie;Czas trwania [h];Termin zakończenia\nA;2,5;6\nB;4;-7\n".encode("cp1250"),
        "sep=;\nPlan for May, week 2\n\n" + PLAIN.replace(",", ";"),
        "# made by hand, p and d\n" + PLAIN + "Total,6.5,\n\nSee you on Monday\n",
        'job,duration,due_date\nA,"2,5",6\nB,4,-7\n',
        "job,Processing time (p),Due date (d)\nA,2.5,6\nB,4,-7\n",
        "job,duration [h],due [min]\nA,2.5,360\nB,4,-420\n",
        "job,duration,due (h)\nA,2:30,6\nB,4:00,-7\n",
        '[{"job": "A", "p": 2.5, "d": 6}, {"d": -7, "job": "B", "p": 4}]',
        '{"names": ["A", "B"], "processing": [2.5, 4], "due": [6, -7]}',
        '{"title": "x", "jobs": {"A": {"p": 2.5, "d": 6}, "B": {"p": 4, "d": -7}}}',
        *(pd.read_csv(io.StringIO(PLAIN)).to_json(orient=form) for form in ("columns", "split", "index")),
        pd.read_csv(io.StringIO(PLAIN)).to_json(orient="records", lines=True),
        workbook(
            notes=[["hello"]],
            plan=[["May"], [], [None, "job", "p", "d"], [None, "A", 2.5, 6], [None, "B", "4", -7]],
        ),
    ],
    ids=lambda content: "",
)
def test_the_same_jobs_in_every_form(content):
    assert core(read(content)) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        ("A,2.5,6\nB,4,-7\n", "3 columns have no header.*columns=", {"columns": "job,p,d"}),
        ("job,Lead,d\nA,2.5,6\nB,4,-7\n", "recognised as processing.*mapping=", {"mapping": {"lead": "p"}}),
        (
            "job,p,d,deadline\nA,2.5,0,6\nB,4,0,-7\n",
            "both give due.*mapping=",
            {"mapping": {"deadline": "due"}},
        ),
        ("job;p;d\nA;2,500;6\nB;4;-7\n", "row 2, column 'p'.*decimal=", {"decimal": ","}),
        (
            workbook(a=[["p", "d"], [1, 1]], b=[["job", "p", "d"], ["A", 2.5, 6], ["B", 4, -7]]),
            "'a', 'b' all hold jobs.*sheet=",
            {"sheet": "b"},
        ),
        (
            "job,p (days),d\nA,2.5,09/03/2026\nB,4,24/02/2026\n",
            "start=",
            {"start": "2026-03-03"},
        ),
        (
            "job,p,d\nA,2.5,2026-03-03 06:00\nB,4,2026-03-02 17:00\n",
            "unit=",
            {"start": "3 Mar 2026", "unit": "h"},
        ),
    ],
    ids=lambda value: "",
)
def test_what_is_ambiguous_names_the_option_that_settles_it(content, message, options):
    with pytest.raises(om.InputError, match=message):
        read(content)
    assert core(read(content, **options)) == EXPECTED


def test_day_or_month_first():
    content, options = "p,d\n1,02/03/2026\n", {"start": "2026-02-01", "unit": "days"}
    with pytest.raises(om.InputError, match="row 2, column 'd'.*dates="):
        read(content, **options)
    assert [read(content, dates=order, **options).due[0] for order in ("dmy", "mdy")] == [29, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\njob,p,d\nA,1,2\nB,,3\n", "row 5, column 'p': the value is missing"),
        ("job,p,d\nA,1,soon\n", "row 2, column 'd': 'soon' is not a number"),
        ("job,p,d\nA,1_0,2\n", "not a number"),
        ("job,p,d\nA,-1,2\n", "row 2, column 'p': -1 is negative"),
        ("job,p,d\nA,1,5,2\n", "row 2 has 4 cells"),
        ("job,p,d\nA,1e999,2\n", "row 2, column 'p'.*range"),
        ("p (h),d\n1,2026-01-01\n", "start="),
        ("p (h),r,d\n1,2026-01-01,2026-02-30\n", "row 2, column 'd'.*not a valid date"),
        ("p (weeks),r,d\n999999,2026-01-01,2026-02-01\n", "year 9999"),
        ("p (months),d (days)\n1,2\n", "no fixed length"),
        ("job,p,d\nżółć,1,2\n".encode() + b"\xff,1,2\n", "line 3 is not utf-8"),
        ('{"p": [1, 2], "d": [1]}', "differ in length"),
        ('[{"p": 1, "d": true}]', "job 1, column 'd'"),
        (b"PK\x03\x04broken", "not a readable xlsx"),
        ("", "empty"),
    ],
    ids=lambda value: "",
)
def test_bad_input_is_reported_with_its_place(content, message, tmp_path):
    path = tmp_path / "jobs.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(om.InputError, match=f"jobs.txt: .*{message}"):
        om.read(path)


@pytest.mark.parametrize(("name", "page"), [("Вал", "cp1251"), ("Łożysko", "cp1250"), ("Crème", "cp1252")])
def test_a_guessed_code_page_is_announced(name, page):
    jobs = read(f"job,p,d\n{name},1,2\n".encode(page))
    assert jobs.names == (name,) and page in jobs.notices[0]


def test_jobs_that_look_like_remarks_are_kept():
    assert read("job,p,d\n# 1,1,2\n#2,1,2\nTotal,5,9\n").names == ("# 1", "#2", "Total")


def test_thousands_follow_the_other_cells():
    assert read("p;d\n1,5;1.200\n2;1 300,5\n").due.tolist() == [1200, 1300.5]
    assert read('p,d\n1.5,"1,200"\n').due.tolist() == [1200]
    assert read("p,d\n1.125,2\n").processing.tolist() == [1.125]


def test_the_or_library_layout():
    jobs = read("1 2 3 4 5 6\n7 8\n9 10 11 12\n", orlib=2, instance=2)
    assert [x.tolist() for x in (jobs.processing, jobs.weight, jobs.due)] == [[7, 8], [9, 10], [11, 12]]


def test_a_frame_with_dates_comes_back_with_dates_and_extra_columns():
    start = datetime(2026, 3, 2, 8)
    frame = pd.DataFrame(
        {
            "Duration": [timedelta(minutes=20)] * 2,
            "Due": [start + timedelta(days=1), start],
            "Note": ["x", "y"],
        },
        index=["A", "B"],
    )
    table = om.solve(om.Instance.from_frame(frame, start=start)).to_frame()
    assert table[["job", "Note"]].to_numpy().tolist() == [["B", "y"], ["A", "x"]]
    assert table["completion"].tolist() == [start + timedelta(minutes=20 * k) for k in (1, 2)]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_written_names_stay_text_and_read_back(suffix, tmp_path):
    jobs, path = (
        om.Instance([1, 2, 3.5], [1, 3, 4], names=["=A1", "[red]", "Wał"]),
        tmp_path / f"plan.{suffix}",
    )
    om.write(om.solve(jobs), path)
    assert core(om.read(path)) == core(jobs)
    if suffix == "xlsx":
        assert openpyxl.load_workbook(path).active["B2"].data_type == "s"
    else:
        assert "'=A1" in path.read_text("utf-8")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(*arguments, **options):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.csv").write_text("old")
    monkeypatch.setattr("csv.writer", full_disk)
    with pytest.raises(om.InputError, match="No space left"):
        om.write(om.solve(read(PLAIN)), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]

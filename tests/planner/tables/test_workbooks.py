"""What only a workbook can hold: formats, formulas, merged cells, and things that are hidden.

The last tests check that the limit on cells is applied before a file is loaded.
"""

import io
import json
import struct
import zipfile
from datetime import timedelta

import pandas as pd
import pytest
from command import SAMPLES
from saving import core, ods, read, refusal, workbook, written_workbook, zipped

import onemachine as om

ROWS = [["job", "p", "d"], ["A", 2.5, 6], ["B", 4, -7]]
EXPECTED = ("A", "B"), [2.5, 4], [6, -7]


def test_durations_and_dates_in_unusual_formats():
    def edit(sheet, style):
        sheet.write(1, 1, 1.25, style("d h:mm"))
        sheet.write(1, 2, 46084, style(31))  # built in, as 2026年3月3日

    jobs = read(written_workbook([["job", "p", "d"], ["a\rb _x0041_"]], edit), start="2026-03-01")
    assert core(jobs) == (("a\rb _x0041_",), [30], [48]) and not jobs.warnings


def test_a_small_number_formatted_as_a_date_is_not_a_date_in_1900():
    content = written_workbook([["p (h)", "d"], [1]], lambda sheet, style: sheet.write(1, 1, 9, style(14)))
    with pytest.raises(om.InputError, match="row 2, column 'd'.*format it as a number"):
        read(content, start="2026-03-01")


def test_the_days_that_pandas_writes_for_durations_get_a_warning():
    pd.DataFrame({"p": [timedelta(hours=3)], "d (h)": [2]}).to_excel(file := io.BytesIO(), index=False)
    assert "mapping={'p': 'processing (days)'}" in read(file.getvalue()).warnings[0]
    jobs = read(file.getvalue(), mapping={"p": "processing (days)"})
    assert (jobs.processing[0] / jobs.due[0], jobs.warnings) == (pytest.approx(1.5), ())


def test_a_workbook_in_strict_ooxml_is_read():
    usual, strict = b"schemas.openxmlformats.org/%s/2006/", b"purl.oclc.org/ooxml/%s/"
    archive = zipfile.ZipFile(io.BytesIO(written_workbook(ROWS)))
    parts = {name: archive.read(name) for name in archive.namelist()}
    for space in b"spreadsheetml", b"officeDocument":
        parts = {name: part.replace(usual % space, strict % space) for name, part in parts.items()}
    assert core(read(zipped(parts))) == EXPECTED


def test_stored_values_of_formulas_are_used_and_unused_formulas_need_none():
    def edit(sheet, style):
        sheet.write_formula(1, 3, "=B2*0", None, 0)
        sheet.write_formula(2, 3, "=B3/2", None, 2)

    rows = [[*ROWS[0], "r", "note"], [*ROWS[1], None, "=A2"], ROWS[2], ["Total", "=SUM(B2:B3)"]]
    jobs = read(written_workbook(rows, edit))
    assert (core(jobs), jobs.release.tolist()) == (EXPECTED, [0, 2])


@pytest.mark.parametrize("save", [lambda rows: workbook(plan=rows), written_workbook, ods])
def test_an_uncalculated_due_date_is_not_a_blank(save):
    with pytest.raises(om.InputError, match="row 3, column 'd': '=B3' is a formula that was never"):
        read(save([*ROWS[:2], ["B", 4, "=B3"]]))


def test_an_error_is_not_a_blank():
    with pytest.raises(om.InputError, match="row 3, column 'd': '#N/A' is not a number"):
        read(workbook(plan=[*ROWS[:2], ["B", 4, "#N/A"]]))


def test_a_merged_cell_holds_for_all_its_jobs():
    rows = [["job", "p", "d", "Machine"], ["A", 1, 5, "saw"], ["B", 2], ["C", 1, 3, "lathe"]]
    content = workbook(lambda sheet: [sheet.merge_cells(span) for span in ("C2:C3", "D2:D3")], plan=rows)
    assert core(read(content, where={"Machine": "saw"})) == (("A", "B"), [1, 2], [5, 5])


def test_hidden_rows_of_an_ods_file():
    content = ods([*ROWS, ["C", 1, 1]], hidden={4})
    assert "row 4" in read(content).warnings[0] and core(read(content, visible=True)) == EXPECTED


def test_a_hidden_column_is_used_with_a_warning_or_left_out():
    rows = [[*row, weight] for row, weight in zip(ROWS, ["w", 2, 3], strict=True)]
    content = written_workbook(rows, lambda sheet, _: sheet.set_column(3, 5, None, None, {"hidden": True}))
    jobs, visible = read(content), read(content, visible=True)
    assert jobs.weight.tolist() == [2, 3] and "'w'; visible=True" in jobs.warnings[0]
    assert (visible.weight.tolist(), visible.warnings) == ([1, 1], ())


def test_a_table_on_a_hidden_sheet_is_offered():
    content = workbook(lambda sheet: setattr(sheet, "sheet_state", "hidden"), notes=[["hello"]], plan=ROWS)
    assert "sheet='plan' takes it" in refusal(content) and core(read(content, sheet="plan")) == EXPECTED


def test_cells_far_to_the_right_do_not_widen_the_table():
    def edit(sheet):
        sheet.cell(2, 16_000, "note")
        for row in range(4, 8000):  # with the cells before them, these would pass the limit
            sheet.cell(row, 16_000).number_format = "0.0"

    jobs = read(workbook(edit, plan=ROWS))
    assert core(jobs) == EXPECTED and list(jobs.extra.values()) == [["note", None]]


def test_an_archive_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("onemachine._planner.tables.grids.workbooks.MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(om.InputError, match="unpacks to more than 1 MB"):
        read(zipped({"xl/workbook.xml": " " * 2 * 10**6}))


def test_a_duration_of_more_than_a_day_in_an_ods_file():
    parts = zipfile.ZipFile(io.BytesIO(ods([["job", "p", "d (h)"], ["A", 77, 6]])))
    length = b'office:value-type="time" office:time-value="PT30H15M00S"'
    number = b'office:value-type="float" office:value="77"'
    jobs = read(zipped({name: parts.read(name).replace(number, length) for name in parts.namelist()}))
    assert core(jobs) == (("A",), [30.25], [6])


def test_a_password_is_named_as_the_cause():
    assert "has a password" in refusal(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))


def xlsb(cells):
    """Write a minimal xlsb workbook, from values by their row and column, both counted from 0."""

    def varint(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)

    def record(kind, body=b""):
        return varint(kind) + varint(len(body)) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = [record(129), record(148, bytes(16)), record(145)]  # its declared size is one cell
    for k, ((row, column), value) in enumerate(ordered := sorted(cells.items())):
        if k == 0 or ordered[k - 1][0][0] != row:
            sheet.append(record(0, struct.pack("<I", row) + bytes(13)))
        kind, body = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
        sheet.append(record(kind, struct.pack("<II", column, 0) + body))
    book = record(156, bytes(8) + text("rId1") + text("plan")) + record(144) + record(132)
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    parts = {"xl/workbook.bin": book, "xl/_rels/workbook.bin.rels": link}
    return zipped(parts | {"xl/worksheets/sheet1.bin": b"".join([*sheet, record(146), record(130)])})


@pytest.mark.parametrize("header", ["note", "x" * 200], ids=["short records", "a long record"])
def test_one_far_cell_in_an_xlsb_workbook_is_refused_before_the_sheet_is_loaded(header):
    """Loading that sheet would take hundreds of gigabytes."""
    cells = {(r, c): value for r, row in enumerate(ROWS) for c, value in enumerate(row)} | {(0, 3): header}
    assert core(read(xlsb(cells))) == EXPECTED
    assert "more than 100,000,000 cells" in refusal(xlsb(cells | {(1_000_000, 16_000): 1}))


def test_an_xls_workbook_is_checked_by_the_size_that_its_sheets_declare(monkeypatch):
    assert om.read(SAMPLES / "old_format.xls", start="2026-03-01").n > 1
    monkeypatch.setattr("onemachine._planner.tables.grids.grid.MAX_CELLS", 5)
    monkeypatch.delattr("onemachine._planner.tables.grids.workbooks.CalamineWorkbook")
    assert "more than 5 cells" in refusal((SAMPLES / "old_format.xls").read_bytes())


@pytest.mark.parametrize("one_record_a_line", [False, True])
def test_the_values_of_json_are_counted_before_it_is_parsed(one_record_a_line, monkeypatch):
    def text(count):
        records = [{"job": f"{k}" + "," * 100, "p": 1, "d": 2} for k in range(count)]
        return "\n".join(map(json.dumps, records)) if one_record_a_line else json.dumps(records)

    monkeypatch.setattr("onemachine._planner.tables.grids.grid.MAX_CELLS", 100)
    assert read(text(20)).n == 20  # commas inside strings do not count
    monkeypatch.delattr("onemachine._planner.tables.grids.records.json")
    assert "more than 100 cells" in refusal(text(40))

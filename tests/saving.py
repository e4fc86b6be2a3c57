"""Tables saved as people and programs save them, for the tests of the reader."""

import ast
import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlsxwriter

import onemachine as om


def read(content, **options):
    """Read text or bytes as a file's content. Any other source is passed on unchanged."""
    content = content.encode() if isinstance(content, str) else content
    return om.read(io.BytesIO(content) if isinstance(content, bytes) else content, **options)


def core(jobs):
    """Return the names, processing times and due dates, for comparing with expected ones."""
    return jobs.names, jobs.processing.tolist(), jobs.due.tolist()


def keywords(text):
    """Parse options that are written as in "a=1, b='x'"."""
    call = ast.parse(f"read({text})", mode="eval").body
    return {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}


def refusal(content, **options):
    """Return the message with which a table is refused."""
    with pytest.raises(om.InputError) as raised:
        read(content, **options)
    assert " --" not in str(raised.value)  # in Python, a message names keywords and not flags
    return str(raised.value)


def workbook(edit=None, **sheets):
    """Write a workbook with openpyxl, which stores no value for a formula. `edit` gets the last sheet."""
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(sheet)
    book.save(file := io.BytesIO())
    return file.getvalue()


def written_workbook(rows, edit=None):
    """Write a workbook with XlsxWriter, which stores 0 for a formula.

    `edit` is called with the sheet and with a function that makes number formats.
    """
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for k, row in enumerate(rows):
            sheet.write_row(k, 0, row)
        if edit:
            edit(sheet, lambda code: book.add_format({"num_format": code}))
    return file.getvalue()


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(rows, hidden=()):
    """Write an ods workbook. A cell that starts with = becomes a formula without a value."""

    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("="):
            return f'<table:table-cell table:formula="of:{value}"/>'
        text = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    states = ["filter" if number in hidden else "visible" for number in range(1, len(rows) + 1)]
    body = "".join(
        f'<table:table-row table:visibility="{state}">{"".join(map(cell, row))}</table:table-row>'
        for row, state in zip(rows, states, strict=True)
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    sheet = f'<office:spreadsheet><table:table table:name="Jobs">{body}</table:table></office:spreadsheet>'
    content = (
        f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {spaces}></manifest:manifest>",
            "content.xml": content,
        }
    )

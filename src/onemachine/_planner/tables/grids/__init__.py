"""Stage 2 of the reader: from bytes, or from a Python object, to grids of cells.

This stage knows the file formats, and leaves it to the next stage to find the table. It therefore returns
candidates: one grid for each sheet of a workbook, or one for each separator that a text might use.

| Module | Reads |
|---|---|
| `text` | CSV and other separated text, columns aligned with spaces, and Markdown |
| `workbooks`, `sheet_xml` | xlsx, ods, xls and xlsb |
| `records` | JSON, DataFrames, and lists of records |
| `research` | OR-Library's layout, and LEKIN's .job files |
"""

import re
from typing import Any

from ..bytes import decode
from ..request import Request
from .grid import Grid
from .records import json_grid, object_grid
from .research import lekin_grid, orlib_grid
from .text import text_grids

# The first bytes of a zip archive, and of an xls file.
_WORKBOOK_SIGNATURES = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def _is_json(text: str, name: str) -> bool:
    """Tell whether a text is meant to be JSON, even if it is cut short or has a syntax error."""
    closed = text.lstrip().startswith(("{", "[")) and text.rstrip().endswith(("}", "]"))
    return closed or name.lower().endswith(".json") or bool(re.match(r'\s*(\[\s*)?\{\s*"', text))


def grids_of(content: Any, name: str, request: Request) -> list[Grid]:
    """Return the grids that may hold the table. `content` is a file's bytes, or a Python object."""
    if not isinstance(content, bytes):
        return [object_grid(content, request)]
    if content.startswith(_WORKBOOK_SIGNATURES):
        from .workbooks import workbook_grids  # text files need none of its imports

        return workbook_grids(content, request)
    text = decode(content, request)
    if request.orlib is not None:
        return [orlib_grid(text, request.orlib, request)]
    fenced = re.fullmatch(r"\s*```\w*(.*)```\s*", text, re.DOTALL)  # a Markdown code block
    if _is_json(bare := fenced[1] if fenced else text, name):
        return [json_grid(bare, request)]
    if re.search(r"^Job:.*\n(.*\n){0,9}?\s*Oper:", text[:10_000], re.MULTILINE):
        return [lekin_grid(text)]
    return text_grids(text, request)

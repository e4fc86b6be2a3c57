"""What python-calamine does not report about a sheet, taken from the XML of an xlsx or ods workbook.

calamine gives the values of the cells. It does not say which rows and columns are hidden, and it returns a
blank for an error such as #N/A and for a formula without a stored value. A blank due date means "never
late", so those cells would be misread without this module.

The sheets of an xlsx workbook are searched with regular expressions. Parsing them with openpyxl, which knows
all of this, would make reading several times slower.
"""

import posixpath
import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from html import unescape
from itertools import product
from string import ascii_uppercase
from typing import Any
from xml.etree.ElementTree import fromstring, iterparse
from zipfile import ZipFile

from ...._runtime.errors import InputError
from ..cells import ShownAsZero, Uncalculated
from .grid import check_shape

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type", "error"
_ODS_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_SHEET_COLUMNS = 2**14  # that a sheet can have
# The attributes and the body of a cell that is an error, a formula, or a number below 0.5.
_SPECIAL_CELL = re.compile(
    r'<c(?=[^>]*?(?: t="e"|(?<!/)>\s*(?:<f|<v>(?:-|0\.[0-4]))))( [^>]*|)>(.*?)</c>', re.DOTALL
)
_HIDDEN = re.compile(r'<(row|col) ([^>]*?\b(?:hidden="(?:1|true)"|ht="0")[^>]*)')


@dataclass
class SheetDetails:
    """The details of one sheet. A place is a row and a column, both counted from 1.

    The values in `cells` replace calamine's. Those in `negatives` replace calamine's only where the cell is
    formatted as a time, because calamine loses the sign of a negative duration.
    """

    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    cells: dict[tuple[int, int], Any] = field(default_factory=dict)
    negatives: dict[tuple[int, int], timedelta] = field(default_factory=dict)


def _ods_sheet(sheet: Any) -> SheetDetails:
    """Collect the details of one sheet, and check its size. One element may stand for many equal cells."""
    details, row_number, column, width = SheetDetails(), 1, 1, 0
    for span in sheet.iter(f"{_ODS}table-column"):
        first, column = column, column + int(span.get(f"{_ODS}number-columns-repeated", 1))
        if span.get(f"{_ODS}visibility", "visible") != "visible":
            details.hidden_columns += range(first, min(column, _SHEET_COLUMNS))
    for row in sheet.iter(f"{_ODS}table-row"):
        top, column, filled = row_number, 1, False
        row_number += int(row.get(f"{_ODS}number-rows-repeated", 1))
        for cell in row:
            if _ODS_ERROR in cell.items():
                details.cells[top, column] = "".join(cell.itertext())
            elif (formula := cell.get(f"{_ODS}formula")) and not cell.get(_ODS_TYPE) and not len(cell):
                details.cells[top, column] = Uncalculated(formula.partition("=")[2])
            down, across = (int(cell.get(f"{_ODS}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                details.merges.append((top, column, top + down - 1, column + across - 1))
            column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            if len(cell) or cell.get(_ODS_TYPE):
                filled, width = True, max(width, column - 1)
        if filled:
            check_shape(row_number - 1, width)
            if row.get(f"{_ODS}visibility", "visible") != "visible":
                details.hidden_rows += range(top, row_number)
    return details


def ods_details(archive: ZipFile) -> dict[str, SheetDetails]:
    """Return the details of each sheet of an ods workbook, by its name."""
    sheets = {}
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_ODS}table":
            sheets[element.attrib[f"{_ODS}name"]] = _ods_sheet(element)
            element.clear()
    return sheets


@cache
def column_letters() -> dict[str, int]:
    """Return the number of each column by its letters: A is 1, and AA is 27."""
    names = ("".join(letters) for n in (1, 2, 3) for letters in product(ascii_uppercase, repeat=n))
    return {name: number for number, name in enumerate(names, 1)}


def _attributes(text: str) -> dict[str, str]:
    return dict(re.findall(r'(\w+)="([^"]*)"', text))


def _place(reference: str) -> tuple[int, int]:
    """Convert an address such as "B7" to its row and column."""
    if not (found := re.fullmatch(r"([A-Z]+)(\d+)", reference)):
        raise InputError("its cells have no addresses: open it in a spreadsheet program, and save it")
    return int(found[2]), column_letters()[found[1]]


class Xlsx:
    """The XML parts of an xlsx workbook. `sheets` has the path of each sheet in the archive, by its name."""

    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self._paths = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        book = dict(self._links("").values()).get("officeDocument", "xl/workbook.xml")
        links, root = self._links(book), fromstring(archive.read(book))
        self.sheets = {
            sheet.attrib["name"]: links[next(value for key, value in sheet.items() if key.endswith("}id"))][1]
            for sheet in root.iterfind("{*}sheets/{*}sheet")
        }
        self._calculates_on_load = any(part.get("fullCalcOnLoad") in ("1", "true") for part in root)
        self._integer_styles: set[str] = set()  # the styles that show no decimals
        if styles := dict(links.values()).get("styles"):
            root = fromstring(archive.read(styles))
            whole = {"1", *(item.get("numFmtId") for item in root.iterfind(".//{*}numFmt[@formatCode='0']"))}
            used = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
            self._integer_styles = {str(k) for k, style in used if style.get("numFmtId") in whole}

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the path of each part to which the part at `path` refers, by the link's ID."""
        folder, name = posixpath.split(path)
        links = {}
        for link in fromstring(self.archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            if target.lower() in self._paths:
                links[link.attrib["Id"]] = link.attrib["Type"].rpartition("/")[2], self._paths[target.lower()]
        return links

    def xml(self, title: str) -> str:
        """Return a sheet's XML, without the prefixes and single quotes that a few programs write."""
        xml = self.archive.read(self.sheets[title]).decode()
        if prefix := re.search(r"<(\w+:)worksheet", xml[:1000]):
            xml = xml.replace(f"<{prefix[1]}", "<").replace(f"</{prefix[1]}", "</")
        return re.sub(r"='([^'<>]*)'(?=[^<>]*>)", r'="\1"', xml) if " r='" in xml else xml

    def details(self, xml: str) -> SheetDetails:
        """Collect the details of a sheet from its XML."""
        details = SheetDetails()
        for tag, text in _HIDDEN.findall(xml) if 'hidden="' in xml or ' ht="0"' in xml else ():
            span = _attributes(text)
            if tag == "row":
                details.hidden_rows.append(_place(f"A{span.get('r')}")[0])
            else:
                details.hidden_columns += range(int(span["min"]), min(int(span["max"]), _SHEET_COLUMNS) + 1)
        for first, last in re.findall(r'<mergeCell ref="(\w+):(\w+)"', xml):
            details.merges.append((*_place(first), *_place(last)))
        if "<f" in xml or ' t="e"' in xml or re.search(r"<v>(-|0\.[0-4])", xml):
            self._add_special_cells(xml, details)
        return details

    def _add_special_cells(self, xml: str, details: SheetDetails) -> None:
        """Add errors, formulas without a value, negative numbers, and fractions that are shown as 0."""
        formulas = defaultdict(list)  # by column: the place, the formula and the stored value of each
        for text, body in _SPECIAL_CELL.findall(xml):
            cell, stored = _attributes(text), re.search("<v[^>/]*>([^<]*)|<v ?/>|<is>", body)
            place, kind, value = _place(cell.get("r", "")), cell.get("t", "n"), stored and stored[1]
            number = float(value) if kind == "n" and value else 0
            if formula := re.search("<f[^>]*>([^<]*)", body):
                formulas[place[1]].append((place, Uncalculated(unescape(formula[1])), value))
            if kind == "e":
                details.cells[place] = value
            elif formula and not value and (kind == "n" or not stored):
                details.cells[place] = formulas[place[1]][-1][1]
            elif -(10**6) < number < 0:  # in days, if it is a duration
                details.negatives[place] = timedelta(milliseconds=round(number * 86_400_000))
            elif 0 < number < 0.5 and cell.get("s", "0") in self._integer_styles:
                details.cells[place] = ShownAsZero(number)
        # XlsxWriter stores 0 for every formula, and asks for a recalculation when the file is opened. In such
        # a file, a column whose formulas all have the value 0 was never calculated.
        for column in formulas.values() if self._calculates_on_load else ():
            if all(value == "0" for _, _, value in column):
                details.cells |= {place: formula for place, formula, _ in column}

"""Finds what calamine does not report: errors and uncalculated formulas, which it reads as blank, and merged cells."""

import io
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from prefrank.errors import note
from prefrank.reading.files.damage import UNCALCULATED

Cell = tuple[int, int]
"""A cell is given by its row and its column, both from 0."""
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_BINARY_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_NOT_AVAILABLE = "#N/A"
_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)(?!\s*<(?:\w+:)?v>[^<])")


@dataclass
class Marks:
    errors: dict[Cell, str] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)


def read_marks(content: bytes, names: Collection[str], label: str = "") -> dict[str, Marks]:
    """Returns the marks of these sheets, by name."""
    marks: dict[str, Marks] = defaultdict(Marks)
    if not content.startswith(b"PK"):
        try:
            _read_xls(content, names, marks)
        except Exception:  # xlrd fails in many ways on files that calamine reads.
            note(f"{label}: cells with errors such as #N/A cannot be told from blanks in it. Save it as .xlsx.")
        return marks
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.namelist()
        if "content.xml" in members:
            _read_ods(archive.read("content.xml"), marks)
        elif "xl/workbook.xml" in members:
            for name, member in _members_of_sheets(archive, "xml").items():
                marks[name].errors = dict(_xlsx_errors(archive.read(member))) if name in names else {}
        elif "xl/workbook.bin" in members:
            for name, member in _members_of_sheets(archive, "bin").items():
                marks[name] = _xlsb_marks(archive.read(member)) if name in names else Marks()
    return marks


def column_number(letters: str) -> int:
    """Column A is 0, and AA is 26."""
    return sum((ord(letter) - 64) * int(26**place) for place, letter in enumerate(reversed(letters))) - 1


def _members_of_sheets(archive: zipfile.ZipFile, ending: str) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read(f"xl/_rels/workbook.{ending}.rels"))
    targets = {link.get("Id"): re.sub(r"^(/?xl/)?", "xl/", link.get("Target", "")) for link in links}
    workbook = archive.read(f"xl/workbook.{ending}")
    if ending == "bin":
        named = (_xlsb_texts(body[8:]) for kind, body in _xlsb_records(workbook) if kind == 156)
        return {name: targets[link] for link, name in named}
    sheets = ElementTree.fromstring(workbook).iterfind(".//{*}sheet")
    return {s.get("name", ""): targets[next(v for k, v in s.items() if k.endswith("}id"))] for s in sheets}


def _xlsx_errors(xml: bytes) -> Iterator[tuple[Cell, str]]:
    if b't="e"' not in xml and not _FORMULA_WITHOUT_VALUE.search(xml):
        return
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            column = column_number(cell.attrib["r"].rstrip("0123456789")) if "r" in cell.attrib else column + 1
            if cell.get("t") == "e":
                yield (row, column), cell.findtext("{*}v") or _NOT_AVAILABLE
            elif cell.find("{*}f") is not None and not cell.findtext("{*}v") and cell.find("{*}is") is None:
                # A formula whose value is the empty text says that it is text.
                yield from (
                    [((row, column), UNCALCULATED)] if cell.get("t") != "str" or cell.find("{*}v") is None else []
                )
        element.clear()


def _read_ods(xml: bytes, marks: dict[str, Marks]) -> None:
    if not any(mark in xml for mark in (b'-type="error"', b"-spanned=", b":formula=")):
        return
    for sheet in ElementTree.fromstring(xml).iter(f"{_TABLE}table"):
        found, row = marks[sheet.get(f"{_TABLE}name", "")], 0
        for line in sheet.iter(f"{_TABLE}table-row"):
            column = 0
            for cell in line:
                down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
                if down * across > 1:
                    found.merged.append(((row, column), (row + down - 1, column + across - 1)))
                if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
                    found.errors[row, column] = "".join(cell.itertext()).strip() or _NOT_AVAILABLE
                elif (
                    f"{_TABLE}formula" in cell.attrib
                    and not len(cell)
                    and not any("value" in key for key in cell.attrib)
                ):
                    found.errors[row, column] = UNCALCULATED
                column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            row += int(line.get(f"{_TABLE}number-rows-repeated", 1))


def _read_xls(content: bytes, names: Collection[str], marks: dict[str, Marks]) -> None:
    import xlrd  # Few runs need it.

    # Some programs write a container that xlrd takes for corrupt, though calamine has just read it.
    book = xlrd.open_workbook(
        file_contents=content, on_demand=True, logfile=io.StringIO(), ignore_workbook_corruption=True
    )
    for name in names:
        sheet = book.sheet_by_name(name)
        for row in range(sheet.nrows):
            for column in (i for i, kind in enumerate(sheet.row_types(row)) if kind == xlrd.XL_CELL_ERROR):
                marks[name].errors[row, column] = _BINARY_ERRORS.get(sheet.cell_value(row, column), _NOT_AVAILABLE)


def _xlsb_marks(content: bytes) -> Marks:
    """The records are those of Microsoft's MS-XLSB: 0 starts a row, 3 and 11 are errors, and 176 merges cells."""
    marks, row = Marks(), 0
    for kind, body in _xlsb_records(content):
        if kind == 0:
            row = int.from_bytes(body[:4], "little")
        elif kind in (3, 11):
            marks.errors[row, int.from_bytes(body[:4], "little")] = _BINARY_ERRORS.get(body[8], _NOT_AVAILABLE)
        elif kind == 176:
            first_row, last_row, first_column, last_column = struct.unpack("<4I", body[:16])
            marks.merged.append(((first_row, first_column), (last_row, last_column)))
    return marks


def _xlsb_records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """A record starts with its kind and its size, each written seven bits to a byte."""
    stream = io.BytesIO(content)

    def number() -> int:
        low = stream.read(1)[0]
        return low if low < 128 else low - 128 + (number() << 7)

    while stream.tell() < len(content):
        yield number(), stream.read(number())


def _xlsb_texts(body: bytes) -> tuple[str, str]:
    """Reads two texts, each of which is a length and that many UTF-16 units."""
    end = 4 + 2 * int.from_bytes(body[:4], "little")
    return body[4:end].decode("utf-16-le"), body[end + 4 :].decode("utf-16-le")

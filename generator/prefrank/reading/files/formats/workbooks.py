"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from prefrank.config.schema import FileSettings
from prefrank.errors import PrefrankError, listing
from prefrank.reading import limits
from prefrank.reading.files.columns import Column
from prefrank.reading.files.finding import DataFile, check_unpacked_size, unreadable
from prefrank.reading.files.formats.workbook_marks import Marks, column_number, read_marks
from prefrank.reading.files.sheet import HEAD_ROWS, Sheet, Wanted, batches_of_rows
from prefrank.reading.ledger import Fate
from prefrank.spelling import cell_text, code_key, path_pattern

_EXTENT = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,9})"')


class WorkbookSheet(Sheet):
    """A sheet reads as it looks: a merged cell fills its range, and an error shows as its text."""

    def __init__(
        self, file: DataFile, sheet: CalamineSheet, marks: Marks, settings: FileSettings, wanted: Wanted
    ) -> None:
        self._sheet, self._marks = sheet, marks
        head = [[cell_text(cell) for cell in row] for row in self._rows(HEAD_ROWS)]
        self._rows_above, header = wanted.header(head, settings, f"{file.label}, sheet {sheet.name!r}")
        top, self.first_column = sheet.start or (0, 0)
        self.first_number, self.above = top + self._rows_above + 1, head[: max(self._rows_above - 1, 0)]
        super().__init__(file, header, sheet.name, head[self._rows_above :])

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        with _reporting_damage(self.label):
            rows = self._rows()
        return batches_of_rows(rows[self._rows_above :], indexes)

    def count_rows(self) -> int:
        return self._sheet.height - min(self._rows_above, 1)

    def _rows(self, most: int | None = None) -> list[list[object]]:
        rows: list[list[object]] = list(map(list, self._sheet.to_python(nrows=most)))
        top, left = self._sheet.start or (0, 0)
        # To calamine the sheet ends above rows that hold nothing but such marks.
        height, width = max([len(rows), *(row - top + 1 for row, _ in self._marks.errors)]), len(rows[0])
        height = min(height, most or height)
        rows += [[""] * width for _ in range(height - len(rows))]
        for (row, column), text in self._marks.errors.items():
            if 0 <= row - top < height and 0 <= column - left < width:
                rows[row - top][column - left] = text
        for (first_row, first_column), (last_row, last_column) in self._sheet.merged_cell_ranges or self._marks.merged:
            row, column = first_row - top, first_column - left
            if 0 <= row < height and 0 <= column < width:
                end = min(last_column - left + 1, width)
                for covered in rows[row : last_row - top + 1]:
                    covered[column:end] = [rows[row][column]] * (end - column)
        return rows


class UnopenedSheet(Sheet):
    """A sheet that is hidden, or that `sheet` does not name. It is there for the ledger."""

    def __init__(self, file: DataFile, workbook: CalamineWorkbook, name: str, left_out: Fate) -> None:
        super().__init__(file, [], name)
        self._workbook, self.left_out = workbook, left_out

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        return iter(())

    def count_rows(self) -> int:
        with _reporting_damage(self.label):
            return max(self._workbook.get_sheet_by_name(str(self.title)).height - 1, 0)


def recognises(start: bytes) -> bool:
    """Newer workbooks are zips, and older ones are Microsoft's compound files."""
    return start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def open_workbook(file: DataFile, settings: FileSettings, wanted: Wanted) -> Sequence[Sheet]:
    """Opens the sheets that `sheet` names, or else the visible ones."""
    content = b"".join(file.chunks())
    with _reporting_damage(file.label):
        _check_size(content, file.label)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        fates = _fates_of_sheets(workbook, settings.sheet, file.label)
        names = [name for name, fate in fates.items() if fate == Fate.USED]
        marks, opened = read_marks(content, names, file.label), map(workbook.get_sheet_by_name, names)
        sheets = [WorkbookSheet(file, sheet, marks[sheet.name], settings, wanted) for sheet in opened if sheet.height]
    if not sheets:
        hidden = [name for name, fate in fates.items() if fate == Fate.HIDDEN]
        remedy = f"To read the hidden sheet {listing(hidden)}, name it as `sheet`." if hidden else "Export it again."
        raise PrefrankError(f"{file.label} is empty. {remedy}")
    return [*sheets, *(UnopenedSheet(file, workbook, name, fate) for name, fate in fates.items() if fate)]


def _fates_of_sheets(workbook: CalamineWorkbook, named: str | list[str] | None, label: str) -> dict[str, Fate]:
    patterns = [named] if isinstance(named, str) else named or ["*"]
    fates = {}
    for sheet in (sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet):
        key = code_key(sheet.name)
        is_shown = sheet.visible == SheetVisibleEnum.Visible or key in map(code_key, patterns)
        fits = any(path_pattern(pattern).fullmatch(key) for pattern in patterns)
        fates[sheet.name] = Fate.NOT_NAMED if not fits else Fate.USED if is_shown else Fate.HIDDEN
    if set(fates.values()) <= {Fate.NOT_NAMED}:
        raise PrefrankError(
            f"{label} has no sheet {listing(patterns)}. It has {listing(fates)}. "
            "Correct `sheet`; a * in it stands for whatever differs between files."
        )
    return fates


@contextmanager
def _reporting_damage(label: str) -> Iterator[None]:
    try:
        yield
    except (PrefrankError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is no Exception.
        raise unreadable(label, error) from None


def _check_size(content: bytes, label: str) -> None:
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        check_unpacked_size(label, len(content), unpacked, limits.UNPACKED_WORKBOOK_BYTES)
        for name in archive.namelist():
            with archive.open(name) as member:
                extent = _EXTENT.search(member.read(4096))
            if extent and (column_number(extent[1].decode()) + 1) * int(extent[2]) > limits.WORKBOOK_CELLS:
                raise PrefrankError(
                    f"{label}: a sheet reaches to {extent[1].decode()}{int(extent[2])}, past the limit of "
                    f"{limits.WORKBOOK_CELLS:,} cells. Delete the stray cells, or save it as CSV."
                )

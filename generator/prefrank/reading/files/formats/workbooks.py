"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from prefrank.config.schema import FileSettings
from prefrank.errors import PrefrankError, listing, note
from prefrank.reading import limits
from prefrank.reading.files.columns import Column
from prefrank.reading.files.finding import DataFile, check_unpacked_size, unreadable
from prefrank.reading.files.formats.workbook_marks import Marks, column_number, read_marks
from prefrank.reading.files.sheet import HEAD_ROWS, Sheet, Wanted, batches_of_rows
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
        self.first_column = (sheet.start or (0, 0))[1]
        super().__init__(file, header, sheet.name, head[self._rows_above :])

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        with _reporting_damage(self.label):
            rows = self._rows()
        return batches_of_rows(rows[self._rows_above :], indexes)

    def locate(self, record: int) -> str:
        blank_rows_above = (self._sheet.start or (0, 0))[0]
        return f"row {blank_rows_above + self._rows_above + record + 1}"

    def _rows(self, most: int | None = None) -> list[list[object]]:
        rows: list[list[object]] = list(map(list, self._sheet.to_python(nrows=most)))
        top, left = self._sheet.start or (0, 0)
        height, width = len(rows), len(rows[0])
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


def recognises(start: bytes) -> bool:
    """Newer workbooks are zips, and older ones are Microsoft's compound files."""
    return start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def open_workbook(file: DataFile, settings: FileSettings, wanted: Wanted) -> Sequence[Sheet]:
    """Opens the sheets that `sheet` names; else the visible ones."""
    content = b"".join(file.chunks())
    with _reporting_damage(file.label):
        _check_size(content, file.label)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = _chosen_sheets(workbook, settings.sheet, file.label)
        marks, opened = read_marks(content, names), map(workbook.get_sheet_by_name, names)
        sheets = [WorkbookSheet(file, sheet, marks[sheet.name], settings, wanted) for sheet in opened if sheet.height]
    if not sheets:
        raise PrefrankError(f"{file.label} is empty. Export it again.")
    return sheets


def _chosen_sheets(workbook: CalamineWorkbook, pattern: str | None, label: str) -> list[str]:
    present = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    fitting = [sheet for sheet in present if path_pattern(pattern or "*").fullmatch(code_key(sheet.name))]
    if not fitting:
        raise PrefrankError(
            f"{label} has no sheet {pattern!r}. It has {listing(sheet.name for sheet in present)}. "
            "Correct `sheet`; a * in it stands for whatever differs between files."
        )
    unnamed = [sheet for sheet in fitting if code_key(sheet.name) != code_key(pattern or "")]
    if hidden := [sheet.name for sheet in unnamed if sheet.visible != SheetVisibleEnum.Visible]:
        note(f"{label}: the hidden sheet {listing(hidden)} was left out. To read one, give its name as `sheet`.")
    return [sheet.name for sheet in fitting if sheet.name not in hidden]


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

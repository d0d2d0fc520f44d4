"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from prefrank import limits
from prefrank.config.schema import FileSettings
from prefrank.errors import PrefrankError, listing
from prefrank.reading.columns import Column
from prefrank.reading.files import DataFile, check_unpacked_size, unreadable, wildcard
from prefrank.reading.tables import HEAD_ROWS, Table, Wanted, columns_of_rows
from prefrank.text import cell_text, code_key

_EXTENT = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,9})"')


class SheetTable(Table):
    def __init__(self, file: DataFile, sheet: CalamineSheet, wanted: Wanted) -> None:
        self._sheet = sheet
        head = [[cell_text(cell) for cell in row] for row in sheet.to_python(nrows=HEAD_ROWS)]
        self._header_row = wanted.header_row(head)
        super().__init__(file, head[self._header_row], sheet.name)

    def read(self, indexes: Sequence[int]) -> list[Column]:
        with _reporting_damage(self.label):
            return columns_of_rows(self._sheet.to_python()[self._header_row + 1 :], indexes)

    def locate(self, record: int) -> str:
        blank_rows_above = (self._sheet.start or (0, 0))[0]
        return f"row {blank_rows_above + self._header_row + record + 2}"


def open_workbook(file: DataFile, settings: FileSettings, wanted: Wanted) -> Sequence[Table]:
    """The sheets that `sheet` names; else those with the most wanted columns."""
    content = b"".join(file.chunks())
    with _reporting_damage(file.label):
        _check_size(content, file.label)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        present = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [name for name in present if wildcard(settings.sheet or "*").fullmatch(code_key(name))]
        if not names:
            raise PrefrankError(
                f"{file.label} has no sheet {settings.sheet!r}. It has {listing(present)}. "
                "Correct `sheet`; a * in it stands for whatever differs between files."
            )
        sheets = [workbook.get_sheet_by_name(name) for name in names]
        tables = [SheetTable(file, sheet, wanted) for sheet in sheets if sheet.height]
    if not tables:
        raise PrefrankError(f"{file.label} is empty. Export it again.")
    counts = [wanted.count_in(table.header) for table in tables]
    # A sheet that lacks a column or two is data with a fault, to be reported rather than passed over.
    enough = min(max(counts), max(2, (max(counts) + 1) // 2))
    return [table for table, count in zip(tables, counts, strict=True) if settings.sheet or count >= enough]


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
            if extent:
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(extent[1])))
                if columns * int(extent[2]) > limits.WORKBOOK_CELLS:
                    raise PrefrankError(
                        f"{label}: a sheet reaches to {extent[1].decode()}{int(extent[2])}, past the limit of "
                        f"{limits.WORKBOOK_CELLS:,} cells. Delete the stray cells, or save it as CSV."
                    )

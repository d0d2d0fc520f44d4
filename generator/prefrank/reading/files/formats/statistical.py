"""Stata, SPSS and SAS files. A column with value labels keeps its codes, and the labels become their names."""

from collections.abc import Iterator, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

from prefrank.config.schema import FileSettings
from prefrank.errors import PrefrankError
from prefrank.reading import limits
from prefrank.reading.files.columns import Column
from prefrank.reading.files.finding import DataFile, unreadable
from prefrank.reading.files.sheet import LABEL_SUFFIX, Sheet, Wanted
from prefrank.spelling import cell_text

_CELLS_AT_ONCE = 5_000_000
_SAS_START = bytes.fromhex("000000000000000000000000c2ea8160")
_SAS_CATALOGUE = "formats.sas7bcat"


def _reader_for(start: bytes) -> str | None:
    """Names the function of pyreadstat that reads a file which starts so."""
    if start.startswith((b"$FL2", b"$FL3")):
        return "read_sav"
    if start.startswith(b"HEADER RECORD*******LIB"):
        return "read_xport"
    if start.startswith(_SAS_START):
        return "read_sas7bdat"
    # Before version 13, Stata began with the number of its format, the byte order and a 1.
    is_old_stata = len(start) > 3 and 104 <= start[0] <= 115 and start[1] in (1, 2) and start[2] == 1
    return "read_dta" if is_old_stata or start.startswith(b"<stata_dta>") else None


def recognises(start: bytes) -> bool:
    return _reader_for(start) is not None


class StatisticalSheet(Sheet):
    has_labels = True

    def __init__(self, file: DataFile, encoding: str | None) -> None:
        reader = _reader_for(file.start())
        if reader is None:
            raise unreadable(file.label, ValueError("it is not a Stata, SPSS or SAS file"))
        self._reader, self._encoding, self._label = reader, encoding, file.label
        packed = file.member or file.name.lower().endswith(".gz")
        self._content = b"".join(file.chunks()) if packed else file.path
        _, about = self._call(self._reader, self._content, metadataonly=True)
        if (about.number_rows or 0) > limits.ROWS_PER_FILE:
            raise PrefrankError(
                f"{file.label} has more than the limit of {limits.ROWS_PER_FILE:,} rows. Split it by year."
            )
        labels = about.variable_value_labels
        # SAS keeps its labels in a catalogue beside the data.
        catalogues = [file.path.with_suffix(".sas7bcat"), file.path.with_name(_SAS_CATALOGUE)]
        if reader == "read_sas7bdat" and (catalogue := next(filter(Path.is_file, catalogues), None)):
            formats = self._call("read_sas7bcat", catalogue)[1].value_labels
            labels = {name: formats[used] for name, used in about.variable_to_label.items() if used in formats}
        self._labels = {name: {cell_text(k): str(v) for k, v in of.items()} for name, of in labels.items()}
        self._variables: list[str] = [*about.column_names, *self._labels]
        super().__init__(file, [*about.column_names, *(name + LABEL_SUFFIX for name in self._labels)])

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        names = list(dict.fromkeys(self._variables[index] for index in indexes))
        step = 1 + _CELLS_AT_ONCE // len(names)
        for first in range(0, limits.ROWS_PER_FILE, step):
            cells, _ = self._call(self._reader, self._content, usecols=names, row_offset=first, row_limit=step)
            columns = {name: Column.from_texts(map(cell_text, cells[name])) for name in names}
            if rows := len(columns[names[0]]):
                yield [self._column(index, columns[self._variables[index]]) for index in indexes]
            if rows < step:
                return

    def _column(self, index: int, codes: Column) -> Column:
        name = self._variables[index]
        return codes if self.header[index] == name else codes.mapped(lambda code: self._labels[name].get(code, ""))

    def _call(self, reader: str, content: Path | bytes, **options: object) -> Any:
        import pyreadstat  # Few runs need it.

        stream = BytesIO(content) if isinstance(content, bytes) else str(content)
        try:
            return getattr(pyreadstat, reader)(stream, encoding=self._encoding, output_format="dict", **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as error:
            raise unreadable(self._label, error) from None


def open_statistical(file: DataFile, settings: FileSettings, wanted: Wanted) -> list[Sheet]:
    return [StatisticalSheet(file, settings.encoding)]

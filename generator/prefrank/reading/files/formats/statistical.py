"""Stata, SPSS and SAS files. A column with value labels keeps its codes, and the labels become their names."""

import codecs
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from io import BytesIO
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from prefrank.config.schema import FileSettings
from prefrank.errors import PrefrankError, note
from prefrank.reading import limits
from prefrank.reading.files.columns import Column, float32_text
from prefrank.reading.files.finding import DataFile, files_at, unreadable
from prefrank.reading.files.sheet import LABEL_SUFFIX, Sheet, Wanted
from prefrank.spelling import cell_text
from prefrank.text_encoding import SET_ENCODING, encoding_of

_CELLS_AT_ONCE = 5_000_000
_ROWS_SAMPLED = 20_000
_SAS_START = bytes.fromhex("000000000000000000000000c2ea8160")
_SAS_CATALOGUE = "formats.sas7bcat"
# In this code page each byte is one letter, so text that is read in it can be decoded again.
_BYTE_FOR_BYTE = "ISO-8859-1"

_ORIGIN, _SPSS_ORIGIN = datetime(1960, 1, 1), datetime(1582, 10, 14)
# pyreadstat knows only some ways of showing a date, and leaves the others as a number of units since an origin.
_DATES: dict[str, Callable[[float], datetime]] = {
    r"%-?t?d.*": lambda days: _ORIGIN + timedelta(days),
    r"%-?t[cC].*": lambda milliseconds: _ORIGIN + timedelta(milliseconds=milliseconds),
    r"%-?tw.*": lambda weeks: datetime(1960 + int(weeks // 52), 1, 1) + timedelta(weeks=weeks % 52),
    r"%-?tm.*": lambda months: datetime(1960 + int(months // 12), 1 + int(months % 12), 1),
    r"%-?tq.*": lambda quarters: datetime(1960 + int(quarters // 4), 1 + 3 * int(quarters % 4), 1),
    r"%-?th.*": lambda halves: datetime(1960 + int(halves // 2), 1 + 6 * int(halves % 2), 1),
    r"(MONYY|MMYY|YYMM|YYMON|YYQ|WORDDAT|NLDATE|EURDF(DD|DE|MY)|JULIAN)[A-Z]?[\d.]*": lambda d: _ORIGIN + timedelta(d),
    r"(MOYR|QYR|WKYR)\d*": lambda seconds: _SPSS_ORIGIN + timedelta(seconds=seconds),
}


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


class _Source:
    """A file as pyreadstat reads it. We decode its text ourselves, so that one bad byte spoils only its own word."""

    def __init__(self, file: DataFile, reader: str, encoding: str | None) -> None:
        self._file, self._reader, self._given = file, reader, encoding
        packed = file.member or file.name.lower().endswith(".gz")
        self._content = b"".join(file.chunks()) if packed else file.path
        self._encoding: str | None = None
        self._describing: dict[str, Any] = {} if reader == "read_sas7bcat" else {"metadataonly": True}
        self.about = self.read(**self._describing)[1]

    def read(self, encoding: str | None = _BYTE_FOR_BYTE, **options: object) -> Any:
        import pyreadstat  # Few runs need it.

        stream = BytesIO(self._content) if isinstance(self._content, bytes) else str(self._content)
        if self._reader not in ("read_xport", "read_sas7bcat"):
            options["user_missing"] = True
        try:
            return getattr(pyreadstat, self._reader)(stream, encoding=encoding, output_format="dict", **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as error:
            raise unreadable(self._file.label, error) from None

    def is_text(self, variable: str) -> bool:
        """Stata's long strings, which have no width, are left out: they come decoded."""
        kind, width = self.about.readstat_variable_types[variable], self.about.variable_storage_width[variable]
        return bool(kind == "string" and width)

    def decoded(self, text: str) -> str:
        if text.isascii():
            return text
        content = text.encode(_BYTE_FOR_BYTE, "replace")
        self._encoding = self._encoding or self._given or self._declared() or self._guessed(content)
        decoded = content.decode(self._encoding, "replace")
        if "\ufffd" in decoded:
            note(
                f"{self._file.label} has a byte that is not {self._encoding} text, which was read as \ufffd. "
                f"If many letters are wrong, {SET_ENCODING}."
            )
        return decoded

    def _declared(self) -> str | None:
        """Stata has used UTF-8 since its format 118, and named no code page before. Transport files name none."""
        if self._reader == "read_dta":
            return "utf-8" if re.search(rb"<release>(11[89]|1[2-9]\d)", self._file.start()) else None
        try:
            return codecs.lookup(self.read(None, **self._describing)[1].file_encoding or "?").name
        except (PrefrankError, LookupError):
            return None

    def _guessed(self, content: bytes) -> str:
        about = self.about
        texts = [
            *about.column_names,
            *about.column_labels,
            *(t for of in about.value_labels.values() for t in of.values()),
        ]
        if columns := list(filter(self.is_text, about.column_names)):
            cells = self.read(usecols=columns, row_limit=_ROWS_SAMPLED)[0]
            texts += [text for name in columns for text in cells[name]]
        cells = [text.encode(_BYTE_FOR_BYTE, "replace") for text in texts if isinstance(text, str)]
        return encoding_of([content, *cells], self._file.label)


class StatisticalSheet(Sheet):
    """A value that is declared missing is a blank, unless a filter names it or its label."""

    has_labels = True

    def __init__(self, file: DataFile, encoding: str | None, wanted: Wanted) -> None:
        reader = _reader_for(file.start())
        if reader is None:
            raise unreadable(file.label, ValueError("it is not a Stata, SPSS or SAS file"))
        self._source = self._labeller = _Source(file, reader, encoding)
        self._about, self._wanted = self._source.about, wanted
        if (self._about.number_rows or 0) > limits.ROWS_PER_FILE:
            raise PrefrankError(
                f"{file.label} has more than the limit of {limits.ROWS_PER_FILE:,} rows. Split it by year."
            )
        self._labels = self._about.variable_value_labels
        if reader == "read_sas7bdat" and (catalogue := _catalogue_of(file)):
            self._labeller = _Source(catalogue, "read_sas7bcat", encoding)
            formats = {_format_name(name): labels for name, labels in self._labeller.about.value_labels.items()}
            used = {variable: _format_name(name) for variable, name in self._about.variable_to_label.items()}
            self._labels = {variable: formats[name] for variable, name in used.items() if name in formats}
        self._variables: list[str] = [*self._about.column_names, *self._labels]
        names = [*self._about.column_names, *(name + LABEL_SUFFIX for name in self._labels)]
        super().__init__(file, list(map(self._source.decoded, names)))

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        names = list(dict.fromkeys(self._variables[index] for index in indexes))
        step = 1 + _CELLS_AT_ONCE // len(names)
        for first in range(0, limits.ROWS_PER_FILE, step):
            cells, _ = self._source.read(usecols=names, row_offset=first, row_limit=step)
            if rows := len(cells[names[0]]):
                yield [self._column(index, cells[self._variables[index]]) for index in indexes]
            if rows < step:
                return

    def question(self, index: int) -> str:
        return self._source.decoded(self._about.column_names_to_labels.get(self._variables[index]) or "")

    def value_labels(self, index: int) -> Mapping[str, str]:
        variable = self._variables[index]
        labels = self._labels.get(variable, {})
        return {self._text(variable, value): self._labeller.decoded(str(label)) for value, label in labels.items()}

    def _column(self, index: int, cells: Sequence[object]) -> Column:
        variable, number = self._variables[index], dict[object, int]()
        codes = [number.setdefault(cell if cell == cell else None, len(number)) for cell in cells]
        texts = [self._text(variable, value) for value in number]
        if index >= len(self._about.column_names):
            labels = self.value_labels(index)
            texts = [labels.get(text, "") for text in texts]
        shown = (
            "" if self._is_missing(variable, value) and not self._wanted.names_value(self.header[index], text) else text
            for value, text in zip(number, texts, strict=True)
        )
        return Column.from_texts(shown).at(np.array(codes))

    def _text(self, variable: str, value: object) -> str:
        kind = self._about.readstat_variable_types[variable]
        if isinstance(value, str):
            return self._source.decoded(value) if self._source.is_text(variable) else "." * (kind != "string") + value
        if isinstance(value, int | float) and (as_date := self._dates.get(variable)):
            with suppress(ValueError, OverflowError):
                return cell_text(as_date(value))
        return float32_text(value) if kind == "float" else cell_text(value)

    def _is_missing(self, variable: str, value: Any) -> bool:
        """SPSS declares ranges of ordinary values. Stata and SAS have .a to .z, which come as letters among numbers."""
        if isinstance(value, str) and self._about.readstat_variable_types[variable] != "string":
            return True
        ranges = self._about.missing_ranges.get(variable, ()) if value is not None else ()
        return any(span["lo"] <= value <= span["hi"] for span in ranges)

    @cached_property
    def _dates(self) -> dict[str, Callable[[float], datetime]]:
        formats = self._about.original_variable_types.items()
        return {
            name: read for name, shown in formats for form, read in _DATES.items() if re.fullmatch(form, shown or "")
        }


def _catalogue_of(file: DataFile) -> DataFile | None:
    """SAS keeps its labels in a catalogue beside the data, in a folder or a zip."""
    folder = PurePosixPath(file.member or "").parent
    beside = files_at(file.path) if file.member else [DataFile(path) for path in sorted(file.path.parent.iterdir())]
    by_name = {other.name.lower(): other for other in beside if PurePosixPath(other.member or "").parent == folder}
    own = PurePosixPath(file.name.lower().removesuffix(".gz")).with_suffix(".sas7bcat").name
    return by_name.get(own) or by_name.get(_SAS_CATALOGUE)


def _format_name(used: str) -> str:
    """A variable may give its format a width, as `$A6.` does to the catalogue's `$A`. No name ends in a digit."""
    return used.upper().rstrip("0123456789.")


def open_statistical(file: DataFile, settings: FileSettings, wanted: Wanted) -> list[Sheet]:
    return [StatisticalSheet(file, settings.encoding, wanted)]

"""CSV, and text with other separators."""

import csv
import io
import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from prefrank.arrays import Ints
from prefrank.config.schema import FileSettings
from prefrank.errors import PrefrankError, counted, note
from prefrank.parallel import in_threads
from prefrank.reading import limits
from prefrank.reading.files.columns import Column
from prefrank.reading.files.finding import DataFile
from prefrank.reading.files.sheet import HEAD_ROWS, Sheet, Wanted, batches_of_rows
from prefrank.text_encoding import EncodedText

SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=([,;\t|:^~])', re.IGNORECASE)
_SPACE_THEN_QUOTE = re.compile(rb'[,;\t|] +"')


class IrregularLinesError(Exception):
    """The lines of a block are not one full record each."""


class DelimitedSheet(Sheet):
    unit = "line"

    def __init__(self, file: DataFile, settings: FileSettings, wanted: Wanted) -> None:
        self._text = EncodedText(file.chunks, file.label, settings.encoding)
        head = [line.decode() for line in islice(io.BytesIO(next(text_blocks(self._text))), HEAD_ROWS)]
        if not any(line.strip() for line in head):
            raise PrefrankError(f"{file.label} is empty. Export it again.")
        if re.match(r"\s*<(!doctype|html|table|\?xml)", head[0], re.IGNORECASE):
            raise PrefrankError(f"{file.label} is a web page or XML. Open it in a spreadsheet, and save it as CSV.")
        declared = _SEPARATOR_LINE.match(head[0])
        if declared:
            head[0] = ""
        candidates = settings.separator or (declared[1] if declared else SEPARATORS)
        self.separator = max(candidates, key=lambda separator: _fit(_split(head, separator), wanted))
        rows = _split(head, self.separator)
        above, header = wanted.header(rows, settings, file.label)
        self._lines_above = max(above, int(bool(declared)))
        self.first_number, self.above = self._lines_above + 1, rows[: max(above - 1, 0)]
        self._first_lines: Ints | None = None
        """Each record starts on this line, if the lines are not one record each."""
        super().__init__(file, header, head=rows[self._lines_above :])

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        records = 0
        try:
            for batch in in_threads(lambda block: self._parse(block, indexes), self._body()):
                records += len(batch[0])
                yield batch
        except IrregularLinesError:
            yield from batches_of_rows(islice(self._checked_rows(), records, None), indexes)

    def numbers(self, records: Ints) -> Ints:
        return super().numbers(records) if self._first_lines is None else self._first_lines[records]

    def _body(self) -> Iterator[bytes]:
        blocks = text_blocks(self._text)
        *_, below_header = next(blocks).split(b"\n", self._lines_above)
        if below_header:
            yield below_header
        yield from blocks

    def _parse(self, block: bytes, indexes: Sequence[int]) -> list[Column]:
        """Arrow reads what is regular. It can neither pad a short line nor tell where a quote went astray."""
        coded = pa.dictionary(pa.int32(), pa.string())
        types = {str(index): pa.string() if index in self.id_columns else coded for index in indexes}
        try:
            parsed = pyarrow.csv.read_csv(
                pa.BufferReader(block),
                pyarrow.csv.ReadOptions(
                    column_names=[str(index) for index in range(len(self.header))],
                    use_threads=False,
                    block_size=len(block) + 1,
                ),
                pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    include_columns=list(types),
                    column_types=types,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            raise IrregularLinesError from None
        if b'"' in block and (
            parsed.num_rows != _count_byte(block, b"\n")
            or _count_byte(block, b'"') % 2
            or _SPACE_THEN_QUOTE.search(block[:9999])
        ):
            raise IrregularLinesError
        arrays = (parsed[name].chunk(0) for name in types)
        return [Column.from_arrow(one) if one.type == coded else Column.from_runs(one) for one in arrays]

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        """Yields each record, with the line that it starts on."""
        lines = (line.decode() for block in self._body() for line in io.BytesIO(block))
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
        start = self._lines_above + 1
        try:
            for row in reader:
                yield start, row
                start = self._lines_above + reader.line_num + 1
        except csv.Error as error:
            if "field limit" in str(error):
                raise PrefrankError(
                    f"{self.label}, line {start}: a cell runs on for over {csv.field_size_limit():,} characters. "
                    "If a quotation mark opens it, close that; else shorten it."
                ) from None
            raise PrefrankError(
                f"{self.label}, line {start}: a quotation mark is not closed where its cell ends. Close it, "
                'or write "" for one within a cell.'
            ) from None

    def _checked_rows(self) -> Iterator[list[str]]:
        width = len(self.header)
        named = max((index + 1 for index, name in enumerate(self.header) if name.strip()), default=0)
        short, first_short, lines = 0, 0, array("q")
        for line, row in self._records():
            lines.append(line)
            if len(row) > width and "".join(row[width:]).strip():
                raise PrefrankError(
                    f"{self.label}, line {line}: {len(row)} cells, but the header has {width}. Put a cell that "
                    f"holds {self.separator!r} in double quotes, or set `separator` in prefrank.toml."
                )
            if len(row) < named and "".join(row).strip():
                short, first_short = short + 1, first_short or line
            yield row
        self._first_lines = np.array(lines)
        if short:
            note(
                f"{self.label}: {counted(short, 'line')} with fewer cells than the header, first line "
                f"{first_short}. The missing cells were read as blank."
            )


def recognises(start: bytes) -> bool:
    """Text has several lines or a separator, and no control codes but the zero bytes of UTF-16."""
    return (not re.search(rb"[\x01-\x08\x0e-\x19]", start) and bool(re.search(rb"[,;\t|\n]", start))) or start[:2] in (
        b"\xff\xfe",
        b"\xfe\xff",
    )


def open_delimited(file: DataFile, settings: FileSettings, wanted: Wanted) -> list[Sheet]:
    return [DelimitedSheet(file, settings, wanted)]


def text_blocks(text: EncodedText) -> Iterator[bytes]:
    """Yields whole lines of UTF-8, a few megabytes at a time. There is always a first block."""
    rest, empty = b"", True
    for chunk in text.as_utf8():
        end = chunk.rfind(b"\n") + 1
        if len(rest) + (chunk.find(b"\n") if end else len(chunk)) > limits.LINE_BYTES or _has_long_line(chunk):
            raise PrefrankError(
                f"{text.label} has a line longer than the limit of {limits.LINE_BYTES // 2**20} MiB, "
                "so it is not a table. Check that this is the right file."
            )
        if end:
            yield b"".join([rest, memoryview(chunk)[:end]])
            rest, empty = b"", False
        rest += chunk[end:]
    # Some old tools end a file with Ctrl-Z.
    if rest.rstrip(b"\x1a") or empty:
        yield rest.rstrip(b"\x1a") + b"\n"


def _has_long_line(chunk: bytes) -> bool:
    """Only a chunk that grew as it was decoded can hold a whole line past the limit."""
    return len(chunk) > limits.LINE_BYTES and max(map(len, chunk.split(b"\n"))) > limits.LINE_BYTES


def _count_byte(text: bytes, byte: bytes) -> int:
    """Unlike `bytes.count`, this lets other threads run."""
    return int(np.count_nonzero(np.frombuffer(text, dtype=np.uint8) == ord(byte)))


def _split(lines: Sequence[str], separator: str) -> list[list[str]]:
    """Splits line by line, so that a stray quote in a title cannot swallow the header."""
    rows = []
    for line in lines:
        try:
            rows.append(next(csv.reader([line.rstrip("\r\n")], delimiter=separator, skipinitialspace=True), []))
        except csv.Error:
            rows.append([])
    return rows


def _fit(rows: Sequence[Sequence[str]], wanted: Wanted) -> tuple[int, bool, int, int]:
    """A separator fits if it uncovers wanted names, splits no more than their line, and gives many lines one width."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width, lines = max(widths.items(), key=lambda item: item[::-1], default=(1, 0))
    header = max(rows, key=wanted.count_in)
    names = wanted.count_in(header)
    return names, names > 0 and width <= len(header), lines, width

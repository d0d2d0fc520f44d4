"""A preference matrix as input: a square table with the codes along its top and down its side."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array

from prefrank.arrays import Floats, Ints
from prefrank.config.schema import Applications
from prefrank.csv_writing import restore_formula
from prefrank.errors import PrefrankError, counted, listing, note
from prefrank.reading import limits
from prefrank.reading.files.columns import Column
from prefrank.reading.files.formats.delimited import DelimitedSheet
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.ledger import Fate, advice
from prefrank.spelling import code_key, tidy

_BLANKS = ("", "-", "--", "---", "–", "—")
_THREE_DIGITS_AFTER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class MatrixSheet(Sheet):
    """A matrix reads as one column of codes, so that lookups, names and fields apply as they do to lists."""

    describes_itself = True

    def __init__(self, square: Sheet, indexes: Sequence[int], settings: Applications) -> None:
        super().__init__(square.file, ["faculty"], square.title)
        self._square, self.unit = square, square.unit
        columns = dict(zip(indexes, square.read(indexes), strict=True))
        self._fate = square.empty_rows(columns)
        self._records = np.flatnonzero(self._fate == Fate.USED)
        self._codes = list(map(restore_formula, columns.pop(indexes[0]).at(self._records).cells()))
        self._keys_of_rows = set(map(code_key, self._codes))
        columns = {index: column for index, column in columns.items() if not self._holds_remarks(index, column)}
        top = [restore_formula(square.header[index]) for index in columns]
        cells = self._numbers([column.take(self._records) for column in columns.values()], top, settings.decimal)
        cells = cells if settings.totals == "keep" else self._without_totals(cells, top)
        self._check_square(top)
        place = {code_key(code): index for index, code in enumerate(top)}
        self.preferences = self._checked(cells[:, [place[code_key(code)] for code in self._codes]])

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        yield [Column.from_texts(self._codes)]

    def numbers(self, records: Ints) -> Ints:
        return self._square.numbers(self._records[records])

    @property
    def passed_over(self) -> Mapping[Fate, Ints]:
        return {**self._square.passed_over, **self._square.places(np.arange(len(self._fate)), self._fate)}

    def _holds_remarks(self, index: int, column: Column) -> bool:
        """A column is no object's if it has no row of its own, and words but no number."""
        title = restore_formula(self._square.header[index])
        if code_key(title) in self._keys_of_rows:
            return False
        filled = [text for text in column.take(self._records).texts() if tidy(text) not in _BLANKS]
        if not filled or not all(math.isnan(_number(text, mark)) for text in filled for mark in ".,"):
            return False
        note(f"{self.label}: the column {title!r} was set aside: it holds words, and no row has that code.")
        return True

    def _check_square(self, top: list[str]) -> None:
        across, down = Counter(map(code_key, top)), Counter(map(code_key, self._codes))
        odd = [code for code in [*top, *self._codes] if (across[code_key(code)], down[code_key(code)]) != (1, 1)]
        if odd:
            raise PrefrankError(
                f"{self.label}: a matrix needs one row and one column for each code, which is not so for "
                f"{listing(dict.fromkeys(odd))}. Correct the codes, and remove totals and notes."
            )

    def _numbers(self, columns: list[Column], top: list[str], decimal: str | None) -> Floats:
        decimal = decimal or self._decimal_mark({tidy(text) for column in columns for text in column.texts()})
        cells = np.column_stack([np.array([_number(t, decimal) for t in c.texts()])[c.codes] for c in columns])
        for row, column in np.argwhere(np.isnan(cells))[:1]:
            raise PrefrankError(
                f"{self.place(row)}, column {top[column]!r}: {columns[column][row]!r} is not a number from 0 to "
                f"{limits.MATRIX_CELL:.0e}. Correct the cell."
            )
        return cells

    def _without_totals(self, cells: Floats, top: list[str]) -> Floats:
        """A last row or column that adds up the others is a total. If both have one code, both must add up."""
        numbers = np.where(np.isinf(cells), 0, cells)
        if min(cells.shape) < 3 or not numbers.any():
            return cells
        down = np.allclose(numbers[-1, :-1], numbers[:-1, :-1].sum(axis=0), rtol=1e-6)
        across = np.allclose(numbers[:-1, -1], numbers[:-1, :-1].sum(axis=1), rtol=1e-6)
        has_column = code_key(self._codes[-1]) in map(code_key, top)
        has_row = code_key(top[-1]) in map(code_key, self._codes)
        if has_column and has_row:  # With few lists, a real object can add up the others by chance.
            down = across = down and across and bool(np.count_nonzero(numbers[:-1, :-1]) > 1)
        undo = f" If it is an object's, {advice({'totals': 'keep'})}." if has_column and has_row else ""
        if down and (across or not has_column):
            note(f"{self.place(len(cells) - 1)}: the row {self._codes.pop()!r} holds totals, and was set aside.{undo}")
            self._fate[self._records[-1]] = Fate.MATRIX_TOTAL
            cells = cells[:-1]
        if across and (down or not has_row):
            note(f"{self.label}: the column {top.pop()!r} holds totals, and was set aside.{undo}")
            cells = cells[:, :-1]
        return cells

    def _checked(self, cells: Floats) -> csr_array:
        blank = np.isinf(cells)
        cells[blank] = 0
        for row in np.flatnonzero(cells.diagonal())[:1]:
            raise PrefrankError(
                f"{self.place(row)}, column {self._codes[row]!r}: the cell says that an object is preferred to "
                "itself; it must be 0. Correct the cell, and remove any totals."
            )
        if blanks := int(blank.sum() - blank.diagonal().sum()):
            note(f"{self.label}: {counted(blanks, 'blank cell')} read as 0.")
        return csr_array(cells)

    def _decimal_mark(self, texts: set[str]) -> str:
        marked = sorted(text for text in texts if "," in text or "." in text)
        for text in marked:
            if not _THREE_DIGITS_AFTER.fullmatch(text):
                last = max(".,", key=text.rfind)
                return last if text.count(last) == 1 else ".,".replace(last, "")
        semicolons = isinstance(self._square, DelimitedSheet) and self._square.separator == ";"
        doubtful = [text for text in marked if semicolons or "," in text]
        if doubtful:
            raise PrefrankError(
                f"{self.label}: the mark in {doubtful[0]!r} may part thousands or decimals. "
                'Set decimal = "." or decimal = "," under [applications] in prefrank.toml.'
            )
        return "."


def as_matrix(sheet: Sheet, settings: Applications) -> MatrixSheet | None:
    """A sheet is a matrix if most codes down its column `code`, or its first, stand in its header too."""
    named = [index for index, name in enumerate(sheet.header) if name.strip()]
    if len(named) < 2:
        return None
    top = {code_key(name) for name in sheet.header}
    titled = [index for index in named if code_key(sheet.header[index]) == "code"]
    for side in dict.fromkeys([*titled[:1], max(named[0] - 1, 0), named[0]]):
        across = [index for index in named if index != side]
        down = {code_key(text) for text in sheet.read([side])[0].values[: 4 * len(top)].to_pylist()} - {""}
        if len(across) >= (1 if side in titled else 2) and 2 * len(down & top) >= max(len(down), len(across)):
            return MatrixSheet(sheet, [side, *across], settings)
    return None


def _number(text: str, decimal: str) -> float:
    """Reads a cell. A blank one gives infinity, and a bad one NaN."""
    text = tidy(text)
    if text in _BLANKS:
        return math.inf
    thousands = re.escape(".,".replace(decimal, ""))
    plain = re.sub(rf"(?<=\d)[{thousands}\s'’](?=\d{{3}}(?!\d))", "", text)
    if not re.fullmatch(rf"\+?(\d+[{decimal}]?\d*|[{decimal}]\d+)([eE][+-]?\d+)?", plain):
        return math.nan
    number = float(plain.replace(",", "."))
    return number if number <= limits.MATRIX_CELL else math.nan

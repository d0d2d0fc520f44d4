"""A preference matrix as input: a square table with the codes along its top and down its side."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from prefrank import limits
from prefrank.errors import PrefrankError, counted, listing, note
from prefrank.reading.columns import Column
from prefrank.reading.formats.delimited import DelimitedTable
from prefrank.reading.tables import Table
from prefrank.text import code_key, restore_formula, tidy

_BLANKS = ("", "-", "--", "---", "–", "—")
_THREE_DIGITS_AFTER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class MatrixTable(Table):
    """Reads as one column of codes, so that lookups, names and fields apply as they do to lists."""

    has_plain_columns = True

    def __init__(self, square: Table, indexes: Sequence[int], decimal: str | None) -> None:
        super().__init__(square.file, ["faculty"], square.sheet)
        self._square = square
        columns, passed_over = square.read_filled(indexes)
        side = columns.pop(indexes[0])
        self._records = np.delete(np.arange(len(side)), [] if passed_over is None else passed_over)
        labels = side.texts()
        self._codes = [restore_formula(labels[code]) for code in side.codes[self._records]]
        top = {index: restore_formula(square.header[index]) for index in columns}
        self._check_square(list(top.values()))
        by_key = {code_key(code): index for index, code in top.items()}
        ordered = [columns[by_key[code_key(code)]].take(self._records) for code in self._codes]
        self.preferences = self._numbers(ordered, decimal)

    def read(self, indexes: Sequence[int]) -> list[Column]:
        return [Column.from_texts(self._codes)]

    def locate(self, record: int) -> str:
        return self._square.locate(int(self._records[record]))

    def _check_square(self, top: list[str]) -> None:
        across, down = Counter(map(code_key, top)), Counter(map(code_key, self._codes))
        odd = [code for code in [*top, *self._codes] if (across[code_key(code)], down[code_key(code)]) != (1, 1)]
        if odd:
            raise PrefrankError(
                f"{self.label}: a matrix needs one row and one column for each code, which is not so for "
                f"{listing(dict.fromkeys(odd))}. Correct the codes, and remove totals and notes."
            )

    def _numbers(self, columns: list[Column], decimal: str | None) -> csr_array:
        decimal = decimal or self._decimal_mark({tidy(text) for column in columns for text in column.texts()})
        cells = np.column_stack([np.array([_number(t, decimal) for t in c.texts()])[c.codes] for c in columns])
        blank = np.isinf(cells)
        cells[blank] = 0
        for faulty, cause in (
            (np.isnan(cells), f"is not a number from 0 to {limits.MATRIX_CELL:.0e}"),
            (np.diag(cells.diagonal() != 0), "says that an object is preferred to itself; it must be 0"),
        ):
            if faulty.any():
                row, column = np.argwhere(faulty)[0]
                text = columns[column].texts()[columns[column].codes[row]]
                raise PrefrankError(
                    f"{self.place(row)}, column {self._codes[column]!r}: {text!r} {cause}. Correct the cell."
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
        semicolons = isinstance(self._square, DelimitedTable) and self._square.separator == ";"
        doubtful = [text for text in marked if semicolons or "," in text]
        if doubtful:
            raise PrefrankError(
                f"{self.label}: the mark in {doubtful[0]!r} may part thousands or decimals. "
                'Set decimal = "." or decimal = "," under [applications] in prefrank.toml.'
            )
        return "."


def as_matrix(table: Table, decimal: str | None) -> MatrixTable | None:
    """A table is a matrix if most codes down its column `code`, or its first, stand in its header too."""
    named = [index for index, name in enumerate(table.header) if name.strip()]
    if len(named) < 2:
        return None
    top = {code_key(name) for name in table.header}
    titled = [index for index in named if code_key(table.header[index]) == "code"]
    for side in dict.fromkeys([*titled[:1], max(named[0] - 1, 0), named[0]]):
        across = [index for index in named if index != side]
        down = {code_key(text) for text in table.read([side])[0].values[: 4 * len(top)].to_pylist()} - {""}
        if len(across) >= (1 if side in titled else 2) and 2 * len(down & top) >= max(len(down), len(across)):
            return MatrixTable(table, [side, *across], decimal)
    return None


def _number(text: str, decimal: str) -> float:
    """Infinity for a blank cell, NaN for a bad one."""
    text = tidy(text)
    if text in _BLANKS:
        return math.inf
    thousands = re.escape(".,".replace(decimal, ""))
    plain = re.sub(rf"(?<=\d)[{thousands}\s'’](?=\d{{3}}(?!\d))", "", text)
    if not re.fullmatch(rf"\+?(\d+[{decimal}]?\d*|[{decimal}]\d+)([eE][+-]?\d+)?", plain):
        return math.nan
    number = float(plain.replace(",", "."))
    return number if number <= limits.MATRIX_CELL else math.nan

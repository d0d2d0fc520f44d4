"""CSV in which users' text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from functools import lru_cache

from prefrank.text import defuse_formula


def csv_text(header: Sequence[str], columns: Iterable[Sequence[object]]) -> str:
    """A column is all text or has none. None is a blank cell, and a float keeps its full precision."""
    lines = map(",".join, zip(*map(_spelt, columns), strict=True))
    return "\n".join([",".join(map(_text_cell, header)), *lines, ""])


def _spelt(column: Sequence[object]) -> Iterable[str]:
    if column and isinstance(column[0], str):
        return map(_text_cell, column)
    return ["" if cell is None else str(cell) for cell in column]


@lru_cache(maxsize=2**18)
def _text_cell(text: str) -> str:
    """Texts recur in every table, so each is quoted once."""
    stream = io.StringIO()
    csv.writer(stream).writerow([defuse_formula(text)])
    return stream.getvalue().removesuffix("\r\n")

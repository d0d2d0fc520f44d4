"""Writes CSV in which users' text stays text, even in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from prefrank.arrow import number_array, text_array, text_scalar

_FORMULA = re.compile(r"(?!-\d+(\.\d+)?$)'*\s*[=+\-@]|'*[\t\r]")

Cells = Sequence[Any] | NDArray[Any]


def csv_text(header: Sequence[str], columns: Iterable[Cells]) -> str:
    """A column holds either text or numbers. None and NaN are blank cells, and a float keeps its full precision."""
    cells = [_spelt(column) for column in columns]
    lines = pc.binary_join_element_wise(*cells, text_scalar(","), null_handling="replace").to_pylist() if cells else []
    return "\n".join([",".join(map(_text_cell, header)), *lines, ""])


def defuse_formula(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run."""
    return f"'{text}" if _FORMULA.match(text) else text


def restore_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text


def _spelt(column: Cells) -> pa.Array:
    if not len(column) or not isinstance(column[0], str):
        return number_array(np.asarray(column, dtype=float)).cast(pa.large_string())
    number = {text: index for index, text in enumerate(dict.fromkeys(column))}
    rows = np.fromiter(map(number.__getitem__, column), np.int32, len(column))
    return text_array(map(_text_cell, number)).take(number_array(rows))


@lru_cache(maxsize=2**18)
def _text_cell(text: str) -> str:
    stream = io.StringIO()
    csv.writer(stream).writerow([defuse_formula(text)])
    return stream.getvalue().removesuffix("\r\n") if text else ""

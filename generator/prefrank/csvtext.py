"""CSV in which users' text stays text."""

import csv
import io
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

import pyarrow as pa
import pyarrow.compute as pc

from prefrank.text import defuse_formula


def csv_text(header: Sequence[str], columns: Iterable[Collection[object]]) -> str:
    """A column is all text or has none. None and NaN are blank cells, and a float keeps its full precision."""
    cells = [_spelt(pa.array(column, from_pandas=True)) for column in columns]
    lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace").to_pylist() if cells else []
    return "\n".join([",".join(map(_text_cell, header)), *lines, ""])


def _spelt(column: pa.Array) -> pa.Array:
    if not pa.types.is_string(column.type):
        return column.cast(pa.string())
    coded = column.dictionary_encode()
    return pa.array(map(_text_cell, coded.dictionary.to_pylist()), pa.string()).take(coded.indices)


@lru_cache(maxsize=2**18)
def _text_cell(text: str) -> str:
    """Texts recur in every table, so each is quoted once."""
    stream = io.StringIO()
    csv.writer(stream).writerow([defuse_formula(text)])
    return stream.getvalue().removesuffix("\r\n")

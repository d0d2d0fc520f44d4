"""CSV in which users' text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from functools import lru_cache

from prefrank.text import defuse_formula


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """A column is all text or has none. None is a blank cell, and a float keeps its full precision."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_as_text, header))
    columns = zip(*rows, strict=True)
    writer.writerows(zip(*(map(_as_text, c) if isinstance(c[0], str) else c for c in columns), strict=True))
    return stream.getvalue()


@lru_cache(maxsize=2**16)
def _as_text(cell: str) -> str:
    # The writer quotes only its own line end, and a bare carriage return would split the row.
    return defuse_formula(cell).replace("\r\n", "\n").replace("\r", "\n")

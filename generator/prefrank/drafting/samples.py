"""What the columns of a table look like, and what their names hint at."""

import re
from collections import Counter
from functools import cached_property

import numpy as np
from anyascii import anyascii

from prefrank.arrays import Ints
from prefrank.reading.tables import Table
from prefrank.text import code_key

# Parts of column names in the languages of countries with central admission. They only break ties.
_HINTS = {
    "applicant": r"applicant|person|student|candida|postulante|alumno|jelentkezo|bewerber|(^|_)(id|m?run|rut)($|_)",
    "position": r"position|prior|rank|order|orden|pref|sorrend|sorszam|choice|wahl",
    "choices": r"choice|option|opcion|cod|carrera|program|facult|course|szak|wahl|voeu",
    "year": r"year|proceso|jahr|annee|metai|(^|_)(anyo|anio|ano|ev|tanev|rok)($|_)",
    "financing": r"financ|finans|funding|tamogat",
    "faculty": r"facult|fakult|dept|depart|wydzial|(^|_)kar($|_)",
    "institution": r"univ|institu|intezmeny|college|school|hochschule",
    "programme": r"program|carrera|course|degree|szak|studiengang",
    "field": r"field|area|terulet|discipl",
}
_VALUES_LOOKED_AT = 5_000


def hints_at(role: str, header: str) -> bool:
    return bool(re.search(_HINTS[role], re.sub(r"[^a-z0-9]+", "_", anyascii(header).lower())))


class SampleColumn:
    def __init__(self, table: Table, name: str, codes: Ints, texts: list[str], distinct: int) -> None:
        self.table = table
        self.name = name
        self.codes = codes
        self.texts = texts
        """The first few thousand distinct values, which `codes` below their number refer to."""
        self.distinct = distinct

    @cached_property
    def shares(self) -> Counter[str]:
        counts = np.bincount(self.codes, minlength=len(self.texts)) / max(len(self.codes), 1)
        return Counter(dict(zip(self.texts, counts.tolist(), strict=False)))

    @cached_property
    def keys(self) -> set[str]:
        return set(map(code_key, self.texts)) - {""}

    @property
    def holds_names(self) -> bool:
        wordy = sum(" " in text or (len(text) > 6 and text.isalpha()) for text in self.texts)
        return 2 * wordy > len(self.texts)

    def covers(self, other: "SampleColumn", apart_from: str | None = None) -> float:
        """The share of the other's values that this column has too."""
        wanted = other.keys - {apart_from}
        return len(wanted & self.keys) / len(wanted) if wanted else 0


class Sample:
    def __init__(self, table: Table) -> None:
        self.table = table
        names = Counter(name.strip() for name in table.header)
        indexes = [i for i, name in enumerate(table.header) if name.strip() and names[name.strip()] == 1]
        read, passed_over = table.read_filled(indexes) if indexes else ({}, None)
        self.rows = len(next(iter(read.values()), []))
        records = np.delete(np.arange(self.rows), [] if passed_over is None else passed_over)
        self.columns: list[SampleColumn] = []
        for index in indexes:
            column = read.pop(index).take(records).trimmed().distinct()
            texts = column.values[: _VALUES_LOOKED_AT if len(records) > 200_000 else None].to_pylist()
            name = table.header[index].strip()
            self.columns.append(SampleColumn(table, name, column.codes, texts, len(column.values)))


def distinct_rows(*columns: SampleColumn) -> int:
    combined = np.zeros(len(columns[0].codes), dtype=np.int64)
    for column in columns:
        combined = np.unique(combined * column.distinct + column.codes, return_inverse=True)[1]
    return int(combined.max(initial=-1)) + 1

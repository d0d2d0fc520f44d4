"""What the columns of a table look like, and what their names hint at."""

import re
from collections import Counter
from functools import cached_property

import numpy as np
from anyascii import anyascii

from prefrank.arrays import Ints
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.files.stray_rows import empty_rows
from prefrank.spelling import code_key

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
    def __init__(self, sheet: Sheet, name: str, codes: Ints, texts: list[str], distinct: int) -> None:
        self.sheet = sheet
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
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        names = Counter(name.strip() for name in sheet.header)
        indexes = [i for i, name in enumerate(sheet.header) if name.strip() and names[name.strip()] == 1]
        read = dict(zip(indexes, sheet.read(indexes), strict=True)) if indexes else {}
        passed_over = empty_rows(sheet, read) if read else None
        self.rows = len(next(iter(read.values()), []))
        records = np.delete(np.arange(self.rows), [] if passed_over is None else passed_over)
        self.columns: list[SampleColumn] = []
        for index in indexes:
            column = read.pop(index).take(records).trimmed().distinct()
            texts = column.values[: _VALUES_LOOKED_AT if len(records) > 200_000 else None].to_pylist()
            name = sheet.header[index].strip()
            self.columns.append(SampleColumn(sheet, name, column.codes, texts, len(column.values)))


def distinct_rows(*columns: SampleColumn) -> int:
    combined = np.zeros(len(columns[0].codes), dtype=np.int64)
    for column in columns:
        combined = np.unique(combined * column.distinct + column.codes, return_inverse=True)[1]
    return int(combined.max(initial=-1)) + 1

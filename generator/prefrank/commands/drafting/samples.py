"""What the columns of a sheet look like, and what their names hint at."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from anyascii import anyascii

from prefrank.arrays import Ints
from prefrank.reading.files.columns import Column
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.files.stray_rows import empty_rows
from prefrank.spelling import code_key, header_key

# Parts of column names in the languages of countries with central admission. They only break ties.
_HINTS = {
    "applicant": r"applicant|person|student|candida|postulante|alumno|jelentkezo|bewerber|id$|(^|_)(id|m?run|rut)($|_)",
    "position": r"position|prior|rank|order|orden|pref|sorrend|sorszam|choice|wahl|poradi",
    "choices": r"choice|option|opcion|pref|cod|carrera|program|facult|course|szak|wahl|voeu|volba|\d(st|nd|rd|th)",
    "count": r"count|freq|votes|voters|total|anzahl|cantidad|pocet|liczba|(^|_)(n|num|number|times|applicants)($|_)",
    "year": r"year|proceso|jahr|annee|metai|(^|_)(anyo|anio|ano|ev|tanev|rok)($|_)",
    "birth": r"birth|born|nacim|nascim|nascit|naiss|geburt|szul|naroz|urodz|gimim|(^|_)(dob|yob)($|_)",
    "financing": r"financ|finans|funding|tamogat",
    "faculty": r"facult|fakult|dept|depart|wydzial|(^|_)kar($|_)",
    "institution": r"univ|institu|intezmeny|college|school|hochschule",
    "programme": r"program|carrera|course|degree|szak|studiengang",
    "field": r"field|area|terulet|discipl",
    "name": r"name|label|title|nombre|nazev|nazwa|bezeichnung|pavadinim|(^|_)(nom|nome|nev|neve)($|_)",
}
_VALUES_LOOKED_AT = 20_000
_ROWS_POOLED = 3_000
_EDGE_ROWS = 3


def hints_at(role: str, header: str) -> bool:
    return bool(re.search(_HINTS[role], re.sub(r"[^a-z0-9]+", "_", anyascii(header).lower())))


class SampleColumn:
    def __init__(self, sheet: Sheet, name: str, column: Column) -> None:
        self.sheet, self.name, self.codes, self.distinct = sheet, name, column.codes, len(column.values)
        self.texts: list[str] = column.values[:_VALUES_LOOKED_AT].to_pylist()
        """These are the first few thousand distinct values, which the codes below their number refer to."""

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
        return 2 * wordy > len(self.texts) or (hints_at("name", self.name) and not "".join(self.keys).isdigit())

    def share_of(self, test: Callable[[str], object]) -> float:
        """Returns the share of the filled cells that pass the test."""
        filled = {text: share for text, share in self.shares.most_common(500) if text}
        return sum(share for text, share in filled.items() if test(text)) / (sum(filled.values()) or 1)

    def is_constant_for(self, other: "SampleColumn") -> bool:
        """Tells whether each value of the other column goes with one value of this, a few slips aside."""
        return distinct_rows(other, self) <= 1.05 * other.distinct


class Sample:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        names = Counter(map(header_key, sheet.header))
        indexes = [i for i, name in enumerate(sheet.header) if header_key(name) and names[header_key(name)] == 1]
        read = dict(zip(indexes, sheet.read(indexes), strict=True)) if indexes else {}
        records = np.delete(np.arange(len(read[indexes[0]])), empty_rows(sheet, read)) if read else np.arange(0)
        records = _without_odd_ends(records, list(read.values()))
        self.rows = len(records)
        self.columns = [
            SampleColumn(sheet, sheet.header[i].strip(), read.pop(i).take(records).trimmed().distinct())
            for i in indexes
        ]


def _without_odd_ends(records: Ints, columns: Sequence[Column]) -> Ints:
    """Further headers and totals would blur the guesses. They show by sharing no cell with any other row."""
    repetitive = [column for column in columns if 2 * len(column.values) <= len(records) + _EDGE_ROWS]

    def is_odd(record: int) -> bool:
        filled = [column for column in repetitive if column[record].strip()]
        return bool(filled) and all(np.count_nonzero(c.codes == c.codes[record]) == 1 for c in filled)

    if len(records) <= 2 * _EDGE_ROWS:
        return records
    ends = [*records[:_EDGE_ROWS].tolist(), *records[-_EDGE_ROWS:].tolist()]
    return np.setdiff1d(records, [record for record in ends if is_odd(record)], assume_unique=True)


def distinct_rows(*columns: SampleColumn) -> int:
    combined = np.zeros(len(columns[0].codes), dtype=np.int64)
    for column in columns:
        combined = np.unique(combined * column.distinct + column.codes, return_inverse=True)[1]
    return int(combined.max(initial=-1)) + 1


def pooled_rows(columns: Sequence[SampleColumn]) -> list[list[str]]:
    """Returns some rows of these columns from all over the sheet, with each cell as its key."""
    step = 1 + len(columns[0].codes) * max(1, len(columns) // 100) // _ROWS_POOLED
    keys = [
        np.array([*map(code_key, c.texts), "?"], dtype=object)[np.minimum(c.codes[::step], len(c.texts), dtype=int)]
        for c in columns
    ]
    rows: list[list[str]] = np.column_stack(keys).tolist()
    return rows

"""A look at the sheets: what their columns hold, and what their names hint at."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prefrank.arrays import Ints, opens_run
from prefrank.reading.files.columns import Column
from prefrank.reading.files.sheet import Sheet
from prefrank.spelling import bare_words, code_key, header_key, parse_number, parse_year

# Parts of column names in the languages of countries with central admission. They only break ties.
_HINTS = {
    "applicant": r"applicant|person|student|pupil|candida|postulante|alumn|aluno|voter"
    r"|respondent|jelentkezo|bewerber|schueler|eleve|etudiant|uchazec|mail|inscri|id$|\b(id|m?run|rut|cpf|snils)\b",
    "position": r"position|prior|rank|rang|order|orde[nm]|pref|sorrend|sorszam|choice|wahl|wunsch|poradi|opcao|voeu",
    "choices": r"choice|choix|option|opcion|opcao|pref|prior|cod|carrera|program|facult|course|szak|wahl|wunsch|voeu"
    r"|volba|wybor|keuze|scelta|tercih|izo|vybor|\d(st|nd|rd|th)",
    "count": r"count(?![yr])|freq|votes|voters|total|anzahl|cantidad|pocet|liczba|\b(n|num|number|times|applicants)\b",
    "year": r"year|proceso|jahr|annee|metai|\b(anyo|anio|anno|ano|ev|tanev|rok|god|yil|session)\b",
    "birth": r"birth|born|nacim|nascim|nascit|naiss|geburt|szul|naroz|urodz|gimim|gradu|egreso|\b(dob|yob)\b",
    "edit": r"updat|modif|edit|chang|ander|actualiz|atualiz|zmen|modosit",
    "financing": r"financ|finans|funding|tamogat",
    "faculty": r"facult|fakult|dept|depart|wydzial|\bkar\b",
    "institution": r"univ|institu|intezmeny|college|school|schule|escuela|colegio|\b(ies|rbd)\b",
    "programme": r"program|carrera|course|curso|degree|szak|studiengang",
    "field": r"field|area|terulet|discipl",
    "mark": r"score|rating|punt|punkt|\bnota|weight",
    "name": r"name|label|title|nombre|nazev|nazwa|bezeichnung|pavadinim|\b(nom|nome|nev|neve)\b",
}
_HINTS["object"] = "|".join([_HINTS["faculty"], _HINTS["institution"], _HINTS["programme"], "pro[jy]e[ck]?t|topic"])
_VALUES_LOOKED_AT = 20_000
_CELLS_IN_A_GLANCE, _CELLS_TRIED = 300_000, 8_000
_EDGE_ROWS = 3


def hints_at(role: str, header: str) -> bool:
    return bool(re.search(_HINTS[role], bare_words(header)))


@dataclass(eq=False)
class SampleColumn:
    sheet: Sheet
    name: str
    cells: Column

    def __post_init__(self) -> None:
        self.codes, self.distinct = self.cells.codes, len(self.cells.values)
        self.may_be_objects = self.distinct <= _VALUES_LOOKED_AT

    def hints_at(self, *roles: str) -> bool:
        return any(hints_at(role, self.name) for role in roles)

    @cached_property
    def texts(self) -> list[str]:
        """The first few thousand distinct values, which the codes below their number refer to."""
        return list(self.cells.values[:_VALUES_LOOKED_AT].to_pylist())

    @cached_property
    def shares(self) -> Counter[str]:
        counts = np.bincount(self.codes, minlength=len(self.texts)) / max(len(self.codes), 1)
        return Counter(dict(zip(self.texts, counts.tolist(), strict=False)))

    @cached_property
    def keys(self) -> set[str]:
        return set(map(code_key, self.texts)) - {""}

    @cached_property
    def holds_names(self) -> bool:
        wordy = sum(" " in text or (len(text) > 6 and text.isalpha()) for text in self.texts)
        return 2 * wordy > len(self.texts) or (self.hints_at("name") and not "".join(self.texts).isdigit())

    @cached_property
    def labels(self) -> Mapping[str, str]:
        """What its codes mean, in a format that says so."""
        return self.sheet.value_labels(self.sheet.find(self.name)[0]) if self.sheet.has_labels else {}

    @cached_property
    def years(self) -> "SampleColumn":
        """The year of each cell, so that the dates within one year do not tell rows apart."""
        years = Column.from_texts(str(parse_year(text)) for text in self.cells.texts())
        return SampleColumn(self.sheet, self.name, years.at(self.codes))

    @property
    def names_people(self) -> bool:
        """Any code may be called an ID, so the rest of the name must say so."""
        return hints_at("applicant", re.sub(r"(?i)id$|^id", "", self.name))

    @cached_property
    def holds_fractions(self) -> bool:
        return self.share_of(lambda text: (parse_number(text) or 0) % 1) > 0.1

    @cached_property
    def _commonest(self) -> dict[str, float]:
        filled = {text: share for text, share in self.shares.most_common(200) if text}
        total = sum(filled.values())
        return {text: share / total for text, share in filled.items() if share}

    def share_of(self, test: Callable[[str], object]) -> float:
        """Returns the share of the filled cells that pass the test."""
        return sum(share for text, share in self._commonest.items() if test(text))

    def share_in(self, keys: set[str]) -> float:
        return self.share_of(lambda text: code_key(text) in keys)

    def is_constant_for(self, other: "SampleColumn") -> bool:
        """Tells whether each value of the other column goes with one value of this, a few slips aside."""
        return distinct_rows(other, self) <= 1.05 * other.distinct


Columns = list[SampleColumn]


class Sample:
    """The rows of sheets that have one header: all of them, or only a glance at the first."""

    def __init__(self, sheets: Sequence[Sheet], whole: bool = True) -> None:
        self.sheets, self.sheet, self.is_whole = sheets, sheets[0], True
        header = self.sheet.header
        names = Counter(map(header_key, header))
        indexes = [i for i, name in enumerate(header) if header_key(name) and names[header_key(name)] == 1]
        most = None if whole else max(300, _CELLS_IN_A_GLANCE // len(header) // len(sheets))
        parts = [self._read(sheet, indexes, most) for sheet in sheets if indexes]
        read = {i: Column.concatenate([part[n] for part in parts]).trimmed().distinct() for n, i in enumerate(indexes)}
        is_data = np.any([~column.equals("") & ~column.equals(header[i]) for i, column in read.items()], axis=0)
        self.records = _without_odd_ends(np.flatnonzero(is_data), list(read.values()))
        self.rows = len(self.records)
        columns = {i: SampleColumn(self.sheet, header[i].strip(), c.take(self.records)) for i, c in read.items()}
        self.from_path = [columns.pop(index) for index in self.sheet.path_columns]
        """What the files' paths say may be what was chosen, and is not used otherwise."""
        self.columns = list(columns.values())

    def column(self, name: object) -> SampleColumn | None:
        return next((c for c in (*self.columns, *self.from_path) if header_key(c.name) == header_key(str(name))), None)

    def given(self, name: object) -> list[SampleColumn]:
        """Returns the column of this name, if there is one, to stand in the place of those that would be tried."""
        return list(filter(None, [self.column(name)]))

    def _read(self, sheet: Sheet, indexes: Sequence[int], most: int | None) -> list[Column]:
        batches: list[list[Column]] = []
        for batch in sheet.batches(indexes):
            batches.append(batch)
            # A narrow sheet is often needed whole, so it is worth a look at whether it ends here.
            if most and sum(len(one[0]) for one in batches[: None if len(indexes) > 40 else -1]) > most:
                self.is_whole = False
                return [Column.concatenate(parts).take(np.arange(most)) for parts in zip(*batches, strict=True)]
        return [Column.concatenate([batch[number] for batch in batches]) for number in range(len(indexes))]


def _without_odd_ends(records: Ints, columns: Sequence[Column]) -> Ints:
    """Further headers and totals would blur the guesses. They show by sharing few cells with other rows."""
    repetitive = [column for column in columns if 2 * len(column.values) <= len(records) + _EDGE_ROWS]

    def is_odd(record: int) -> bool:
        is_alone = [np.count_nonzero(c.codes == c.codes[record]) == 1 for c in repetitive if c[record]]
        return sum(is_alone) >= min(max(1, len(is_alone)), max(5, len(is_alone) / 2))

    if len(records) <= 2 * _EDGE_ROWS:
        return records
    ends = [*records[:_EDGE_ROWS].tolist(), *records[-_EDGE_ROWS:].tolist()]
    return np.setdiff1d(records, [record for record in ends if is_odd(record)], assume_unique=True)


def distinct_rows(*columns: SampleColumn, rows: Ints | slice = slice(None)) -> int:
    combined = np.zeros(len(columns[0].codes[rows]), dtype=np.uint64)
    for column in columns:  # A product that overflows still tells rows apart, as a hash does.
        combined = combined * np.uint64(2 * column.distinct + 1) + column.codes[rows].astype(np.uint64)
    return int(np.count_nonzero(opens_run(np.sort(combined))))


def some_rows(columns: Sequence[SampleColumn], owner: SampleColumn | None = None) -> Ints:
    """Picks rows from all over the sample. The rows that share a value of `owner` are taken together."""
    rows = len(columns[0].codes)
    step = 1 + rows // max(200, _CELLS_TRIED // len(columns))
    return np.flatnonzero(owner.codes.astype(np.int64) % step == 0) if owner else np.arange(0, rows, step)

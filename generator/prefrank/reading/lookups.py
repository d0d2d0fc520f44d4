"""Lookups lead from what an applicant chose to its faculty, institution, field and names."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from prefrank.config.schema import Lookup
from prefrank.errors import PrefrankError, listing, note, quoted_cell, raise_faults, suggestion
from prefrank.reading.derived import derivation_of, derived
from prefrank.reading.files.damage import refuse_damage
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.ledger import Account, Fate
from prefrank.spelling import code_key, parse_year, tidy

# Joins the values of a column that may have several for one key, as a field may.
VALUE_JOINER = "\x1f"
_CONTRADICTIONS_SHOWN = 20

Key = tuple[str, ...]


class LookupRow(NamedTuple):
    year: int | None
    key: Key
    typed_key: str
    values: dict[str, str]
    sheet: Sheet
    record: int


class LookupFiles:
    """The sheets of one lookup, which are opened only once a year needs them."""

    def __init__(self, settings: Lookup, open_sheets: Callable[[], list[Sheet]]) -> None:
        self.settings, self._open = settings, open_sheets
        self.opened: list[Sheet] = []
        self.accounts: dict[str, Account] = {}
        self.rows = cache(self._rows)

    def of_year(self, year: int | None) -> "YearLookup":
        self.opened = self.opened or self._open()
        own = [sheet for sheet in self.opened if year is None or self._year_of(sheet) in (None, year)]
        return YearLookup(self, year, own)

    def _year_column(self, sheet: Sheet) -> str | None:
        year = self.settings.year
        return year if isinstance(year, str) else "year" if year is None and sheet.has("year") else None

    def _year_of(self, sheet: Sheet) -> int | None:
        """Returns the year that a whole sheet holds for, or None if it holds for all or has a column of years."""
        if self._year_column(sheet):
            return None
        if isinstance(self.settings.year, int):
            return self.settings.year
        return sheet.named_year() if len(self.opened) > 1 else sheet.file.year if sheet.file else None

    def _rows(self, sheet: Sheet, columns: tuple[str, ...]) -> list[LookupRow]:
        settings, year_column = self.settings, self._year_column(sheet)
        supplied = [name for name in columns if sheet.has(derivation_of(self._own(name), settings).column)]
        names = [*settings.key, *map(self._own, supplied), *filter(None, [year_column])]
        rules = [derivation_of(name, settings) for name in names]
        raise_faults(
            f"{sheet.label} has no column {rule.column!r}.{suggestion(rule.column, sheet.header)} "
            f"{sheet.describe_header()} Correct the lookup in prefrank.toml, or set its `sheet`."
            for rule in rules
            if not sheet.has(rule.column)
        )
        indexes = [min(sheet.find(rule.column).values()) for rule in rules]
        read = dict(zip(sorted(set(indexes)), sheet.read(sorted(set(indexes))), strict=True))
        for index, column in read.items():
            refuse_damage(sheet, index, column)
        fate = sheet.empty_rows(read)
        records = np.flatnonzero(fate == Fate.USED)
        cells = (
            derived(read[i].at(records), rule, sheet.label).cells() for i, rule in zip(indexes, rules, strict=True)
        )
        rows, whole_year = [], self._year_of(sheet)
        for record, row in zip(records.tolist(), zip(*cells, strict=True), strict=True):
            typed = row[: len(settings.key)]
            if not any(key := tuple(map(code_key, typed))):
                fate[record] = Fate.NO_KEY
                continue
            year = parse_year(row[-1]) if year_column else whole_year
            if year_column and year is None and tidy(row[-1]):
                raise PrefrankError(
                    f"{sheet.place(record)}: {quoted_cell(row[-1])} is not a year. Write it as in 2016."
                )
            values = dict.fromkeys(columns, "") | dict(zip(supplied, row[len(key) :], strict=False))
            rows.append(LookupRow(year, key, "/".join(typed), values, sheet, record))
        places = sheet.places(np.arange(len(fate)), fate)
        places |= {f: numbers for f, numbers in sheet.passed_over.items() if len(numbers)}
        account = Account(
            sheet.label, None, len(fate) + len(sheet.above), len(rows), places, sheet.unit, is_lookup=True
        )
        self.accounts.setdefault(sheet.label, account)
        return rows

    def _own(self, name: str) -> str:
        return name.removeprefix(self.settings.prefix)


@dataclass(frozen=True)
class YearLookup:
    """A lookup as one year sees it."""

    files: LookupFiles
    year: int | None
    sheets: Sequence[Sheet]

    @property
    def settings(self) -> Lookup:
        return self.files.settings

    @property
    def label(self) -> str:
        return self.sheets[0].label if len(self.sheets) == 1 else f"the lookup {listing(self.settings.files)}"

    @cached_property
    def _described_by(self) -> Sequence[Sheet]:
        """A lookup with no file for the year still has its columns, so that the year's codes are reported missing."""
        return self.sheets or self.files.opened

    @property
    def header(self) -> list[str]:
        return [self.settings.prefix + name for name in [*self._described_by[0].header, *self.settings.derive]]

    def has(self, name: str) -> bool:
        prefix = self.settings.prefix
        source = derivation_of(name.removeprefix(prefix), self.settings).column
        return name.startswith(prefix) and any(sheet.has(source) for sheet in self._described_by)

    def rows(self, columns: tuple[str, ...]) -> list[LookupRow]:
        return [row for sheet in self.sheets for row in self.files.rows(sheet, columns)]

    def index(
        self, columns: tuple[str, ...], decisive: Collection[str], fields: Collection[str]
    ) -> dict[Key, LookupRow]:
        """Returns the row for each key. One for this year goes before one for every year."""
        rows = self.rows(columns)
        undated, dated = ([row for row in rows if row.year == year] for year in (None, self.year))
        return _agreed(undated, decisive, fields) | _agreed(dated, decisive, fields)


def _agreed(rows: list[LookupRow], decisive: Collection[str], fields: Collection[str]) -> dict[Key, LookupRow]:
    """Rows with one key must agree on codes, should agree on names, and may name several fields."""
    index: dict[Key, LookupRow] = {}
    contradictions: dict[bool, list[str]] = {True: [], False: []}
    for row in rows:
        if row.key not in index:
            index[row.key] = row._replace(values=dict(row.values))
            continue
        first = index[row.key]
        for name, value in row.values.items():
            known = first.values[name]
            if not tidy(value) or code_key(value) in map(code_key, known.split(VALUE_JOINER)):
                continue
            if not tidy(known):
                first.values[name] = value
            elif name in fields and name not in decisive:
                first.values[name] += VALUE_JOINER + value
            elif len(found := contradictions[name in decisive]) < _CONTRADICTIONS_SHOWN:
                found.append(
                    f"{row.sheet.place(row.record)}: the lookup contradicts itself. It gives {listing(row.key)} "
                    f"the {name} {value!r} here and {known!r} in {first.sheet.place(first.record)}. "
                    "Correct one, or set `year` for the lookup if they belong to different years."
                )
    raise_faults(contradictions[True])
    for doubt in contradictions[False]:
        note(f"{doubt} The first is used.")
    return index

"""A part is one sheet of applications with the settings that it is read by. It may hold several years."""

from collections.abc import Collection, Iterable
from functools import cache, cached_property

import numpy as np

from prefrank.arrays import Ints
from prefrank.config.schema import Applications
from prefrank.config.values import LAST_YEAR
from prefrank.errors import PrefrankError, note, quoted_cell
from prefrank.reading.derived import derivation_of, derived
from prefrank.reading.files.columns import Column, SparseColumn
from prefrank.reading.files.damage import refuse_damage
from prefrank.reading.files.sheet import ColumnName, Sheet
from prefrank.reading.files.stray_rows import edge_rows, empty_rows
from prefrank.reading.layouts import LAYOUTS
from prefrank.reading.layouts.layout import CHOICE, Spread
from prefrank.spelling import code_key, header_key, parse_year

_NOT_DATA, _UNREADABLE = 0, -1


class Part:
    def __init__(self, sheet: Sheet, settings: Applications, main_code: Collection[str] = ()) -> None:
        """`main_code` is what the config calls the codes that a matrix or a PrefLib file gives."""
        if sheet.describes_itself:
            kept = {key: getattr(settings, key) for key in ("years", "unused", "incomplete")}
            year = settings.year if isinstance(settings.year, int) else None
            settings = Applications.model_construct(
                year=year, ties=True, count="count" if sheet.has("count") else None, financing=False, **kept
            )
        self.sheet, self.settings = sheet, settings
        self.layout = LAYOUTS[settings.layout](sheet, settings)
        self.fixed_year: int | None = None
        """This is the year of all its rows, if no column gives it."""
        self._main_code = {CHOICE, *main_code} if sheet.describes_itself else set()
        self._cells: dict[int, Column | SparseColumn] = {}
        self._year: Ints | None = None
        self._further_headers: list[int] = []
        self.has = cache(self._has)

    @property
    def list_columns(self) -> dict[str, str]:
        """These columns say whose list a row is part of, by the key of the config that names them."""
        settings, columns = self.settings, {}
        needs_id = not self.layout.row_is_a_list and not self.sheet.describes_itself
        if settings.applicant is not False and (settings.applicant or needs_id or self.sheet.has("applicant")):
            columns["applicant"] = settings.applicant or "applicant"
        if isinstance(settings.year, str) or (settings.year is None and self.sheet.has("year")):
            columns["year"] = settings.year or "year"
        return columns | ({"count": settings.count} if settings.count else {})

    def missing_list_columns(self) -> dict[ColumnName, str]:
        missing: dict[ColumnName, str] = {n: key for key, n in self.list_columns.items() if not self.sheet.has(n)}
        if not self.layout.indexes() and not self.sheet.describes_itself:
            missing[self.layout.sought(self.settings)] = self.settings.layout
        return {name: f"applications.{key}" for name, key in missing.items()}

    def is_id(self, name: str) -> bool:
        return header_key(self._source(name)) == header_key(self.list_columns.get("applicant", "\0"))

    def load(self, names: Iterable[str]) -> None:
        """Reads the columns that make the lists, and these. A column that was read before is not read again."""
        sheet, listing = self.sheet, self.layout.indexes()
        sources = [self._source(name) for name in names if self.has(name)]
        named = [*self.list_columns.values(), *(self.layout.resolve(s) for s in sources if not self.layout.makes(s))]
        wanted = {*listing, *(index for name in named for index in sheet.find(name).values())} or {0}
        sheet.id_columns = sheet.find(self.list_columns.get("applicant", ())).values()
        sparse = sorted(set(listing) - self._cells.keys()) if self.layout.is_sparse else []
        dense = sorted(wanted - self._cells.keys() - set(sparse))
        read: dict[int, Column | SparseColumn] = dict(zip(dense, sheet.read(dense) if dense else [], strict=True))
        read |= zip(sparse, sheet.read_sparse(sparse) if sparse else [], strict=True)
        self._cells |= read
        excused = [*self.settings.unused, *(value for values in self.settings.drop.values() for value in values)]
        for index, column in read.items():
            refuse_damage(sheet, index, column.whole(), [] if index in sheet.id_columns else excused)
        if self._year is None:
            self._year = self._years_of_records()

    @cached_property
    def years(self) -> list[int]:
        """The years are known once the part is loaded."""
        present = np.zeros(LAST_YEAR + 1, dtype=bool)
        present[self._year] = True
        return [year for year in np.flatnonzero(present).tolist() if year != _NOT_DATA]

    def records(self, year: int) -> Ints:
        return np.flatnonzero(self._year == year)

    def spread(self, records: Ints) -> Spread:
        return self.layout.spread(self._cells, records, self._further_headers)

    def column(self, name: str, records: Ints, spread: Spread) -> Column:
        """Returns the value of a column for each choice. It is blank if the sheet has no such column."""
        if not self.has(name):
            return Column.constant("", len(spread.position))
        column = self.layout.column(self._source(name), self._cells, records, spread)
        return derived(column, derivation_of(name, self.settings), self.sheet.label, self.settings.unused)

    def list_column(self, key: str) -> Column | None:
        """Returns the applicant, the year or the count for each record, if the sheet has that column."""
        name = self.list_columns.get(key)
        return self._cells[self.sheet.find(name)[0]].whole() if name else None

    def _has(self, name: str) -> bool:
        source = self._source(name)
        return self.layout.makes(source) or self.sheet.has(self.layout.resolve(source))

    def _source(self, name: str) -> str:
        return "faculty" if name in self._main_code else derivation_of(name, self.settings).column

    def _years_of_records(self) -> Ints:
        is_data = np.ones(len(next(iter(self._cells.values())).whole()), dtype=bool)
        if not self.sheet.describes_itself:
            is_data[empty_rows(self.sheet, self._cells)] = False
            indexes = [*self.layout.indexes(), *self.sheet.find(self.settings.count or ()).values()]
            listing = {index: self._cells[index] for index in indexes}
            stray = edge_rows(self.sheet, listing, self.list_column("applicant"), self.list_column("year"), is_data)
            is_data[stray] = False
            self._further_headers = [record for record in stray if not is_data[:record].any()]
        column = self.list_column("year")
        if column is None:
            return np.where(is_data, np.int16(self.fixed_year or _NOT_DATA), np.int16(_NOT_DATA))
        years: Ints = np.array([parse_year(text) or _UNREADABLE for text in column.texts()], np.int16)[column.codes]
        years[~is_data] = _NOT_DATA
        if len(unreadable := np.flatnonzero(years == _UNREADABLE)):
            self._refuse_years(column, unreadable)
            years[unreadable] = _NOT_DATA
        return years

    def _refuse_years(self, column: Column, records: Ints) -> None:
        """A row without a year is an error, unless a filter on the year's column excludes it anyway."""
        settings, name = self.settings, self.list_columns["year"]
        keys = np.array([code_key(text) for text in column.texts()], dtype=object)[column.codes[records]]
        excused = np.isin(keys, [code_key(value) for value in settings.drop.get(name, [])])
        if name in settings.keep:
            excused |= ~np.isin(keys, [code_key(value) for value in settings.keep[name]])
        if not len(records := records[~excused]):
            return
        first = int(records[0])
        fault = f"{self.sheet.place(first)}: {quoted_cell(column[first])} is not a year ({len(records):,} such in all)."
        if settings.incomplete == "skip":
            note(f"{fault} They were set aside.")
        elif 2 * len(records) > len(column):
            raise PrefrankError(f"{fault} Check that `year` under [applications] names the right column.")
        else:
            raise PrefrankError(
                f'{fault} Write it as 2016, 2016/17 or a date with four digits, or set incomplete = "skip" '
                "under [applications] in prefrank.toml to set such rows aside."
            )

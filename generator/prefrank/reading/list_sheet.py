"""A sheet of lists, read by its settings, and the choices that such sheets hold of one year."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from prefrank.arrays import Ints
from prefrank.config.schema import Applications
from prefrank.config.values import LAST_YEAR
from prefrank.errors import PrefrankError, note, quoted_cell
from prefrank.reading.derived import derivation_of, derived
from prefrank.reading.files.columns import ROUNDED, Column, SparseColumn
from prefrank.reading.files.damage import refuse_damage, whole_counts
from prefrank.reading.files.sheet import HEAD_ROWS, ColumnName, Sheet
from prefrank.reading.layouts import LAYOUTS
from prefrank.reading.layouts.layout import CHOICE, Spread
from prefrank.reading.ledger import Account, Fate, Remark
from prefrank.reading.stray_rows import StrayRows
from prefrank.spelling import code_key, header_key, parse_year

NO_YEAR = 0
_MOST_HEADERS = 2


class ListSheet:
    """It may hold several years. Each of its records has a year and a fate, from which the ledger is drawn."""

    def __init__(self, sheet: Sheet, settings: Applications, main_code: Collection[str] = ()) -> None:
        """`main_code` is what the config calls the codes that a matrix or a PrefLib file gives."""
        if sheet.describes_itself:
            kept = {key: getattr(settings, key) for key in ("years", "unused", "incomplete", "copies")}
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
        self.years: list[int] = []
        """The years are known once it is loaded."""
        self.fate: Ints = np.zeros(0, dtype=np.int8)
        self._year: Ints = np.zeros(0, dtype=np.int16)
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
        is_first = not self._cells
        self._cells |= read
        excused = [*self.settings.unused, *(value for values in self.settings.drop.values() for value in values)]
        dates = sheet.find(self.list_columns.get("year", ())).values()
        for index, column in read.items():
            if index in dates:  # The year in a date outlasts its last digits.
                self._cells[index] = column = column.whole().mapped(lambda text: text.removeprefix(ROUNDED))
            refuse_damage(sheet, index, column.whole(), [] if index in sheet.id_columns else excused)
        if is_first:
            for index in sheet.find(self.settings.count or ()).values():
                self._cells[index] = whole_counts(sheet, index, self._cells[index].whole(), self.settings.decimal)
            self._sort_records()
            self._note_rows_above()

    def records(self, year: int) -> Ints:
        """Returns the records of a year that have not been set aside."""
        records = np.flatnonzero(self._year == year)
        fates = self.fate.take(records)
        return records[fates == Fate.USED] if fates.any() else records

    def account(self, year: int) -> Account:
        """Stray rows belong to the sheet's year. If it has several, they have an account under NO_YEAR."""
        sheet, own = self.sheet, self._year == year
        others = np.flatnonzero(self.fate != 0)
        others = others[own[others]]
        places = sheet.places(others, self.fate[others])
        rows = int(np.count_nonzero(own))
        used = rows - len(others)
        if sheet.describes_itself:  # One line of PrefLib's is several records.
            told = sheet.numbers(np.flatnonzero(own & (self.fate == Fate.USED)))
            used = len(np.unique(told))
            for fate in sorted(places, reverse=True):
                places[fate], told = np.setdiff1d(places[fate], told), np.union1d(told, places[fate])
            rows = len(np.unique(told))
        for fate, numbers in sheet.passed_over.items() if year == self._year_of_strays else ():
            places[fate] = np.union1d(places.get(fate, numbers), numbers)
            rows += len(numbers)
        places = {fate: numbers for fate, numbers in places.items() if len(numbers)}
        unused = () if sheet.describes_itself or sheet.lacks_header else self.unread_columns.values()
        return Account(sheet.label, year or None, rows, used, places, sheet.unit, unused_columns=tuple(unused))

    @property
    def unread_columns(self) -> dict[int, str]:
        return {i: name for i, name in enumerate(self.sheet.header) if i not in self._cells and name.strip()}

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

    @property
    def _year_of_strays(self) -> int:
        return self.years[0] if len(self.years) == 1 else NO_YEAR

    def _note_rows_above(self) -> None:
        """Titles are few or narrow. Many rows of full width above the header are more likely data."""
        sheet, needed = self.sheet, [index for index in self._cells if index not in self.sheet.path_columns]
        filled = (sum(bool(row[index].strip()) for index in needed if index < len(row)) for row in sheet.above)
        if (full := sum(cells >= min(3, max(2, len(needed))) for cells in filled)) > _MOST_HEADERS:
            note(
                f"{sheet.label}: {full} rows above the header ({sheet.unit} {sheet.first_number - 1}) were set aside, "
                "though they look like data. If they are, list the header's names as `columns` in prefrank.toml."
            )

    def _sort_records(self) -> None:
        """Finds the records that are no data, and the year of each."""
        self.fate = np.zeros(len(next(iter(self._cells.values())).whole()), dtype=np.int8)
        dates = self.list_column("year")
        if not self.sheet.describes_itself:
            self.fate = StrayRows(self.layout, self._cells, self.list_column("applicant"), dates).fates()
            top = self.fate[:HEAD_ROWS]
            self._further_headers = np.flatnonzero(
                np.logical_and.accumulate(top) & (top == Fate.FURTHER_HEADER)
            ).tolist()
        if dates is None:
            self._year = np.full(len(self.fate), self.fixed_year or NO_YEAR, dtype=np.int16)
        else:
            self._year = np.array([parse_year(text) or NO_YEAR for text in dates.texts()], np.int16)[dates.codes]
            self._set_aside_undated(dates, self.records(NO_YEAR))
        strays = np.flatnonzero(self.fate)
        self._year[strays] = NO_YEAR
        present = np.zeros(LAST_YEAR + 1, dtype=bool)
        present[self._year] = True
        self.years = [year for year in np.flatnonzero(present).tolist() if year != NO_YEAR]
        self._year[strays] = self._year_of_strays

    def _set_aside_undated(self, column: Column, records: Ints) -> None:
        """A row without a year is an error, unless a filter on the year's column excludes it anyway."""
        settings, name = self.settings, self.list_columns["year"]
        keys = np.array([code_key(text) for text in column.texts()], dtype=object)[column.codes[records]]
        excused = np.isin(keys, [code_key(value) for value in settings.drop.get(name, [])])
        if name in settings.keep:
            excused |= ~np.isin(keys, [code_key(value) for value in settings.keep[name]])
        self.fate[records] = np.where(excused, Fate.FILTERED, Fate.NO_YEAR)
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


@dataclass(frozen=True)
class SheetYear:
    """The records that one sheet has of a year, spread out into their choices."""

    lists: ListSheet
    records: Ints

    @cached_property
    def spread(self) -> Spread:
        return self.lists.spread(self.records)

    @property
    def sheet(self) -> Sheet:
        return self.lists.sheet

    def __len__(self) -> int:
        return len(self.spread.position)

    def list_column(self, key: str) -> Column | None:
        """Returns the applicant or the count for each of these records, if the sheet has that column."""
        column = self.lists.list_column(key)
        return None if column is None else column.take(self.records)


@dataclass(frozen=True)
class YearRows:
    """All the choices of a year as its sheets hold them, one sheet after another, with a row for each choice."""

    year: int
    sheets: Sequence[SheetYear]
    remarks: list[Remark] = field(default_factory=list)

    def column(self, name: str) -> Column:
        return Column.concatenate([one.lists.column(name, one.records, one.spread) for one in self.sheets])

    def positions(self) -> Column:
        return Column.concatenate([one.spread.position for one in self.sheets])

    def cells(self) -> Column:
        """Returns each choice's rank or rating as it was typed, or else its position."""
        return Column.concatenate([one.spread.typed or one.spread.position for one in self.sheets])

    def counts(self) -> Column | None:
        """Returns how many applicants each row stands for, if any sheet says so."""
        columns = [one.list_column("count") for one in self.sheets]
        if all(column is None for column in columns):
            return None
        return Column.concatenate(
            [
                Column.constant("1", len(one))
                if column is None
                else Column(column.codes[one.spread.row], column.values)
                for one, column in zip(self.sheets, columns, strict=True)
            ]
        )

    @cached_property
    def starts(self) -> Ints:
        """The records of the sheets are numbered through. Each sheet's start here, and the last number ends them."""
        return np.cumsum([0, *(len(one.records) for one in self.sheets)])

    @cached_property
    def record(self) -> Ints:
        """The number of each row's record."""
        spans = zip(self.sheets, self.starts, self.starts[1:], strict=False)
        return np.concatenate([np.arange(start, end, dtype=np.int32)[one.spread.row] for one, start, end in spans])

    def by_sheet(self, of_records: Ints) -> list[Ints]:
        return np.split(of_records, self.starts[1:-1])

    def settle(self, fate: Ints) -> None:
        """Gives each record the fate that follows from those of its choices."""
        of_record = fate
        if any(one.lists.layout.row_is_a_list for one in self.sheets):
            of_record = np.full(self.starts[-1], Fate.NO_CHOICE, dtype=np.int8)
            telling = np.flatnonzero(fate > Fate.NO_CHOICE)
            np.maximum.at(of_record, self.record[telling], fate[telling])
            of_record[self.record.compress(fate == Fate.USED)] = Fate.USED
        for one, own in zip(self.sheets, self.by_sheet(of_record), strict=True):
            aside = np.flatnonzero(own != 0)
            one.lists.fate[one.records[aside]] = own[aside]

    def locate(self, record: int) -> tuple[Sheet, int]:
        """Returns the sheet that has a record, and the record's index there."""
        number = int(np.searchsorted(self.starts, record, side="right")) - 1
        return self.sheets[number].sheet, int(self.sheets[number].records[record - self.starts[number]])

    def place(self, row: int) -> str:
        for one in self.sheets:
            if row < len(one):
                return one.sheet.place(int(one.records[one.spread.row][row])) + one.spread.locate(row)
            row -= len(one)
        raise IndexError(row)

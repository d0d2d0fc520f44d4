"""Long and wide tables, cut into years, as one row a choice."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from prefrank.arrays import Ints, Mask
from prefrank.errors import PrefrankError, note
from prefrank.reading.columns import Column
from prefrank.reading.files import wildcard
from prefrank.reading.layout import Layout
from prefrank.reading.options import passes
from prefrank.reading.tables import ColumnName, Table
from prefrank.text import parse_year

_NO_YEAR = 0


class Loaded:
    """The needed columns of one table."""

    def __init__(self, table: Table, layout: Layout, asked_year: int | None, alone: bool) -> None:
        self.table = table
        self._layout = layout
        self._list_columns = layout.list_columns(table)
        names = [*self._list_columns.values(), *(layout.name_in(table, name) for name in layout.columns)]
        indexes = {name: table.find(name) for name in names}
        table.id_columns = indexes.get(self._list_columns.get("applicant", ""), {}).values()
        # A matrix has no column for a further level, but its rows must still be counted.
        columns, passed_over = table.read_filled([i for found in indexes.values() for i in found.values()] or [0])
        self._columns = {name: {n: columns[i] for n, i in found.items()} for name, found in indexes.items()}
        choices = self._list_columns.get("choices")
        self.numbers = sorted(indexes[choices]) if choices else [0]
        for name, found in indexes.items():
            if 0 not in found and found and (lacking := set(self.numbers) - set(found)):
                raise PrefrankError(
                    f"{table.label}: no column fits {name!r} for choice {min(lacking)}. Correct the pattern."
                )
        self._year = self._read_years(len(next(iter(columns.values()))), passed_over, asked_year, alone)

    @property
    def years(self) -> list[int]:
        present = np.zeros(2**15, dtype=bool)
        present[self._year] = True
        return [year for year in np.flatnonzero(present).tolist() if year != _NO_YEAR]

    def records(self, year: int) -> Ints:
        return np.flatnonzero(self._year == year)

    def has(self, name: str) -> bool:
        return self.table.has(self._layout.name_in(self.table, name))

    def column(self, name: str, records: Ints) -> Column:
        """One entry for each choice: all first choices of a wide table, then all second ones."""
        return self._by_choice(self._layout.name_in(self.table, name), records)

    def _by_choice(self, name: ColumnName, records: Ints) -> Column:
        found = self._columns[name]
        if not found:
            return Column.constant("", len(records) * len(self.numbers))
        parts = [found.get(number, found.get(0)) for number in self.numbers]
        taken = [Column(part.codes.take(records), part.values) for part in parts if part is not None]
        return taken[0] if len(taken) == 1 else Column.concatenate(taken)

    def positions(self, records: Ints) -> Column:
        if "position" in self._list_columns:
            return self._by_choice(self._list_columns["position"], records)
        return Column.concatenate([Column.constant(str(number), len(records)) for number in self.numbers])

    def ids(self, records: Ints) -> Column | None:
        name = self._list_columns.get("applicant")
        return self._columns[name][0].take(records).trimmed() if name else None

    def _read_years(self, records: int, passed_over: Ints | None, asked: int | None, alone: bool) -> Ints:
        if "year" in self._list_columns:
            column = self._columns[self._list_columns["year"]][0]
            years = np.array([parse_year(text) or -1 for text in column.texts()], dtype=np.int16)[column.codes]
        else:
            years = np.full(records, self._year_of_table(asked, alone), dtype=np.int16)
        if passed_over is not None:
            years[passed_over] = _NO_YEAR
        if len(unreadable := np.flatnonzero(years < 0)):
            self._refuse_years(column, unreadable)
            years[unreadable] = _NO_YEAR
        return years

    def _year_of_table(self, asked: int | None, alone: bool) -> int:
        constant = self._layout.settings.year
        if asked and alone and self.table.has_plain_columns:
            return asked
        year = constant if isinstance(constant, int) else self.table.named_year() or asked
        if year is None:
            raise PrefrankError(
                f"{self.table.label} names no year. Add a column `year`, put the year in the file's name, "
                "pass --year, or set `year` under [applications] in prefrank.toml."
            )
        return year

    def _refuse_years(self, column: Column, records: Ints) -> None:
        """A row without a year is an error, unless a filter on the year's column excludes it anyway."""
        settings, name, texts = self._layout.settings, str(self._list_columns["year"]), column.texts()
        excused = np.array([not passes({name: text}, settings) for text in texts])
        records = records[~excused[column.codes[records]]]
        if not len(records):
            return
        text = texts[column.codes[records[0]]]
        fault = f"{self.table.place(int(records[0]))}: {text!r} is not a year ({len(records):,} such in all)."
        if settings.incomplete == "stop":
            raise PrefrankError(
                f'{fault} Write it as 2016, 2016/17 or a date with four digits, or set incomplete = "skip" '
                "under [applications] in prefrank.toml to set such rows aside."
            )
        note(f"{fault} They were set aside.")


@dataclass(frozen=True)
class YearRows:
    """All choices of one year, as its tables hold them."""

    year: int
    parts: Sequence[tuple[Loaded, Ints]]

    def column(self, name: str) -> Column:
        return Column.concatenate([loaded.column(name, records) for loaded, records in self.parts])

    def lacks(self, name: str, layout: Layout) -> bool:
        """Whether the column is in other years' files only."""
        looked_up = any(name in lookup.columns for lookup in layout.lookups)
        return not looked_up and not any(loaded.has(name) for loaded, _ in self.parts)

    def positions(self) -> Column:
        return Column.concatenate([loaded.positions(records) for loaded, records in self.parts])

    def applicants(self, anonymous: Sequence[str]) -> Ints:
        """A number for each choice's applicant; -1 for a blank ID. A row with no known ID is an applicant."""
        ids = [loaded.ids(records) for loaded, records in self.parts]
        known = Column.concatenate([column for column in ids if column is not None]).distinct()
        numbers = known.codes.astype(np.int32)
        numbers[numbers == pc.index(known.values, "").as_py()] = -1
        if anonymous:
            numbers[_matching(known, anonymous)] = -2
        by_part = iter(np.split(numbers, np.cumsum([len(column) for column in ids if column is not None])))
        fresh, tiled = len(known.values), []
        for column, (loaded, records) in zip(ids, self.parts, strict=True):
            numbers = np.full(len(records), -2, dtype=np.int32) if column is None else next(by_part)
            unknown = np.flatnonzero(numbers == -2)
            numbers[unknown] = fresh + np.arange(len(unknown))
            fresh += len(unknown)
            tiled.append(np.tile(numbers, len(loaded.numbers)))
        return np.concatenate(tiled)

    def count_records(self, rows: Ints) -> int:
        """How many of the files' rows these choices stand in."""
        count, start = 0, 0
        for loaded, records in self.parts:
            end = start + len(records) * len(loaded.numbers)
            count += len(np.unique((rows[(rows >= start) & (rows < end)] - start) % len(records)))
            start = end
        return count

    def place(self, row: int) -> str:
        for loaded, records in self.parts:
            if row < len(records) * len(loaded.numbers):
                number, record = divmod(row, len(records))
                choice = f", choice {loaded.numbers[number]}" if len(loaded.numbers) > 1 else ""
                return loaded.table.place(int(records[record])) + choice
            row -= len(records) * len(loaded.numbers)
        raise IndexError(row)


def _matching(ids: Column, patterns: Sequence[str]) -> Mask:
    expression = "^(?:" + "|".join(wildcard(pattern).pattern for pattern in patterns) + ")$"
    matches = pc.match_substring_regex(ids.values, expression, ignore_case=True)
    return np.asarray(matches.to_numpy(zero_copy_only=False)[ids.codes])

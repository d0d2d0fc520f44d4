"""What every file format offers: a header, and chosen columns as text."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice

import numpy as np

from prefrank.arrays import Ints
from prefrank.config.schema import CHOICE_NUMBER
from prefrank.errors import PrefrankError
from prefrank.reading.columns import Column
from prefrank.reading.files import DataFile
from prefrank.text import cell_text, header_key, years_in

HEAD_ROWS = 60
_ROWS_AT_ONCE = 50_000

ColumnName = str | tuple[str, ...]
"""A name, a pattern with {n}, or the names of the choices in order."""


class Table(ABC):
    implies_ties = False
    """Whether the format itself says that equal positions are ties."""
    has_plain_columns = False
    """Whether the columns are ours, whatever the config calls those of its exports."""

    def __init__(self, file: DataFile | None, header: Sequence[str], sheet: str | None = None) -> None:
        self.file = file
        self.header = list(header)
        self.sheet = sheet
        self.id_columns: Collection[int] = ()
        """Columns with too many distinct values for a dictionary to pay."""

    @abstractmethod
    def read(self, indexes: Sequence[int]) -> list[Column]:
        """These columns, with one entry for each record below the header."""

    @abstractmethod
    def locate(self, record: int) -> str:
        """Where the user finds a record, such as "line 7"."""

    @property
    def label(self) -> str:
        name = self.file.label if self.file else "the DataFrame"
        return f"{name}, sheet {self.sheet!r}" if self.sheet else name

    def place(self, record: int) -> str:
        return f"{self.label}, {self.locate(record)}"

    def named_year(self) -> int | None:
        """The year in the file's name or the sheet's, if they leave no doubt."""
        if self.file is None:
            return None
        names = (self.sheet or "", self.file.name, self.file.member or "", self.file.path.name)
        return self.file.year or next((years[0] for years in map(years_in, names) if len(years) == 1), None)

    @cached_property
    def _keys(self) -> list[str]:
        return [header_key(name) for name in self.header]

    def has(self, name: ColumnName) -> bool:
        if isinstance(name, tuple):
            return all(map(self.has, name))
        return any(map(header_pattern(name).fullmatch, self._keys))

    def find(self, name: ColumnName) -> dict[int, int]:
        """The index of the column, under 0; or of each choice's column, under its number."""
        if isinstance(name, tuple):
            return {number: index for number, one in enumerate(name, start=1) for index in self.find(one).values()}
        found: dict[int, int] = {}
        for index, match in enumerate(map(header_pattern(name).fullmatch, self._keys)):
            if match and found.setdefault(int(match[1]) if match.groups() else 0, index) != index:
                raise PrefrankError(
                    f"{self.label}: the header names the column {self.header[index]!r} twice. Rename one."
                )
        return found

    def read_filled(self, indexes: Sequence[int]) -> tuple[dict[int, Column], Ints | None]:
        """The columns by index, and the records to pass over: blank ones and repeats of the header."""
        wanted = sorted(set(indexes))
        columns = dict(zip(wanted, self.read(wanted), strict=True))
        fewest_values_first = sorted(wanted, key=lambda index: len(columns[index].values))
        passed_over = []
        for texts in ([""] * len(self.header), self.header):
            first, *others = fewest_values_first
            records = np.flatnonzero(columns[first].equals(texts[first]))
            for index in others:
                records = records[columns[index].equals(texts[index], records)] if len(records) else records
            passed_over.append(records)
        records = np.concatenate(passed_over)
        return columns, records if len(records) else None


@dataclass(frozen=True)
class Wanted:
    """The columns that the reader is after. They tell a header from a title, and data from a cover sheet."""

    names: tuple[str, ...] = ()

    def count_in(self, row: Sequence[str]) -> int:
        keys = [header_key(cell) for cell in row if len(cell) < 200]
        return sum(any(map(header_pattern(name).fullmatch, keys)) for name in self.names)

    def header_row(self, head: Sequence[Sequence[str]]) -> int:
        """The first row with the most wanted names; without any, the first that is as wide as the data."""
        counts = [self.count_in(row) for row in head]
        if max(counts, default=0) > 0:
            return counts.index(max(counts))
        widths = [sum(1 for cell in row if cell.strip()) for row in head]
        usual = max(Counter(filter(None, widths)).items(), key=lambda item: item[::-1], default=(0, 0))[0]
        # A matrix may leave its corner blank.
        return next((i for i, width in enumerate(widths) if width >= max(min(usual, 2), usual - 1)), 0)


@lru_cache(maxsize=2**10)
def header_pattern(name: str) -> re.Pattern[str]:
    return re.compile(r"(\d{1,6})(?:st|nd|rd|th)?".join(map(re.escape, header_key(name).split(CHOICE_NUMBER))))


def columns_of_rows(rows: Iterable[Sequence[object]], indexes: Sequence[int]) -> list[Column]:
    remaining = iter(rows)
    parts: list[list[Column]] = [[] for _ in indexes]
    while batch := list(islice(remaining, _ROWS_AT_ONCE)):
        for column, index in zip(parts, indexes, strict=True):
            column.append(Column.from_texts([cell_text(r[index]) if index < len(r) else "" for r in batch]))
    return [Column.concatenate(column) for column in parts]

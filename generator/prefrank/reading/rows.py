"""All the choices of one year, as its sheets hold them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prefrank.arrays import Ints
from prefrank.reading.files.columns import Column
from prefrank.reading.layouts.layout import Spread
from prefrank.reading.parts import Part


@dataclass(frozen=True)
class Share:
    """This is what one part holds of a year."""

    part: Part
    records: Ints
    spread: Spread

    @classmethod
    def of(cls, part: Part, year: int) -> "Share":
        records = part.records(year)
        return cls(part, records, part.spread(records))

    def __len__(self) -> int:
        return len(self.spread.position)

    def column(self, name: str) -> Column:
        return self.part.column(name, self.records, self.spread)


@dataclass(frozen=True)
class YearRows:
    """A row is a choice. The rows of the shares follow each other."""

    year: int
    shares: Sequence[Share]

    def column(self, name: str) -> Column:
        return Column.concatenate([share.column(name) for share in self.shares])

    def positions(self) -> Column:
        return Column.concatenate([share.spread.position for share in self.shares])

    def counts(self) -> Column | None:
        """Returns how many applicants each row stands for, if any sheet says so."""
        columns = [share.part.list_column("count") for share in self.shares]
        if all(column is None for column in columns):
            return None
        return Column.concatenate(
            [
                Column.constant("1", len(share)) if column is None else column.at(share.records[share.spread.row])
                for share, column in zip(self.shares, columns, strict=True)
            ]
        )

    def records_of(self, rows: Ints) -> Ints:
        """Returns a number for each row, which the rows from one record of one sheet share."""
        starts = np.cumsum([0, *(len(share.records) for share in self.shares)])
        numbers = [
            start + np.arange(len(s.records))[s.spread.row] for start, s in zip(starts, self.shares, strict=False)
        ]
        return np.concatenate(numbers)[rows]

    def count_records(self, rows: Ints) -> int:
        return len(np.unique(self.records_of(rows)))

    def place(self, row: int) -> str:
        for share in self.shares:
            if row < len(share):
                return share.part.sheet.place(int(share.records[share.spread.row][row])) + share.spread.locate(row)
            row -= len(share)
        raise IndexError(row)

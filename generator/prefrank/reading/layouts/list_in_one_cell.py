"""A row for each applicant, with the whole list in one cell, as in `Law;Arts;Music`."""

import numpy as np

from prefrank.arrays import Ints, Mask
from prefrank.config.schema import Applications
from prefrank.reading.files.columns import Column
from prefrank.reading.files.sheet import ColumnName
from prefrank.reading.layouts.layout import CHOICE, Cells, Layout, Spread


def split_list(text: str, separator: str) -> list[str]:
    """Splits a list into its choices. Programs often wrap it, as in `["Law", "Arts"]`."""
    text = text.strip()
    if text[:1] + text[-1:] == "[]":
        return [part for piece in text[1:-1].split(separator) if (part := piece.strip().strip("\"'"))]
    return [part for piece in text.split(separator) if (part := piece.strip())]


class ListInOneCell(Layout):
    @staticmethod
    def sought(settings: Applications) -> ColumnName:
        return settings.whole_list or ""

    def items(self, cell: str) -> list[str]:
        return split_list(cell, self.settings.list_separator)

    def naming(self, column: Column, cell: str) -> Mask:
        own = set(self.items(cell))
        return np.array([not own.isdisjoint(self.items(text)) for text in column.texts()], dtype=bool)[column.codes]

    def spread(self, cells: Cells, records: Ints, further_headers: list[int]) -> Spread:
        column = cells[self.indexes()[0]].whole().take(records)
        lists = list(map(self.items, column.texts()))
        chosen = Column.from_texts(choice for choices in lists for choice in choices)
        sizes = np.array(list(map(len, lists)), dtype=np.int64)
        size = sizes[column.codes]
        row = np.repeat(np.arange(len(records)), size)
        place = np.arange(len(row)) - (np.cumsum(size) - size)[row]
        position = Column.from_texts(map(str, range(1, sizes.max(initial=0) + 1))).at(place)
        own = {CHOICE: chosen.at((np.cumsum(sizes) - sizes)[column.codes][row] + place)}
        return Spread(row, position, own, lambda choice: f", choice {place[choice] + 1}")

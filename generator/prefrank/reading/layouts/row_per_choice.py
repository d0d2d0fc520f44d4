"""A row for each choice, with the applicant's ID and the choice's position on the list."""

from prefrank.arrays import Ints
from prefrank.config.schema import Applications
from prefrank.reading.files.columns import Column
from prefrank.reading.files.sheet import ColumnName
from prefrank.reading.layouts.layout import Cells, Layout, Spread


class RowPerChoice(Layout):
    row_is_a_list = False

    @staticmethod
    def sought(settings: Applications) -> ColumnName:
        return settings.position or "position"

    def makes(self, name: str) -> bool:
        return False

    def spread(self, cells: Cells, records: Ints, further_headers: list[int]) -> Spread:
        found = self.indexes()  # A matrix has no positions.
        return Spread(slice(None), cells[found[0]].whole().at(records) if found else Column.constant("1", len(records)))

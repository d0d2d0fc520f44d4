"""A row for each applicant, with a numbered column for each choice."""

import numpy as np

from prefrank.arrays import Ints
from prefrank.config.schema import Applications
from prefrank.errors import PrefrankError
from prefrank.reading.files.columns import Column
from prefrank.reading.files.sheet import LABEL_SUFFIX, ColumnName
from prefrank.reading.layouts.layout import CHOICE, CHOICE_LABEL, Cells, Layout, Spread


class ColumnPerChoice(Layout):
    """The choices come in the order of their numbers: all first choices, then all second ones."""

    @staticmethod
    def sought(settings: Applications) -> ColumnName:
        return settings.choices or ()

    def makes(self, name: str) -> bool:
        return False

    def resolve(self, name: str) -> ColumnName:
        choices = self.sought(self.settings)
        if name == CHOICE_LABEL and self.sheet.has_labels:
            return choices + LABEL_SUFFIX if isinstance(choices, str) else tuple(c + LABEL_SUFFIX for c in choices)
        return choices if name == CHOICE else name

    def spread(self, cells: Cells, records: Ints, further_headers: list[int]) -> Spread:
        numbers = self._numbers()
        position = Column.concatenate([Column.constant(str(number), len(records)) for number in numbers])
        row = np.tile(np.arange(len(records), dtype=np.int32), len(numbers))
        return Spread(row, position, locate=lambda choice: f", choice {numbers[choice // len(records)]}")

    def column(self, name: str, cells: Cells, records: Ints, spread: Spread) -> Column:
        """Any column may be a pattern with {n}, and so differ between the choices of one row."""
        found = self.sheet.find(self.resolve(name))
        if 0 not in found and (lacking := set(self._numbers()) - set(found)):
            raise PrefrankError(
                f"{self.sheet.label}: no column fits {name!r} for choice {min(lacking)}. Correct the pattern."
            )
        indexes = [found[number if number in found else 0] for number in self._numbers()]
        columns = [cells[index].whole().at(records) for index in indexes]
        return Column.concatenate(columns if name.endswith(LABEL_SUFFIX) else self.comparable(columns, indexes))

    def _numbers(self) -> list[int]:
        return sorted(self.sheet.find(self.sought(self.settings)))

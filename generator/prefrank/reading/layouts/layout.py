"""What every layout does: it spreads the records of a sheet out into one row for each choice."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from prefrank.arrays import Ints, Mask
from prefrank.arrow import text_array
from prefrank.config.schema import Applications
from prefrank.errors import note
from prefrank.reading.files.columns import Column, SparseColumn
from prefrank.reading.files.sheet import LABEL_SUFFIX, ColumnName, Sheet
from prefrank.spelling import code_key

CHOICE = "choice"
"""The config calls what was chosen by this name, in the layouts where no single column holds it."""
CHOICE_LABEL = CHOICE + LABEL_SUFFIX

Cells = Mapping[int, Column | SparseColumn]
"""These are the columns that were read, by their index in the sheet."""


@dataclass(frozen=True)
class Spread:
    """The choices in some records. The arrays have a row for each choice."""

    row: Ints | slice
    """This picks each choice's record from those that were asked for."""
    position: Column
    own: dict[str, Column] = field(default_factory=dict)
    """The layout itself makes these columns."""
    locate: Callable[[int], str] = lambda _: ""
    """This says where in its record a choice stands, such as ", choice 2"."""
    typed: Column | None = None
    """These ranks or ratings give the positions."""


class Layout(ABC):
    row_is_a_list = True
    implies_ties = False
    is_sparse = False
    """The columns that make the lists are mostly blank."""

    def __init__(self, sheet: Sheet, settings: Applications) -> None:
        self.sheet, self.settings = sheet, settings

    @staticmethod
    @abstractmethod
    def sought(settings: Applications) -> ColumnName:
        """Returns what the config calls the columns that make the lists."""

    def indexes(self) -> list[int]:
        """Finds the columns that make the lists. There are none if the sheet is not in this layout."""
        name = self.sought(self.settings)
        return list(self.sheet.find(name).values()) if self.sheet.has(name) else []

    def makes(self, name: str) -> bool:
        """Tells whether `spread` makes this column, so that it need not be read."""
        return name == CHOICE

    def resolve(self, name: str) -> ColumnName:
        """Returns what the sheet calls a column of the config."""
        return name

    def items(self, cell: str) -> list[str]:
        """Returns what a cell of the lists' columns holds: one value, unless it is a whole list."""
        return [cell.strip()]

    def naming(self, column: Column, cell: str) -> Mask:
        """Marks the records whose cell in a column shares an item with this one."""
        return column.equals(cell)

    def comparable(self, columns: list[Column], indexes: Iterable[int]) -> list[Column]:
        """Puts labels in place of codes if each column numbers its labels anew, so that the codes mean nothing."""
        labels = [self.sheet.value_labels(index) for index in indexes]
        codes_of: dict[str, set[str]] = defaultdict(set)
        meanings: dict[str, set[str]] = defaultdict(set)
        for code, label in (item for own in labels for item in own.items()):
            codes_of[code_key(label)].add(code)
            meanings[code].add(code_key(label))
        if not any(len(meanings[code]) > 1 for codes in codes_of.values() if len(codes) > 1 for code in codes):
            return columns
        note(f"{self.sheet.label}: its columns number the same labels differently, so the labels were read instead.")
        unused = set(map(code_key, self.settings.unused))
        steady = {code for code in meanings if code_key(code) in unused and len(meanings[code]) == 1}
        return [
            Column(column.codes, text_array(code if code in steady else own.get(code, code) for code in column.texts()))
            for column, own in zip(columns, labels, strict=True)
        ]

    @abstractmethod
    def spread(self, cells: Cells, records: Ints, further_headers: list[int]) -> Spread: ...

    def column(self, name: str, cells: Cells, records: Ints, spread: Spread) -> Column:
        """Returns the value of a column for each choice."""
        if name in spread.own:
            return spread.own[name]
        return cells[min(self.sheet.find(name).values())].whole().at(records[spread.row])

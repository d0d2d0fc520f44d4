"""A sheet is what every file format offers: a header, and chosen columns of text below it."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice, pairwise

import numpy as np

from prefrank.arrays import Ints
from prefrank.config.schema import FileSettings
from prefrank.config.values import CHOICE_NUMBER
from prefrank.errors import PrefrankError, listing
from prefrank.parallel import in_threads
from prefrank.reading import limits
from prefrank.reading.files.columns import Column, SparseColumn
from prefrank.reading.files.finding import DataFile
from prefrank.reading.ledger import Fate
from prefrank.spelling import cell_text, code_key, header_key, parse_position, years_in

HEAD_ROWS = 60
LABEL_SUFFIX = " label"
"""A format that labels the values of a column offers the labels in a further column, whose name ends so."""
_CELLS_AT_ONCE = 500_000

ColumnName = str | tuple[str, ...]
"""This is a name, a pattern with {n}, or the names of the choices in order."""


class Sheet(ABC):
    describes_itself = False
    """A matrix or a PrefLib file has columns of our own making, whatever the config calls those of the exports."""
    has_labels = False
    left_out: Fate | None = None
    """This is why a workbook's sheet was not opened."""
    unit = "row"
    """The user finds a record by its number in this unit."""
    first_number = 1
    above: Sequence[Sequence[str]] = ()
    """These rows lie above the header."""
    first_column = 0
    """So many blank columns lie to the left of the header."""
    path_columns: Collection[int] = ()
    """These columns come from the file's path, so they are filled even in a blank row."""

    def __init__(
        self, file: DataFile | None, header: Sequence[str], title: str | None = None, head: Sequence[Sequence[str]] = ()
    ) -> None:
        self.file, self.header, self.title = file, list(header), title
        self.head = head
        """These are the first rows below the header, in a format where the header had to be sought."""
        self.id_columns: Collection[int] = ()
        """These columns have too many distinct values for a dictionary to pay."""
        if len(header) > limits.COLUMNS:
            raise PrefrankError(
                f"{self.label} has {len(header):,} columns, past the limit of {limits.COLUMNS:,}. "
                "Check that this is the right file, and that its lines end where they should."
            )

    @abstractmethod
    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        """Yields these columns, some of the records below the header at a time."""

    def numbers(self, records: Ints) -> Ints:
        return records + self.first_number

    def places(self, records: Ints, fates: Ints) -> dict[Fate, Ints]:
        """Sorts the numbers of these records by their fates, but for the used ones."""
        present = set(np.unique(fates).tolist()) - {Fate.USED}
        return {fate: self.numbers(records[fates == fate]) for fate in Fate if fate in present}

    def locate(self, record: int) -> str:
        """Says where the user finds a record, such as "line 7"."""
        return f"{self.unit} {self.numbers(np.array([record]))[0]}"

    @property
    def passed_over(self) -> Mapping[Fate, Ints]:
        """The numbers of the rows that are no records."""
        return {Fate.ABOVE_HEADER: np.arange(-len(self.above), 0) + self.first_number - 1}

    def question(self, index: int) -> str:
        """Returns a column's own label, in a format that has such."""
        return ""

    def value_labels(self, index: int) -> Mapping[str, str]:
        """Returns what the codes in a column mean, in a format that says so."""
        return {}

    def count_rows(self) -> int:
        return len(self.above) + (len(self.read([0])[0]) if self.header else 0)

    def read(self, indexes: Sequence[int]) -> list[Column]:
        batches = list(self.batches(indexes))
        return list(in_threads(Column.concatenate, ([batch.pop(0) for batch in batches] for _ in indexes)))

    def empty_rows(self, columns: Mapping[int, Column | SparseColumn]) -> Ints:
        """Gives each record a fate: USED, unless it is blank or repeats the header in all these columns."""
        own = [index for index in columns if index not in self.path_columns] or list(columns)
        # The column with the fewest values rules out most rows the most cheaply.
        first, *others = sorted(own, key=lambda i: len(c.values) if isinstance(c := columns[i], Column) else 0)
        fate = np.zeros(len(columns[first].whole()), dtype=np.int8)
        for kind, texts in ((Fate.HEADER_AGAIN, self.header), (Fate.BLANK, [""] * len(self.header))):
            records = np.flatnonzero(columns[first].whole().equals(texts[first]))
            for index in others:
                records = records[columns[index].whole().equals(texts[index], records)] if len(records) else records
            fate[records] = kind
        return fate

    def read_sparse(self, indexes: Sequence[int]) -> list[SparseColumn]:
        """Reads columns that are mostly blank, so that memory follows their filled cells."""
        rows: list[list[np.ndarray]] = [[np.zeros(0, dtype=np.int32)] for _ in indexes]
        filled: list[list[Column]] = [[] for _ in indexes]
        length = 0
        for batch in self.batches(indexes):
            for column, its_rows, its_cells in zip(batch, rows, filled, strict=True):
                kept = np.flatnonzero(np.array([bool(text.strip()) for text in column.texts()])[column.codes])
                its_rows.append((length + kept).astype(np.int32))
                its_cells.append(column.at(kept))
            length += len(batch[0])
        return [
            SparseColumn(np.concatenate(r), Column.concatenate(c), length) for r, c in zip(rows, filled, strict=True)
        ]

    @property
    def label(self) -> str:
        name = self.file.label if self.file else "the DataFrame"
        return f"{name}, sheet {self.title!r}" if self.title else name

    def heading(self, index: int) -> str:
        """Says where the user finds one of the columns."""
        return f"{'row' if self.unit == 'column' else 'column'} {self.header[index]!r}"

    def place(self, record: int) -> str:
        return f"{self.label}, {self.locate(record)}"

    def named_year(self) -> int | None:
        """Returns the year in the file's name or the sheet's, if they leave no doubt."""
        if self.file is None:
            return None
        names = (self.title or "", self.file.name, self.file.member or "", self.file.path.name)
        return self.file.year or next((years[0] for years in map(years_in, names) if len(years) == 1), None)

    def folder_year(self) -> int | None:
        years = years_in(self.file.path.parent.name) if self.file else []
        return years[0] if len(years) == 1 else None

    @cached_property
    def _keys(self) -> list[str]:
        return [header_key(name) for name in self.header]

    def has(self, name: ColumnName) -> bool:
        if isinstance(name, tuple):
            return all(map(self.has, name))
        return any(map(header_pattern(name).fullmatch, self._keys))

    def find(self, name: ColumnName) -> dict[int, int]:
        """Returns the index of the column under 0, or the index of each choice's column under its number."""
        if isinstance(name, tuple):
            return {number: index for number, one in enumerate(name, start=1) for index in self.find(one).values()}
        found: dict[int, int] = {}
        for index, match in enumerate(map(header_pattern(name).fullmatch, self._keys)):
            if match and found.setdefault(int(match[1]) if match.groups() else 0, index) != index:
                raise PrefrankError(
                    f"{self.label}: the header names the column {self.header[index]!r} twice. Rename one."
                )
        return found

    @cached_property
    def lacks_header(self) -> bool:
        return _looks_like_data(self.header, self.head)

    def describe_header(self) -> str:
        """Says what the header holds. A first row of data is never shown, for it may hold an ID."""
        if self.lacks_header:
            remedy = 'Add a row of names above it, or list them in prefrank.toml, as in columns = ["id", "choice_1"].'
            return f"The header is missing: its first row looks like data. {remedy}"
        return f"Its header has {listing(self.header, 12)}."


@dataclass(frozen=True)
class Wanted:
    """These are the columns that the reader is after. They tell a header from a title, and data from a cover sheet."""

    names: tuple[str, ...] = ()
    values: tuple[tuple[str, str], ...] = ()
    """The config's filters name these values of these columns."""

    def names_value(self, column: str, text: str) -> bool:
        key, header = code_key(text), header_key(column)
        return any(code_key(value) == key and header_pattern(name).fullmatch(header) for name, value in self.values)

    def count_in(self, row: Sequence[str]) -> int:
        keys = {header_key(cell) for cell in set(row[: limits.COLUMNS]) if len(cell) < 200}
        found = list(filter(self._any_name.fullmatch, keys))
        return sum(any(map(header_pattern(name).fullmatch, found)) for name in self.names) if found else 0

    @cached_property
    def _any_name(self) -> re.Pattern[str]:
        return re.compile("|".join(header_pattern(name).pattern for name in sorted(self.names)))

    def richest(self, sheets: Sequence[Sheet]) -> list[Sheet]:
        """Passes over covers. A sheet that lacks only a column or two is data with a fault, to be reported."""
        counts = [self.count_in(sheet.header) for sheet in sheets]
        most = max(counts, default=0)
        return [s for s, count in zip(sheets, counts, strict=True) if count >= min(most, max(2, (most + 1) // 2))]

    def header(self, head: Sequence[Sequence[str]], settings: FileSettings, label: str) -> tuple[int, Sequence[str]]:
        """Returns how many of the first rows lie above the records, and the names of the columns."""
        if settings.transposed:  # Only titles are passed over here, for the names run down the side.
            above = next((i for i, row in enumerate(head) if len({cell.strip() for cell in row} - {""}) > 1), 0)
            return above + 1, [*head[above], *[""] * (max(map(len, head)) - len(head[above]))]
        if not settings.columns:
            above = self._header_row(head)
            return above + 1, head[above]
        filled = max((index + 1 for row in head for index, cell in enumerate(row) if cell.strip()), default=0)
        if filled > len(settings.columns):
            raise PrefrankError(
                f"{label} has {filled} columns, but `columns` in prefrank.toml names {len(settings.columns)}. "
                'Name them all, in their order; "" will do for one that is not needed.'
            )
        return 0, settings.columns

    def _header_row(self, head: Sequence[Sequence[str]]) -> int:
        """Finds the first row with the most wanted names; without any, the first that is as wide as the data."""
        counts = [self.count_in(row) for row in head]
        if max(counts, default=0) > 0:
            return counts.index(max(counts))
        widths = [sum(1 for cell in row[: limits.COLUMNS] if cell.strip()) for row in head]
        usual = max(Counter(filter(None, widths)).items(), key=lambda item: item[::-1], default=(0, 0))[0]
        # A matrix may leave its corner blank.
        first = next((i for i, width in enumerate(widths) if width >= max(min(usual, 2), usual - 1)), 0)
        # The lower of two header rows is blank where the upper one needs no more words.
        if first and widths[first - 1] >= max(2, usual / 2) and _looks_like_data(head[first], head[first + 1 :]):
            return first - 1
        # A title merged across columns repeats, and the names of those columns stand in the row below it.
        while first + 1 < len(head) and _has_repeats(head[first]) and not _has_repeats(head[first + 1]):
            if set(head[first + 1]) & {cell for row in head[first + 2 :] for cell in row} - {""}:
                break
            first += 1
        return first


def _looks_like_data(row: Sequence[str], head: Sequence[Sequence[str]]) -> bool:
    """A row is taken for data, and not for a header, if most of its cells recur below it, their digits aside."""
    numbers = [number for cell in row if (number := parse_position(cell)) is not None]
    if len(numbers) > 2 and all(b == a + 1 for a, b in pairwise(numbers)):  # Objects may go by their numbers.
        return False
    below = [other for other in head if list(other) != list(row)]  # Joined files repeat their header.
    alike = [
        _masked(cell) in (_masked(other[index]) for other in below if index < len(other))
        for index, cell in enumerate(row[:100])
        if cell.strip()
    ]
    return 2 * sum(alike) > len(alike)


def _has_repeats(row: Sequence[str]) -> bool:
    filled = [cell for cell in row[: limits.COLUMNS] if cell.strip()]
    return len(set(filled)) < len(filled)


@lru_cache(maxsize=2**12)
def _masked(cell: str) -> str:
    return re.sub(r"\d+", "9", cell.strip()[:200])


def cell_shape(text: str) -> str:
    """Reduces `R_1x7` to `a_a` and `12` to `9`, so that cells of one kind are equal."""
    return re.sub(r"[^\W_]+", lambda word: "9" if word[0].isdigit() else "a", text.strip()[:200])


@lru_cache(maxsize=2**10)
def header_pattern(name: str) -> re.Pattern[str]:
    """A * is a wildcard only beside {n}."""
    expression = r"(\d{1,6})(?:st|nd|rd|th)?".join(map(re.escape, header_key(name).split(CHOICE_NUMBER)))
    return re.compile(expression.replace(r"\*", ".*?") if CHOICE_NUMBER in name else expression)


def batches_of_rows(rows: Iterable[Sequence[object]], indexes: Sequence[int]) -> Iterator[list[Column]]:
    remaining = iter(rows)
    while batch := list(islice(remaining, 1 + _CELLS_AT_ONCE // max(10, *indexes))):
        yield [Column.from_texts(cell_text(row[i]) if i < len(row) else "" for row in batch) for i in indexes]

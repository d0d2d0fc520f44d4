"""Sheets that the config reshapes: turned on their side, or given columns from their file's path."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from prefrank.arrays import Ints
from prefrank.config.schema import FileSettings
from prefrank.errors import PrefrankError
from prefrank.reading.files.columns import Column
from prefrank.reading.files.sheet import HEAD_ROWS, Sheet, Wanted, batches_of_rows


def reshaped(sheet: Sheet, settings: FileSettings, wanted: Wanted) -> Sheet:
    if sheet.describes_itself or sheet.left_out:
        return sheet
    if settings.transposed:
        sheet = TransposedSheet(sheet, settings, wanted)
    words = dict(sheet.file.path_columns) if sheet.file else {}
    return SheetWithPath(sheet, words) if words else sheet


class TransposedSheet(Sheet):
    """Each column of the file is a record, and the names stand in the first."""

    unit = "column"

    def __init__(self, upright: Sheet, settings: FileSettings, wanted: Wanted) -> None:
        columns = upright.read(range(len(upright.header)))
        rows = [[top, *column.cells()] for top, column in zip(upright.header, columns, strict=True)]
        above, header = wanted.header(
            rows[:HEAD_ROWS], settings.model_copy(update={"transposed": False}), upright.label
        )
        self._rows, self.above = rows[above:], rows[: max(above - 1, 0)]
        self.first_number = upright.first_column + above + 1
        super().__init__(upright.file, header, upright.title, self._rows[:HEAD_ROWS])

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        return batches_of_rows(self._rows, indexes)


class SheetWithPath(Sheet):
    """Each {word} in `files` is a further column, with the same value in all rows."""

    def __init__(self, sheet: Sheet, words: dict[str, str]) -> None:
        for word in filter(sheet.has, words):
            raise PrefrankError(
                f"{sheet.label} has a column {word!r} already. Put another word for {{{word}}} in `files`."
            )
        super().__init__(sheet.file, [*sheet.header, *words], sheet.title, sheet.head)
        self._sheet, self.has_labels = sheet, sheet.has_labels
        self.unit, self.first_number, self.above = sheet.unit, sheet.first_number, sheet.above
        self.path_columns = self._texts = dict(enumerate(words.values(), start=len(sheet.header)))

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        own = [index for index in indexes if index not in self._texts] or [0]
        self._sheet.id_columns = self.id_columns
        for batch in self._sheet.batches(own):
            read = dict(zip(own, batch, strict=True))
            yield [read[i] if i in read else Column.constant(self._texts[i], len(batch[0])) for i in indexes]

    def numbers(self, records: Ints) -> Ints:
        return self._sheet.numbers(records)

    def question(self, index: int) -> str:
        return self._sheet.question(index)

    def value_labels(self, index: int) -> Mapping[str, str]:
        return self._sheet.value_labels(index)

    @cached_property
    def lacks_header(self) -> bool:
        return self._sheet.lacks_header

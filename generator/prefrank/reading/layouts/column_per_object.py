"""A row for each applicant, with a column for each object that holds its rank or its rating. A blank is unlisted."""

import re

import numpy as np

from prefrank.arrays import Ints, opens_run
from prefrank.config.schema import Applications
from prefrank.errors import PrefrankError, quoted_cell
from prefrank.reading.files.columns import Column, SparseColumn
from prefrank.reading.files.sheet import LABEL_SUFFIX, ColumnName
from prefrank.reading.layouts.layout import CHOICE, CHOICE_LABEL, Cells, Layout, Spread
from prefrank.reading.ledger import advice
from prefrank.spelling import code_key, header_key, kept_part, parse_number, parse_position, shared_start

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")


def parse_rank(text: str) -> int | None:
    """Reads the number in `1`, `1.`, `1st choice`, `Choice 1` or `First`."""
    if (position := parse_position(text)) is not None or parse_number(text) is not None:
        return position
    numbers = [int(digits) for digits in re.findall(r"\d{1,9}", text)]
    numbers = numbers or [n for n, word in enumerate(ORDINALS, start=1) if word in code_key(text).split()]
    return numbers[0] if len(numbers) == 1 else None


def _names_in(questions: list[str]) -> list[str]:
    """The objects' names are what differs, as in `Rank these - Law` or `Rank these [Law]`."""
    shared = re.sub(r"[^-:–\[]*$", "", shared_start(questions))
    names = [text[len(shared) :].removesuffix("]" * shared.endswith("[")) for text in questions]
    # A question that stands only above the first of its columns names no object.
    return names if len(set(names) - {""}) > 1 or len(names) == 1 else [""] * len(names)


def unused_advice(cell: str, settings: Applications) -> str:
    """A cell that is no rank or rating may be a program's word for a blank."""
    if quoted_cell(cell) != repr(cell):
        return " If it means that the object was not listed, add it to `unused` under [applications] in prefrank.toml."
    return f" If it means that the object was not listed, {advice({'unused': [*settings.unused, cell.strip()]})}."


class Ranks(Layout):
    is_sparse = True

    @staticmethod
    def sought(settings: Applications) -> ColumnName:
        return tuple(settings.ranks or settings.ratings or ())

    def indexes(self) -> list[int]:
        return list(self._objects())

    def makes(self, name: str) -> bool:
        return name in (CHOICE, CHOICE_LABEL)

    def spread(self, cells: Cells, records: Ints, further_headers: list[int]) -> Spread:
        objects = self._objects()
        columns = [column for index in objects if isinstance(column := cells[index], SparseColumn)]
        row_of_record = np.full(columns[0].length, -1, dtype=np.int32)
        row_of_record[records] = np.arange(len(records))
        row = row_of_record[np.concatenate([column.rows for column in columns])]
        item = np.repeat(np.arange(len(columns), dtype=np.int32), [len(column.rows) for column in columns])
        values = Column.concatenate(self.comparable([column.filled for column in columns], objects))
        unused = set(map(code_key, self.settings.unused))
        is_used = np.array([code_key(text) not in unused for text in values.texts()], dtype=bool)
        kept = np.flatnonzero((row >= 0) & is_used[values.codes])
        row, item, indexes = row[kept], item[kept], list(objects)

        def locate(choice: int) -> str:
            return f", {self.sheet.heading(indexes[item[choice]])}"

        # A survey tool puts its questions in a second header, or in the columns' labels.
        above = [column.whole()[further_headers[0]] for column in columns] if further_headers else None
        labels = Column.from_texts(_names_in(above or [self.sheet.question(index) for index in objects]))
        own = {CHOICE: Column.from_texts(objects.values()).at(item), CHOICE_LABEL: labels.at(item)}
        spread = Spread(row, values.take(kept), own, locate)
        self._refuse_namesakes(spread, records, list(objects.values()))
        return Spread(row, self._positions(spread, records), own, locate, spread.position)

    def _refuse_namesakes(self, spread: Spread, records: Ints, codes: list[str]) -> None:
        """Two columns may be one object's, as on a form that branches, if no row has different values in them."""
        if len(set(map(code_key, codes))) == len(codes):
            return
        row, item = np.arange(len(records))[spread.row], spread.own[CHOICE].mapped(code_key).distinct().codes
        order, value = np.lexsort((item, row)), spread.position.mapped(code_key).distinct().codes
        for choice in order[~opens_run(row[order], item[order]) & opens_run(value[order])][:1].tolist():
            raise PrefrankError(
                f"{self.sheet.place(int(records[row[choice]]))}{spread.locate(choice)}: the header names the object "
                f"{spread.own[CHOICE][choice]!r} twice, and this row has a different value in each. Rename one."
            )

    def _positions(self, spread: Spread, records: Ints) -> Column:
        return spread.position.mapped(lambda text: text if (rank := parse_rank(text)) is None else str(rank))

    def _objects(self) -> dict[int, str]:
        """Returns the code of each column's object. A column that the config names for another job is none."""
        settings, header = self.settings, self.sheet.header
        named = [settings.applicant or "applicant", settings.year or "year", settings.count, settings.financing]
        taken = {header_key(str(name)) for name in [*named, *settings.filter_columns] if name}
        taken |= {header_key(name + LABEL_SUFFIX) for name in header if self.sheet.has_labels}
        taken |= {header_key(header[index]) for index in self.sheet.path_columns}
        patterns = self.sought(settings)
        exact, loose = set(map(header_key, patterns)), [pattern for pattern in patterns if set("*?") & set(pattern)]
        objects = {}
        for index, name in enumerate(header):
            if header_key(name) in exact:
                objects[index] = name
            elif header_key(name) not in taken and (
                code := next(filter(None, (kept_part(p, name) for p in loose)), "")
            ):
                objects[index] = code
        lacking = exact - set(map(header_key, [*loose, *header]))
        return {} if lacking else objects


class Ratings(Ranks):
    """A higher rating is better, and equal ones tie. `tiers` lists ratings that are words, the best first."""

    implies_ties = True

    def _positions(self, spread: Spread, records: Ints) -> Column:
        tiers = {code_key(tier): -float(place) for place, tier in enumerate(self.settings.tiers)}
        cells, texts = spread.position, spread.position.texts()
        worth = [tiers.get(code_key(text)) if tiers else parse_number(text) for text in texts]
        if None in worth:
            choice = int(np.argmax(cells.codes == worth.index(None)))
            raise PrefrankError(
                f"{self.sheet.place(int(records[spread.row][choice]))}{spread.locate(choice)}: "
                f"{quoted_cell(cells[choice])} is not a rating. Give a number, or list the ratings under "
                '[applications] in prefrank.toml, the best first, as in tiers = ["keen", "willing"].'
                + unused_advice(cells[choice], self.settings)
            )
        best_first = sorted(set(map(float, np.array(worth))), reverse=True)
        place = {value: str(n) for n, value in enumerate(best_first, start=1)}
        position = {text: place[float(value or 0)] for text, value in zip(texts, worth, strict=True)}
        return cells.mapped(position.__getitem__)

"""Finds the rows of a sheet that are not data: blank ones, further headers, and totals.

Rows are judged by their form and never by their words, so the language does not matter.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from prefrank.arrays import Ints
from prefrank.errors import note
from prefrank.reading.files.columns import Column, SparseColumn
from prefrank.reading.files.sheet import Sheet, cell_shape
from prefrank.spelling import parse_number, parse_year, shared_end, shared_start

Columns = Mapping[int, Column | SparseColumn]
"""These are the columns that were read, by their index in the sheet."""
_TOTAL = "a total or a note"
_EDGE_ROWS = 3
_FEWEST_OTHER_ROWS = 3
_ROWS_COMPARED = 200
# Subtotals come from sheets that a person laid out, so larger ones are spared the search.
_ROWS_BY_HAND, _MOST_SUBTOTALS = 100_000, 200


def empty_rows(sheet: Sheet, columns: Columns) -> Ints:
    """Returns the records that are blank or repeat the header. Neither holds anything, so neither is announced."""
    # The column with the fewest values rules out most rows the most cheaply.
    own = [index for index in columns if index not in sheet.path_columns] or list(columns)
    first, *others = sorted(own, key=lambda i: len(c.values) if isinstance(c := columns[i], Column) else 0)
    found = []
    for texts in ([""] * len(sheet.header), sheet.header):
        records = np.flatnonzero(columns[first].whole().equals(texts[first]))
        for index in others:
            records = records[columns[index].whole().equals(texts[index], records)] if len(records) else records
        found.append(records)
    return np.unique(np.concatenate(found))


def edge_rows(
    sheet: Sheet, listing: Columns, ids: Column | None, years: Column | None, is_data: np.ndarray
) -> list[int]:
    """Returns the further headers above the data and the totals within or below it, with a warning for each.

    `listing` are the columns that make the lists, such as the position or the choices.
    """
    first, last = np.flatnonzero(is_data[:1000]), len(is_data) - 1 - np.flatnonzero(is_data[::-1][:1000])
    if len(first) <= _FEWEST_OTHER_ROWS or len(last) <= _FEWEST_OTHER_ROWS:
        return []
    found = _subtotals(sheet, listing, ids, is_data) if ids is not None and len(is_data) <= _ROWS_BY_HAND else []
    first, last = (records[~np.isin(records, found)] for records in (first, last))
    for records, kind in ((first, "a further header"), (last, _TOTAL)):
        for number, record in enumerate(records[:_EDGE_ROWS].tolist()):
            others = records[number + 1 :][_EDGE_ROWS - 1 if len(records) > 2 * _EDGE_ROWS + number else 0 :]
            lacks_year = years is not None and parse_year(years[record]) is None
            row = _Row(record, listing, ids, lacks_year, others[:_ROWS_COMPARED], found)
            if len(others) < _FEWEST_OTHER_ROWS or not (row.is_total() or row.is_foreign()):
                break
            _note_set_aside(sheet, record, kind)
            found.append(record)
    return found


def _note_set_aside(sheet: Sheet, record: int, kind: str) -> None:
    note(f"{sheet.place(record)} was set aside: it looks like {kind}, not like an applicant's row.")


def _subtotals(sheet: Sheet, listing: Columns, ids: Column, is_data: np.ndarray) -> list[int]:
    """A subtotal has a label in place of an ID, and is the total of the rows since the one before."""
    labelled = np.flatnonzero(ids.matches(r"\D*") & is_data)
    found: list[int] = []
    for record in labelled.tolist() if len(labelled) <= min(_MOST_SUBTOTALS, len(is_data) / 4) else ():
        is_above = is_data.copy()
        is_above[: found[-1] + 1 if found else 0] = is_above[record:] = False
        above, rest = np.flatnonzero(is_above), np.flatnonzero(~is_above).tolist()
        if (
            len(above) >= _FEWEST_OTHER_ROWS
            and _Row(record, listing, ids, False, above[-_ROWS_COMPARED:], rest).is_total()
        ):
            _note_set_aside(sheet, record, _TOTAL)
            found.append(record)
    return found


@dataclass(frozen=True)
class _Row:
    record: int
    listing: Columns
    ids: Column | None
    lacks_year: bool
    """The sheet has a column of years, and this row has something else there."""
    others: Ints
    """These nearby records show what data looks like."""
    set_aside: list[int]

    def is_total(self) -> bool:
        """A total has numbers that count or add up the rest of their columns, and else only a label."""
        if self.ids is not None and not self.lacks_year and not self._has_odd_id():
            return False
        totals = labels = 0
        for column in (column.whole() for column in self.listing.values()):
            if not (text := column[self.record].strip()):
                continue
            number = parse_number(text)
            if number is None and not self._is_only_here(text):
                return False
            if number is not None and not self._sums_up(column, number):
                return False
            totals, labels = totals + (number is not None), labels + (number is None)
        return totals > 0 and (self.lacks_year or self.ids is not None or totals + labels > 1)

    def is_foreign(self) -> bool:
        """A header or a note has cells that no other row has, and differs from the data in its form too."""
        if self.ids is not None and not self._has_odd_id():
            return False
        cells = []
        for column in (column.whole() for column in self.listing.values()):
            if text := column[self.record].strip():
                if not self._is_only_here(text):
                    return False
                cells.append(text)
        if self.ids is not None:
            return len(cells) > 0 or len(self.listing) > 1 or self.lacks_year
        usual = {text for column in self.listing.values() for text in column.whole().take(self.others).texts()}
        if len(cells) < max(2, len(self.listing)):
            return False
        is_worded_alike = _shared_ends(cells) >= _shared_ends(list(usual - {""})) + 4
        return is_worded_alike or not set(map(cell_shape, cells)) & set(map(cell_shape, usual))

    def _has_odd_id(self) -> bool:
        """An ID is odd if it is a word or a blank, where the others all have digits and another form."""
        if self.ids is None:
            return False
        own, usual = self.ids[self.record], self.ids.take(self.others).texts()
        if cell_shape(own) not in map(cell_shape, usual):
            return True
        return not any(map(str.isdigit, own)) and all(any(map(str.isdigit, text)) for text in usual)

    def _is_only_here(self, text: str) -> bool:
        rows = (np.flatnonzero(column.whole().equals(text)) for column in self.listing.values())
        return all(len(found) == 0 or found.tolist() == [self.record] for found in rows)

    def _sums_up(self, column: Column, number: float) -> bool:
        if number < _FEWEST_OTHER_ROWS:
            return False
        rest = np.delete(column.codes, [self.record, *self.set_aside])
        uses = Counter(dict(zip(column.texts(), np.bincount(rest, minlength=len(column.values)).tolist(), strict=True)))
        filled = sum(count for text, count in uses.items() if text.strip())
        added = sum((parse_number(text) or 0) * count for text, count in uses.items())
        return number in (filled, len(rest), filled - uses["0"]) or bool(np.isclose(number, added, rtol=1e-9))


def _shared_ends(texts: list[str]) -> int:
    return len(shared_start(texts)) + len(shared_end(texts))

"""Finds the rows of a sheet that are no applicant's: blank ones, further headers, and totals.

Rows are judged by their form and never by their words, so the language does not matter. What is not certain is
announced by the ledger, and `further_headers` or `totals` undoes it.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from prefrank.arrays import Ints
from prefrank.reading.files.columns import Column
from prefrank.reading.files.sheet import cell_shape
from prefrank.reading.layouts.layout import Cells, Layout
from prefrank.reading.ledger import Fate
from prefrank.spelling import parse_number, parse_year, shared_end, shared_start

_EDGE_ROWS = 3
_FEWEST_OTHER_ROWS = 3
_ROWS_COMPARED = 200
# Subtotals come from sheets that a person laid out, so larger ones are spared the search.
_ROWS_BY_HAND, _MOST_SUBTOTALS = 100_000, 200


class StrayRows:
    def __init__(self, layout: Layout, cells: Cells, ids: Column | None, years: Column | None) -> None:
        self._layout, self._cells, self._ids, self._years = layout, cells, ids, years
        self._lists = layout.indexes()
        self._summed = [*self._lists, *layout.sheet.find(layout.settings.count or ()).values()]
        self._fate = layout.sheet.empty_rows(cells)

    def fates(self) -> Ints:
        settings, fate = self._layout.settings, self._fate
        self._judge_numeric_headers()
        if settings.totals == "skip" and self._ids is not None and len(fate) <= _ROWS_BY_HAND:
            self._find_subtotals(self._ids)
        first, last = np.flatnonzero(fate[:1000] == 0), len(fate) - 1 - np.flatnonzero(fate[::-1][:1000] == 0)
        if min(len(first), len(last)) > _FEWEST_OTHER_ROWS:
            self._trim(first[: len(first) * (settings.further_headers == "skip")], Fate.FURTHER_HEADER)
            self._trim(last[: len(last) * (settings.totals == "skip")], Fate.TOTAL)
        return fate

    def _judge_numeric_headers(self) -> None:
        """Under a header of numbers, such as 1, 2, 3, the same numbers are a list, unless it is rare and odd."""
        header, again = self._layout.sheet.header, self._fate == Fate.HEADER_AGAIN
        own = [index for index in self._cells if index not in self._layout.sheet.path_columns]
        if not again.any() or any(parse_number(header[index]) is None for index in own):
            return
        rest = np.flatnonzero(self._fate == Fate.USED)
        known = {parse_number(text) for index in self._lists for text in self._column(index).take(rest).texts()}
        numbers = {parse_number(header[index]) for index in self._lists}
        is_common_order = numbers == set(range(1, len(numbers) + 1)) and 30 * again.sum() >= len(rest)
        is_list = (
            not len(rest) or known >= numbers or is_common_order or self._layout.settings.further_headers == "keep"
        )
        self._fate[again] = Fate.USED if is_list else Fate.FURTHER_HEADER

    def _find_subtotals(self, ids: Column) -> None:
        """A subtotal has a label in place of an ID, and is the total of the rows since the one before."""
        labelled, start = np.flatnonzero(ids.matches(r"\D*") & (self._fate == Fate.USED)), 0
        for record in labelled.tolist() if len(labelled) <= min(_MOST_SUBTOTALS, len(self._fate) / 4) else ():
            above = start + np.flatnonzero(self._fate[start:record] == Fate.USED)
            if (
                len(above) >= _FEWEST_OTHER_ROWS
                and self._may_be_stray(record, above[-_ROWS_COMPARED:])
                and self._is_total(record, above)
            ):
                self._fate[record], start = Fate.TOTAL, record + 1

    def _trim(self, records: Ints, fate: Fate) -> None:
        """Sets aside the first few of these records, up to the first that is an applicant's."""
        for number, record in enumerate(records[:_EDGE_ROWS].tolist()):
            others = records[number + 1 :][_EDGE_ROWS - 1 if len(records) > 2 * _EDGE_ROWS + number else 0 :]
            others = others[:_ROWS_COMPARED]
            if len(others) < _FEWEST_OTHER_ROWS or not self._may_be_stray(record, others):
                return
            if not self._is_foreign(record, others) and not self._is_total(record, None):
                return
            self._fate[record] = fate

    def _may_be_stray(self, record: int, others: Ints) -> bool:
        """A row is an applicant's if it has an ID and a year like the others', or goes on with its neighbour's list."""
        if self._ids is None or self._lacks_year(record):
            return True
        if not self._has_odd_id(record, others):
            return False
        if self._layout.row_is_a_list or not self._ids[record].strip():
            return True
        further = [self._column(i) for i in self._cells if i not in {*self._summed, *self._layout.sheet.id_columns}]
        is_alone = self._ids[record] not in (self._ids[r] for r in (record - 1, record + 1) if 0 <= r < len(self._ids))
        is_complete = all(c[record].strip() and (not is_alone or c.equals(c[record]).sum() > 1) for c in further)
        return not (further and is_complete)

    def _is_total(self, record: int, above: Ints | None) -> bool:
        """A total has numbers that count or add up the rest of their columns, and else only a label."""
        cells = self._filled(record)
        numbers = {index: number for index, text in cells.items() if (number := parse_number(text)) is not None}
        if not numbers or not all(self._is_only_here(record, cells[i]) for i in cells.keys() - numbers.keys()):
            return False
        measures = {index: self._measures(index, number, record, above) for index, number in numbers.items()}
        if not all(measures.values()):
            return False
        if self._lacks_year(record):
            return True
        if len(cells) > len(numbers) or any(self._is_only_here(record, cells[i]) for i in numbers if i in self._lists):
            return self._ids is not None or len(cells) > 1
        # Its numbers could be an applicant's too, so it takes more: a count as well, or one measure throughout.
        has_label = self._ids is not None and not any(map(str.isdigit, self._ids[record]))
        if numbers.keys() - set(self._lists):
            return has_label or len(cells) > 1
        is_uniform = bool(set.intersection(*measures.values()))
        return has_label and is_uniform and (len(cells) > 1 or not self._layout.row_is_a_list)

    def _is_foreign(self, record: int, others: Ints) -> bool:
        """A header or a note has cells that no other row has, and differs from the data in its form too."""
        cells = self._filled(record)
        if self._ids is not None and not self._has_odd_id(record, others):
            return False
        if self._ids is None and len(cells) < max(2, len(self._summed)):
            return False
        if not all(self._is_only_here(record, text) for text in cells.values()):
            return False
        if not cells:
            return len(self._summed) > 1 or self._lacks_year(record)
        if self._ids is not None and (self._lacks_year(record) or self._has_label_for_id(record, others)):
            return True
        own = self._items(cells.values())
        usual = set(self._items(text for i in self._summed for text in self._column(i).take(others).texts())) - {""}
        is_worded_alike = len(own) > 1 and _shared_ends(own) >= _shared_ends(list(usual)) + 4
        return is_worded_alike or not set(map(cell_shape, own)) & set(map(cell_shape, usual))

    def _has_odd_id(self, record: int, others: Ints) -> bool:
        assert self._ids is not None
        shapes = map(cell_shape, self._ids.take(others).texts())
        return cell_shape(self._ids[record]) not in shapes or self._has_label_for_id(record, others)

    def _has_label_for_id(self, record: int, others: Ints) -> bool:
        """Its ID is a blank, or a word where the others all have digits."""
        assert self._ids is not None
        own, usual = self._ids[record], self._ids.take(others).texts()
        return not own.strip() or (not any(map(str.isdigit, own)) and all(any(map(str.isdigit, t)) for t in usual))

    def _lacks_year(self, record: int) -> bool:
        return self._years is not None and parse_year(self._years[record]) is None

    def _column(self, index: int) -> Column:
        return self._cells[index].whole()

    def _filled(self, record: int) -> dict[int, str]:
        return {index: text for index in self._summed if (text := self._column(index)[record].strip())}

    def _items(self, texts: Iterable[str]) -> list[str]:
        return [item for text in texts for item in self._layout.items(text)]

    def _is_only_here(self, record: int, text: str) -> bool:
        """No other row names any of the objects in this cell."""
        found = (self._layout.naming(self._column(index), text) for index in self._summed)
        return all(np.count_nonzero(rows) <= rows[record] for rows in found)

    def _measures(self, index: int, number: float, record: int, above: Ints | None) -> set[str]:
        """Names the ways in which a number sums up the rows above it, or else all the other rows, of its column."""
        column = self._column(index)
        if number < _FEWEST_OTHER_ROWS:
            return set()
        if above is None:
            above = np.setdiff1d(np.flatnonzero(self._fate == Fate.USED), [record], assume_unique=True)
        times = np.bincount(column.codes[above], minlength=len(column.values)).tolist()
        uses = Counter(dict(zip(column.texts(), times, strict=True)))
        filled = sum(count for text, count in uses.items() if text.strip())
        added = sum((parse_number(text) or 0) * count for text, count in uses.items())
        totals = {"rows": len(above), "filled": filled, "not 0": filled - uses["0"], "sum": added}
        return {measure for measure, total in totals.items() if np.isclose(number, total, rtol=1e-9)}


def _shared_ends(texts: list[str]) -> int:
    return len(shared_start(texts)) + len(shared_end(texts))

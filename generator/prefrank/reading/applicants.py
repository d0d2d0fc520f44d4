"""Who handed in each list. The IDs are turned into numbers, which is all that is kept of them."""

from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from prefrank.arrays import Ints, Mask, opens_run, runs, stable_order
from prefrank.arrow import to_numpy
from prefrank.errors import PrefrankError, note
from prefrank.reading.files.columns import Column
from prefrank.reading.ledger import Fate
from prefrank.reading.list_sheet import ListSheet, SheetYear, YearRows
from prefrank.spelling import code_key, path_pattern
from prefrank.text_encoding import SAVE_AS_UTF8, EncodedText

BLANK_ID = -1
_ANONYMOUS = -2
# Programs write these for a missing value. On a single list, one of them may still be a real ID.
_WORDS_FOR_MISSING = r"nan|<na>|na|n/a|null|none|nil|\\n|\.|-"


class Exclusions:
    """The IDs in `exclude_file`. Their rows go first of all, so that nothing in them can reach a result."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._found: list[Mask] = []

    def of(self, rows: SheetYear) -> SheetYear:
        """Returns the records that are not to be left out."""
        if self._path is None or not len(self._ids):
            return rows
        ids = None if rows.sheet.describes_itself else rows.list_column("applicant")
        if ids is None:
            note(
                f"{rows.sheet.label} has no IDs, so exclude_file leaves nobody out of it. If it has a column with "
                "them, name that as `applicant` under [applications] in prefrank.toml."
            )
            return rows
        ids = ids.as_ids()
        self._found.append(to_numpy(pc.is_in(self._ids, ids.values)))
        excluded = to_numpy(pc.is_in(ids.values, self._ids))[ids.codes]
        rows.lists.fate[rows.records[excluded]] = Fate.EXCLUDED
        return SheetYear(rows.lists, rows.records[~excluded])

    def tally(self) -> tuple[int, int]:
        """Returns how many IDs were sought, and how many of them no sheet has."""
        found = np.any(self._found, axis=0) if self._found else np.zeros(0, dtype=bool)
        return len(found), int(np.count_nonzero(~found))

    @cached_property
    def _ids(self) -> pa.Array:
        assert self._path is not None
        try:
            content = self._path.read_bytes()
        except OSError as error:
            raise PrefrankError(
                f"{self._path}, the exclude_file, cannot be read: {error.strerror}. Put it there, with one ID on "
                "each line; it may be empty."
            ) from None
        # A guess at the code page would quote an ID.
        text = EncodedText(lambda: iter([content]), str(self._path), "utf-8", SAVE_AS_UTF8)
        lines = (line.strip().rstrip(",;").strip('"') for line in b"".join(text.as_utf8()).decode().split("\n"))
        return Column.from_texts(filter(str.strip, lines)).as_ids().distinct().values


def applicant_numbers(rows: YearRows) -> tuple[Ints, int]:
    """Numbers the applicant of each record. One without an ID is an applicant, from the second result upwards."""
    ids = [_ids(one) for one in rows.sheets]
    known = Column.concatenate([column for column in ids if column is not None]).distinct()
    numbers = known.codes.astype(np.int32)
    numbers[(to_numpy(pc.binary_length(known.values)) == 0).take(numbers)] = BLANK_ID
    by_sheet = iter(np.split(numbers, np.cumsum([len(column) for column in ids if column is not None])))
    found = []
    for column, one in zip(ids, rows.sheets, strict=True):
        own = np.full(len(one.records), _ANONYMOUS, dtype=np.int32) if column is None else next(by_sheet)
        if column is not None:
            own[_missing(column, own, one)] = BLANK_ID
        if column is not None and (patterns := one.lists.settings.anonymous):
            own[column.matches("|".join(path_pattern(pattern).pattern for pattern in patterns))] = _ANONYMOUS
        found.append(own)
    numbers = np.concatenate(found)
    unknown = np.flatnonzero(numbers == _ANONYMOUS)
    numbers[unknown] = len(known.values) + np.arange(len(unknown))
    return numbers, len(known.values)


def answer_numbers(applicant: Ints, position: Ints, has_ties: bool) -> Ints:
    """Numbers the answers in rows that are one choice each. An applicant begins anew where their top position recurs.

    That takes rows in their order, so one whose first row is not their top choice has a single answer.
    """
    order = stable_order(applicant)
    applicant, position = applicant[order], position[order]
    starts, sizes = runs(applicant)
    top = np.minimum.reduceat(position, starts)
    opens = (position == np.repeat(top, sizes)) & np.repeat(position[starts] == top, sizes)
    if has_ties:
        opens &= opens_run(applicant, position)
    answer = np.empty(len(order), dtype=np.int64)
    answer[order] = np.cumsum(opens | opens_run(applicant))
    return answer


def telltale_columns(lists: ListSheet) -> dict[str, int]:
    """Finds the columns that are not read but tell the rows apart, as times, addresses and long numbers do."""
    found, head = {}, lists.sheet.head
    for index, name in lists.unread_columns.items():
        if not any(len(cell) >= 6 for row in head[:5] for cell in row[index : index + 1]):
            continue
        cells = [cell for row in head if index < len(row) and len(cell := row[index].strip()) >= 6]
        if len(cells) >= max(5, 0.8 * len(head)) and len(set(cells)) >= 0.7 * len(cells):
            found[name] = index
    return found


def _ids(one: SheetYear) -> Column | None:
    column = one.list_column("applicant")
    if column is None:
        return None
    if one.sheet.describes_itself:  # Its lists are numbered afresh in each file.
        return column.mapped(lambda number: f"{one.sheet.label}:{number}")
    return column.as_ids()


def _missing(ids: Column, numbers: Ints, one: SheetYear) -> Mask:
    """An ID such as `NaN` is a missing one if it stands on more rows than one applicant's list can have."""
    missing = np.zeros(len(ids), dtype=bool)
    if not ids.may_contain("nN.-"):
        return missing
    suspect = np.flatnonzero(ids.matches(_WORDS_FOR_MISSING))
    for number in np.unique(numbers[suspect]).tolist():
        own = suspect[numbers[suspect] == number]
        if one.lists.layout.row_is_a_list:
            missing[own] = len(own) > 1
        else:
            positions = {code_key(text) for text in one.spread.position.take(own).texts()}
            others = np.bincount(numbers[(numbers != number) & (numbers >= 0)]).max(initial=0)
            missing[own] = len(own) > (max(10, 2 * others) if one.lists.settings.ties else len(positions))
    return missing

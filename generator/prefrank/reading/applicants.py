"""Turns the IDs into numbers, which is all that is kept of them."""

import numpy as np

from prefrank.arrays import Ints, Mask
from prefrank.reading.files.columns import Column
from prefrank.reading.rows import Share, YearRows
from prefrank.spelling import code_key, path_pattern

BLANK_ID = -1
_ANONYMOUS = -2
# Programs write these for a missing value. On a single list, one of them may still be a real ID.
_WORDS_FOR_MISSING = r"nan|<na>|na|n/a|null|none|nil|\\n|\.|-"


def applicant_numbers(rows: YearRows) -> Ints:
    """Numbers the applicant of each choice. A row whose sheet has no IDs, or that is anonymous, is an applicant."""
    ids = [_ids(share) for share in rows.shares]
    known = Column.concatenate([column for column in ids if column is not None]).distinct()
    numbers = known.codes.astype(np.int32)
    numbers[known.equals("")] = BLANK_ID
    by_share = iter(np.split(numbers, np.cumsum([len(column) for column in ids if column is not None])))
    fresh, spread_out = len(known.values), []
    for column, share in zip(ids, rows.shares, strict=True):
        own = np.full(len(share.records), _ANONYMOUS, dtype=np.int32) if column is None else next(by_share)
        if column is not None:
            own[_missing(column, own, share)] = BLANK_ID
        if column is not None and (patterns := share.part.settings.anonymous):
            own[column.matches("|".join(path_pattern(pattern).pattern for pattern in patterns))] = _ANONYMOUS
        unknown = np.flatnonzero(own == _ANONYMOUS)
        own[unknown] = fresh + np.arange(len(unknown))
        fresh += len(unknown)
        spread_out.append(own[share.spread.row])
    return np.concatenate(spread_out)


def _ids(share: Share) -> Column | None:
    column = share.part.list_column("applicant")
    if column is None:
        return None
    column = column.take(share.records).as_ids()
    if share.part.sheet.describes_itself:  # Its lists are numbered afresh in each file.
        return column.mapped(lambda number: f"{share.part.sheet.label}:{number}")
    return column


def _missing(ids: Column, numbers: Ints, share: Share) -> Mask:
    """An ID such as `NaN` is a missing one if it stands on more rows than one applicant's list can have."""
    missing = np.zeros(len(ids), dtype=bool)
    if not ids.may_contain("nN.-"):
        return missing
    suspect = np.flatnonzero(ids.matches(_WORDS_FOR_MISSING))
    for number in np.unique(numbers[suspect]).tolist():
        own = suspect[numbers[suspect] == number]
        if share.part.layout.row_is_a_list:
            missing[own] = len(own) > 1
        else:
            positions = {code_key(text) for text in share.spread.position.take(own).texts()}
            others = np.bincount(numbers[(numbers != number) & (numbers >= 0)]).max(initial=0)
            missing[own] = len(own) > (max(10, 2 * others) if share.part.settings.ties else len(positions))
    return missing

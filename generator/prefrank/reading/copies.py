"""Notices a sheet that holds the same applicants as another, so that nobody counts twice."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from prefrank.arrays import Ints, scrambled
from prefrank.errors import listing, note
from prefrank.reading.applicants import applicant_numbers
from prefrank.reading.files.columns import combinations
from prefrank.reading.files.formats.preflib import PrefLibSheet
from prefrank.reading.files.matrix import MatrixSheet
from prefrank.reading.rows import Share, YearRows
from prefrank.spelling import code_key

# Fewer different lists than this, at the start of another sheet, could be there by chance.
_FEWEST_TO_OVERLAP = 5
_BY_CHANCE = 1e-6


def without_copies(rows: YearRows, columns: Sequence[str]) -> YearRows:
    """A sheet is a copy if another has the same rows in any order, or has them and more, as a later download does."""
    if len(rows.shares) == 1:
        return rows
    prints = _fingerprints(rows, columns)
    kept = dict(enumerate(rows.shares))
    for whole in kept if len(kept) > 2 else ():
        parts = [index for index in kept if index != whole]
        if np.array_equal(np.sort(prints[whole]), np.sort(np.concatenate([prints[index] for index in parts]))):
            labels = listing(kept[index].part.sheet.label for index in parts)
            note(f"{labels} were left out: together they are {kept[whole].part.sheet.label}, and each counts once.")
            return YearRows(rows.year, [kept[whole]])
    for copy, original in permutations(reversed(list(kept)), 2):
        if copy in kept and original in kept and _is_copy(kept[copy], kept[original], prints[copy], prints[original]):
            note(
                f"{kept[copy].part.sheet.label} was left out: its applicants are those of "
                f"{kept[original].part.sheet.label}, and each counts once."
            )
            del kept[copy]
    return YearRows(rows.year, list(kept.values()))


def _is_copy(copy: Share, original: Share, mine: NDArray[np.uint64], theirs: NDArray[np.uint64]) -> bool:
    first, second = copy.part.sheet, original.part.sheet
    if isinstance(first, PrefLibSheet) and isinstance(second, PrefLibSheet) and first.is_derived_from(second):
        return True
    if len(mine) == len(theirs) and np.array_equal(np.sort(mine), np.sort(theirs)):
        both_matrices = isinstance(first, MatrixSheet) and isinstance(second, MatrixSheet)
        return not both_matrices or (first.preferences != second.preferences).nnz == 0  # type: ignore[attr-defined]
    if len(mine) >= len(theirs) or isinstance(first, MatrixSheet):
        return False
    is_an_end = any(np.array_equal(mine, end) for end in (theirs[: len(mine)], theirs[-len(mine) :]))
    return (is_an_end and len(np.unique(mine)) >= _FEWEST_TO_OVERLAP) or _is_extract(mine, theirs)


def _is_extract(mine: NDArray[np.uint64], theirs: NDArray[np.uint64]) -> bool:
    """Other applicants would bring new lists, about as often as the larger sheet has lists that stand only once."""
    (own, own_uses), (known, uses) = (np.unique(prints, return_counts=True) for prints in (mine, theirs))
    found = np.searchsorted(known, own).clip(max=len(known) - 1)
    chance = (1 - np.count_nonzero(uses == 1) / (len(theirs) + 1)) ** len(mine)
    return bool(chance < _BY_CHANCE and (known[found] == own).all() and (own_uses <= uses[found]).all())


def _fingerprints(rows: YearRows, columns: Sequence[str]) -> list[NDArray[np.uint64]]:
    """Returns a hash of each record of each share, made of its choices and of the ID that it shares with other rows."""
    described = [*(rows.column(name) for name in columns), rows.positions(), *filter(None, [rows.counts()])]
    choice, _ = combinations([column.mapped(code_key) for column in described])
    applicant = applicant_numbers(rows)
    ends = np.cumsum([len(share) for share in rows.shares])[:-1]
    prints = []
    for share, choices, numbers in zip(rows.shares, np.split(choice, ends), np.split(applicant, ends), strict=True):
        hashes = scrambled(scrambled(choices + np.int64(1)) + _known_ids(share, numbers).astype(np.uint64))
        by_record = np.zeros(len(share.records), dtype=np.uint64)
        np.add.at(by_record, np.arange(len(share.records))[share.spread.row], hashes)
        prints.append(by_record)
    return prints


def _known_ids(share: Share, numbers: Ints) -> Ints:
    """Applicants without an ID all get 0 here, so that a copy of one looks like the original."""
    ids, settings = share.part.list_column("applicant"), share.part.settings
    if ids is None or share.part.sheet.describes_itself or settings.anonymous:
        return np.zeros_like(numbers)
    return numbers + 1

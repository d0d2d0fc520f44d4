"""Notices a sheet that holds the same applicants as another, so that nobody counts twice.

With IDs that is certain. Without them, two sheets of strangers may share many lists, so what counts is how
unlikely their likeness is to be chance.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations
from math import exp, lgamma, log
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from prefrank.arrays import Ints, opens_run, runs, scrambled
from prefrank.errors import listing
from prefrank.reading.applicants import applicant_numbers, telltale_columns
from prefrank.reading.files.columns import Column, combinations
from prefrank.reading.files.formats.preflib import PrefLibSheet
from prefrank.reading.files.matrix import MatrixSheet
from prefrank.reading.layouts.layout import CHOICE
from prefrank.reading.ledger import Fate, Remark, advice
from prefrank.reading.list_sheet import SheetYear, YearRows
from prefrank.reading.plan import Plan
from prefrank.spelling import code_key, parse_position

Prints = NDArray[np.uint64]
"""A hash of each row."""
Verdict = Literal["certain", "likely", "nearly", "suspected"]

_NEARLY_ALL = 0.8
_NO_CHANCE, _SMALL_CHANCE = 1e-4, 1e-2
_FEWEST_LISTS = 5
_SKIP, _KEEP = {"copies": "skip"}, {"copies": "keep"}


@dataclass(frozen=True)
class _Hashed:
    rows: SheetYear
    lists: Prints
    with_ids: Prints | None
    all_have_ids: bool
    counts: Ints

    @cached_property
    def telltales(self) -> dict[str, int]:
        return telltale_columns(self.rows.lists)

    @property
    def label(self) -> str:
        return self.rows.sheet.label


def without_copies(rows: YearRows, plan: Plan) -> YearRows:
    setting, filled = plan.settings.copies, [one for one in rows.sheets if len(one.records)]
    if len(filled) < 2 or setting == "keep":
        return rows
    sheets = list(_hashed(replace(rows, sheets=filled), plan))
    has_ids = all(sheet.with_ids is not None for sheet in sheets)
    prints = [sheet.with_ids if has_ids and sheet.with_ids is not None else sheet.lists for sheet in sheets]
    gone: set[int] = set()

    def leave_out(indexes: list[int], cause: str, is_certain: bool) -> None:
        undo = "" if is_certain else f" If they are different people, {advice(_KEEP)}."
        message = f"{listing(sheets[i].label for i in indexes) if indexes[1:] else sheets[indexes[0]].label} {cause}"
        rows.remarks.append(Remark(message + undo) if is_certain else Remark(message + undo, "acted", (_KEEP,)))
        for index in indexes:
            gone.add(index)
            sheets[index].rows.lists.fate[sheets[index].rows.records] = Fate.COPY

    whole = max(range(len(sheets)), key=lambda index: len(prints[index]))
    parts = [index for index in range(len(sheets)) if index != whole]
    joined = np.sort(np.concatenate([prints[index] for index in parts]))
    if parts[1:] and len(joined) >= _FEWEST_LISTS and joined[0] != joined[-1] and _same(joined, prints[whole]):
        cause = f"were left out: together they are {sheets[whole].label}, and each counts once."
        leave_out(parts, cause, all(sheet.all_have_ids for sheet in sheets))
    suspected: set[int] = set()
    for copy, original, shared in _overlapping(sheets, prints):
        if gone & {copy, original} or not (verdict := _verdict(sheets[copy], sheets[original], shared, len(sheets))):
            continue
        mine, theirs = sheets[copy].label, sheets[original].label
        answers = f"If it is a copy, remove it or {advice(_SKIP)}. If they are different people, {advice(_KEEP)}."
        if verdict in ("certain", "likely") or setting == "skip":
            cause = f"was left out: its applicants are those of {theirs}, and each counts once."
            leave_out([copy], cause, verdict == "certain")
        elif verdict == "nearly":
            message = f"{mine} shares nearly all its rows with {theirs}, so they would count twice. {answers}"
            rows.remarks.append(Remark(message, "stopped", (_SKIP, _KEEP)))
        elif copy not in suspected:
            suspected.add(copy)
            message = f"{mine} was read, though it resembles a copy or an extract of {theirs}. {answers}"
            rows.remarks.append(Remark(message, "suspected", (_SKIP, _KEEP)))
    return replace(rows, sheets=[sheet.rows for index, sheet in enumerate(sheets) if index not in gone])


def _hashed(rows: YearRows, plan: Plan) -> Iterator[_Hashed]:
    counts = rows.counts()
    described = [*map(rows.column, plan.columns), rows.cells(), *filter(None, [counts])]
    choice, _ = combinations([column.mapped(code_key) for column in described])
    prints = np.zeros(rows.starts[-1], dtype=np.uint64)
    # A copy may have lost the columns of choices that nobody used.
    is_made = ~rows.column(CHOICE).equals("") if plan.settings.layout == "choices" else True
    np.add.at(prints, rows.record, scrambled((choice + np.int64(1)) * is_made))
    prints = scrambled(prints)
    applicants, known = applicant_numbers(rows)
    for one, start, numbers in zip(rows.sheets, rows.starts, rows.by_sheet(applicants), strict=False):
        own, column = (
            prints[start : start + len(numbers)],
            one.list_column("count") or Column.constant("1", len(numbers)),
        )
        times = np.array([parse_position(text) or 1 for text in column.texts()])[column.codes]
        if one.sheet.describes_itself:  # Its numbers only hold a list's choices together.
            starts = runs(numbers)[0]
            yield _Hashed(one, scrambled(np.add.reduceat(own, starts)), None, False, times[starts])
        elif one.lists.list_column("applicant") is None:
            yield _Hashed(one, own, None, False, times)
        else:
            ids = np.where(numbers < known, numbers + 2, 0)
            yield _Hashed(one, own, scrambled(own + scrambled(ids)), bool(ids.all()), times)


def _overlapping(sheets: list[_Hashed], prints: list[Prints]) -> list[tuple[int, int, int]]:
    """Returns the pairs in which nearly all rows of the first are in the second, each with the number of those.

    The first is the shorter, or else the one with the longer name.
    """
    sizes = np.array(list(map(len, prints)))
    _, tokens = np.unique(np.concatenate(list(map(_tokens, prints))), return_inverse=True)
    has = csr_array((np.ones(len(tokens), dtype=np.int32), (np.repeat(np.arange(len(sizes)), sizes), tokens)))
    shared = (has @ has.T).tocoo()
    rank = np.argsort(np.lexsort((np.array([len(sheet.label) for sheet in sheets]), -sizes)))
    close = np.flatnonzero((shared.data >= _NEARLY_ALL * sizes[shared.row]) & (rank[shared.row] > rank[shared.col]))
    close = close[np.lexsort((rank[shared.row[close]], rank[shared.col[close]]))]
    preflib = [index for index, sheet in enumerate(sheets) if isinstance(sheet.rows.sheet, PrefLibSheet)]
    derived = [(a, b, 0) for a, b in permutations(preflib, 2) if _is_derived(sheets[a], sheets[b])]
    return [*derived, *zip(*(part[close].tolist() for part in (shared.row, shared.col, shared.data)), strict=True)]


def _verdict(copy: _Hashed, original: _Hashed, shared: int, sheets: int) -> Verdict | None:
    first, second = copy.rows.sheet, original.rows.sheet
    mine, theirs = copy.lists, original.lists
    if copy.with_ids is not None and original.with_ids is not None:
        mine, theirs = copy.with_ids, original.with_ids
        shared = _shared(mine, theirs)
    is_within, is_same = shared == len(mine), shared == len(theirs)
    if isinstance(first, MatrixSheet) and isinstance(second, MatrixSheet):
        return "certain" if is_same and not (first.preferences - second.preferences).count_nonzero() else None
    if _is_derived(copy, original):
        return "likely"
    if shared < _NEARLY_ALL * len(mine) or MatrixSheet in (type(first), type(second)):
        return None
    if copy.all_have_ids and original.with_ids is not None:  # Its IDs see to it that nobody counts twice.
        return "certain" if is_within else "suspected"
    if is_same and (sheets == 2 or copy.counts.sum() >= _FEWEST_LISTS):
        return "likely"
    kinds, uses = np.unique(theirs, return_counts=True)
    lone = np.count_nonzero(uses == 1)
    chance = min(
        _chance_of_rare_lists(mine, kinds, uses) if lone else 1,
        _chance_of_order(mine, theirs, uses),
        _chance_of_tallies(mine, theirs) if len(mine) >= _NEARLY_ALL * len(theirs) else 1,
    )
    if copy.counts.sum() > len(mine):  # Two large counts seldom agree by chance.
        chance *= exp(-np.log(copy.counts[np.isin(mine, theirs)]).sum() / 2)
    chance *= sheets * (sheets - 1) / 2
    if chance < _NO_CHANCE or _agree_in_another_column(copy, original):
        return "likely" if is_within else "nearly"
    brings_no_new_list = is_within and (1 - lone / (len(theirs) + 1)) ** len(mine) < 1e-6
    return "suspected" if chance < _SMALL_CHANCE or brings_no_new_list or is_same else None


def _chance_of_rare_lists(mine: Prints, kinds: Prints, uses: Ints) -> float:
    """Strangers bring more new lists than lists that the other sheet has just once (Good and Turing's estimate)."""
    once, twice = np.count_nonzero(uses == 1), np.count_nonzero(uses == 2)
    kind = np.searchsorted(kinds, mine).clip(max=len(kinds) - 1)
    is_known = kinds[kind] == mine
    rare, new = len(set(kind[is_known & (uses[kind] == 1)].tolist())), np.count_nonzero(~is_known)
    share_of_rare = 2 * (twice + 1) / (once + 2 * (twice + 1))
    return exp(min(0, _log_choose(int(rare + new), int(new)) + rare * log(share_of_rare)))


def _chance_of_order(mine: Prints, theirs: Prints, uses: Ints) -> float:
    """Strangers' lists do not come in the same order, counted from the top or the bottom, unless both are sorted."""
    in_step = (mine == theirs[: len(mine)]) | (mine == theirs[-len(mine) :])
    if np.count_nonzero(in_step) < _NEARLY_ALL * len(mine):
        return 1
    stretches = mine.copy()
    for back in range(1, 8):  # A pattern that repeats itself counts once.
        stretches[back:] = scrambled(stretches[back:]) + mine[:-back]
    matches = min(int(np.count_nonzero(in_step & opens_run(mine))), len(np.unique(stretches[7:][in_step[7:]])) + 7)
    alike = (uses @ (uses - 1.0) + 2) / (len(theirs) * (len(theirs) - 1) + 2)
    if len(mine) < len(theirs):  # Each row has two chances.
        alike = 1 - (1 - alike) ** 2
    return exp(min(0, _log_choose(len(mine), int(np.count_nonzero(~in_step))) + matches * log(alike)))


def _chance_of_tallies(mine: Prints, theirs: Prints) -> float:
    """Two groups of strangers do not hand in each list almost equally often."""
    kinds, kind = np.unique(np.concatenate([mine, theirs]), return_inverse=True)
    total, own = np.bincount(kind), np.bincount(kind[: len(mine)], minlength=len(kinds))
    differing = int(np.abs(total - 2 * own).sum())
    shares = (total * len(mine) / len(kind)).tolist()
    likeliest_split = sum(map(_log_choose, total.tolist(), shares)) - _log_choose(len(kind), len(mine))
    return exp(min(0, likeliest_split + _log_choose(2 * len(kinds) + differing, differing)))


def _agree_in_another_column(copy: _Hashed, original: _Hashed) -> bool:
    """The same lists beside the same times or addresses are the same people."""
    mine, theirs = copy.telltales, original.telltales
    for name in (name for name in mine if name in theirs):
        pair = ((copy.rows, mine[name]), (original.rows, theirs[name]))
        codes = (
            Column.concatenate([one.sheet.read([index])[0].take(one.records) for one, index in pair]).distinct().codes
        )
        prints = scrambled(codes + np.int64(1)) + np.concatenate([copy.lists, original.lists])
        if _shared(*np.split(prints, [len(copy.lists)])) >= _NEARLY_ALL * len(copy.lists):
            return True
    return False


def _is_derived(copy: _Hashed, original: _Hashed) -> bool:
    first, second = copy.rows.sheet, original.rows.sheet
    return isinstance(first, PrefLibSheet) and isinstance(second, PrefLibSheet) and first.is_derived_from(second)


def _tokens(prints: Prints) -> Prints:
    """Tells equal rows apart by their number, so that two sheets share a row as often as both have it."""
    prints = np.sort(prints)
    starts, sizes = runs(prints)
    return prints + scrambled(np.arange(len(prints)) - np.repeat(starts, sizes))


def _shared(mine: Prints, theirs: Prints) -> int:
    return int(np.count_nonzero(np.isin(_tokens(mine), _tokens(theirs))))


def _same(mine: Prints, theirs: Prints) -> bool:
    return np.array_equal(np.sort(mine), np.sort(theirs))


def _log_choose(n: float, k: float) -> float:
    return lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)

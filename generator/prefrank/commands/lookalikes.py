"""Objects that may be one and the same: likely renames, and near-identical spellings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import pairwise, product

import numpy as np

from prefrank.entries import Entry
from prefrank.errors import listing
from prefrank.ranking.problem import Problem
from prefrank.results.histories import History
from prefrank.spelling import bare_letters, code_key

_ALIKE = 0.85
_SAME_RIVALS, _BEYOND_CHANCE = 0.6, 0.15
_MOST_PAIRS = 20_000


@dataclass(frozen=True)
class Snapshot:
    year: int
    entries: list[Entry]
    problem: Problem
    histories: dict[str, History]

    def rivals(self, index: int) -> dict[str, float]:
        matches = self.problem.matches
        row = slice(matches.indptr[index], matches.indptr[index + 1])
        return {self.entries[j].key: count for j, count in zip(matches.indices[row], matches.data[row], strict=True)}

    def anyones_rivals(self, index: int) -> dict[str, float]:
        """Its rivals, had it met every object in proportion to that one's size."""
        degree = self.problem.degree
        share = degree[index] / max(degree.sum() - degree[index], 1)
        return {self.entries[j].key: share * degree[j] for j in self.problem.matches[[index]].indices}


@dataclass(frozen=True)
class LikelyRename:
    year: int
    old: Entry
    new: Entry
    reason: str


def likely_renames(snapshots: Sequence[Snapshot]) -> Iterator[LikelyRename]:
    """One code ends as another begins within the same parent, with a like name or the same rivals."""
    for before, now in pairwise(snapshots):
        earlier = set(before.histories.values())
        present = {
            code_key(code) for history in now.histories.values() for code in (history.code, *history.other_codes)
        }
        by_parent: dict[str | None, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for index, entry in enumerate(before.entries):
            by_parent[entry.parent][0].extend([] if entry.key in present else [index])
        for index, entry in enumerate(now.entries):
            by_parent[entry.parent][1].extend(
                [] if (own := now.histories[entry.key]) in earlier or own.other_codes else [index]
            )
        for ended, begun in by_parent.values():
            yield from _pair_up(before, now, ended, begun)


def _pair_up(before: Snapshot, now: Snapshot, ended: list[int], begun: list[int]) -> Iterator[LikelyRename]:
    old_names = {i: bare_letters(before.entries[i].name) for i in ended}
    new_names = {j: bare_letters(now.entries[j].name) for j in begun}
    pairs = list(product(ended, begun)) if len(ended) * len(begun) <= _MOST_PAIRS else []
    by_name = {name: j for j, name in new_names.items()}
    pairs = pairs or [(i, by_name[name]) for i, name in old_names.items() if name in by_name]
    old_rivals, new_rivals = {i: before.rivals(i) for i in ended}, {j: now.rivals(j) for j in begun}
    # Rivals that all objects share cannot choose between several candidates.
    chance = {i: _overlap(old_rivals[i], before.anyones_rivals(i)) if len(pairs) > 1 else 0 for i in ended}
    found = []
    for i, j in pairs:
        if (likeness := _likeness(old_names[i], new_names[j])) >= _ALIKE:
            found.append((1 + likeness, i, j, "the same name" if likeness == 1 else "a like name"))
        elif (likeness := _overlap(old_rivals[i], new_rivals[j])) >= max(_SAME_RIVALS, chance[i] + _BEYOND_CHANCE):
            found.append((likeness, i, j, "the same rivals"))
    old_free, new_free = set(ended), set(begun)
    for _, i, j, reason in sorted(found, key=lambda candidate: -candidate[0]):
        if i in old_free and j in new_free:
            old_free.remove(i)
            new_free.remove(j)
            yield LikelyRename(now.year, before.entries[i], now.entries[j], reason)


def near_identical(snapshots: Sequence[Snapshot]) -> Iterator[str]:
    """Codes, and names within one parent, that differ only in accents, punctuation or leading zeros."""
    codes: dict[str, set[str]] = defaultdict(set)
    names: dict[tuple[int, str | None, str], list[Entry]] = defaultdict(list)
    for snapshot in snapshots:
        for entry in snapshot.entries:
            codes[bare_letters(entry.code.removesuffix(".0")).lstrip("0")].add(entry.code)
            if entry.name != entry.code:
                names[snapshot.year, entry.parent, bare_letters(entry.name)].append(entry)
    for alike in [*(sorted(group) for group in codes.values() if len(group) > 1), *_one_slip_apart(snapshots)]:
        yield f"codes {listing(alike)}"
    for (year, _, _), entries in names.items():
        if len({code_key(entry.name) for entry in entries}) > 1:
            yield f"{year}: names " + ", ".join(f"{entry.name!r} ({entry.code})" for entry in entries)


def _one_slip_apart(snapshots: Sequence[Snapshot]) -> Iterator[list[str]]:
    """A rare code that is a common one with a letter changed, added or dropped. Numbers always are, so not those."""
    use: dict[str, float] = defaultdict(float)
    for snapshot in snapshots:
        for entry, comparisons in zip(snapshot.entries, snapshot.problem.degree.tolist(), strict=True):
            use[entry.code] += comparisons if entry.name == entry.code else np.inf
    neighbours = defaultdict(set)
    for code in use:
        letters = bare_letters(code)
        if 4 < len(letters) < 100 and letters.isalpha():
            for shortened in {letters, *(letters[:i] + letters[i + 1 :] for i in range(len(letters)))}:
                neighbours[shortened].add(code)
    pairs = {
        (common, rare)
        for group in neighbours.values()
        for common, rare in product(group, group)
        if 10 * use[rare] < use[common] and bare_letters(rare) != bare_letters(common)
    }
    return map(list, sorted(pairs))


def _likeness(first: str, second: str) -> float:
    if first.isdigit() or second.isdigit():
        return float(first == second)
    matcher = SequenceMatcher(None, first, second)
    return matcher.ratio() if matcher.quick_ratio() >= _ALIKE else 0


def _overlap(first: dict[str, float], second: dict[str, float]) -> float:
    """The share of their comparisons that two objects have with the same rivals."""
    common = sum(min(count, second.get(key, 0)) for key, count in first.items())
    return common / max(sum(first.values()), sum(second.values()), 20)

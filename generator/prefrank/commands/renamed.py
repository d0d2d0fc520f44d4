"""Finds the codes that may have taken the place of others, where no rule can be sure."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import pairwise, product

from prefrank.config.follow_file import Succession
from prefrank.results.histories import Histories, History, LevelYear
from prefrank.results.rivals import likeness
from prefrank.spelling import bare_letters, code_key, name_stem

_ALIKE = 0.85
_SAME_RIVALS, _BEYOND_CHANCE = 0.6, 0.15
_MOST_PAIRS = 20_000
_FEW_COMPARISONS = 20


class _Side:
    """A side is one of two neighbouring years. Rivals and parents go by history, which both years share."""

    def __init__(self, found: LevelYear, level: str, histories: Mapping[str, Histories]) -> None:
        self.year, self.entries, self._rivals = found.year, found.entries, found.rivals
        self.histories = histories[level][found.year]
        self._parents = histories.get(found.within or "", {}).get(found.year, {})
        self._sizes = {key: sum(rivals.values()) for key, rivals in found.rivals.items()}
        self._total = sum(self._sizes.values())

    def parent(self, key: str) -> History | None:
        return self._parents.get(self.entries[key].parent or "")

    def rivals(self, key: str) -> dict[History, float]:
        return {self.histories[rival]: count for rival, count in self._rivals.get(key, {}).items()}

    def anyones_rivals(self, key: str) -> dict[History, float]:
        """Returns its rivals, had it met every object in proportion to that one's size."""
        size = self._sizes.get(key, 0)
        share = size / max(self._total - size, 1)
        return {self.histories[rival]: share * self._sizes[rival] for rival in self._rivals.get(key, {})}


def doubtful_successions(
    level: str, years: Sequence[LevelYear], histories: Mapping[str, Histories], decided: Sequence[Succession]
) -> Iterator[Succession]:
    """One history ends as another begins within the same parent, with a like name or the same rivals.

    In one year a code is in one pair at most, and in none if the analyst has decided to follow it elsewhere.
    """
    for before, now in pairwise(_Side(found, level, histories) for found in years):
        rows = [row for row in decided if (row.level, row.year) == (level, now.year)]
        refused = {(code_key(row.old), code_key(row.new)) for row in rows if row.follow is False}
        old_taken = {code_key(row.old) for row in rows if row.follow}
        new_taken = {code_key(row.new) for row in rows if row.follow}
        merged = {part for history in now.histories.values() for part in history.parts}
        by_parent: dict[History | None, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for key, history in before.histories.items():
            if max(history.entries) == before.year and history not in merged and key not in old_taken:
                by_parent[before.parent(key)][0].append(key)
        for key, history in now.histories.items():
            if min(history.entries) == now.year and not history.parts and key not in new_taken:
                by_parent[now.parent(key)][1].append(key)
        for parent, (ended, begun) in by_parent.items():
            for old_key, new_key, reason in _pair_up(before, now, ended, begun, refused):
                old, new = before.entries[old_key], now.entries[new_key]
                within = parent.names[now.year] if parent else ""
                yield Succession(None, level, now.year, old.code, new.code, old.name, new.name, within, reason)


def _pair_up(
    before: _Side, now: _Side, ended: list[str], begun: list[str], refused: set[tuple[str, str]]
) -> Iterator[tuple[str, str, str]]:
    pairs = list(product(ended, begun)) if len(ended) * len(begun) <= _MOST_PAIRS else []
    by_name = {bare_letters(now.entries[key].name): key for key in begun}
    pairs = pairs or [(k, by_name[name]) for k in ended if (name := bare_letters(before.entries[k].name)) in by_name]
    old_rivals, new_rivals = {key: before.rivals(key) for key in ended}, {key: now.rivals(key) for key in begun}
    # Rivals that all objects share cannot choose between several candidates.
    chance = {key: _overlap(old_rivals[key], before.anyones_rivals(key)) if len(pairs) > 1 else 0 for key in ended}
    found = []
    for old, new in (pair for pair in pairs if pair not in refused):
        entries = before.entries[old], now.entries[new]
        alike = _likeness(*(entry.name for entry in entries))
        stems = {bare_letters(name_stem(entry.name)) if entry.name != entry.code else entry.key for entry in entries}
        shared = _overlap(old_rivals[old], new_rivals[new])
        if alike >= _ALIKE or len(stems) == 1:
            reason = "the same name" if alike == 1 else "a like name"
            found.append((1 + max(alike, _ALIKE) + shared, old, new, reason))
        elif shared >= max(_SAME_RIVALS, chance[old] + _BEYOND_CHANCE):
            found.append((shared, old, new, "the same rivals"))
    old_free, new_free = set(ended), set(begun)
    for _, old, new, reason in sorted(found, key=lambda candidate: -candidate[0]):
        if old in old_free and new in new_free:
            old_free.remove(old)
            new_free.remove(new)
            yield old, new, reason


def _likeness(first: str, second: str) -> float:
    """Returns 0 at once for names that cannot be alike, since there are many pairs."""
    is_near = SequenceMatcher(None, bare_letters(first), bare_letters(second)).quick_ratio() >= _ALIKE
    return likeness(first, second) if is_near else 0


def _overlap(first: dict[History, float], second: dict[History, float]) -> float:
    """Returns the share of their comparisons that two objects have with the same rivals. Unlike sizes lower it."""
    common = sum(min(count, second.get(rival, 0)) for rival, count in first.items())
    return common / max(sum(first.values()), sum(second.values()), _FEW_COMPARISONS)

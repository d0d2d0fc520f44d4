"""Judges whether a new code is an old object, by its name, its further columns, and whom it is compared with.

Only public head-to-heads are used.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from difflib import SequenceMatcher
from itertools import product
from typing import TypeVar

from prefrank.entries import Entry
from prefrank.results.public import Duel
from prefrank.spelling import bare_letters

Rivals = dict[str, dict[str, float]]
"""Each object has its rivals, with how often it met them. All go by the keys of one year's entries."""
Key = TypeVar("Key", bound=Hashable)

# Namesakes, such as one course on two campuses, are told apart only if their rivals leave no doubt.
_LEAST_OVERLAP, _CLEAR_LEAD = 0.3, 1.5
_MOST_NAMESAKES = 30
_MOSTLY_UNCHANGED = 0.9


def rivals_in(duels: Iterable[Duel]) -> Rivals:
    rivals: Rivals = defaultdict(dict)
    for first, second, wins, losses in duels:
        rivals[first][second] = rivals[second][first] = wins + losses
    return rivals


def overlap(first: Mapping[Key, float], second: Mapping[Key, float]) -> float:
    """Returns the share of their comparisons that two objects have with the same rivals, whatever their sizes."""
    totals = sum(first.values()), sum(second.values())
    return sum(min(count / totals[0], second[key] / totals[1]) for key, count in first.items() if key in second)


def likeness(first: str, second: str) -> float:
    """Returns how alike two names are, from 0 to 1. Numbers are alike only if they are equal."""
    first, second = bare_letters(first), bare_letters(second)
    if first == second or first.isdigit() or second.isdigit():
        return float(first == second)
    return SequenceMatcher(None, first, second).ratio()


def told_apart(before: Mapping[str, Entry], now: Mapping[str, Entry]) -> Callable[[str, str], bool]:
    """Returns a test of whether an old key and a new one are plainly two objects, whatever their names.

    They are if they differ in a further column that objects keep from year to year, such as the town.
    """

    def filled(old: str, new: str) -> list[tuple[str, str, str]]:
        later = dict(now[new].details)
        return [(t, bare_letters(v), bare_letters(later[t])) for t, v in before[old].details if v and later.get(t)]

    staying = [cell for key in before.keys() & now.keys() for cell in filled(key, key)]
    seen, unchanged = Counter(title for title, _, _ in staying), Counter(title for title, a, b in staying if a == b)

    def is_lasting(title: str, value: str) -> bool:
        return unchanged[title] >= _MOSTLY_UNCHANGED * seen[title] if seen[title] else not any(map(str.isdigit, value))

    return lambda old, new: any(a != b and is_lasting(title, a) for title, a, b in filled(old, new))


def plain_successors(
    ended: Mapping[str, Hashable], begun: Mapping[str, Hashable], kept: Mapping[str, str], before: Rivals, now: Rivals
) -> dict[str, str]:
    """Returns the new key for each old one that has a plain successor.

    `ended` and `begun` give each key's parent and name. `kept` leads from the old keys to the new where that is known.
    """
    namesakes: dict[Hashable, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, objects in enumerate((ended, begun)):
        for key, identity in objects.items():
            namesakes[identity][side].append(key)
    found = {old[0]: new[0] for old, new in namesakes.values() if len(old) == len(new) == 1}
    doubtful = [(old, new) for old, new in namesakes.values() if 1 < len(old) * len(new) <= _MOST_NAMESAKES**2]
    while True:  # Each pair that is settled is one more known rival for the others.
        known = {**kept, **found}
        taken = set(known.values())
        settled: dict[str, str] = {}
        for old, new in doubtful:
            theirs = {key: {known[r]: n for r, n in before.get(key, {}).items() if r in known} for key in old}
            ours = {key: {r: n for r, n in now.get(key, {}).items() if r in taken} for key in new}
            settled |= _clear_pairs({(a, b): overlap(theirs[a], ours[b]) for a, b in product(old, new)})
        settled = {old: new for old, new in settled.items() if old not in known and new not in taken}
        if not settled:
            return found
        found |= settled


def _clear_pairs(overlaps: dict[tuple[str, str], float]) -> dict[str, str]:
    return {
        old: new
        for (old, new), share in overlaps.items()
        if share >= _LEAST_OVERLAP
        and all(share >= _CLEAR_LEAD * other for (a, b), other in overlaps.items() if (a == old) != (b == new))
    }

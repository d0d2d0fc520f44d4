"""Finds the codes that plainly took the place of others: the same name, within the same parent."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import product

from prefrank.results.rivals import Rivals, overlap

# Namesakes, such as one course on two campuses, are told apart only if their rivals leave no doubt.
_LEAST_OVERLAP, _CLEAR_LEAD = 0.3, 1.5
_MOST_NAMESAKES = 30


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

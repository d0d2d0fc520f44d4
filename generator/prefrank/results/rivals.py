"""Whom an object is compared with tells what it is, whatever its code. Only public head-to-heads are used."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from difflib import SequenceMatcher
from typing import TypeVar

from prefrank.results.public import Duel
from prefrank.spelling import bare_letters

Rivals = dict[str, dict[str, float]]
"""Each object has its rivals, with how often it met them. All go by the keys of one year's entries."""
Key = TypeVar("Key", bound=Hashable)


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

"""Finds near-identical spellings, which may be one and the same object."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from prefrank.arrays import Floats
from prefrank.entries import Entry
from prefrank.errors import listing
from prefrank.spelling import bare_letters, code_key

Compared = Mapping[int, tuple[list[Entry], Floats]]
"""Each year has its entries, and how often each was compared."""


def near_identical(years: Compared) -> Iterator[str]:
    """Codes, and names within one parent, that differ only in accents, punctuation or leading zeros."""
    codes: dict[str, set[str]] = defaultdict(set)
    names: dict[tuple[int, str | None, str], list[Entry]] = defaultdict(list)
    for year, (entries, _) in years.items():
        for entry in entries:
            codes[bare_letters(entry.code.removesuffix(".0")).lstrip("0")].add(entry.code)
            if entry.name != entry.code:
                names[year, entry.parent, bare_letters(entry.name)].append(entry)
    for alike in [*(sorted(group) for group in codes.values() if len(group) > 1), *_one_slip_apart(years)]:
        yield f"codes {listing(alike)}"
    for (year, _, _), entries in names.items():
        if len({code_key(entry.name) for entry in entries}) > 1:
            yield f"{year}: names " + ", ".join(f"{entry.name!r} ({entry.code})" for entry in entries)


def _one_slip_apart(years: Compared) -> Iterator[list[str]]:
    """A rare code that is a common one with a letter changed, added or dropped. Numbers always are, so not those."""
    use: dict[str, float] = defaultdict(float)
    for entries, degrees in years.values():
        for entry, comparisons in zip(entries, degrees.tolist(), strict=True):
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

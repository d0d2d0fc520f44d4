"""Applicants' lists on integer codes, cut to each object's first appearance (Section 4)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from prefrank.arrays import Ints, Mask, index_type, opens_run, rows_by_value, runs, scrambled

# Pairs are formed a block at a time, so memory follows the rows and never the pairs.
PAIRS_PER_BLOCK = 2**23

Count = TypeVar("Count", int, Ints)


@dataclass(frozen=True)
class Block:
    """Lets NumPy handle many lists of one shape at once: a row is a place and a column is a list. See counting.py."""

    items: Ints
    above: Ints
    """How many objects the list prefers to this one. A single column serves all lists if none has a tie."""
    below: Ints
    applicant: Ints
    length: int
    preferences: int

    @property
    def has_ties(self) -> bool:
        return self.preferences < _pairs(self.length)


@dataclass(frozen=True, eq=False)
class Lists:
    """The lists of one table. The arrays have a row for each choice, sorted by list and position."""

    objects: int
    applicants: int
    repeats: int
    """How many choices were dropped because their object stood earlier on the list."""
    owner: Ints
    position: Ints
    item: Ints
    # By list. `length` and `preferences` are the paper's l and k, which `select` leaves as they were.
    applicant: Ints
    length: Ints
    preferences: Ints

    @classmethod
    def from_choices(cls, applicant: Ints, position: Ints, item: Ints, objects: int, part: Ints | None = None) -> Self:
        """The choices must be sorted by applicant and position. With `part`, each list is first split by it."""
        opens = opens_run(applicant)
        applicants = int(np.count_nonzero(opens))
        applicant = owner = _run_numbers(opens)
        if part is not None:
            order = np.argsort(part, kind="stable")
            applicant, position, item, part = (column.take(order) for column in (applicant, position, item, part))
            opens = opens_run(part, applicant)
            owner = _run_numbers(opens)
        starts = np.flatnonzero(opens)
        longest = int(np.diff(starts, append=len(item)).max(initial=0))
        first = np.flatnonzero(_first_appearances(owner, item, objects, longest))
        repeats = len(item) - len(first)
        owner, position, item = owner.take(first), position.take(first), item.take(first)
        length = np.bincount(owner)
        preferences = _pairs(length) - _tied_pairs(owner, position, len(length))
        return cls(objects, applicants, repeats, owner, position, item, applicant.take(starts), length, preferences)

    def select(self, rows: Mask) -> Self:
        kept = np.flatnonzero(rows)
        return replace(self, owner=self.owner[kept], position=self.position[kept], item=self.item[kept])

    def among(self, members: Ints) -> Self:
        """The same lists, as far as they concern these objects, which are numbered afresh."""
        number = np.full(self.objects, -1, dtype=np.int32)
        number[members] = np.arange(len(members))
        kept = self.select((number >= 0).take(self.item))
        return replace(kept, objects=len(members), item=number.take(kept.item))

    @cached_property
    def blocks(self) -> list[Block]:
        """The blocks hold the lists that reveal a preference."""
        starts, sizes = runs(self.owner)
        revealing = self.position[starts] != self.position[starts + sizes - 1]
        starts, sizes = starts.compress(revealing), sizes.compress(revealing)
        owners = self.owner[starts]
        span = int(self.length.max(initial=0)) + 1
        shapes = (self.preferences[owners] * span + self.length[owners]) * span + sizes
        return [
            block for alike in rows_by_value(shapes) for block in self._blocks_at(starts[alike], int(sizes[alike[0]]))
        ]

    def _blocks_at(self, starts: Ints, size: int) -> Iterator[Block]:
        width = max(1, 2 * PAIRS_PER_BLOCK // size**2)
        owner = self.owner[starts[0]]
        length, preferences = int(self.length[owner]), int(self.preferences[owner])
        places = np.arange(size)[:, None]
        for first in range(0, len(starts), width):
            rows = starts[first : first + width] + places
            above, below = places, places[::-1]
            if preferences < _pairs(length):
                positions = self.position[rows]
                above, below = _places_ahead(positions), _places_ahead(positions[::-1])[::-1]
            applicant = self.applicant[self.owner[rows[0]]]
            yield Block(self.item.take(rows).astype(np.int32, copy=False), above, below, applicant, length, preferences)

    @cached_property
    def applicants_by_object(self) -> Ints:
        """How many applicants compared each object with another."""
        items = np.concatenate([self.item[:0], *(block.items.ravel() for block in self.blocks)])
        if len(self.applicant) > self.applicants:  # Two parts of a split list may name one object.
            applicant = np.concatenate([items[:0], *(np.tile(b.applicant, len(b.items)) for b in self.blocks)])
            keys = applicant.astype(index_type(self.applicants * self.objects)) * self.objects + items
            keys.sort()
            items = keys.compress(opens_run(keys)) % self.objects
        return np.bincount(items, minlength=self.objects)

    @cached_property
    def fingerprints(self) -> NDArray[np.uint64]:
        """Each applicant has a hash of what they revealed, or 0 if that is nothing."""
        fingerprint = np.zeros(self.applicants, dtype=np.uint64)
        for block in self.blocks:
            placed = scrambled(block.above * self.objects + block.items + 1)
            shape = np.uint64(block.preferences * 2**20 + block.length)
            np.add.at(fingerprint, block.applicant, scrambled(placed.sum(axis=0) + shape))
        return fingerprint

    @cached_property
    def canonical_number(self) -> Ints:
        """This numbers the applicants who reveal a preference in an order that their lists decide.

        Whatever is seeded or summed follows it, so neither the order of rows nor the IDs can matter.
        """
        fingerprint = self.fingerprints
        revealing = np.flatnonzero(fingerprint != 0)
        number = np.zeros(self.applicants, dtype=np.int32)
        number[revealing[np.argsort(fingerprint[revealing])]] = np.arange(len(revealing))
        return number


def _pairs(count: Count) -> Count:
    return count * (count - 1) // 2


def _run_numbers(opens: Mask) -> Ints:
    return np.cumsum(opens, dtype=np.int32) - 1


def _first_appearances(owner: Ints, item: Ints, objects: int, longest: int) -> Mask:
    """Compares each row with those above it. For lists of any real length, that is faster than sorting."""
    keys = owner.astype(index_type((len(owner) + 1) * objects), copy=False) * objects + item
    first = np.ones(len(keys), dtype=bool)
    for gap in range(1, longest):
        first[gap:] &= keys[gap:] != keys[:-gap]
    return first


def _tied_pairs(owner: Ints, position: Ints, lists: int) -> Ints:
    follows_tie = np.flatnonzero(~opens_run(owner, position))
    starts, sizes = runs(owner[follows_tie], position[follows_tie])
    return np.bincount(owner[follows_tie[starts]], _pairs(sizes + 1), lists).astype(np.int64)


def _places_ahead(positions: Ints) -> Ints:
    """For each place, how many places come before its run of equal positions."""
    opens = np.diff(positions, axis=0, prepend=positions[:1]) != 0
    return np.maximum.accumulate(opens * np.arange(len(positions))[:, None], axis=0)

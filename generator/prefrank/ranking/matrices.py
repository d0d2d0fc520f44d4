"""Preference matrices from lists (Section 4)."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np
from scipy.sparse import csr_array

from prefrank.arrays import Floats, Ints, runs, stable_order
from prefrank.ranking.lists import PAIRS_PER_BLOCK, Block, Lists
from prefrank.ranking.weightings import Weight

Cells = tuple[Ints, Floats]
"""Sorted cell numbers, i * objects + j, and their values: one row for each matrix."""


def preference_matrices(lists: Lists, weights: Sequence[Weight]) -> list[csr_array]:
    """A for each weight: a_ij is how much object i is preferred to object j."""
    size = lists.objects
    cells, values = _add(_weighted_counts(lists, weights), len(weights))
    columns, row_starts = cells % max(size, 1), np.searchsorted(cells, np.arange(size + 1) * size)
    return [csr_array((row, columns, row_starts), shape=(size, size)) for row in values]


def _weighted_counts(lists: Lists, weights: Sequence[Weight]) -> Iterator[Cells]:
    """Lists with the same l and k share a weight, so their pairs are counted once, in whole numbers."""
    for shape, blocks in groupby(lists.blocks, key=lambda block: (block.length, block.preferences)):
        cells, counts = _add((_count(_pairs(block, lists.objects), lists.objects) for block in blocks), 1)
        yield cells, np.array([[weight(*shape)] for weight in weights]) * counts


def _pairs(block: Block, objects: int) -> Ints:
    """The cell of each preference."""
    items, cells = block.items.astype(np.int64), []
    for place in range(len(items) - 1):
        later = items[place] * objects + items[place + 1 :]
        cells.append(later[block.above[place + 1 :] > place] if block.has_ties else later.ravel())
    return np.concatenate(cells)


def _count(cells: Ints, objects: int) -> Cells:
    if objects**2 <= 4 * len(cells):
        counts = np.bincount(cells)
        filled = np.flatnonzero(counts)
        return filled, counts[None, filled].astype(float)
    cells.sort()
    starts, sizes = runs(cells)
    return cells[starts], sizes[None].astype(float)


def _add(parts: Iterable[Cells], matrices: int) -> Cells:
    """Merges as it goes, so that no more is held than the sum and a block."""
    pending: list[Cells] = []
    for part in parts:
        pending.append(part)
        if sum(len(cells) for cells, _ in pending[1:]) > PAIRS_PER_BLOCK // 2:
            pending = [_merge(pending)]
    return _merge(pending) if pending else (np.zeros(0, dtype=np.int64), np.zeros((matrices, 0)))


def _merge(parts: Sequence[Cells]) -> Cells:
    if len(parts) == 1:
        return parts[0]
    cells = np.concatenate([cells for cells, _ in parts])
    order = stable_order(cells)
    starts, _ = runs(cells[order])
    values = np.concatenate([values for _, values in parts], axis=1).take(order, axis=1)
    return cells[order[starts]], np.add.reduceat(values, starts, axis=1)

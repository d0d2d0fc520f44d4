"""Preference matrices from lists (Section 4)."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy.sparse import csr_array

from prefrank.arrays import Ints, runs
from prefrank.ranking.lists import Block, Lists
from prefrank.ranking.weightings import Weight


def preference_matrices(lists: Lists, weights: Sequence[Weight]) -> list[csr_array]:
    """A for each weight: a_ij is how much object i is preferred to object j.

    Lists with the same l and k share a weight, so their pairs are counted once, in whole numbers.
    """
    empty = csr_array((lists.objects, lists.objects), dtype=float)
    matrices = [empty for _ in weights]
    for shape, blocks in groupby(lists.blocks, key=lambda block: (block.length, block.preferences)):
        counts = sum((_count(_pairs(block, lists.objects), lists.objects) for block in blocks), empty)
        matrices = [
            matrix + counts * weight(*shape) for matrix, weight in zip(matrices, weights, strict=True)
        ]
    return matrices


def _pairs(block: Block, objects: int) -> Ints:
    """Each preference of i to j, as the cell number i * objects + j."""
    size, lists = block.items.shape
    has_ties = block.below.shape[1] == lists
    cells = []
    for place in range(size - 1):
        later = block.items[place].astype(np.int64) * objects + block.items[place + 1 :]
        cells.append(later[block.above[place + 1 :] > place] if has_ties else later.ravel())
    return np.concatenate(cells)


def _count(cells: Ints, objects: int) -> csr_array:
    if objects**2 <= 4 * len(cells):
        counts = np.bincount(cells)
        filled = np.flatnonzero(counts)
        counts = counts[filled]
    else:
        cells.sort()
        starts, counts = runs(cells)
        filled = cells[starts]
    row_starts = np.searchsorted(filled, np.arange(objects + 1) * objects)
    return csr_array((counts.astype(float), filled % objects, row_starts), shape=(objects, objects))

"""Counts the preferences of millions of lists, a block at a time. preferences.py states the rule plainly.

A block holds lists of one length side by side, so one step handles a place on all of them. With the objects
0, 1 and 2, the lists (0, 1, 2) and (2, 0, 1) make this block:

    place 0:   0  2
    place 1:   1  0
    place 2:   2  1

Place 0 beats places 1 and 2, which gives the pairs (0, 1), (2, 0), (0, 2) and (2, 1). Place 1 beats place 2, which
gives (1, 2) and (0, 1). The pair (i, j) is cell 3 i + j of the matrix, so the cells are 1, 6, 2, 7, 5 and 1.
Counting them gives a_01 = 2, and 1 for each of the other four.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array

from prefrank.arrays import Floats, Ints, index_type, runs, stable_order
from prefrank.ranking.lists import PAIRS_PER_BLOCK, Block, Lists
from prefrank.ranking.weightings import Weight

Cells = tuple[Ints, Floats]
"""The sorted numbers of the filled cells, and their values in one row for each matrix."""


def preference_matrices(lists: Lists, weights: Sequence[Weight]) -> list[csr_array]:
    """Returns the preference matrix A under each weight."""
    return pair_sums(lists, lambda block: [weight(block.length, block.preferences) for weight in weights], len(weights))


def pair_sums(lists: Lists, worth: Callable[[Block], list[float]], matrices: int) -> list[csr_array]:
    """Adds up several matrices at once. `worth` says what a preference from a block adds to each."""
    size = lists.objects
    cells, values = _add(_weighted_counts(lists, worth), matrices)
    columns, row_starts = cells % max(size, 1), np.searchsorted(cells, np.arange(size + 1) * size)
    return [csr_array((row, columns, row_starts), shape=(size, size)) for row in values]


def _weighted_counts(lists: Lists, worth: Callable[[Block], list[float]]) -> Iterator[Cells]:
    """The pairs of all blocks of equal worth are counted together, in whole numbers."""
    alike = defaultdict(list)
    for block in lists.blocks:
        alike[tuple(worth(block))].append(block)
    for values, blocks in alike.items():
        cells, counts = _count(blocks, lists.objects)
        yield cells, np.array(values)[:, None] * counts


def _pairs(block: Block, objects: int) -> Ints:
    """Returns the cell of each preference in the block: every place beats the later ones that it is not tied with."""
    items, cells = block.items.astype(np.int64), []
    for place in range(len(items) - 1):
        later = items[place] * objects + items[place + 1 :]
        cells.append(later[block.above[place + 1 :] > place] if block.has_ties else later.ravel())
    return np.concatenate(cells)


def _count(blocks: list[Block], objects: int) -> Cells:
    """Many pairs among few objects are tallied in a whole matrix, and the others by sorting."""
    pairs = (_pairs(block, objects) for block in blocks)
    if objects**2 > 4 * min(PAIRS_PER_BLOCK, sum(block.preferences * block.items.shape[1] for block in blocks)):
        return _add((_count_by_sorting(cells.astype(index_type(objects**2))) for cells in pairs), 1)
    counts = np.zeros(objects**2, dtype=np.int64)
    for cells in pairs:
        counts += np.bincount(cells, minlength=objects**2)
    filled = np.flatnonzero(counts)
    return filled, counts[None, filled].astype(float)


def _count_by_sorting(cells: Ints) -> Cells:
    cells.sort()
    starts, sizes = runs(cells)
    return cells[starts].astype(np.int64), sizes[None].astype(float)


def _add(parts: Iterable[Cells], matrices: int) -> Cells:
    """Adds the parts up as they come, so that no more is held than the sum and one block."""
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

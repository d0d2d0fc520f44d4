"""Array types, and the few operations on runs of sorted values that reading and ranking share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


def opens_run(*columns: NDArray[Any]) -> Mask:
    """Marks each row that differs, in any column, from the row before."""
    opens = np.zeros(len(columns[0]), dtype=bool)
    opens[:1] = True
    for column in columns:
        opens[1:] |= column[1:] != column[:-1]
    return opens


def runs(*columns: NDArray[Any]) -> tuple[Ints, Ints]:
    """Returns the start and the size of each run of equal rows."""
    starts = np.flatnonzero(opens_run(*columns))
    ends = np.empty_like(starts)
    ends[:-1], ends[-1:] = starts[1:], len(columns[0])
    return starts, ends - starts


def index_type(count: int) -> np.dtype[np.signedinteger[Any]]:
    """Returns the narrowest type that holds -1 to `count`."""
    return next(np.dtype(f"int{bits}") for bits in (8, 16, 32, 64) if count < 2 ** (bits - 1))


def stable_order(values: Ints) -> Ints:
    """Sorts integers from 0 up like a stable argsort, but faster: 16 bits at a time, which NumPy sorts by radix."""
    if (values[1:] >= values[:-1]).all():
        return np.arange(len(values))
    order = np.argsort(values.astype(np.uint16), kind="stable")
    for shift in range(16, int(values.max()).bit_length(), 16):
        order = order.take(np.argsort((values >> shift).astype(np.uint16).take(order), kind="stable"))
    return order


def rows_by_value(values: Ints) -> list[Ints]:
    """Returns the row numbers of each distinct value, smallest value first."""
    order = stable_order(values)
    starts, sizes = runs(values[order])
    return [order[start : start + size] for start, size in zip(starts, sizes, strict=True)]


def scrambled(values: NDArray[np.integer[Any]]) -> NDArray[np.uint64]:
    """Hashes each value to 64 bits, by multiplying with odd constants and folding the high bits down."""
    hashes = values.astype(np.uint64)
    for multiplier in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9):
        hashes *= np.uint64(multiplier)
        hashes ^= hashes >> np.uint64(31)
    return hashes

"""Columns of text as integer codes into their values, so that work on text is done once for each value."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from prefrank.arrays import Ints, Mask, index_type
from prefrank.text import cell_text

# Above this a column holds IDs, which are cheaper to match a year at a time.
_MERGE_UP_TO = 200_000


@dataclass(frozen=True)
class Column:
    codes: Ints
    values: pa.Array
    """Text without nulls. A value may stand more than once until `distinct` is called."""

    @classmethod
    def from_arrow(cls, array: pa.Array) -> Self:
        if pa.types.is_null(array.type):
            return cls.constant("", len(array))
        if not pa.types.is_dictionary(array.type):
            array = array.dictionary_encode()
        values, codes = _as_text(array.dictionary), array.indices
        if codes.null_count:
            codes = codes.cast(pa.int32()).fill_null(len(values))
            values = pa.concat_arrays([values, pa.array([""], pa.large_string())])
        return cls(codes.to_numpy().astype(index_type(len(values))), values)

    @classmethod
    def from_runs(cls, texts: pa.Array) -> Self:
        """Without hashing, for a column whose equal values mostly follow each other."""
        opens = np.ones(len(texts), dtype=bool)
        opens[1:] = pc.not_equal(texts[1:], texts[:-1]).to_numpy(zero_copy_only=False)
        return cls(np.cumsum(opens, dtype=np.int32) - 1, texts.take(np.flatnonzero(opens)).cast(pa.large_string()))

    @classmethod
    def from_texts(cls, texts: Sequence[str]) -> Self:
        return cls.from_arrow(pa.array(texts, pa.large_string()))

    @classmethod
    def constant(cls, text: str, rows: int) -> Self:
        return cls(np.zeros(rows, dtype=np.int8), pa.array([text], pa.large_string()))

    @classmethod
    def concatenate(cls, parts: Sequence["Column"]) -> Self:
        if not parts:
            return cls.constant("", 0)
        if len(parts) == 1:
            return cls(parts[0].codes, parts[0].values)
        values = pa.concat_arrays([part.values for part in parts])
        starts = np.cumsum([0, *(len(part.values) for part in parts[:-1])], dtype=np.int32)
        if len(values) > _MERGE_UP_TO:
            return cls(np.concatenate([p.codes + start for start, p in zip(starts, parts, strict=True)]), values)
        merged = cls(np.arange(len(values), dtype=np.int32), values).distinct()
        codes = [merged.codes[start:].take(part.codes) for start, part in zip(starts, parts, strict=True)]
        return cls(np.concatenate(codes), merged.values)

    def __len__(self) -> int:
        return len(self.codes)

    def texts(self) -> list[str]:
        texts: list[str] = self.values.to_pylist()
        return texts

    def distinct(self) -> Self:
        encoded = self.values.dictionary_encode()
        renumbering = encoded.indices.to_numpy().astype(index_type(len(encoded.dictionary)))
        return type(self)(renumbering.take(self.codes), encoded.dictionary)

    def trimmed(self) -> Self:
        return type(self)(self.codes, pc.utf8_trim_whitespace(self.values))

    def take(self, rows: Ints) -> Self:
        """These rows, with only the values that they use."""
        codes = self.codes.take(rows).astype(np.intp)
        if not len(codes):
            return self.constant("", 0)
        first = int(codes.min())
        codes -= first
        used = np.zeros(int(codes.max()) + 1, dtype=bool)
        used[codes] = True
        values = self.values.slice(first, len(used)).filter(used)
        return type(self)((np.cumsum(used, dtype=index_type(len(values))) - 1).take(codes), values)

    def equals(self, text: str, rows: Ints | slice = slice(None)) -> Mask:
        """Which rows hold this text, spaces at the ends aside."""
        matching = pc.equal(pc.utf8_trim_whitespace(self.values), text.strip()).to_numpy(zero_copy_only=False)
        codes = self.codes[rows]
        return np.asarray(matching[codes]) if matching.any() else np.zeros(len(codes), dtype=bool)


def combinations(columns: Sequence[Column]) -> tuple[Ints, list[tuple[str, ...]]]:
    """Numbers the distinct rows of these columns, in the order of their text."""
    combined, count = np.zeros(len(columns[0]), dtype=np.int64), 1
    for column in columns:
        if count * len(column.values) >= 2**62:
            combined, count = _renumber(combined)
        combined = combined * len(column.values) + column.codes
        count *= len(column.values)
    combined, count = _renumber(combined)
    example = np.empty(count, dtype=np.int64)
    example[combined] = np.arange(len(combined))
    rows = list(zip(*(column.values.take(column.codes[example]).to_pylist() for column in columns), strict=True))
    number = {row: index for index, row in enumerate(sorted(set(rows)))}
    return np.array([number[row] for row in rows], dtype=index_type(count)).take(combined), list(number)


def _renumber(keys: Ints) -> tuple[Ints, int]:
    encoded = pa.array(keys).dictionary_encode()
    return encoded.indices.to_numpy().astype(np.int64), len(encoded.dictionary)


def _as_text(values: pa.Array) -> pa.Array:
    kind = values.type
    if pa.types.is_timestamp(kind):
        values = values.cast(pa.timestamp("us", kind.tz), safe=False)  # Python has no nanoseconds.
    if pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_integer(kind):
        return values.cast(pa.large_string()).fill_null("")
    return pa.array([cell_text(value) for value in values.to_pylist()], pa.large_string())

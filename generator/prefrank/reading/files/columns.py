"""Columns of text as integer codes into their values, so that work on text is done once for each value."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from prefrank.arrays import Ints, Mask, index_type
from prefrank.arrow import number_array, text_array, text_scalar, to_numpy
from prefrank.spelling import cell_text

# Above this a column holds IDs, which are cheaper to match a year at a time.
_MERGE_UP_TO = 200_000
ROUNDED = "~~"
"""This is put before a number that has lost digits, so that it is refused if its column is used."""


@dataclass(frozen=True)
class Column:
    codes: Ints
    values: pa.Array
    """The values are text without nulls. One may stand more than once until `distinct` is called."""

    @classmethod
    def from_arrow(cls, array: pa.Array) -> Self:
        if isinstance(array, pa.ExtensionArray):
            array = array.storage
        if pa.types.is_null(array.type):
            return cls.constant("", len(array))
        if pa.types.is_nested(array.type):
            return cls.from_texts([";".join(map(cell_text, cell or ())) for cell in array.to_pylist()])
        if not pa.types.is_dictionary(array.type):
            array = array.dictionary_encode()
        values, codes = _as_text(array.dictionary), array.indices
        if codes.null_count:
            codes = codes.cast(pa.int64()).fill_null(number_array(np.array([len(values)], np.int64))[0])
            values = pa.concat_arrays([values, text_array([""])])
        return cls(to_numpy(codes).astype(index_type(len(values))), values)

    @classmethod
    def from_runs(cls, texts: pa.Array) -> Self:
        """Codes a column whose equal values mostly follow each other, without hashing them."""
        opens = np.ones(len(texts), dtype=bool)
        opens[1:] = to_numpy(pc.not_equal(texts[1:], texts[:-1]))
        values = texts.take(number_array(np.flatnonzero(opens))).cast(pa.large_string())
        return cls(np.cumsum(opens, dtype=np.int32) - 1, values)

    @classmethod
    def from_texts(cls, texts: Iterable[str]) -> Self:
        number: dict[str, int] = {}
        codes = [number.setdefault(text, len(number)) for text in texts]
        return cls(np.array(codes, dtype=index_type(len(number))), text_array(number))

    @classmethod
    def constant(cls, text: str, rows: int) -> Self:
        return cls(np.zeros(rows, dtype=np.int8), text_array([text]))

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

    def __getitem__(self, row: int) -> str:
        return str(self.values[int(self.codes[row])].as_py())

    def texts(self) -> list[str]:
        """Returns the values, which the codes refer to."""
        texts: list[str] = self.values.to_pylist()
        return texts

    def cells(self) -> list[str]:
        """Returns the text of every row."""
        cells: list[str] = self.values.take(number_array(self.codes)).to_pylist()
        return cells

    def whole(self) -> "Column":
        return self

    def distinct(self) -> Self:
        encoded = self.values.dictionary_encode()
        renumbering = to_numpy(encoded.indices).astype(index_type(len(encoded.dictionary)))
        return type(self)(renumbering.take(self.codes), encoded.dictionary)

    def trimmed(self) -> Self:
        return type(self)(self.codes, pc.utf8_trim_whitespace(self.values))

    def as_ids(self) -> Self:
        """Undoes what a keyboard or a program added: wide digits, invisible marks, spaces, and the `.0` of `158.0`.

        Case matters, but not in an e-mail address.
        """
        values = self.values
        if not self._content().isascii():
            values = pc.replace_substring_regex(pc.utf8_normalize(values, "NFKC"), r"\p{Cf}", "")
        if values is not self.values or self.may_contain(" \t\n\r\v\f\x1c\x1d\x1e\x1f"):
            values = pc.utf8_trim_whitespace(values)
        if self.may_contain("."):
            values = pc.replace_substring_regex(values, r"^(\d+)\.0$", r"\1")
        if self.may_contain("@"):
            values = pc.if_else(pc.match_substring(values, "@"), pc.utf8_lower(values), values)
        return type(self)(self.codes, values)

    def mapped(self, change: Callable[[str], str]) -> Self:
        return type(self)(self.codes, text_array(map(change, self.texts())))

    def at(self, rows: Ints) -> Self:
        """Returns these rows, with all the values."""
        return type(self)(self.codes.take(rows), self.values)

    def take(self, rows: Ints) -> Self:
        """Returns these rows, with only the values that they use."""
        codes = self.codes.take(rows).astype(np.intp)
        if not len(codes):
            return self.constant("", 0)
        first = int(codes.min())
        codes -= first
        used = np.zeros(int(codes.max()) + 1, dtype=bool)
        used[codes] = True
        values = self.values.take(number_array(first + np.flatnonzero(used)))
        return type(self)((np.cumsum(used, dtype=index_type(len(values))) - 1).take(codes), values)

    def equals(self, text: str, rows: Ints | slice = slice(None)) -> Mask:
        """Tells which rows hold this text, spaces at the ends aside."""
        return self._rows_where(pc.equal(pc.utf8_trim_whitespace(self.values), text_scalar(text.strip())), rows)

    def matches(self, expression: str) -> Mask:
        """Tells which rows fit this regular expression as a whole, in any case."""
        return self._rows_where(pc.match_substring_regex(self.values, f"^(?:{expression})$", ignore_case=True))

    def may_contain(self, marks: str) -> bool:
        """Tells whether any of these ASCII marks occurs. It spares a million IDs the test against a pattern."""
        content = self._content()
        return any(mark in content for mark in marks.encode())

    def _content(self) -> bytes:
        buffer = self.values.buffers()[2]
        return bytes(buffer.to_pybytes()) if buffer else b""

    def _rows_where(self, values: pa.Array, rows: Ints | slice = slice(None)) -> Mask:
        matching, codes = to_numpy(values), self.codes[rows]
        return np.asarray(matching[codes]) if matching.any() else np.zeros(len(codes), dtype=bool)


@dataclass(frozen=True)
class SparseColumn:
    """A column that is mostly blank keeps only its filled cells."""

    rows: Ints
    filled: Column
    length: int

    def whole(self) -> Column:
        blank = len(self.filled.values)
        codes = np.full(self.length, blank, dtype=index_type(blank))
        codes[self.rows] = self.filled.codes
        return Column(codes, pa.concat_arrays([self.filled.values, text_array([""])]))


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
    rows = list(zip(*(column.at(example).cells() for column in columns), strict=True))
    number = {row: index for index, row in enumerate(sorted(set(rows)))}
    return np.array([number[row] for row in rows], dtype=index_type(count)).take(combined), list(number)


def _renumber(keys: Ints) -> tuple[Ints, int]:
    encoded = number_array(keys).dictionary_encode()
    return to_numpy(encoded.indices).astype(np.int64), len(encoded.dictionary)


def _as_text(values: pa.Array) -> pa.Array:
    kind = values.type
    if pa.types.is_timestamp(kind):
        values = values.cast(pa.timestamp("us", kind.tz), safe=False)  # Python has no nanoseconds.
        if kind.tz is None:  # Nearly every row may have a time of its own, so Arrow spells them.
            texts = values.cast(pa.large_string()).fill_null(text_scalar(""))
            return pc.replace_substring_regex(texts, r"( 00:00:00)?\.000000$", "")
    if pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_integer(kind):
        texts = values.cast(pa.large_string())
        return texts.fill_null(text_scalar("")) if texts.null_count else texts
    return text_array(map(float32_text if kind == pa.float32() else cell_text, values.to_pylist()))


def float32_text(value: object) -> str:
    """Spells a number of single precision as it was typed: 52.01, and not 52.0099983215332."""
    if not isinstance(value, float) or not np.isfinite(value):
        return cell_text(value)
    return f"{ROUNDED}{int(value)}" if abs(value) >= 2**24 else cell_text(float(str(np.float32(value))))

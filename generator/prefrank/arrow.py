"""Conversions between NumPy and Arrow through their buffers.

`pa.array` and `Array.to_numpy` import pandas to look for its types, which is a fifth of a short command's time.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def number_array(values: NDArray[Any]) -> pa.Array:
    """An Arrow array of these numbers, with a null for each NaN."""
    values = np.ascontiguousarray(values)
    present = pa.py_buffer(np.packbits(~np.isnan(values), bitorder="little")) if values.dtype.kind == "f" else None
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [present, pa.py_buffer(values)])


def text_array(texts: Iterable[str]) -> pa.Array:
    encoded = [text.encode(errors="replace") for text in texts]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    return pa.LargeStringArray.from_buffers(len(encoded), pa.py_buffer(ends), pa.py_buffer(b"".join(encoded)))


def text_scalar(text: str) -> pa.Scalar:
    return text_array([text])[0]


def to_numpy(array: pa.Array) -> NDArray[Any]:
    """The numbers or truth values of an array that has no nulls."""
    if pa.types.is_boolean(array.type):
        return to_numpy(array.cast(pa.uint8())).view(bool)
    return np.from_dlpack(array)

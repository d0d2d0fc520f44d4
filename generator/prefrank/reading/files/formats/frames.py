"""DataFrames handed to the Python API."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from prefrank.reading.files.columns import Column, float32_text
from prefrank.reading.files.sheet import Sheet
from prefrank.spelling import cell_text


class FrameSheet(Sheet):
    def __init__(self, frame: pd.DataFrame) -> None:
        named_index = all(name is not None and name not in frame.columns for name in frame.index.names)
        square = len(frame) > 1 and set(frame.index) == set(frame.columns)
        if square:
            frame = frame.rename_axis("code")
        self._frame = frame.reset_index() if named_index or square else frame
        super().__init__(None, [cell_text(name) for name in self._frame.columns])

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        yield [self._column(index) for index in indexes]

    def _column(self, index: int) -> Column:
        codes, values = pd.factorize(self._frame.iloc[:, index])
        spell = float32_text if str(self._frame.dtypes.iloc[index]).lower() == "float32" else cell_text
        texts = Column.from_texts([*map(spell, values.tolist()), ""])
        return Column(np.asarray(texts.codes[codes]), texts.values)  # A missing value's -1 picks the blank.

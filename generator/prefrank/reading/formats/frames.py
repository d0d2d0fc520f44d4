"""DataFrames handed to the Python API."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from prefrank.reading.columns import Column
from prefrank.reading.tables import Table
from prefrank.text import cell_text


class FrameTable(Table):
    def __init__(self, frame: pd.DataFrame) -> None:
        named_index = all(name is not None and name not in frame.columns for name in frame.index.names)
        square = len(frame) > 1 and set(frame.index) == set(frame.columns)
        if square:
            frame = frame.rename_axis("code")
        self._frame = frame.reset_index() if named_index or square else frame
        super().__init__(None, [cell_text(name) for name in self._frame.columns])

    def read(self, indexes: Sequence[int]) -> list[Column]:
        return [self._column(index) for index in indexes]

    def _column(self, index: int) -> Column:
        codes, values = pd.factorize(self._frame.iloc[:, index])
        texts = Column.from_texts([*map(cell_text, values.tolist()), ""])
        return Column(np.asarray(texts.codes[codes]), texts.values)  # A missing value's -1 picks the blank.

    def locate(self, record: int) -> str:
        return f"row {record + 1}"

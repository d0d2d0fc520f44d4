"""How many decimals a figure may keep where the counts behind it are rounded."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefrank.arrays import Ints

DECIMALS = 3


def supported_decimals(comparisons: NDArray[Any], step: int) -> Ints:
    """A ratio keeps a decimal only if that is worth half a step of the counts or more, but it keeps at least one."""
    decimals = np.floor(np.log10(np.maximum(2 * comparisons / step, 1)) + 1e-9)
    return np.asarray(decimals.clip(1, DECIMALS).astype(np.int64))


def share_decimals(preferences: float, step: int) -> int:
    """Returns the decimals that a share of all preferences keeps."""
    return int(supported_decimals(np.array(preferences / 2), step))

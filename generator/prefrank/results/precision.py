"""How many decimals a figure may keep where the counts behind it are rounded."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefrank.arrays import Ints
from prefrank.results.public import Figures

DECIMALS = 3
_SLACK = 1e-9


def supported_decimals(comparisons: NDArray[Any], step: int) -> Ints:
    """A ratio keeps a decimal only if that is worth half a step of the counts or more, but it keeps at least one."""
    decimals = np.floor(np.log10(np.maximum(2 * comparisons / step, 1)) + 1e-9)
    return np.asarray(decimals.clip(1, DECIMALS).astype(np.int64))


def share_decimals(preferences: float, step: int) -> int:
    """Returns the decimals that a share of all preferences keeps."""
    return int(supported_decimals(np.array(preferences / 2), step))


def at_one_precision(ranking: dict[str, Figures]) -> dict[str, Figures]:
    """Gives all scores the decimals of the coarsest, so that none is higher than the one above it.

    Intervals are rounded outwards, so they hold all that they held.
    """
    kept = {figures.decimals for figures in ranking.values()}
    if len(kept) < 2:
        return ranking
    decimals = min(filter(None, kept))
    per_unit, even, above = 10**decimals, {}, None
    for key, figures in ranking.items():
        score = math.floor(figures.score * per_unit + 0.5 + _SLACK) / per_unit
        # A score that was already rounded to a half may go either way. The row above it can tell which.
        if above and above.group == figures.group:
            score = min(score, above.score)
        low, high = figures.score_low, figures.score_high
        above = even[key] = figures._replace(
            score=score,
            score_low=None if low is None else math.floor(low * per_unit + _SLACK) / per_unit,
            score_high=None if high is None else math.ceil(high * per_unit - _SLACK) / per_unit,
            decimals=decimals,
        )
    return even

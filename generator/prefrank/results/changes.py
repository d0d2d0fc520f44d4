"""How the objects of a table moved since the previous published year, from the two years' public figures."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from prefrank.ranking.uncertainty.movers import notable_changes
from prefrank.results.public import Figures


class Change(NamedTuple):
    places: int
    """These are the places gained."""
    notable: bool


def changes_between(before: Mapping[str, Figures], now: Mapping[str, Figures], test: bool) -> dict[str, Change]:
    """Both years' figures go by the same keys. Ranks compare between years only in the largest group.

    With `test`, a change is notable if the score moved beyond the noise, and the rank moved the same way.
    """
    pairs = {
        key: (before[key], new) for key, new in now.items() if key in before and before[key].group == new.group == 1
    }
    direction = np.zeros(len(pairs), dtype=np.int64)
    if test and pairs:
        scores, low, high, applicants = (
            np.array([[getattr(figures, part) for figures in pair] for pair in pairs.values()]).T
            for part in ("score", "score_low", "score_high", "applicants")
        )
        direction = notable_changes(scores[1] - scores[0], (high - low) / 2, applicants)
    return {
        key: Change(old.rank - new.rank, way * (old.rank - new.rank) > 0)
        for (key, (old, new)), way in zip(pairs.items(), direction.tolist(), strict=True)
    }

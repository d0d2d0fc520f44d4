"""How the objects of a table moved since the previous published year, from the two years' public figures."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from prefrank.arrays import Floats
from prefrank.ranking.uncertainty.movers import CommonChange, common_change, notable_changes, notable_moves
from prefrank.results.public import Figures

Pair = tuple[Figures, Figures]


class Change(NamedTuple):
    places: int
    """These are the places gained."""
    notable: bool


def changes_between(
    before: Mapping[str, Figures], now: Mapping[str, Figures], test: bool, rescale: bool = True
) -> dict[str, Change]:
    """Both years' figures go by the same keys.

    With `test`, a change is notable if the score moved beyond the noise, and the rank moved the same way.
    Editions in format 1 were published without `rescale`, which allows for a change of scale that all scores share.
    """
    pairs = _comparable(before, now)
    direction = np.zeros(len(pairs), dtype=np.int64)
    if test and pairs:
        scores, margins, applicants = _as_arrays(pairs.values())
        if rescale:
            direction = notable_moves(scores, margins, applicants)
        else:
            direction = notable_changes(scores[1] - scores[0], margins, applicants)
    return {
        key: Change(old.rank - new.rank, way * (old.rank - new.rank) > 0)
        for (key, (old, new)), way in zip(pairs.items(), direction.tolist(), strict=True)
    }


def change_of_scale(before: Mapping[str, Figures], now: Mapping[str, Figures]) -> CommonChange:
    """Returns what puts the earlier year's scores on the later one's scale."""
    pairs = _comparable(before, now)
    return common_change(*_as_arrays(pairs.values())[:2]) if pairs else CommonChange()


def _comparable(before: Mapping[str, Figures], now: Mapping[str, Figures]) -> dict[str, Pair]:
    """Ranks and scores compare between years only in the largest group."""
    return {
        key: (before[key], new) for key, new in now.items() if key in before and before[key].group == new.group == 1
    }


def _as_arrays(pairs: Iterable[Pair]) -> tuple[Floats, Floats, Floats]:
    """Returns the scores, margins and applicants, with a row for each year. A matrix has neither of the last two."""
    cells = [[(f.score, f.score_low, f.score_high, f.applicants) for f in pair] for pair in pairs]
    scores, low, high, applicants = np.array(cells, dtype=float).T
    return scores, np.nan_to_num(high - low) / 2, applicants

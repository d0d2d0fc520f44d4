"""Rounds counts, and cuts the scores so that they cannot undo that. Ranks still come from the exact values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefrank.arrays import Floats
from prefrank.ranking.rankings import Ranking
from prefrank.ranking.uncertainty.equations import EQUATIONS
from prefrank.ranking.uncertainty.intervals import Intervals
from prefrank.ranking.uncertainty.margins import least_margin
from prefrank.results.precision import DECIMALS, supported_decimals

# A segment can be subtracted from the whole, which magnifies what its scores tell.
SEGMENT_DECIMALS = 2
# With fewer rivals than this, a least squares score is little more than a ratio of two counts.
FEW_RIVALS = 10


def rounded(counts: NDArray[Any], step: int) -> NDArray[Any]:
    """Halves go away from zero, so that a row sum and its opposite round alike."""
    return counts if step == 1 else np.sign(counts) * np.floor(np.abs(counts) / step + 0.5 + 1e-9) * step


def cut_scores(ranking: Ranking, intervals: Intervals | None, step: int, is_segment: bool) -> dict[str, NDArray[Any]]:
    """Returns the columns that replace the exact ones. Whatever decides the precision is itself published."""
    equation, comparisons = EQUATIONS[ranking.method], rounded(ranking.comparisons, step)
    decimals = supported_decimals(comparisons, step)
    if equation.links_clusters:
        decimals = np.where(ranking.rivals < FEW_RIVALS, decimals, DECIMALS)
    decimals = np.minimum(decimals, SEGMENT_DECIMALS if is_segment else DECIMALS) * (not equation.is_a_count)
    unit: Floats = np.full(len(decimals), float(step)) if equation.is_a_count else 10.0**-decimals
    score = np.sign(ranking.score) * np.floor(np.abs(ranking.score) / unit + 0.5 + 1e-9) * unit
    if intervals is None or ranking.applicants is None:
        return {"score": score, "decimals": decimals}
    # The least margin follows from the exact applicants, so that of the fewest who round alike takes its place.
    least = least_margin(rounded(ranking.applicants, step) - step // 2) * (
        comparisons + step / 2 if equation.is_a_count else 1
    )
    # The interval is centred on the cut score, for its exact middle would give the exact score away.
    margin = np.ceil(np.maximum(intervals.score_high - ranking.score, least) / unit + 0.5) * unit
    return {"score": score, "decimals": decimals, "score_low": score - margin, "score_high": score + margin}

"""Which changes of score between two years are beyond the noise. Published figures are all that it needs.

Every array has a row for the earlier year and one for the later, and a column for each object.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from prefrank.arrays import Floats, Ints
from prefrank.ranking.ranks import EQUAL_WITHIN
from prefrank.ranking.uncertainty.margins import Z_95

# Real applicants raise more false alarms than the theory does, so the test aims well under one table in twenty.
FALSE_ALARM_CHANCE = 0.01
# An applicant's pull on a score has heavy tails, so its spread is known as well as from this share of them.
FREEDOM_PER_APPLICANT = 1 / 3
_DRAWS = 200
# An object that lies this many standard errors off has moved by itself, and tells nothing of the scale.
_APART = 4
_MOST_APART = 0.2


class CommonChange(NamedTuple):
    """What happened to all scores alike: one that only kept its place became `shift + scale * score`."""

    scale: float = 1.0
    shift: float = 0.0
    scale_variance: float = 0.0


def common_change(scores: Floats, margins: Floats) -> CommonChange:
    """The scale is the ratio of the two years' spreads, each less what its noise adds. The shift is the median one.

    Up to a fifth of the objects are left out of the spreads, the furthest first, if they moved by themselves.
    """
    variances = (margins / Z_95) ** 2
    noise = variances.sum(axis=0)
    weights = 1 / (noise + np.median(noise) + EQUAL_WITHIN)  # The median keeps a few large objects from deciding.
    scale = float(_ratio_of_spreads(scores, variances, weights))
    for _ in range(int(_MOST_APART * len(weights))):
        changes = scores[1] - scale * scores[0]
        errors = np.sqrt(variances[1] + scale**2 * variances[0]) + EQUAL_WITHIN
        distances = np.abs(changes - np.median(changes)) / errors * (weights > 0)
        if distances.max() < _APART:
            break
        weights[distances.argmax()] = 0
        scale = float(_ratio_of_spreads(scores, variances, weights))
    drawn = scores + np.sqrt(variances) * np.random.default_rng(0).standard_normal((_DRAWS, *scores.shape))
    doubt = _ratio_of_spreads(drawn, 2 * variances, weights).var()  # A drawn score has its noise twice.
    return CommonChange(scale, float(np.median(scores[1] - scale * scores[0])), float(doubt))


def _ratio_of_spreads(scores: Floats, variances: Floats, weights: Floats) -> Floats:
    """Where a year's scores spread hardly more than noise would make them, there is no scale to tell, and this is 1."""
    shares = weights / weights.sum()
    noise = variances @ (shares * (1 - shares))
    spreads = (scores - (scores @ shares)[..., None]) ** 2 @ shares - noise
    spreads = np.where((spreads > noise / 4 + EQUAL_WITHIN).all(axis=-1, keepdims=True), spreads, 1)
    return np.asarray(np.sqrt(spreads[..., 1] / spreads[..., 0]))


def notable_moves(scores: Floats, margins: Floats, applicants: Floats) -> Ints:
    """Returns 1 for a notable rise, -1 for a notable fall, and else 0, once the common change of scale is taken out."""
    scale, _, scale_variance = common_change(scores, margins)
    unsure_scale = scale_variance * (scores[0] - np.median(scores[0])) ** 2
    changes = scores[1] - scale * scores[0]
    return notable_changes(changes, margins * [[scale], [1]], applicants, unsure_scale, FALSE_ALARM_CHANCE)


def notable_changes(
    changes: Floats, margins: Floats, applicants: Floats, more_variance: Floats | float = 0.0, chance: float = 0.05
) -> Ints:
    """Returns 1 for a notable rise, -1 for a notable fall, and else 0, for changes between scores on one scale.

    A year's zero is the mean of whichever objects it has, so a change is measured against the median change.
    The `chance` of a false alarm is for the whole table (Bonferroni): at 5% each, 180 objects would give nine.
    That far out in the tails, a spread that was itself estimated calls for Student's t, with Welch's freedom.
    With its defaults, this is the whole test by which editions in format 1 were published.
    """
    if len(changes) < 2:
        return np.zeros(len(changes), dtype=np.int64)
    variances = (margins / Z_95) ** 2
    variance = variances.sum(axis=0)
    freedom = variance**2 / (variances**2 / np.maximum(FREEDOM_PER_APPLICANT * applicants, 1)).sum(axis=0)
    order = np.argsort(changes, kind="stable")
    drawn = changes[order] + np.sqrt(variance[order]) * np.random.default_rng(0).standard_normal((_DRAWS, len(order)))
    deviation = np.sqrt(variance + more_variance + np.median(drawn, axis=1).var())  # The median has noise of its own.
    relative = changes - np.median(changes)
    critical = stdtrit(freedom, 1 - chance / 2 / len(changes))
    return np.where(np.abs(relative) > critical * deviation + EQUAL_WITHIN, np.sign(relative), 0).astype(np.int64)

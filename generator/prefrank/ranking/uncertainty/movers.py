"""Which changes of score between two years are beyond the noise. Published figures are all that it needs."""

import numpy as np
from scipy.special import stdtrit

from prefrank.arrays import Floats, Ints
from prefrank.ranking.ranks import EQUAL_WITHIN
from prefrank.ranking.uncertainty.margins import Z_95

FALSE_ALARM_CHANCE = 0.05
# An applicant's pull on a score has heavy tails, so its spread is known as well as from this share of them.
FREEDOM_PER_APPLICANT = 1 / 3
_DRAWS = 200


def notable_changes(changes: Floats, margins: Floats, applicants: Floats) -> Ints:
    """Returns 1 for a notable rise, -1 for a notable fall, and else 0. The other arrays have a row for each year.

    A year's zero is the mean of whichever objects it has, so a change is measured against the median change.
    The chance of a false alarm is for the whole table (Bonferroni): at 5% each, 180 objects would give nine.
    That far out in the tails, a spread that was itself estimated calls for Student's t, with Welch's freedom.
    """
    if len(changes) < 2:
        return np.zeros(len(changes), dtype=np.int64)
    variances = (margins / Z_95) ** 2
    variance = variances.sum(axis=0)
    freedom = variance**2 / (variances**2 / np.maximum(FREEDOM_PER_APPLICANT * applicants, 1)).sum(axis=0)
    order = np.argsort(changes, kind="stable")
    drawn = changes[order] + np.sqrt(variance[order]) * np.random.default_rng(0).standard_normal((_DRAWS, len(order)))
    deviation = np.sqrt(variance + np.median(drawn, axis=1).var())  # The median has noise of its own.
    relative = changes - np.median(changes)
    critical = stdtrit(freedom, 1 - FALSE_ALARM_CHANCE / 2 / len(changes))
    return np.where(np.abs(relative) > critical * deviation + EQUAL_WITHIN, np.sign(relative), 0).astype(np.int64)

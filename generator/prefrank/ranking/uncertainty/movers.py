"""Which changes of score between two years are beyond the noise. Published figures are all that it needs."""

from statistics import NormalDist

import numpy as np

from prefrank.arrays import Floats, Ints
from prefrank.ranking.ranks import EQUAL_WITHIN

FALSE_ALARM_CHANCE = 0.05
_DRAWS = 1_000


def notable_changes(changes: Floats, margins: Floats) -> Ints:
    """Returns 1 for a notable rise, -1 for a notable fall, and else 0. `margins` has a row for each of the two years.

    A year's zero is the mean of whichever objects it has, so a change is measured against the median change.
    The chance of a false alarm is for the whole table (Bonferroni): at 5% each, 180 objects would give nine.
    """
    if len(changes) < 2:
        return np.zeros(len(changes), dtype=np.int64)
    relative = changes - np.median(changes)
    spread = np.hypot(*margins) / NormalDist().inv_cdf(0.975)
    drawn = changes + spread * np.random.default_rng(0).standard_normal((_DRAWS, len(changes)))
    deviation = (drawn - np.median(drawn, axis=1, keepdims=True)).std(axis=0)  # The median has noise of its own.
    critical = NormalDist().inv_cdf(1 - FALSE_ALARM_CHANCE / 2 / len(changes))
    beyond = np.abs(relative) > critical * deviation + EQUAL_WITHIN
    return np.where(beyond, np.sign(relative), 0).astype(np.int64)

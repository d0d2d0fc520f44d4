"""Which changes between two years are beyond the noise."""

from statistics import NormalDist

import numpy as np

from prefrank.arrays import Floats, Ints
from prefrank.ranking.ranks import EQUAL_WITHIN

FALSE_ALARM_CHANCE = 0.05


def notable_changes(changes: Floats, draws: Floats) -> Ints:
    """1 for a notable rise, -1 for a notable fall, else 0, given changes of score and draws of their errors.

    A year's zero is the mean of whichever objects it has, so a change is measured against the median change.
    The chance of a false alarm is for the whole table (Bonferroni): at 5% each, 180 objects would give nine.
    """
    if len(changes) < 2:
        return np.zeros(len(changes), dtype=np.int64)
    relative = changes - np.median(changes)
    drawn = changes + draws
    deviation = (drawn - np.median(drawn, axis=1, keepdims=True)).std(axis=0)
    critical = NormalDist().inv_cdf(1 - FALSE_ALARM_CHANCE / 2 / len(changes))
    beyond = np.abs(relative) > critical * deviation + EQUAL_WITHIN
    return np.where(beyond, np.sign(relative), 0).astype(np.int64)

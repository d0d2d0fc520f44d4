"""What a 95% margin is, and how small it can be for a given number of applicants."""

import numpy as np

from prefrank.arrays import Floats, Ints

Z_95 = 1.959963984540054
UNSEEN_CHANCE = 0.05


def least_margin(applicants: Ints | Floats) -> Floats:
    """Applicants who all agree show no spread, yet a share of dissenters may have gone unseen.

    This is the largest share that n applicants would all miss one time in twenty (about 3/n). Each dissenter
    turns a win into a loss, which is a swing of 2 in a score that runs from −1 to 1.
    """
    return np.asarray(2 * (1 - UNSEEN_CHANCE ** (1 / np.maximum(applicants, 1))))

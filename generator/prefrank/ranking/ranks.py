"""From scores to ranks."""

import numpy as np

from prefrank.arrays import Floats, Ints, Mask, opens_run

# Scores this close differ only by rounding noise.
EQUAL_WITHIN = 1e-9


def shared_ranks(scores: Floats, group: Ints, ranked: Mask) -> Ints:
    """Ranks 1, 2, 2, 4 among the ranked objects of each group, and 0 for the others."""
    members = np.flatnonzero(ranked)
    order = members[np.lexsort((-scores[members], group[members]))]
    opens_group = opens_run(group[order])
    opens_rank = opens_group | (np.diff(scores[order], prepend=np.inf) < -EQUAL_WITHIN)
    _break_chains(scores[order], opens_rank)
    place = np.arange(len(order))
    ranks = np.zeros(len(scores), dtype=np.int64)
    ranks[order] = np.maximum.accumulate(place * opens_rank) - np.maximum.accumulate(place * opens_group) + 1
    return ranks


def _break_chains(falling: Floats, opens_rank: Mask) -> None:
    """Scores that are each close to the next may still drift apart. No tie spans more than the tolerance."""
    first = 0
    for place in np.flatnonzero(~opens_rank).tolist():
        first = place - 1 if opens_rank[place - 1] else first
        opens_rank[place] = falling[first] - falling[place] > EQUAL_WITHIN

"""Section 4 stated plainly: on a list, earlier beats later.

counting.py gives the same matrix for millions of lists, and a property test holds it to this module.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csr_array

from prefrank.ranking.weightings import Weight, unweighted

Choice = tuple[int, int]
"""A choice is a position and the number of an object. Equal positions are ties."""


def preference_matrix(lists: Iterable[Sequence[Choice]], objects: int, weight: Weight = unweighted) -> csr_array:
    """Each list prefers every object to those after it, and says nothing of the objects that it leaves out."""
    matrix = np.zeros((objects, objects))
    for choices in lists:
        first_position: dict[int, int] = {}
        for position, item in sorted(choices):
            first_position.setdefault(item, position)
        pairs = [(i, j) for i in first_position for j in first_position if first_position[i] < first_position[j]]
        for i, j in pairs:
            matrix[i, j] += weight(len(first_position), len(pairs))
    return csr_array(matrix)

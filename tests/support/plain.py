"""The paper's definitions with loops and dictionaries, for the fast code to be held to."""

from collections import defaultdict
from itertools import permutations

import numpy as np

EXAMPLE_3_1 = [[0, 0, 6, 6, 0], [0, 0, 10, 10, 0], [12, 20, 0, 6, 7], [12, 20, 6, 0, 0], [0, 0, 5, 0, 0]]


def preferences(rows, weighting):
    """Rows are (applicant, position, code, financing). Returns the matrix's cells, and who compared each code."""
    lists = defaultdict(dict)
    for applicant, position, code, financing in sorted(rows, key=lambda row: row[1]):
        lists[applicant, financing if weighting.startswith("adjusted-") else None].setdefault(code, position)
    cells, comparers = defaultdict(float), defaultdict(set)
    for (applicant, _), positions in lists.items():
        pairs = [(i, j) for i, j in permutations(positions, 2) if positions[i] < positions[j]]
        for i, j in pairs:
            divisor = {"unweighted": 1, "weighted": len(pairs), "moderately-weighted": len(positions) - 1}
            cells[i, j] += 1 / divisor[weighting.removeprefix("adjusted-")]
            comparers[i].add(applicant)
            comparers[j].add(applicant)
    return cells, comparers


def scores(cells, method):
    codes = sorted({code for pair in cells for code in pair})
    a = np.array([[cells.get((i, j), 0.0) for j in codes] for i in codes]).reshape(len(codes), len(codes))
    net, matches = (a - a.T).sum(axis=1), a + a.T
    degree = matches.sum(axis=1)
    if method == "least-squares":
        # The solution of least norm is the one that sums to zero in each group.
        return dict(zip(codes, np.linalg.pinv(np.diag(degree) - matches, 1e-12) @ net, strict=True))
    return dict(zip(codes, net / degree if method == "normalised-row-sum" else net, strict=True))


def groups(cells):
    found = []
    for pair in cells:
        touching = [group for group in found if group & set(pair)]
        found = [group for group in found if group not in touching] + [set(pair).union(*touching)]
    return sorted(found, key=lambda group: (-len(group), min(group)))

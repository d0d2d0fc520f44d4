"""The matrix G of what each applicant revealed about each object, beyond what the scores expect."""

import numpy as np
from scipy.sparse import csr_array

from prefrank.arrays import Floats, stable_order
from prefrank.ranking.lists import Lists
from prefrank.ranking.uncertainty.equations import Equation
from prefrank.ranking.weightings import Weight


class ResidualCells:
    """Finds which cell of G each choice fills, which is the same work for all methods and weights."""

    def __init__(self, lists: Lists) -> None:
        self._lists = lists
        rows = np.concatenate([np.tile(lists.canonical_number.take(b.applicant), len(b.items)) for b in lists.blocks])
        self._row_starts = np.append(0, np.bincount(rows, minlength=lists.applicants).cumsum()).astype(np.int32)
        self._order = stable_order(rows).astype(np.int32)
        self._columns = np.concatenate([block.items.ravel() for block in lists.blocks]).take(self._order)

    def residuals(self, equation: Equation, weight: Weight, scores: Floats) -> csr_array:
        lists = self._lists
        values = np.concatenate(
            [
                weight(b.length, b.preferences) * (b.below - b.above - equation.expected(b, scores)).ravel()
                for b in lists.blocks
            ]
        )
        return csr_array((values[self._order], self._columns, self._row_starts), (lists.applicants, lists.objects))


def covariance(residuals: csr_array) -> Floats:
    """Returns GᵀG about the mean applicant, which is the middle of the sandwich."""
    applicants = residuals.shape[0]
    sums = residuals.T @ np.ones(applicants)
    return np.asarray((residuals.T @ residuals).toarray() - np.outer(sums, sums / applicants))


def draw(residuals: csr_array, generator: np.random.Generator) -> Floats:
    """Draws a normal vector with that covariance, from a random multiplier for each applicant."""
    multipliers = generator.standard_normal(residuals.shape[0])
    return np.asarray(residuals.T @ (multipliers - multipliers.mean()))

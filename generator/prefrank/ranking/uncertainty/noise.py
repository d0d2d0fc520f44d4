"""The noise of the scores: how far they are likely to lie from those that all such applicants would give.

The scores' covariance is the sandwich J⁻¹ B J⁻ᵀ, where B sums, over the applicants, the outer product
of what each one revealed beyond what the scores expect. One applicant's pairs are never taken as independent.
"""

import numpy as np
from scipy.sparse import csr_array

from prefrank.arrays import Floats, Ints, stable_order
from prefrank.ranking import solvers
from prefrank.ranking.lists import Lists
from prefrank.ranking.problem import Problem
from prefrank.ranking.uncertainty.covariance import Covariance, Drawn, Whole
from prefrank.ranking.uncertainty.equations import Equation
from prefrank.ranking.uncertainty.margins import Z_95
from prefrank.ranking.weightings import Weight

DRAWS = 1_000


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


def sandwich(residuals: csr_array, problem: Problem, equation: Equation, seed: int) -> Covariance:
    if problem.size <= solvers.DENSE_OBJECTS:
        return Whole(equation.solve(problem, equation.solve(problem, covariance(residuals)).T))
    generator = np.random.default_rng(seed)
    return Drawn(np.array([equation.solve(problem, draw(residuals, generator)) for _ in range(DRAWS)]) / np.sqrt(DRAWS))


def widening(applicants: Ints) -> Floats:
    """Few applicants understate their own spread. This allows for it as for a mean: with n − 1, and Student's t."""
    from scipy.special import stdtrit  # It is slow to import, and a plain `rank` does without it.

    freedom = np.maximum(applicants - 1, 1)
    return np.asarray(np.sqrt((freedom + 1) / freedom) * stdtrit(freedom, 0.975) / Z_95)

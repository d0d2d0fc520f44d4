"""The three scoring methods of Section 3.1. Each gives 0 to an object that was never compared."""

from collections.abc import Callable

import numpy as np

from prefrank.arrays import Floats
from prefrank.ranking.problem import Problem


def row_sum(problem: Problem) -> Floats:
    """Definition 3.1: the row sum s = R e is each object's wins minus its losses."""
    return np.asarray(problem.results @ np.ones(problem.size))


def normalised_row_sum(problem: Problem) -> Floats:
    """Definition 3.2: the normalised row sum p = D⁻ s divides the row sum by the object's comparisons."""
    return row_sum(problem) / np.where(problem.degree > 0, problem.degree, 1.0)


def least_squares(problem: Problem) -> Floats:
    """Definition 3.3: the least squares scores q solve L q = s, and sum to zero in each component."""
    return problem.solve_laplacian(row_sum(problem))


METHODS: dict[str, Callable[[Problem], Floats]] = {
    "least-squares": least_squares,
    "normalised-row-sum": normalised_row_sum,
    "row-sum": row_sum,
}
DEFAULT_METHOD = "least-squares"

"""The noise of the scores: how far they are likely to lie from those of all such applicants.

The scores' covariance is the sandwich J⁻¹ B J⁻ᵀ, where B sums, over the applicants, the outer product
of what each one revealed beyond what the scores expect. One applicant's pairs are never taken as independent.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from prefrank.arrays import Floats, Ints
from prefrank.ranking import solvers
from prefrank.ranking.problem import Problem
from prefrank.ranking.uncertainty.equations import Equation
from prefrank.ranking.uncertainty.residuals import Residuals

Z_95 = 1.959963984540054
DRAWS = 1_000


@dataclass(frozen=True)
class Noise:
    deviation: Floats
    draws: Floats
    """These are seeded errors of the scores: a row is a draw and a column is an object."""


def sandwich(residuals: Residuals, problem: Problem, equation: Equation, seed: int) -> Noise:
    if problem.size > solvers.DENSE_OBJECTS:  # Too many for a square array, so the draws give the spread too.
        generator = np.random.default_rng(seed)
        draws = np.array([equation.solve(problem, residuals.draw(generator)).astype(np.float32) for _ in range(DRAWS)])
        return Noise(draws.std(axis=0, dtype=float), draws)
    covariance = equation.solve(problem, equation.solve(problem, residuals.covariance()).T)
    variance = covariance.diagonal().clip(min=0)
    # Scores that sum to zero have a singular covariance; Cholesky needs it lifted a little.
    np.fill_diagonal(covariance, variance + 1e-9 * variance.max() + 1e-18 * (1 + problem.degree.max() ** 2))
    root = np.linalg.cholesky(covariance).astype(np.float32)
    return Noise(np.sqrt(variance), _standard_draws(seed, problem.size) @ root.T)


@lru_cache(maxsize=4)
def _standard_draws(seed: int, objects: int) -> Floats:
    return np.random.default_rng(seed).standard_normal((DRAWS, objects), np.float32)


def widened(noise: Noise, applicants: Ints) -> Noise:
    """Few applicants understate their own spread. This allows for it as for a mean: with n − 1, and Student's t."""
    from scipy.special import stdtrit  # Slow to import, and only intervals need it.

    freedom = np.maximum(applicants - 1, 1)
    factor = np.sqrt((freedom + 1) / freedom) * stdtrit(freedom, 0.975) / Z_95
    return Noise(noise.deviation * factor, noise.draws * factor.astype(np.float32))

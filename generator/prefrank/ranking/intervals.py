"""95% stability intervals: how far scores and ranks would move with another draw of applicants.

The scores' covariance is the sandwich J⁻¹ B J⁻ᵀ, where B sums, over the applicants, the outer product
of what each one revealed beyond what the scores expect. One applicant's pairs are never taken as independent.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from prefrank.arrays import Floats, Ints, rows_by_value
from prefrank.ranking import solvers
from prefrank.ranking.methods import Method
from prefrank.ranking.problem import Problem
from prefrank.ranking.residuals import Residuals

Z_95 = 1.959963984540054
DRAWS = 1_000
DRAWS_IN_EACH_TAIL = 25


@dataclass(frozen=True)
class Noise:
    deviation: Floats
    draws: Floats
    """Seeded errors of the scores: a row is a draw and a column is an object."""


@dataclass(frozen=True)
class Intervals:
    score_low: Floats
    score_high: Floats
    rank_low: Ints
    rank_high: Ints


def noise(residuals: Residuals, problem: Problem, method: Method, seed: int) -> Noise:
    if problem.size > solvers.DENSE_OBJECTS:  # Too many for a square array, so the draws give the spread too.
        generator = np.random.default_rng(seed)
        draws = np.array([method.solve(problem, residuals.draw(generator)).astype(np.float32) for _ in range(DRAWS)])
        return Noise(draws.std(axis=0, dtype=float), draws)
    covariance = method.solve(problem, method.solve(problem, residuals.covariance()).T)
    variance = covariance.diagonal().clip(min=0)
    # Scores that sum to zero have a singular covariance; Cholesky needs it lifted a little.
    np.fill_diagonal(covariance, variance + 1e-9 * variance.max() + 1e-18 * (1 + problem.degree.max() ** 2))
    root = np.linalg.cholesky(covariance).astype(np.float32)
    return Noise(np.sqrt(variance), _standard_draws(seed, problem.size) @ root.T)


@lru_cache(maxsize=4)
def _standard_draws(seed: int, objects: int) -> Floats:
    return np.random.default_rng(seed).standard_normal((DRAWS, objects), np.float32)


def widened(errors: Noise, applicants: Ints) -> Noise:
    """Few applicants understate their own spread. Allow for it as for a mean: n − 1, and Student's t."""
    from scipy.special import stdtrit  # Slow to import, and only intervals need it.

    freedom = np.maximum(applicants - 1, 1)
    factor = np.sqrt((freedom + 1) / freedom) * stdtrit(freedom, 0.975) / Z_95
    return Noise(errors.deviation * factor, errors.draws * factor.astype(np.float32))


def stability_intervals(scores: Floats, ranks: Ints, group: Ints, errors: Noise) -> Intervals:
    rank_low, rank_high = ranks.copy(), ranks.copy()
    ranked = np.flatnonzero(ranks)
    for rows in rows_by_value(group[ranked]):
        members = ranked[rows]
        drawn = _drawn_ranks(errors.draws[:, members] + scores[members].astype(np.float32))
        rank_low[members] = np.minimum(drawn[:, DRAWS_IN_EACH_TAIL], ranks[members])
        rank_high[members] = np.maximum(drawn[:, -1 - DRAWS_IN_EACH_TAIL], ranks[members])
    margin = Z_95 * errors.deviation
    return Intervals(scores - margin, scores + margin, rank_low, rank_high)


def _drawn_ranks(scores: Floats) -> Ints:
    """For each object, its ranks in all the draws, sorted."""
    objects = scores.shape[1]
    # A float32 leaves the low bits of a float64 free. Sorting with the column there beats argsort threefold.
    keys = np.negative(scores, dtype=np.float64, order="C")
    bits = keys.view(np.int64)
    bits |= np.arange(objects)
    keys.sort(axis=1)
    bits &= (1 << objects.bit_length()) - 1
    ranks = np.empty(objects * DRAWS, dtype=np.int32)
    ranks[bits * DRAWS + np.arange(DRAWS)[:, None]] = np.arange(1, objects + 1, dtype=np.int32)
    return np.sort(ranks.reshape(objects, DRAWS), axis=1)

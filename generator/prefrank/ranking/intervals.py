"""95% stability intervals: how far scores and ranks would move with another draw of applicants.

The scores' covariance is the sandwich J⁻¹ B J⁻ᵀ, where B sums, over the applicants, the outer product
of what each one revealed beyond what the scores expect. One applicant's pairs are never taken as independent.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from prefrank.arrays import Floats, Ints, rows_by_value, stable_order
from prefrank.ranking import solvers
from prefrank.ranking.lists import Lists
from prefrank.ranking.methods import Method
from prefrank.ranking.problem import Problem
from prefrank.ranking.weightings import Weight

Z_95 = 1.959963984540054
DRAWS = 1_000
DRAWS_IN_EACH_TAIL = 25
DRAWS_AT_ONCE = 25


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


class Residuals:
    """Applicants × objects matrices. All methods and weights fill the same cells, which are found once."""

    def __init__(self, lists: Lists) -> None:
        self._lists = lists
        blocks = lists.blocks
        row = np.concatenate([np.tile(lists.canonical_number[b.applicant], len(b.items)) for b in blocks])
        self._order = stable_order(row).astype(np.int32)
        self._columns = np.concatenate([block.items.ravel() for block in blocks])[self._order]
        self._row_starts = np.zeros(lists.applicants + 1, dtype=np.int32)
        np.cumsum(np.bincount(row, minlength=lists.applicants), out=self._row_starts[1:])

    def of(self, method: Method, weight: Weight, scores: Floats) -> csr_array:
        values = np.concatenate(
            [
                weight(b.length, b.preferences) * (b.below - b.above - method.expected(b, scores)).ravel()
                for b in self._lists.blocks
            ]
        )
        shape = (self._lists.applicants, self._lists.objects)
        return csr_array((values[self._order], self._columns, self._row_starts), shape=shape)


def noise(residuals: csr_array, problem: Problem, method: Method, seed: int) -> Noise:
    if problem.size > solvers.DENSE_OBJECTS:
        return _noise_without_covariance(residuals, problem, method, np.random.default_rng(seed))
    covariance = sandwich_covariance(residuals, problem, method)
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


def sandwich_covariance(residuals: csr_array, problem: Problem, method: Method) -> Floats:
    total = np.asarray(residuals.sum(axis=0))
    meat = (residuals.T @ residuals).toarray() - np.outer(total, total) / residuals.shape[0]
    return method.solve(problem, method.solve(problem, meat).T)


def _noise_without_covariance(
    residuals: csr_array, problem: Problem, method: Method, generator: np.random.Generator
) -> Noise:
    """Draws with the sandwich covariance, from a normal multiplier for each applicant."""
    draws = np.empty((DRAWS, problem.size), dtype=np.float32)
    for first in range(0, DRAWS, DRAWS_AT_ONCE):
        multipliers = generator.standard_normal((residuals.shape[0], DRAWS_AT_ONCE))
        multipliers -= multipliers.mean(axis=0)
        draws[first : first + DRAWS_AT_ONCE] = method.solve(problem, residuals.T @ multipliers).T
    return Noise(draws.std(axis=0, dtype=float), draws)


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

"""The least noise of least squares scores where few lists join two clusters.

The scores fit such lists almost exactly, so their residuals hide how little is known. Think of the comparisons as a
network of wires. Between two well-connected objects the resistance is about 1/d_i + 1/d_j, and any excess means
that a bottleneck parts them. Each pair adds doubt in proportion to that excess, so that k lists across a
bottleneck leave a margin of about 6/k between its sides, as `least_margin` does for one object.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array, csr_array

from prefrank.arrays import Floats
from prefrank.ranking import solvers
from prefrank.ranking.counting import pair_sums
from prefrank.ranking.lists import Block, Lists
from prefrank.ranking.problem import Problem
from prefrank.ranking.uncertainty.covariance import Drawn, Product
from prefrank.ranking.uncertainty.margins import Z_95
from prefrank.ranking.weightings import Weight

DOUBT = (6 / Z_95) ** 2
_DRAWS = 100


def swings(lists: Lists, weights: Sequence[Weight]) -> list[csr_array]:
    """For each weight, sums the squared weight that each list of a pair can have across any cut through it."""

    def worth(block: Block) -> list[float]:
        most_pairs_cut = len(block.items) ** 2 // 4
        return [(weight(block.length, block.preferences) * most_pairs_cut) ** 2 for weight in weights]

    return pair_sums(lists, worth, len(weights))


def thin_link_noise(problem: Problem, swing: csr_array, seed: int) -> Product | Drawn:
    pairs = swing.tocoo()
    i, j = pairs.row, pairs.col
    direct = 1 / problem.degree[i] + 1 / problem.degree[j]
    if problem.size <= solvers.DENSE_OBJECTS:
        inverse = problem.laplacian_inverse
        resistance = inverse[i, i] + inverse[j, j] - 2 * inverse[i, j]
        doubt = coo_array((DOUBT * pairs.data * (resistance - direct).clip(min=0), (i, j)), shape=swing.shape).toarray()
        doubt += doubt.T
        return Product(inverse, np.diag(doubt.sum(axis=1)) - doubt)
    # Random currents through every wire give voltages whose mean square is the resistance.
    generator, wires = np.random.default_rng(seed), problem.preferences.tocoo()
    voltages = _voltages(problem, wires, generator)
    resistance = sum(((voltage[i] - voltage[j]) ** 2 for voltage in voltages), np.zeros(len(i)))
    doubts = coo_array((DOUBT * pairs.data * (resistance - direct).clip(min=0), (i, j)), shape=swing.shape)
    return Drawn(_voltages(problem, doubts, generator))


def _voltages(problem: Problem, variances: coo_array, generator: np.random.Generator) -> Floats:
    def draw() -> Floats:
        current = np.sqrt(variances.data) * generator.standard_normal(variances.nnz)
        inflow = np.bincount(variances.row, current, problem.size) - np.bincount(variances.col, current, problem.size)
        return problem.solve_laplacian(inflow.astype(float))

    return np.asarray(np.array([draw() for _ in range(_DRAWS)]) / np.sqrt(_DRAWS))

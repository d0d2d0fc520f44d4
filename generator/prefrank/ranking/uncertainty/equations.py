"""Each method as an equation J x = s for its scores x, in which both J and s are sums over the lists."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from prefrank.arrays import Floats
from prefrank.ranking.lists import Block
from prefrank.ranking.problem import Problem


@dataclass(frozen=True)
class Equation:
    solve: Callable[[Problem, Floats], Floats]
    """This applies J⁻¹ to a vector, or to each column of a matrix."""
    expected: Callable[[Block, Floats], Floats]
    """This gives each list's part of J x before weighting: the net preferences that the scores lead one to expect."""
    links_clusters: bool = False
    """A score depends on the rivals' scores, so a thin link between clusters moves all that lie behind it."""
    is_a_count: bool = False
    """A score grows with the object's comparisons."""


def _through_laplacian(problem: Problem, sums: Floats) -> Floats:
    return problem.solve_laplacian(sums) if sums.ndim == 1 else problem.laplacian_inverse @ sums


def _per_comparison(problem: Problem, sums: Floats) -> Floats:
    return (sums.T / np.where(problem.degree > 0, problem.degree, 1.0)).T


def _score_times_comparisons(block: Block, scores: Floats) -> Floats:
    return np.asarray((block.above + block.below) * scores.take(block.items))


def _score_differences(block: Block, scores: Floats) -> Floats:
    """Returns Σ (q_i − q_j) over the objects j that the list compares with i, without forming the pairs."""
    size, lists = block.items.shape
    own = scores.take(block.items)
    if not block.has_ties:
        return np.asarray(size * own - own.sum(axis=0))
    running = np.cumsum(np.vstack([np.zeros(lists), own]), axis=0)
    tied = np.take_along_axis(running, size - block.below, 0) - np.take_along_axis(running, block.above, 0)
    return np.asarray((block.above + block.below) * own - (running[-1] - tied))


EQUATIONS = {
    "least-squares": Equation(_through_laplacian, _score_differences, links_clusters=True),
    "normalised-row-sum": Equation(_per_comparison, _score_times_comparisons),
    "row-sum": Equation(lambda _, sums: sums, lambda block, _: np.zeros(block.items.shape), is_a_count=True),
}

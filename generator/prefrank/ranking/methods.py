"""The three scoring methods of Section 3.1, each with what its stability interval needs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from prefrank.arrays import Floats
from prefrank.ranking.lists import Block
from prefrank.ranking.problem import Problem


@dataclass(frozen=True)
class Method:
    """A method's scores x solve J x = s, and both J and s are sums over the lists."""

    solve: Callable[[Problem, Floats], Floats]
    """J⁻¹ applied to a vector, or to each column of a matrix."""
    expected: Callable[[Block, Floats], Floats]
    """Each list's part of J x, before weighting: the net preferences that the scores lead one to expect."""

    def scores(self, problem: Problem) -> Floats:
        """The score of every object; 0 stands in where it was never compared."""
        return self.solve(problem, problem.net)


def row_sum(problem: Problem, net: Floats) -> Floats:
    """Definition 3.1: s = R e."""
    return net


def normalised_row_sum(problem: Problem, net: Floats) -> Floats:
    """Definition 3.2: p = D⁻ s."""
    return (net.T / np.where(problem.degree > 0, problem.degree, 1.0)).T


def least_squares(problem: Problem, net: Floats) -> Floats:
    """Definition 3.3: L q = s, with q summing to zero in each group."""
    return problem.solve(net)


def _nothing(block: Block, scores: Floats) -> Floats:
    return np.zeros(block.items.shape)


def _score_per_comparison(block: Block, scores: Floats) -> Floats:
    return np.asarray((block.above + block.below) * scores.take(block.items))


def _score_differences(block: Block, scores: Floats) -> Floats:
    """Σ (q_i − q_j) over the objects j that the list compares with i, without forming the pairs."""
    size, lists = block.items.shape
    own = scores.take(block.items)
    if not block.has_ties:
        return np.asarray(size * own - own.sum(axis=0))
    running = np.cumsum(np.vstack([np.zeros(lists), own]), axis=0)
    tied = np.take_along_axis(running, size - block.below, 0) - np.take_along_axis(running, block.above, 0)
    return np.asarray((block.above + block.below) * own - (running[-1] - tied))


METHODS = {
    "least-squares": Method(least_squares, _score_differences),
    "normalised-row-sum": Method(normalised_row_sum, _score_per_comparison),
    "row-sum": Method(row_sum, _nothing),
}
DEFAULT_METHOD = "least-squares"

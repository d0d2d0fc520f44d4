"""The noise of the scores: how far they are likely to lie from those that all such applicants would give.

Each method is an equation J x = s for its scores x, in which both J and s are sums over the lists.
The scores' covariance is the sandwich J⁻¹ B J⁻ᵀ, where B sums, over the applicants, the outer product
of what each one revealed beyond what the scores expect. One applicant's pairs are never taken as independent.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from prefrank.arrays import Floats, Ints, rows_by_value, runs, stable_order
from prefrank.ranking import solvers
from prefrank.ranking.lists import Block, Lists
from prefrank.ranking.problem import Problem
from prefrank.ranking.uncertainty.covariance import Covariance, Drawn, Whole
from prefrank.ranking.uncertainty.margins import Z_95
from prefrank.ranking.weightings import Weight

# Panels of this size keep the work on them within the processor's cache, and its memory small.
_CHOICES_IN_A_PANEL = 2**17
DRAWS = 1_000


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


@dataclass(frozen=True)
class Residuals:
    """The matrix G of applicants × objects, in panels: a column of a panel holds one applicant's entries."""

    applicants: int
    objects: int
    panels: list[tuple[Ints, Floats]]
    """A panel is a pair of arrays: the objects, and their residuals."""

    def covariance(self) -> Floats:
        """Returns GᵀG about the mean applicant, which is the middle of the sandwich."""
        size = self.objects
        crossed, squares, sums = np.zeros(size * size), np.zeros(size), np.zeros(size)
        for items, values in self.panels:
            sums += np.bincount(items.ravel(), values.ravel(), size)
            squares += np.bincount(items.ravel(), (values * values).ravel(), size)
            for place in range(len(items) - 1):
                cells = items[place] * size + items[place + 1 :]
                np.add.at(crossed, cells.ravel(), (values[place] * values[place + 1 :]).ravel())
        one_way = crossed.reshape(size, size)
        return np.asarray(one_way + one_way.T + np.diag(squares) - np.outer(sums, sums / self.applicants))

    def draw(self, generator: np.random.Generator) -> Floats:
        """Draws a normal vector with that covariance, from a random multiplier for each applicant."""
        multipliers = generator.standard_normal(self.applicants)
        multipliers -= multipliers.mean()
        total, first = np.zeros(self.objects), 0
        for items, values in self.panels:
            own = multipliers[first : first + values.shape[1]]
            total += np.bincount(items.ravel(), (values * own).ravel(), self.objects)
            first += len(own)
        return total


class Panels:
    """Gathers each applicant's choices from the blocks, which is the same work for all methods and weights."""

    def __init__(self, lists: Lists) -> None:
        self._lists = lists
        owner = np.concatenate([np.tile(lists.canonical_number.take(b.applicant), len(b.items)) for b in lists.blocks])
        items = np.concatenate([block.items.ravel() for block in lists.blocks])
        order = stable_order(owner)
        starts, sizes = runs(owner.take(order))
        self._slots: list[Ints] = []
        for rows in rows_by_value(sizes):
            places = np.arange(sizes[rows[0]])[:, None]
            pieces = np.array_split(starts[rows], 1 + len(rows) * len(places) // _CHOICES_IN_A_PANEL)
            self._slots += [order.take(piece + places) for piece in pieces]
        self._items = [items.take(slots).astype(np.intp) for slots in self._slots]

    def residuals(self, equation: Equation, weight: Weight, scores: Floats) -> Residuals:
        lists = self._lists
        values = np.concatenate(
            [
                weight(b.length, b.preferences) * (b.below - b.above - equation.expected(b, scores)).ravel()
                for b in lists.blocks
            ]
        )
        panels = [(items, values.take(slots)) for items, slots in zip(self._items, self._slots, strict=True)]
        return Residuals(lists.applicants, lists.objects, panels)


def sandwich(residuals: Residuals, problem: Problem, equation: Equation, seed: int) -> Covariance:
    if problem.size <= solvers.DENSE_OBJECTS:
        return Whole(equation.solve(problem, equation.solve(problem, residuals.covariance()).T))
    generator = np.random.default_rng(seed)
    return Drawn(np.array([equation.solve(problem, residuals.draw(generator)) for _ in range(DRAWS)]) / np.sqrt(DRAWS))


def widening(applicants: Ints) -> Floats:
    """Few applicants understate their own spread. This allows for it as for a mean: with n − 1, and Student's t."""
    from scipy.special import stdtrit  # It is slow to import, and a plain `rank` does without it.

    freedom = np.maximum(applicants - 1, 1)
    return np.asarray(np.sqrt((freedom + 1) / freedom) * stdtrit(freedom, 0.975) / Z_95)

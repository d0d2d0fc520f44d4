"""What one year reveals about the objects of one level: lists, or only their matrix."""

from collections.abc import Callable
from functools import cache

from scipy.sparse import csr_array

from prefrank.arrays import Ints
from prefrank.ranking.counting import preference_matrices
from prefrank.ranking.lists import Lists
from prefrank.ranking.problem import Problem
from prefrank.ranking.weightings import DEFAULT_WEIGHTING, WEIGHTINGS


class ListEvidence:
    """Gives each weighting's lists and matrix, made on first use: once whole, and once split by financing."""

    def __init__(self, make_lists: Callable[[bool], Lists], every_weighting: bool = False) -> None:
        """The three weights can share one count of the pairs, but the default's count alone is quicker."""
        self._lists, self._every_weighting = cache(make_lists), every_weighting
        self._problems: dict[str, Problem] = {}

    def lists(self, weighting: str) -> Lists:
        return self._lists(WEIGHTINGS[weighting].adjusted)

    def problem(self, weighting: str) -> Problem:
        if weighting not in self._problems:
            alike = [name for name, other in WEIGHTINGS.items() if other.adjusted == WEIGHTINGS[weighting].adjusted]
            names = alike if self._every_weighting or weighting != DEFAULT_WEIGHTING else [weighting]
            matrices = preference_matrices(self.lists(weighting), [WEIGHTINGS[name].weight for name in names])
            self._problems |= dict(zip(names, map(Problem, matrices), strict=True))
        return self._problems[weighting]

    def among(self, members: Ints) -> "ListEvidence":
        """Returns the evidence whose matrices are the submatrices of these objects."""
        return ListEvidence(lambda adjusted: self._lists(adjusted).among(members))


class MatrixEvidence:
    def __init__(self, preferences: csr_array) -> None:
        self._problem = Problem(preferences)

    def problem(self, weighting: str) -> Problem:
        return self._problem

    def among(self, members: Ints) -> "MatrixEvidence":
        return MatrixEvidence(self._problem.preferences[members][:, members])


Evidence = ListEvidence | MatrixEvidence

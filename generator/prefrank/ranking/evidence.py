"""What one year reveals about the objects of one level: lists, or only their matrix."""

from collections.abc import Callable
from functools import cache
from typing import Protocol

from scipy.sparse import csr_array

from prefrank.arrays import Ints
from prefrank.ranking.counting import preference_matrices
from prefrank.ranking.lists import Lists
from prefrank.ranking.problem import Problem
from prefrank.ranking.weightings import WEIGHTINGS, WEIGHTS


class Evidence(Protocol):
    def problem(self, weighting: str) -> Problem: ...

    def among(self, members: Ints) -> "Evidence":
        """The evidence whose matrices are the submatrices of these objects."""
        ...


class ListEvidence:
    """Gives each weighting's lists and matrix, made on first use: once whole, and once split by financing."""

    def __init__(self, make_lists: Callable[[bool], Lists]) -> None:
        self._lists = cache(make_lists)
        self._problems: dict[str, Problem] = {}

    def lists(self, weighting: str) -> Lists:
        return self._lists(WEIGHTINGS[weighting].adjusted)

    def problem(self, weighting: str) -> Problem:
        if weighting not in self._problems:
            prefix = "adjusted-" if WEIGHTINGS[weighting].adjusted else ""
            matrices = preference_matrices(self.lists(weighting), list(WEIGHTS.values()))
            self._problems |= {prefix + name: Problem(a) for name, a in zip(WEIGHTS, matrices, strict=True)}
        return self._problems[weighting]

    def among(self, members: Ints) -> "ListEvidence":
        return ListEvidence(lambda adjusted: self._lists(adjusted).among(members))


class MatrixEvidence:
    def __init__(self, preferences: csr_array) -> None:
        self._problem = Problem(preferences)

    def problem(self, weighting: str) -> Problem:
        return self._problem

    def among(self, members: Ints) -> "MatrixEvidence":
        return MatrixEvidence(self._problem.preferences[members][:, members])

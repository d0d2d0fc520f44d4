"""A ranking problem (N, A) and what Section 3.1 derives from it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from prefrank.arrays import Floats, Ints
from prefrank.ranking.solvers import laplacian_solver


@dataclass(frozen=True)
class Problem:
    preferences: csr_array
    """The preference matrix A."""

    @property
    def size(self) -> int:
        return int(self.preferences.shape[0])

    @cached_property
    def matches(self) -> csr_array:
        """M = A + Aᵀ."""
        return csr_array(self.preferences + self.preferences.T)

    @cached_property
    def _wins_and_losses(self) -> tuple[Floats, Floats]:
        a = self.preferences
        return a @ np.ones(self.size), np.bincount(a.indices, a.data, self.size).astype(float)

    @cached_property
    def net(self) -> Floats:
        """R e, where R = A − Aᵀ is the results matrix."""
        wins, losses = self._wins_and_losses
        return wins - losses

    @cached_property
    def degree(self) -> Floats:
        """d = M e: each object's comparisons."""
        wins, losses = self._wins_and_losses
        return wins + losses

    @cached_property
    def component(self) -> Ints:
        _, labels = connected_components(self.preferences, directed=False)
        return labels

    @cached_property
    def group(self) -> Ints:
        """Connected groups, numbered from the largest; 0 for an object that was never compared."""
        _, first_object, sizes = np.unique(self.component, return_index=True, return_counts=True)
        number = np.argsort(np.lexsort((first_object, -sizes))) + 1
        return np.where(self.degree > 0, number[self.component], 0)

    @cached_property
    def solve(self) -> Callable[[Floats], Floats]:
        """Gives the q with L q = s that sums to zero in each group."""
        return laplacian_solver(self.preferences, self.degree, self.component)

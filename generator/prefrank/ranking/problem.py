"""A ranking problem (N, A), and the matrices that Section 3.1 derives from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components

from prefrank.arrays import Floats, Ints
from prefrank.ranking.solvers import DenseSolver, Solver, laplacian_solver


@dataclass(frozen=True)
class Problem:
    preferences: csr_array
    """The preference matrix A: a_ij is how much object i is preferred to object j."""

    @property
    def size(self) -> int:
        return int(self.preferences.shape[0])

    @cached_property
    def results(self) -> csr_array:
        """The results matrix R = A − Aᵀ."""
        return csr_array(self.preferences - self.preferences.T)

    @cached_property
    def matches(self) -> csr_array:
        """The matches matrix M = A + Aᵀ."""
        return csr_array(self.preferences + self.preferences.T)

    @cached_property
    def degree(self) -> Floats:
        """The degrees d = M e, which count each object's comparisons."""
        return np.asarray(self.matches @ np.ones(self.size))

    @property
    def laplacian(self) -> csr_array:
        """The Laplacian matrix L has the degrees on its diagonal, and −m_ij elsewhere."""
        return csr_array(diags_array(self.degree) - self.matches)

    @cached_property
    def component(self) -> Ints:
        """A label for each object, which those connected by a chain of comparisons share."""
        _, labels = connected_components(self.preferences, directed=False)
        return labels

    @cached_property
    def group(self) -> Ints:
        """The components, numbered from the largest. An object that was never compared has 0."""
        _, first_object, sizes = np.unique(self.component, return_index=True, return_counts=True)
        number = np.argsort(np.lexsort((first_object, -sizes))) + 1
        return np.where(self.degree > 0, number[self.component], 0)

    @cached_property
    def solve_laplacian(self) -> Solver:
        """This function takes s, and gives the q with L q = s that sums to zero in each component."""
        return laplacian_solver(self.laplacian, self.component)

    @cached_property
    def laplacian_inverse(self) -> Floats:
        """This matrix takes s to the same q. Only the intervals need it."""
        solver = self.solve_laplacian
        return (solver if isinstance(solver, DenseSolver) else DenseSolver(self.laplacian, self.component)).inverse()

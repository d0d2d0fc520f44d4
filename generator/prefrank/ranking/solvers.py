"""Solves L q = s, where the Laplacian L is singular once for each connected component."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import cho_solve, cholesky
from scipy.linalg.lapack import dpotri
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import cg, spsolve

from prefrank.arrays import Floats, Ints

# Up to here an objects × objects array (72 MB) is the fast way. Past it, nothing square is made.
DENSE_OBJECTS = 3_000

Solver = Callable[[Floats], Floats]


def laplacian_solver(laplacian: csr_array, component: Ints) -> Solver:
    solver = DenseSolver if len(component) <= DENSE_OBJECTS else sparse_solver
    return solver(laplacian, component)


class DenseSolver:
    def __init__(self, laplacian: csr_array, component: Ints) -> None:
        """A constant added within each component makes L regular, and makes the solution sum to zero."""
        sizes = np.bincount(component)
        typical_degree = np.bincount(component, laplacian.diagonal()) / sizes
        constant = np.where(typical_degree > 0, typical_degree, 1.0) / sizes
        regular = laplacian.toarray() + (component[:, None] == component) * constant[component]
        self._factor = cholesky(regular.T, overwrite_a=True, check_finite=False)

    def __call__(self, sums: Floats) -> Floats:
        return np.asarray(cho_solve((self._factor, False), sums, check_finite=False), dtype=float)

    def inverse(self) -> Floats:
        """Returns the matrix that does the same. For many right-hand sides, it is the faster way."""
        upper, _ = dpotri(self._factor)
        return np.asarray(upper + np.triu(upper, 1).T)


def sparse_solver(laplacian: csr_array, component: Ints) -> Solver:
    """This solver uses conjugate gradients, with each component's best-compared object held at zero meanwhile."""
    degree = laplacian.diagonal()
    by_degree = np.argsort(-degree, kind="stable")
    _, anchors = np.unique(component[by_degree], return_index=True)
    free = np.sort(np.delete(by_degree, anchors))
    grounded = laplacian[free][:, free]
    preconditioner = diags_array(1 / degree[free])
    sizes = np.bincount(component)

    def solve(sums: Floats) -> Floats:
        scores = np.zeros(len(component))
        scores[free], unfinished = cg(grounded, sums[free], rtol=1e-14, maxiter=5_000, M=preconditioner)
        if unfinished:  # Long chains converge slowly, and are the very graphs that factorise cheaply.
            scores[free] = spsolve(grounded.tocsc(), sums[free])
        return np.asarray(scores - (np.bincount(component, scores) / sizes)[component])

    return solve

"""The noise of the scores: how far they are likely to lie from those that all such applicants would give.

The scores' covariance is the sandwich J⁻¹ B J⁻ᵀ, where B sums, over the applicants, the outer product
of what each one revealed beyond what the scores expect. One applicant's pairs are never taken as independent.
"""

import numpy as np

from prefrank.arrays import Floats, Ints
from prefrank.ranking import solvers
from prefrank.ranking.problem import Problem
from prefrank.ranking.uncertainty.covariance import Covariance, Drawn, Whole
from prefrank.ranking.uncertainty.equations import Equation
from prefrank.ranking.uncertainty.margins import Z_95
from prefrank.ranking.uncertainty.residuals import Residuals

DRAWS = 1_000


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

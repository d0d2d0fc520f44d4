"""Scores and ranks the objects of one table, by one weighting and one method."""

from dataclasses import dataclass

import numpy as np

from prefrank.arrays import Floats, Ints
from prefrank.ranking.evidence import Evidence, ListEvidence
from prefrank.ranking.methods import METHODS
from prefrank.ranking.ranks import shared_ranks


@dataclass(frozen=True)
class Ranking:
    """Each array has a row for each object, in the order of their codes."""

    weighting: str
    method: str
    group: Ints
    """An object that was never compared has group 0, and its other figures mean nothing."""
    score: Floats
    rank: Ints
    """An object under the threshold has rank 0."""
    comparisons: Floats
    applicants: Ints | None
    rivals: Ints
    """This counts the objects that each was compared with."""

    def order(self) -> Ints:
        """The scored objects as a table lists them: by group, the ranked ones first, the best first, then by code."""
        scored = np.flatnonzero(self.group)
        rank = self.rank[scored]
        place = np.where(rank > 0, rank, -self.score[scored].round(9))
        return scored[np.lexsort((place, rank == 0, self.group[scored]))]


def rank_objects(evidence: Evidence, weighting: str, method: str, min_applicants: int) -> Ranking:
    problem = evidence.problem(weighting)
    applicants = evidence.lists(weighting).applicants_by_object if isinstance(evidence, ListEvidence) else None
    support = problem.degree if applicants is None else applicants
    scores = METHODS[method](problem) + 0.0  # Adding zero turns -0.0 into 0.0.
    ranks = shared_ranks(scores, problem.group, (problem.group > 0) & (support >= min_applicants))
    return Ranking(
        weighting, method, problem.group, scores, ranks, problem.degree, applicants, np.diff(problem.matches.indptr)
    )

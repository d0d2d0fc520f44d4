"""From scores to a ranking: what one weighting and one method make of the evidence."""

from dataclasses import dataclass

import numpy as np

from prefrank.arrays import Floats, Ints, Mask, opens_run
from prefrank.ranking.evidence import Evidence, ListEvidence
from prefrank.ranking.methods import METHODS

# Scores this close differ only by rounding noise.
EQUAL_WITHIN = 1e-9


@dataclass(frozen=True)
class Ranking:
    """Scores and ranks under one weighting and method. Each array has a row for each object, by their codes."""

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


def shared_ranks(scores: Floats, group: Ints, ranked: Mask) -> Ints:
    """Ranks 1, 2, 2, 4 among the ranked objects of each group, and 0 for the others."""
    members = np.flatnonzero(ranked)
    order = members[np.lexsort((-scores[members], group[members]))]
    opens_group = opens_run(group[order])
    opens_rank = opens_group | (np.diff(scores[order], prepend=np.inf) < -EQUAL_WITHIN)
    _break_chains(scores[order], opens_rank)
    place = np.arange(len(order))
    ranks = np.zeros(len(scores), dtype=np.int64)
    ranks[order] = np.maximum.accumulate(place * opens_rank) - np.maximum.accumulate(place * opens_group) + 1
    return ranks


def _break_chains(falling: Floats, opens_rank: Mask) -> None:
    """Scores that are each close to the next may still drift apart. No tie spans more than the tolerance."""
    first = 0
    for place in np.flatnonzero(~opens_rank).tolist():
        first = place - 1 if opens_rank[place - 1] else first
        opens_rank[place] = falling[first] - falling[place] > EQUAL_WITHIN

"""One ranking: a weighting and a method applied to the evidence."""

from dataclasses import dataclass, replace

import numpy as np

from prefrank.arrays import Floats, Ints
from prefrank.ranking.evidence import Evidence, ListEvidence
from prefrank.ranking.intervals import Intervals, Noise, noise, stability_intervals, widened
from prefrank.ranking.methods import METHODS
from prefrank.ranking.ranks import shared_ranks
from prefrank.ranking.weightings import WEIGHTINGS

RANKING_COLUMNS: tuple[str, ...] = (
    "year", "weighting", "method", "group", "rank", "code", "name", "score", "comparisons", "applicants"
)  # fmt: skip
INTERVAL_COLUMNS: tuple[str, ...] = ("score_low", "score_high", "rank_low", "rank_high")


@dataclass(frozen=True)
class Ranking:
    """Arrays by object. Objects are numbered in the order of their codes."""

    weighting: str
    method: str
    group: Ints
    """0 for an object that was never compared, whose other figures mean nothing."""
    score: Floats
    rank: Ints
    """0 for an object under the threshold."""
    comparisons: Floats
    applicants: Ints | None
    intervals: Intervals | None = None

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
    scores = METHODS[method].scores(problem) + 0.0  # Adding zero turns -0.0 into 0.0.
    ranks = shared_ranks(scores, problem.group, (problem.group > 0) & (support >= min_applicants))
    return Ranking(weighting, method, problem.group, scores, ranks, problem.degree, applicants)


def noise_of(ranking: Ranking, evidence: Evidence, seed: int) -> Noise | None:
    """None where there are no applicants to draw."""
    if not isinstance(evidence, ListEvidence) or not ranking.group.any():
        return None
    method, weighting = METHODS[ranking.method], ranking.weighting
    residuals = evidence.applicants(weighting).residuals(method, WEIGHTINGS[weighting].weight, ranking.score)
    errors = noise(residuals, evidence.problem(weighting), method, seed)
    return widened(errors, evidence.lists(weighting).applicants_by_object)


def with_intervals(ranking: Ranking, errors: Noise | None) -> Ranking:
    if errors is None:
        return ranking
    return replace(ranking, intervals=stability_intervals(ranking.score, ranking.rank, ranking.group, errors))

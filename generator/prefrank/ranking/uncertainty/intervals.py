"""95% stability intervals for scores and ranks."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from prefrank.arrays import Floats, Ints, rows_by_value
from prefrank.ranking.evidence import Evidence, ListEvidence
from prefrank.ranking.rankings import Ranking
from prefrank.ranking.uncertainty.equations import EQUATIONS
from prefrank.ranking.uncertainty.noise import DRAWS, Z_95, Noise, sandwich, widened
from prefrank.ranking.uncertainty.residuals import Panels
from prefrank.ranking.weightings import WEIGHTINGS

DRAWS_IN_EACH_TAIL = 25


@dataclass(frozen=True)
class Intervals:
    score_low: Floats
    score_high: Floats
    rank_low: Ints
    rank_high: Ints


def stability_intervals(rankings: Iterable[Ranking], evidence: Evidence, seed: int) -> list[Intervals | None]:
    """Returns the intervals of each ranking, or None where there are no lists to judge its noise by."""
    if not isinstance(evidence, ListEvidence):
        return [None for _ in rankings]
    panels = cache(Panels)

    def of(ranking: Ranking) -> Intervals:
        equation, lists = EQUATIONS[ranking.method], evidence.lists(ranking.weighting)
        residuals = panels(lists).residuals(equation, WEIGHTINGS[ranking.weighting].weight, ranking.score)
        noise = sandwich(residuals, evidence.problem(ranking.weighting), equation, seed)
        return _intervals(ranking, widened(noise, lists.applicants_by_object))

    return [of(ranking) if ranking.group.any() else None for ranking in rankings]


def _intervals(ranking: Ranking, noise: Noise) -> Intervals:
    scores, ranks = ranking.score, ranking.rank
    rank_low, rank_high = ranks.copy(), ranks.copy()
    ranked = np.flatnonzero(ranks)
    for rows in rows_by_value(ranking.group[ranked]):
        members = ranked[rows]
        drawn = _drawn_ranks(noise.draws[:, members] + scores[members].astype(np.float32))
        rank_low[members] = np.minimum(drawn[DRAWS_IN_EACH_TAIL], ranks[members])
        rank_high[members] = np.maximum(drawn[-1 - DRAWS_IN_EACH_TAIL], ranks[members])
    margin = Z_95 * noise.deviation
    return Intervals(scores - margin, scores + margin, rank_low, rank_high)


def _drawn_ranks(scores: Floats) -> Ints:
    """Ranks the objects in each draw, and returns each object's ranks as a sorted column."""
    ranks = np.empty(scores.shape, dtype=np.int32)
    ranks[np.arange(DRAWS)[:, None], np.argsort(-scores, axis=1)] = np.arange(1, scores.shape[1] + 1)
    return np.sort(ranks, axis=0)

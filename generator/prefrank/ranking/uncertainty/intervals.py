"""The 95% intervals of scores and ranks. They are for the values that all such applicants would give."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from prefrank.arrays import Floats, Ints, rows_by_value
from prefrank.ranking.evidence import Evidence, ListEvidence
from prefrank.ranking.rankings import Ranking
from prefrank.ranking.uncertainty.covariance import Covariance, Drawn, Product
from prefrank.ranking.uncertainty.margins import Z_95, least_margin
from prefrank.ranking.uncertainty.noise import EQUATIONS, Panels, sandwich, widening
from prefrank.ranking.uncertainty.thin_links import swings, thin_link_noise
from prefrank.ranking.weightings import WEIGHTINGS

# One list can at most reverse a link, which moves a score by 2.
_LARGEST_THIN_VARIANCE = (2 / Z_95) ** 2
# Noisy scores are spread too widely, so independent errors do not cancel in full. docs/method.md has the coverage.
NEVER_CANCELS = 0.2
_PAIRS_AT_ONCE = 2**21


@dataclass(frozen=True)
class Intervals:
    score_low: Floats
    score_high: Floats
    rank_low: Ints
    rank_high: Ints


def stability_intervals(rankings: Sequence[Ranking], evidence: Evidence, seed: int) -> list[Intervals | None]:
    """Returns the intervals of each ranking, or None where there are no lists to judge its noise by."""
    if not isinstance(evidence, ListEvidence):
        return [None for _ in rankings]
    panels, weights = cache(Panels), list(dict.fromkeys(WEIGHTINGS[ranking.weighting].weight for ranking in rankings))
    swing = cache(lambda lists: dict(zip(weights, swings(lists, weights), strict=True)))

    def of(ranking: Ranking) -> Intervals:
        equation, weight = EQUATIONS[ranking.method], WEIGHTINGS[ranking.weighting].weight
        lists, problem = evidence.lists(ranking.weighting), evidence.problem(ranking.weighting)
        applicants = lists.applicants_by_object
        residuals = panels(lists).residuals(equation, weight, ranking.score)
        shared = sandwich(residuals, problem, equation, seed).scaled(widening(applicants))
        if equation.links_clusters:
            shared = _topped_up(shared, thin_link_noise(problem, swing(lists)[weight], seed))
        least = least_margin(applicants) * (problem.degree if equation.is_a_count else 1) / Z_95
        return _intervals(ranking, shared, own=(least**2 - shared.variance).clip(min=0))

    return [of(ranking) if ranking.group.any() else None for ranking in rankings]


def _topped_up(noise: Covariance, floor: Product | Drawn) -> Covariance:
    """Adds as much of the floor as each object's variance lacks of it."""
    lacking = (np.minimum(floor.variance, _LARGEST_THIN_VARIANCE) - noise.variance).clip(min=0)
    return noise.plus(floor.scaled(np.sqrt(lacking / floor.variance.clip(min=1e-300))))


def _intervals(ranking: Ranking, shared: Covariance, own: Floats) -> Intervals:
    scores, ranks = ranking.score, ranking.rank
    rank_low, rank_high = ranks.copy(), ranks.copy()
    ranked = np.flatnonzero(ranks)
    for rows in rows_by_value(ranking.group[ranked]):
        members = ranked[rows]
        best, worst = _rank_ranges(scores[members], shared.among(members), own[members])
        rank_low[members], rank_high[members] = np.minimum(best, ranks[members]), np.maximum(worst, ranks[members])
    margin = Z_95 * np.sqrt(shared.variance + own)
    return Intervals(scores - margin, scores + margin, rank_low, rank_high)


def _rank_ranges(scores: Floats, shared: Covariance, own: Floats) -> tuple[Ints, Ints]:
    """The ranks that true scores may have. Their errors have the covariance `shared`, and each has `own` besides.

    As in Mogstad, Romano, Shaikh and Wilhelm (2024), a range runs from one plus the rivals that are clearly ahead,
    to the last rank less the rivals that are clearly behind. Their threshold guards against a mistake about any single
    rival, which makes ranges several times wider than a rank needs: mistakes about different rivals mostly cancel.
    So the threshold here follows how much the close rivals' errors move together. It is the full 1.96 standard errors
    for one rival, or for a cluster that moves as one, and less for many rivals that err independently.
    """
    count, variance = len(scores), shared.variance + own
    best, worst = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64)
    step = max(1, _PAIRS_AT_ONCE // count)
    for first in range(0, count, step):
        rows = slice(first, first + step)
        itself = np.arange(count)[rows] - first, np.arange(count)[rows]
        error = np.sqrt((variance[rows, None] + variance - 2 * shared.rows(rows)).clip(min=1e-30))
        lead = (scores - scores[rows, None]) / error
        close = np.abs(lead) < Z_95
        close[itself] = False
        # These weights average the close rivals' leads, whose variance is then their mean correlation.
        weights = close / error / np.maximum(close.sum(axis=1, keepdims=True), 1)
        weights[itself] = -weights.sum(axis=1)
        together = (shared.variance_of(weights) + weights**2 @ own).clip(0, 1)
        threshold = Z_95 * np.sqrt(together + NEVER_CANCELS * (1 - together))[:, None]
        best[rows], worst[rows] = 1 + (lead > threshold).sum(axis=1), count - (lead < -threshold).sum(axis=1)
    return best, worst

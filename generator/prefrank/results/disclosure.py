"""Disclosure control. Every page, chart, download and edition is made from what this module lets through."""

from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, triu

from prefrank.arrays import Floats
from prefrank.ranking.agreement import Fit
from prefrank.ranking.rankings import Ranking
from prefrank.ranking.uncertainty.intervals import Intervals
from prefrank.ranking.uncertainty.margins import least_margin
from prefrank.ranking.uncertainty.noise import EQUATIONS
from prefrank.results.precision import DECIMALS, share_decimals, supported_decimals
from prefrank.results.public import DEFAULT, Agreement, Duel, Figures, Table, Variant

# A segment can be subtracted from the whole, which magnifies what its scores tell.
SEGMENT_DECIMALS = 2
# With fewer rivals than this, a least squares score is little more than a ratio of two counts.
FEW_RIVALS = 10


@dataclass(frozen=True)
class ExactTable:
    """What disclosure control is applied to: a table with the small objects' figures still in it."""

    keys: list[str]
    rankings: dict[Variant, Ranking]
    intervals: dict[Variant, Intervals | None]
    wins: csr_array
    """This is the unweighted preference matrix."""

    @property
    def has_ranks(self) -> bool:
        return bool(self.rankings[DEFAULT].rank.any())


@dataclass(frozen=True)
class Disclosure:
    min_applicants: int
    round_counts_to: int

    def table(self, exact: ExactTable, kind: str) -> Table:
        rankings = {variant: self.figures(exact, variant, kind) for variant in exact.rankings}
        # A segment names no unranked object: that a handful chose one in a narrow segment is itself telling.
        members = list(rankings[DEFAULT]) if kind == "segment" else exact.keys
        return Table(rankings, members, self.duels(exact) if kind == "level" else [])

    def agreement(self, fit: Fit) -> Agreement:
        """With rounding, a share is too coarse to tell the exact count that it is a share of."""
        preferences = self.count(fit.preferences)
        digits = 12 if self.round_counts_to == 1 else share_decimals(preferences, self.round_counts_to)
        held_out = None if fit.held_out_share is None else round(fit.held_out_share, digits)
        return Agreement(preferences, round(fit.contradicted / fit.preferences, digits), held_out)

    def count(self, count: float) -> Any:
        return _tidy(rounded(np.array([count]), self.round_counts_to))[0]

    def figures(self, exact: ExactTable, variant: Variant, kind: str = "level") -> dict[str, Figures]:
        ranking, intervals, step = exact.rankings[variant], exact.intervals.get(variant), self.round_counts_to
        columns: dict[str, NDArray[Any] | None] = {
            "group": ranking.group,
            "rank": ranking.rank,
            "score": ranking.score,
            "comparisons": rounded(ranking.comparisons, step),
            "applicants": None if ranking.applicants is None else rounded(ranking.applicants, step),
            **(vars(intervals) if intervals else {}),
        }
        if step > 1:
            columns |= _cut_scores(ranking, intervals, step, is_segment=kind == "segment")
        order = ranking.order()
        order = order[ranking.rank[order] > 0]
        cells = (
            repeat(None) if (column := columns.get(name)) is None else _tidy(column[order]) for name in Figures._fields
        )
        return dict(zip([exact.keys[index] for index in order.tolist()], map(Figures, *cells), strict=True))

    def duels(self, exact: ExactTable) -> list[Duel]:
        wins, ranked = exact.wins, exact.rankings[DEFAULT].rank > 0
        met = csr_array(triu(wins + wins.T, format="csr")).sorted_indices().tocoo()
        public = (met.data >= self.min_applicants) & ranked[met.row] & ranked[met.col]
        first, second = met.row[public], met.col[public]
        if not len(first):
            return []
        won, lost = (_tidy(rounded(wins[i, j], self.round_counts_to)) for i, j in ((first, second), (second, first)))
        keys = np.array(exact.keys, dtype=object)
        return [duel for duel in map(Duel, keys[first], keys[second], won, lost) if duel.wins + duel.losses]


def _tidy(values: NDArray[Any]) -> list[Any]:
    """Drops the last digits, which are rounding noise and may differ between machines."""
    values = values.round(10) + 0
    tidied: list[Any] = (values.astype(np.int64) if (values % 1 == 0).all() else values).tolist()
    return tidied


def rounded(counts: NDArray[Any], step: int) -> NDArray[Any]:
    """Halves go away from zero, so that a row sum and its opposite round alike."""
    return counts if step == 1 else np.sign(counts) * np.floor(np.abs(counts) / step + 0.5 + 1e-9) * step


def _cut_scores(ranking: Ranking, intervals: Intervals | None, step: int, is_segment: bool) -> dict[str, NDArray[Any]]:
    """Cuts the scores, so that they cannot undo the rounding of the counts. Ranks still come from the exact values.

    Whatever decides the precision is itself published.
    """
    equation, comparisons = EQUATIONS[ranking.method], rounded(ranking.comparisons, step)
    decimals = supported_decimals(comparisons, step)
    if equation.links_clusters:
        decimals = np.where(ranking.rivals < FEW_RIVALS, decimals, DECIMALS)
    decimals = np.minimum(decimals, SEGMENT_DECIMALS if is_segment else DECIMALS) * (not equation.is_a_count)
    unit: Floats = np.full(len(decimals), float(step)) if equation.is_a_count else 10.0**-decimals
    score = np.sign(ranking.score) * np.floor(np.abs(ranking.score) / unit + 0.5 + 1e-9) * unit
    if intervals is None or ranking.applicants is None:
        return {"score": score, "decimals": decimals}
    # The least margin follows from the exact applicants, so that of the fewest who round alike takes its place.
    least = least_margin(rounded(ranking.applicants, step) - step // 2) * (
        comparisons + step / 2 if equation.is_a_count else 1
    )
    # The interval is centred on the cut score, for its exact middle would give the exact score away.
    margin = np.ceil(np.maximum(intervals.score_high - ranking.score, least) / unit + 0.5) * unit
    return {"score": score, "decimals": decimals, "score_low": score - margin, "score_high": score + margin}

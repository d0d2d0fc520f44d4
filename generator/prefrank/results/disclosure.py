"""Disclosure control. Every page, chart, download and edition is made from what this module lets through."""

from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, triu

from prefrank.ranking.agreement import Fit
from prefrank.ranking.rankings import Ranking
from prefrank.ranking.uncertainty.intervals import Intervals
from prefrank.results.precision import share_decimals
from prefrank.results.public import DEFAULT, Agreement, Duel, Figures, Table, Variant
from prefrank.results.rounding import cut_scores, rounded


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
            columns |= cut_scores(ranking, intervals, step, is_segment=kind == "segment")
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

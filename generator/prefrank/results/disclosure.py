"""Disclosure control. Every page, chart, download and edition is made from what this module lets through."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array, triu

from prefrank.ranking.agreement import Fit
from prefrank.ranking.rankings import Ranking
from prefrank.ranking.uncertainty.intervals import Intervals
from prefrank.results.public import DEFAULT, Agreement, Duel, Figures, Table, Variant


@dataclass(frozen=True)
class ExactTable:
    """This is a table before disclosure control, with the small objects' figures still in it."""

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
        rankings = {variant: self._figures(exact, variant) for variant in exact.rankings}
        # A segment names no unranked object: that a handful chose one in a narrow segment is itself telling.
        members = list(rankings[DEFAULT]) if kind == "segment" else exact.keys
        return Table(rankings, members, self._duels(exact) if kind == "level" else [])

    def agreement(self, fit: Fit) -> Agreement:
        return Agreement(self.count(fit.preferences), fit.contradicted / fit.preferences, fit.held_out_share)

    def count(self, count: float) -> Any:
        return self._rounded(count).item()

    def _figures(self, exact: ExactTable, variant: Variant) -> dict[str, Figures]:
        ranking, intervals = exact.rankings[variant], exact.intervals.get(variant)
        order = ranking.order()
        order = order[ranking.rank[order] > 0]
        columns = [_tidy(column[order]) for column in (ranking.group, ranking.rank, ranking.score)]
        counted = (counts for counts in (ranking.comparisons, ranking.applicants) if counts is not None)
        columns += [_tidy(self._rounded(counts[order])) for counts in counted]
        if intervals:
            columns += [_tidy(column[order]) for column in vars(intervals).values()]
        return dict(zip([exact.keys[index] for index in order.tolist()], map(Figures, *columns), strict=True))

    def _duels(self, exact: ExactTable) -> list[Duel]:
        ranked = exact.rankings[DEFAULT].rank > 0
        met = triu(exact.wins + exact.wins.T, format="csr").sorted_indices().tocoo()
        public = (met.data >= self.min_applicants) & ranked[met.row] & ranked[met.col]
        first, second = met.row[public], met.col[public]
        if not len(first):
            return []
        wins, losses = (self._rounded(exact.wins[i, j]).tolist() for i, j in ((first, second), (second, first)))
        keys = np.array(exact.keys, dtype=object)
        return [duel for duel in map(Duel, keys[first], keys[second], wins, losses) if duel.wins + duel.losses]

    def _rounded(self, counts: ArrayLike) -> NDArray[Any]:
        """Rounds the counts, and returns them as integers if they all are whole."""
        values, step = np.asarray(counts), self.round_counts_to
        if step > 1:
            values = np.floor(values / step + 0.5) * step
        return values.astype(np.int64) if (values % 1 == 0).all() else values


def _tidy(values: NDArray[Any]) -> list[Any]:
    """Drops the last digits, which are rounding noise and may differ between machines."""
    tidied: list[Any] = (values.round(10) + 0).tolist()
    return tidied

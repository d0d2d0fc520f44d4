"""Disclosure control. Every page, chart, download and index is made from what this module lets through."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from prefrank.analysis import DEFAULT, Results, Variant, YearResults
from prefrank.arrays import runs
from prefrank.ranking.table import Ranking
from prefrank.reading.dataset import Entry


class Figures(NamedTuple):
    group: int
    rank: int
    score: float
    comparisons: float
    applicants: int | None = None
    score_low: float | None = None
    score_high: float | None = None
    rank_low: int | None = None
    rank_high: int | None = None


Duel = tuple[str, float, float]
"""The rival's key, the wins and the losses."""


@dataclass(frozen=True)
class Standings:
    """A level, a field or a segment in one year. An object under the threshold has an entry and nothing else."""

    entries: dict[str, Entry]
    tables: dict[Variant, dict[str, Figures]]
    """Each in the order of the ranks."""
    duels: dict[str, list[Duel]]
    """The most frequent rival first."""
    notable: dict[str, int]

    @property
    def table(self) -> dict[str, Figures]:
        return self.tables[DEFAULT]


class Agreement(NamedTuple):
    preferences: float
    contradicted_share: float
    held_out_share: float | None


@dataclass(frozen=True)
class PublicYear:
    year: int
    applicants: int | None
    """None if the year came as a matrix."""
    levels: dict[str, Standings]
    fields: dict[str, Standings]
    segments: dict[str, Standings]
    agreement: dict[Variant, Agreement]
    kendall: dict[tuple[Variant, Variant], float]


@dataclass(frozen=True)
class Disclosure:
    min_applicants: int
    round_counts_to: int

    def release(self, results: YearResults) -> PublicYear | None:
        """None for a year too small to rank anything, whose very totals would tell of a few people."""
        levels = self._release_all(results.levels, with_duels=True)
        main = levels.get(next(iter(results.levels)))
        if main is None:
            return None
        agreement = {
            variant: Agreement(
                self._rounded(fit.preferences).item(), fit.contradicted / fit.preferences, fit.held_out_share
            )
            for variant, fit in results.fits.items()
            if main.tables[variant]
        }
        return PublicYear(
            results.year,
            None if results.applicants is None else self._rounded(results.applicants).item(),
            levels,
            self._release_all(results.fields, with_duels=False),
            self._release_all(results.segments, with_duels=False),
            agreement,
            results.kendall,
        )

    def _release_all(self, results: dict[str, Results], with_duels: bool) -> dict[str, Standings]:
        return {
            name: Standings(
                {entry.key: entry for entry in result.entries},
                {variant: self._table(result.entries, ranking) for variant, ranking in result.rankings.items()},
                self._duels(result) if with_duels else {},
                result.notable,
            )
            for name, result in results.items()
            if result.rankings[DEFAULT].rank.any()
        }

    def _table(self, entries: list[Entry], ranking: Ranking) -> dict[str, Figures]:
        order = ranking.order()
        order = order[ranking.rank[order] > 0]
        columns = [_tidy(column[order]) for column in (ranking.group, ranking.rank, ranking.score)]
        counted = (counts for counts in (ranking.comparisons, ranking.applicants) if counts is not None)
        columns += [_tidy(self._rounded(counts[order])) for counts in counted]
        if ranking.intervals:
            columns += [_tidy(column[order]) for column in vars(ranking.intervals).values()]
        return dict(zip([entries[index].key for index in order.tolist()], map(Figures, *columns), strict=True))

    def _duels(self, results: Results) -> dict[str, list[Duel]]:
        ranked = results.rankings[DEFAULT].rank > 0
        met = (results.wins + results.wins.T).tocoo()
        public = (met.data >= self.min_applicants) & ranked[met.row] & ranked[met.col]
        first, second = met.row[public], met.col[public]
        if not len(first):
            return {}
        wins, losses = (self._rounded(results.wins[i, j]) for i, j in ((first, second), (second, first)))
        # Sorted after rounding, or the order would give the exact counts away.
        order = np.lexsort((second, -(wins + losses), first))
        order = order[(wins + losses)[order] > 0]
        keys = np.array([entry.key for entry in results.entries], dtype=object)
        duels = list(zip(keys[second[order]], wins[order].tolist(), losses[order].tolist(), strict=True))
        starts, sizes = runs(first[order])
        return {
            keys[first[order[start]]]: duels[start : start + size] for start, size in zip(starts, sizes, strict=True)
        }

    def _rounded(self, counts: ArrayLike) -> NDArray[Any]:
        """As integers, if they all are whole."""
        values, step = np.asarray(counts), self.round_counts_to
        if step > 1:
            values = np.floor(values / step + 0.5) * step
        return values.astype(np.int64) if (values % 1 == 0).all() else values


def _tidy(values: NDArray[Any]) -> list[Any]:
    """Without the last digits, which are rounding noise and may differ between machines."""
    tidied: list[Any] = (values.round(10) + 0).tolist()
    return tidied

"""Disclosure control. Every page, chart, download and index is made from what this module lets through."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from prefrank.analysis import DEFAULT, Results, Variant, YearResults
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


class Duel(NamedTuple):
    rival: str
    wins: float
    losses: float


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
                self._count(fit.preferences), fit.contradicted / fit.preferences, fit.held_out_share
            )
            for variant, fit in results.fits.items()
            if main.tables[variant]
        }
        return PublicYear(
            results.year,
            None if results.applicants is None else int(self._count(results.applicants)),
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
                {
                    variant: self._table(result.entries, ranking)
                    for variant, ranking in result.rankings.items()
                },
                self._duels(result) if with_duels else {},
                result.notable,
            )
            for name, result in results.items()
            if result.rankings[DEFAULT].rank.any()
        }

    def _table(self, entries: list[Entry], ranking: Ranking) -> dict[str, Figures]:
        order = ranking.order()
        order = order[ranking.rank[order] > 0]
        columns = [column[order].tolist() for column in (ranking.group, ranking.rank, ranking.score)]
        for counts in (ranking.comparisons, ranking.applicants):
            if counts is not None:
                columns.append([self._count(count) for count in counts[order].tolist()])
        if ranking.intervals:
            columns += [column[order].tolist() for column in vars(ranking.intervals).values()]
        return {
            entries[index].key: Figures(*row) for index, *row in zip(order.tolist(), *columns, strict=True)
        }

    def _duels(self, results: Results) -> dict[str, list[Duel]]:
        ranked = results.rankings[DEFAULT].rank > 0
        met = (results.wins + results.wins.T).tocoo()
        public = (met.data >= self.min_applicants) & ranked[met.row] & ranked[met.col]
        first, second = met.row[public], met.col[public]
        duels = defaultdict(list)
        if len(first):
            wins, losses = np.asarray(results.wins[first, second]), np.asarray(results.wins[second, first])
            for i, j, won, lost in zip(
                first.tolist(), second.tolist(), wins.tolist(), losses.tolist(), strict=True
            ):
                duel = Duel(results.entries[j].key, self._count(won), self._count(lost))
                if duel.wins + duel.losses:
                    duels[results.entries[i].key].append(duel)
        # Sorted after rounding, or the order would give the exact counts away.
        return {
            key: sorted(found, key=lambda d: (-d.wins - d.losses, d.rival)) for key, found in duels.items()
        }

    def _count(self, count: float) -> float:
        step = self.round_counts_to
        if step > 1:
            return int(count / step + 0.5) * step
        return int(count) if count == int(count) else count

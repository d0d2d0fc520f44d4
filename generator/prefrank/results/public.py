"""A year's public results: all that disclosure control lets through, and all that a site is made from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from prefrank.entries import Entry
from prefrank.ranking.methods import DEFAULT_METHOD
from prefrank.ranking.weightings import DEFAULT_WEIGHTING

Variant = tuple[str, str]
"""A weighting and a method, which together make one ranking of a table."""
DEFAULT: Variant = (DEFAULT_WEIGHTING, DEFAULT_METHOD)

RANKING_COLUMNS: tuple[str, ...] = (
    "year", "weighting", "method", "group", "rank", "code", "name", "score", "comparisons", "applicants"
)  # fmt: skip
INTERVAL_COLUMNS: tuple[str, ...] = ("score_low", "score_high", "rank_low", "rank_high")


class Figures(NamedTuple):
    """All that one ranking publishes of one object: a row of `ranking.csv`."""

    group: int
    rank: int
    score: float
    comparisons: float
    applicants: int | None = None
    score_low: float | None = None
    score_high: float | None = None
    rank_low: int | None = None
    rank_high: int | None = None
    decimals: int | None = None
    """The score was cut to this many decimals, because counts are rounded."""


class Duel(NamedTuple):
    """Of those who listed both objects, how many put the first one higher (`wins`), and how many the second."""

    first: str
    second: str
    wins: float
    losses: float


class TableId(NamedTuple):
    kind: str
    """Level, field or segment."""
    level: str
    name: str = ""


@dataclass(frozen=True)
class Table:
    """What may be published of one level, field or segment in one year. Objects go by that year's keys."""

    rankings: dict[Variant, dict[str, Figures]]
    """Each ranking is in the order of its ranks, and leaves out the objects under the threshold."""
    members: list[str]
    duels: list[Duel] = field(default_factory=list)

    @property
    def figures(self) -> dict[str, Figures]:
        return self.rankings[DEFAULT]

    def __reduce__(self) -> tuple[Callable[..., "Table"], tuple[object, ...]]:
        """Tables travel between processes, and plain tuples are pickled several times as fast as named ones."""
        rankings = {variant: (list(own), list(map(tuple, own.values()))) for variant, own in self.rankings.items()}
        return _unpickled_table, (rankings, self.members, list(map(tuple, self.duels)))


def _unpickled_table(rankings: dict[Variant, Any], members: list[str], duels: list[Any]) -> Table:
    named = {v: dict(zip(keys, map(Figures._make, rows), strict=True)) for v, (keys, rows) in rankings.items()}
    return Table(named, members, list(map(Duel._make, duels)))


class Agreement(NamedTuple):
    preferences: float
    contradicted_share: float
    held_out_share: float | None


@dataclass(frozen=True)
class PublicYear:
    year: int
    applicants: int | None
    """A year that came as a matrix has no applicants."""
    within: dict[str, str | None]
    """This has each level with the one that it lies within. The first is the main level."""
    entries: dict[str, dict[str, Entry]]
    tables: dict[TableId, Table]
    agreement: dict[Variant, Agreement]
    kendall: dict[tuple[Variant, Variant], float]
    simulated: bool
    min_applicants: int
    round_counts_to: int
    withheld_segments: list[str] = field(default_factory=list)
    """These segments have no table, because subtracting it from another would tell of a few applicants."""
    withheld_weightings: list[str] = field(default_factory=list)
    """For the same reason, no table has these weightings."""

    @property
    def main_level(self) -> str:
        return next(iter(self.within))

    @property
    def weightings(self) -> list[str]:
        return [weighting for weighting, method in self.agreement if method == DEFAULT_METHOD]


def without_withheld_details(entries: Iterable[Entry], table: Table) -> dict[str, Entry]:
    """Returns a level's entries by key. Those without a rank lose their further columns, which may be one person's."""
    return {e.key: e if e.key in table.figures or not e.details else replace(e, details=()) for e in entries}

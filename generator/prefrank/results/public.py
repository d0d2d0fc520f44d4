"""A year's public results: all that disclosure control lets through, and all that a site is made from."""

from dataclasses import dataclass, field
from typing import NamedTuple

from prefrank.entries import Entry
from prefrank.ranking.methods import DEFAULT_METHOD
from prefrank.ranking.weightings import DEFAULT_WEIGHTING

Variant = tuple[str, str]
"""A variant is a weighting and a method."""
DEFAULT: Variant = (DEFAULT_WEIGHTING, DEFAULT_METHOD)

RANKING_COLUMNS: tuple[str, ...] = (
    "year", "weighting", "method", "group", "rank", "code", "name", "score", "comparisons", "applicants"
)  # fmt: skip
INTERVAL_COLUMNS: tuple[str, ...] = ("score_low", "score_high", "rank_low", "rank_high")


class Figures(NamedTuple):
    """These are the numbers of one object in one ranking."""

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
    """A duel is the head-to-head result of two objects, counted from the side of the first."""

    first: str
    second: str
    wins: float
    losses: float


class TableId(NamedTuple):
    kind: str
    """The kind is level, field or segment."""
    level: str
    name: str = ""


@dataclass(frozen=True)
class Table:
    """A table ranks one set of objects in one year. Objects go by the keys of that year's entries."""

    rankings: dict[Variant, dict[str, Figures]]
    """Each ranking is in the order of its ranks, and leaves out the objects under the threshold."""
    members: list[str]
    duels: list[Duel] = field(default_factory=list)

    @property
    def figures(self) -> dict[str, Figures]:
        return self.rankings[DEFAULT]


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

    @property
    def main_level(self) -> str:
        return next(iter(self.within))

    @property
    def weightings(self) -> list[str]:
        return [weighting for weighting, method in self.agreement if method == DEFAULT_METHOD]

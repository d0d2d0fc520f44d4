"""A year's plan says which column is what. It is made from the config and that year's headers, and never altered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from prefrank.config.renames import Renames
from prefrank.config.schema import Applications, Config
from prefrank.reading.lookups import YearLookup
from prefrank.spelling import code_key


@dataclass(frozen=True)
class Scope:
    """The scope is what a command needs. It decides which columns are read, and never what a table holds."""

    year: int | None = None
    level: str | None = None
    segment: str | None = None
    fields: bool = False
    everything: bool = False
    optional_years: frozenset[int] = frozenset()
    """The command can do without these years, so a fault in one of them does not stop it."""


@dataclass(frozen=True)
class LevelPlan:
    code: tuple[str, ...]
    name: str | None
    field: str | None
    show: Mapping[str, str]
    """These further columns are shown, under these titles."""
    within: str | None
    origins: tuple[str, ...]
    """These columns of the applications give the code, by themselves or through lookups."""
    renames: Renames


@dataclass(frozen=True)
class Join:
    """A join takes some columns from a lookup."""

    lookup: YearLookup
    matches: tuple[str, ...]
    columns: tuple[str, ...]
    decisive: frozenset[str]
    """A ranking depends on these columns, and not merely its names and fields."""


@dataclass(frozen=True)
class Rule:
    """A rule keeps or drops offers by the values in their columns."""

    keep: Mapping[str, Sequence[str]]
    drop: Mapping[str, Sequence[str]]

    def passes(self, offer: Mapping[str, str]) -> bool:
        """Tells whether the offer passes, as far as its columns are known."""

        def listed(column: str, values: Sequence[str]) -> bool:
            return code_key(offer[column]) in map(code_key, values)

        return all(listed(*item) for item in self.keep.items() if item[0] in offer) and not any(
            listed(*item) for item in self.drop.items() if item[0] in offer
        )


@dataclass(frozen=True)
class Plan:
    config: Config
    settings: Applications
    main_level: str
    levels: Mapping[str, LevelPlan]
    """These are the levels in the scope that the year has columns for."""
    unused_in: tuple[str, ...]
    """A code for an unused choice in any of these columns sets the choice aside at every level."""
    rule: Rule
    segments: Mapping[str, Rule]
    financing: str | None
    simulated: str | None
    joins: tuple[Join, ...]
    columns: tuple[str, ...]
    """These are read from the applications, beside the columns that make the lists."""
    lacking: Mapping[str, str]
    """The config names these columns under these keys, but the year can do without them."""
    offered: tuple[str, ...]
    """These are the names of all the columns that the year has."""
    faults: tuple[str, ...]

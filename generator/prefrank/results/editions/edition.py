"""What is kept of a frozen year: its editions, and a record of each one that was withdrawn."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from prefrank.entries import Entry
from prefrank.results.changes import Change
from prefrank.results.public import PublicYear, TableId


class Since(NamedTuple):
    """A table's column of changes since an earlier year."""

    year: int
    changes: dict[str, Change]
    new: frozenset[str]
    """The objects that the earlier year's table did not rank."""
    is_tested: bool
    """Whether a change without a star is thereby known to be within the noise."""


class Digest(NamedTuple):
    """Lets a later `freeze` tell how many of a table's lists have changed, without keeping any. See closeness.py."""

    checksum: str
    applicants: int | None
    """Rounded as the edition's other counts are. A matrix has none."""
    buckets: str
    """A digit from 0 to 3 for each bucket of lists."""


@dataclass(frozen=True)
class Edition:
    """One dated version of a year's public results, with all that its pages need to stay as they were."""

    results: PublicYear
    number: int
    date: datetime.date
    note: str
    release: str
    settings: dict[str, Any]
    """The parts of the config that decided its figures, without the filters' values."""
    inputs: str
    """The fingerprint of the year's lists as they were read."""
    previous: tuple[int, int | None] | None
    """Its changes count from this year, and from this edition of it if that year had one."""
    shown: dict[str, dict[str, tuple[str, str]]]
    """By level and key, the codes and names that its downloads have, renames and earlier names included."""
    since: dict[TableId, Since] | None
    """None for an edition that is still stored in format 1, which did not keep its changes."""
    digests: dict[TableId, Digest]
    format: int
    """The format that it was frozen in, which decides how its figures are shown. An upgrade leaves this as it is."""
    exposed: tuple[str, ...] = ()
    """The settings and further columns whose values stand in its files, though they may be one person's."""
    withheld_details: dict[tuple[str, str], tuple[tuple[str, str], ...]] = field(default_factory=dict)
    """By level and key, the further columns that format 1 stored of unranked objects. `inputs` covers them."""

    @property
    def year(self) -> int:
        return self.results.year


class Outline(NamedTuple):
    """What an edition has pages for, without any figure. The addresses of those pages follow from it."""

    main_level: str
    tables: tuple[TableId, ...]
    weightings: tuple[str, ...]
    codes: dict[str, list[str]]
    """The objects of each level."""

    @classmethod
    def of(cls, results: PublicYear, shown: Mapping[str, Mapping[str, tuple[str, str]]]) -> "Outline":
        """It has the objects that are in `shown`, under all their codes."""
        codes = {
            level: sorted({c for key, (code, _) in named.items() for c in (code, *_codes(results.entries[level][key]))})
            for level, named in shown.items()
        }
        withheld = (TableId("segment", results.main_level, name) for name in results.withheld_segments)
        weightings = (*results.weightings, *results.withheld_weightings)
        return cls(results.main_level, (*results.tables, *withheld), weightings, codes)


def _codes(entry: Entry) -> tuple[str, ...]:
    return entry.code, *entry.other_codes


@dataclass(frozen=True)
class Withdrawal:
    """What remains of an edition whose figures are gone. Of one that was deleted by hand, only the number is known."""

    year: int
    number: int
    withdrawn_on: datetime.date | None = None
    reason: str = ""
    date: datetime.date | None = None
    """This and `note` are the edition's own, from when it was frozen."""
    note: str = ""
    outline: Outline | None = None


class Editions(dict[int, list[Edition]]):
    """All that `editions/` holds: each frozen year's kept editions, the oldest first, and the withdrawn ones apart."""

    def __init__(self, *kept: Edition) -> None:
        """Each of `kept` is its year's only edition."""
        super().__init__({edition.year: [edition] for edition in kept})
        self.withdrawn: dict[int, list[Withdrawal]] = {}

    @property
    def withdrawn_years(self) -> set[int]:
        """These stay off the site until they are frozen again, or their rows would bring the same figures back.

        A year whose editions were all deleted by hand is not among them: that has always made it unfrozen.
        """
        return {year for year, gone in self.withdrawn.items() if any(one.withdrawn_on for one in gone)} - set(self)

    @property
    def settled_years(self) -> frozenset[int]:
        """A build does not rank these from their rows, and does not need those."""
        return frozenset({*self, *self.withdrawn_years})

    def issued(self, year: int) -> list[Edition | Withdrawal]:
        """Returns every edition that the year has had, in the order of their numbers."""
        return sorted([*self.get(year, []), *self.withdrawn.get(year, [])], key=lambda one: one.number)

    def find(self, year: int, number: int | None) -> Edition | Withdrawal | None:
        return next((one for one in self.issued(year) if one.number == number), None)

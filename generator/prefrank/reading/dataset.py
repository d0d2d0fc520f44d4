"""What reading yields. No ID survives it: applicants are numbers."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from scipy.sparse import csr_array

from prefrank.arrays import Ints, Mask
from prefrank.entries import Entry
from prefrank.reading.ledger import Ledger


@dataclass(frozen=True)
class Choices:
    """The arrays have a row for each choice, sorted by applicant and position.

    An offer is a distinct thing that was chosen. Levels, financing and segments are all arrays by offer.
    """

    applicant: Ints
    position: Ints
    offer: Ints


@dataclass(frozen=True)
class Roster:
    """The objects of one level in one year, in the order of their codes."""

    entries: list[Entry]
    of_offer: Ints
    """An offer that has no object at this level has -1."""
    fields: dict[str, Ints]
    within: str | None


@dataclass
class Audit:
    """How many of a year's choices were kept and set aside, and what must be mended before it is ranked."""

    counts: Counter[str] = field(default_factory=Counter)
    forms_of_financing: Counter[str] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """These are the signs that the rows were not read as they were meant."""


@dataclass(frozen=True)
class Year:
    year: int
    records: Choices | csr_array
    """These are the lists, or a preference matrix between the offers."""
    main_level: str
    rosters: dict[str, Roster]
    financing: Ints | None
    segments: dict[str, Mask]
    simulated: bool
    audit: Audit


@dataclass(frozen=True)
class Dataset:
    years: list[Year]
    files: list[Path]
    unreadable: dict[int, str]
    """This has the reason for each year that could not be read, but that the caller can do without."""
    ledger: Ledger
    private_files: list[Path]
    """These of the files may tell of single applicants: all but the lookups and the matrices."""

    @property
    def faults(self) -> list[str]:
        return [fault for year in self.years for fault in year.audit.faults]

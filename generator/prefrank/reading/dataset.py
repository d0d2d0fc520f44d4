"""What reading yields. No ID survives it: applicants are numbers."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from scipy.sparse import csr_array

from prefrank.arrays import Ints, Mask
from prefrank.errors import PrefrankError

_PROBLEMS_SHOWN = 10


@dataclass(frozen=True)
class Choices:
    """One row a choice, sorted by applicant and position.

    An option is a distinct thing that was chosen. Levels, financing and segments are all arrays by option.
    """

    applicant: Ints
    position: Ints
    option: Ints


@dataclass
class Entry:
    """An object as one year knows it."""

    key: str
    code: str
    name: str
    parent: str | None
    """The key of the object that it lies within."""
    old_codes: dict[str, str]
    """By key, the codes that were renamed to it or merged into it."""


@dataclass(frozen=True)
class Roster:
    """The objects of one level in one year, in the order of their codes."""

    entries: list[Entry]
    of_option: Ints
    """-1 for an option that has no object at this level."""
    fields: dict[str, Ints]


@dataclass
class Audit:
    """How much of a year was read and set aside, and what must be mended before it is ranked."""

    counts: Counter[str] = field(default_factory=Counter)
    problems: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Year:
    year: int
    records: Choices | csr_array
    """The lists; or a preference matrix between the options."""
    rosters: dict[str, Roster]
    financing: Ints | None
    segments: dict[str, Mask]
    audit: Audit


@dataclass(frozen=True)
class Dataset:
    years: list[Year]
    levels: dict[str, str | None]
    """Each level with the one that it lies within. The first is the main one."""
    files: list[Path]
    simulated: bool

    @property
    def main_level(self) -> str:
        return next(iter(self.levels))

    @property
    def problems(self) -> list[str]:
        return [problem for year in self.years for problem in year.audit.problems]


def raise_problems(problems: list[str]) -> None:
    distinct = list(dict.fromkeys(problems))
    if len(distinct) > _PROBLEMS_SHOWN:
        distinct[_PROBLEMS_SHOWN:] = [f"...and {len(distinct) - _PROBLEMS_SHOWN} more."]
    if distinct:
        raise PrefrankError("\n".join(distinct))

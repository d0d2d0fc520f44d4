"""An edition is one dated version of a year's public results."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from prefrank.results.public import PublicYear


@dataclass(frozen=True)
class Edition:
    results: PublicYear
    number: int
    date: date
    note: str
    release: str
    settings: dict[str, Any]
    """These are the parts of the config that decided its figures."""
    inputs: str
    """This is the fingerprint of the year's lists as they were read."""
    previous: tuple[int, int | None] | None
    """Its changes count from this year, and from this edition of it if that year had one."""
    shown: dict[str, dict[str, tuple[str, str]]]
    """By level and key, these are the codes and names that its downloads have, renames and earlier names included."""

    @property
    def year(self) -> int:
        return self.results.year


Editions = dict[int, list[Edition]]
"""Each frozen year has its editions, the oldest first."""

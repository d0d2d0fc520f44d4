"""A site's pages are written in portions, so that each process can take one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteYear

Item = TypeVar("Item")


@dataclass(frozen=True)
class Portion:
    number: int
    count: int

    def of(self, items: Sequence[Item]) -> Sequence[Item]:
        """The first portion also has the pages that there is only one of, so it is dealt to last."""
        return items[self.count - 1 - self.number :: self.count]

    def years(self, site: Site) -> list[SiteYear]:
        """A year stays with its editions, whose pages have the same rows."""
        numbers = self.of([year.year for year in site.years])
        return [year for year in site.all_years if year.year in numbers]

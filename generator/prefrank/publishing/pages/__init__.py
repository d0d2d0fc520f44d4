"""The pages. Each kind has a module, and an entry here."""

from collections.abc import Iterator

from prefrank.publishing.pages import (
    data,
    editions,
    finding,
    home,
    method,
    profiles,
    robustness,
    tables,
    weightings,
    workbook,
)
from prefrank.publishing.pages.portions import Portion
from prefrank.publishing.rendering import Attachment, Page
from prefrank.publishing.site import Site

FOR_THE_SITE = (home, finding, robustness, method, data, editions)
FOR_EACH_YEAR = (tables, weightings, workbook)


def pages_in(site: Site, portion: Portion) -> Iterator[Page | Attachment]:
    for kind in FOR_THE_SITE if portion.number == 0 else ():
        yield from kind.pages(site)
    for year in portion.years(site):
        for yearly in FOR_EACH_YEAR:
            yield from yearly.pages(site, year)
    yield from profiles.pages(site, portion)

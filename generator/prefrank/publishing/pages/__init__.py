"""The pages. Each kind has a module, and an entry here."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby

from prefrank.publishing.pages import (
    data,
    editions,
    finding,
    home,
    method,
    profiles,
    review,
    robustness,
    subjects,
    tables,
    weightings,
    workbook,
)
from prefrank.publishing.rendering import Chapter
from prefrank.publishing.site import REVIEW, Site


def chapters(site: Site) -> Iterator[Chapter]:
    """The long chapters come first, so that processes which take them one after another end at about the same time."""
    yield Chapter(["editions/"], partial(editions.pages, site))
    if not site.years:  # All are withdrawn.
        return
    yield Chapter([""], partial(home.pages, site))
    yield Chapter(["compare/", *(f"{level}/" for level in site.levels)], partial(finding.pages, site))
    yield Chapter(["robustness/"], partial(robustness.pages, site))
    yield Chapter(["method/"], partial(method.pages, site))
    yield Chapter(["data/"], partial(data.pages, site))
    # A year goes with its editions, which repeat most of its work.
    versions = [list(years) for _, years in groupby(site.all_years, key=lambda year: year.year)]
    for kind in (weightings, workbook):
        yield from (Chapter.joining(years, partial(kind.pages, site)) for years in versions)
    yield from (Chapter([year.address + REVIEW], partial(review.pages, site, year)) for year in site.years)
    yield from subjects.chapters(site)
    yield from tables.chapters(site)
    yield from profiles.chapters(site)

"""The list of all editions and corrections. Only a site that has some has this page."""

from collections.abc import Iterator

from prefrank.publishing.notices import correction
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Site
from prefrank.publishing.years import edition_address


def pages(site: Site) -> Iterator[Page]:
    words = site.words
    rows = [
        {
            "year": edition.year,
            "number": edition.number,
            "date": words.date(edition.date),
            "address": edition_address(edition),
            "is_current": edition is editions[-1],
            "text": correction(site, editions[index - 1] if index else None, edition)
            if edition.number > 1
            else edition.note,
        }
        for editions in site.editions.values()
        for index, edition in enumerate(editions)
    ]
    if rows and "editions" not in site.levels:
        title, description = words("editions.title"), words("editions.description")
        yield Page("editions/", "pages/editions.md.j2", title, description, {"editions": rows[::-1]}, gives_way=True)

"""One module for each kind of page, and one entry here."""

from collections.abc import Iterator

from prefrank.publishing.pages import data, finding, home, leagues, method, profiles, robustness, weightings
from prefrank.publishing.rendering import Attachment, Page
from prefrank.publishing.site import Site

KINDS = (home, leagues, weightings, profiles, finding, robustness, method, data)


def all_pages(site: Site) -> Iterator[Page | Attachment]:
    for kind in KINDS:
        yield from kind.pages(site)

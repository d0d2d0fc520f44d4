"""The pages. Each kind has a module, and an entry here."""

from collections.abc import Iterator

from prefrank.publishing.pages import data, editions, finding, home, method, profiles, robustness, tables, weightings
from prefrank.publishing.rendering import Attachment, Page
from prefrank.publishing.site import Site

KINDS = (home, tables, weightings, profiles, finding, robustness, method, data, editions)


def all_pages(site: Site) -> Iterator[Page | Attachment]:
    for kind in KINDS:
        yield from kind.pages(site)

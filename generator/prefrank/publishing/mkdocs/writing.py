"""Renders the pages into the `docs` folder. A large site is shared among the cores."""

import pickle
from dataclasses import dataclass, field, replace
from itertools import chain

from prefrank.parallel import Crew
from prefrank.publishing.charts.top_twenty import picture_svg
from prefrank.publishing.mkdocs.docs import Docs
from prefrank.publishing.pages import pages_in
from prefrank.publishing.pages.portions import Portion
from prefrank.publishing.rendering import Page, Renderer
from prefrank.publishing.site import Site

ROWS_WORTH_A_PROCESS = 3_000


@dataclass
class Written:
    """Pages are named by their Markdown files."""

    pages: list[str] = field(default_factory=list)
    hidden: set[str] = field(default_factory=set)
    displaced: list[str] = field(default_factory=list)


def write_pages(site: Site, docs: Docs, version: str, crew: Crew) -> Written:
    rows = sum(len(table.figures) for table in site.all_tables)
    count = max(1, min(crew.size, rows // ROWS_WORTH_A_PROCESS))
    first, *others = (Portion(number, count) for number in range(count))
    packed = pickle.dumps(site) if others else b""  # Packed now, because rendering adds to the site's caches.
    tasks = [crew.start(_write_packed, packed, portion, docs, version) for portion in others]
    whole = _write(site, first, docs, version)
    for written in (task.result() for task in tasks):
        whole.pages += written.pages
        whole.hidden |= written.hidden
        whole.displaced += written.displaced
    return whole


def _write_packed(site: bytes, portion: Portion, docs: Docs, version: str) -> Written:
    return _write(pickle.loads(site), portion, docs, version)


def _write(site: Site, portion: Portion, docs: Docs, version: str) -> Written:
    renderer, written = Renderer(site, version), Written()
    docs = replace(docs, displaced=written.displaced)
    tables = (table for year in portion.years(site) for table in year.tables.values())
    for item in chain(pages_in(site, portion), (picture_svg(site, table, renderer) for table in tables)):
        if not isinstance(item, Page):
            docs.attach(item)
        elif docs.has_room(item.file, item.gives_way):
            docs.write(item.file, renderer.render(item))
            written.pages += [] if item.standalone else [item.file]
            written.hidden |= {item.file} if item.year and site.is_superseded(item.year) else set()
    return written

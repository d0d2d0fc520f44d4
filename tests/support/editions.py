"""Reads a project's pages as they are rendered, which is much quicker than having MkDocs build them."""

import html
import re
import warnings
from pathlib import Path

from prefrank.commands.gathering import gather
from prefrank.config.project import open_project
from prefrank.parallel import Workers
from prefrank.publishing.mkdocs.settings import load_settings
from prefrank.publishing.pages import chapters
from prefrank.publishing.rendering import Page, Renderer
from prefrank.publishing.site import Site
from support import HEADER, random_rows, write


def write_year(year, order="ABCD", applicants=200, seed=0):
    return write(f"data/{year}.csv", [HEADER, *random_rows(order, year, applicants, seed)])


def _gathered():
    project = open_project([], None)
    with warnings.catch_warnings(record=True) as caught, Workers() as workers:
        warnings.simplefilter("always")
        gathered = gather(project, None, workers, lambda _: None)
        site = Site(load_settings(Path(), None, None), project, gathered.years, gathered.editions)
    return site, [str(warning.message) for warning in caught]


def drift():
    """Returns the warnings that a build would give."""
    return _gathered()[1]


class Rendered(dict):
    """Each page's text by its address, and each download by its path. `warnings` are those that a build gives."""

    def __init__(self):
        site, self.warnings = _gathered()
        renderer = Renderer(site, "")
        for item in (item for chapter in chapters(site) for item in chapter.make()):
            name = item.address if isinstance(item, Page) else item.file
            assert name not in self, f"{name} is made twice"
            self[name] = renderer.render(item) if isinstance(item, Page) else item.content

    def text(self, address):
        return plain(self[address])


def plain(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def cells(markup):
    """Returns the text of each cell of a page's tables, row by row, with the headers."""
    rows = re.findall(r"<tr[ >].*?</tr>", markup, re.DOTALL)
    return [[plain(cell) for cell in re.findall(r"<t[hd][ >].*?</t[hd]>", row, re.DOTALL)] for row in rows]

"""Each weighting's table, with the three methods side by side."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from prefrank.publishing.labels import Label
from prefrank.publishing.language import Words
from prefrank.publishing.pages.menus import menus
from prefrank.publishing.pages.table_rows import unranked_labels
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteTable, SiteYear, shared_keys
from prefrank.ranking.methods import DEFAULT_METHOD, METHODS
from prefrank.results.public import Figures


class Cell(NamedTuple):
    rank: int
    text: str
    detail: str


class MethodsRow(NamedTuple):
    label: Label
    group: int
    cells: tuple[Cell, ...]


def pages(site: Site, year: SiteYear) -> Iterator[Page]:
    for weighting in year.results.weightings:
        yield _page(site, year.main_table, weighting)


def _page(site: Site, table: SiteTable, weighting: str) -> Page:
    words, year = site.words, table.year.year
    columns = [_cells(words, table.ranking((weighting, method))) for method in METHODS]
    default = table.results.rankings[weighting, DEFAULT_METHOD]
    rows = (
        MethodsRow(table.labels[key], figures.group, tuple(cells[key] for cells in columns))
        for key, figures in default.items()
    )
    values = {
        "year": year,
        "address": table.address,
        "applicants": table.year.applicants,
        "weighting": weighting,
        "methods": list(METHODS),
        "level": site.level_name(table.level, "singular"),
        "groups": [list(group) for _, group in groupby(rows, key=lambda row: row.group)],
        "has_shared_ranks": any(cell.text.startswith("=") for cells in columns for cell in cells.values()),
        "unranked": unranked_labels(table, default),
        "menus": menus(site, table, weighting),
    }
    title = words("weighting.title", name=table.name, year=year, weighting=words(f"weightings.{weighting}"))
    address, hint, is_new = (
        f"{table.address}{weighting}/",
        words(f"weighting_hints.{weighting}"),
        table.year.is_archived,
    )
    return Page(address, "pages/weighting.md.j2", title, hint, values, year=table.year, gives_way=is_new)


def _cells(words: Words, ranking: dict[str, Figures]) -> dict[str, Cell]:
    shared, largest = shared_keys(ranking), max(abs(figures.score) for figures in ranking.values())
    digits = 3 if largest < 10 else 1 if largest < 100 else 0  # Row sums run into the thousands.
    cells = {}
    for key, figures in ranking.items():
        low, high = figures.rank_low, figures.rank_high
        detail = (f"({words.span(low, high)}) " if low and high else "") + words.score(
            figures.score, digits if figures.decimals is None else figures.decimals
        )
        cells[key] = Cell(figures.rank, ("=" if key in shared else "") + words.number(figures.rank), detail)
    return cells

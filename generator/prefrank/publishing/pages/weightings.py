"""Each weighting's table, with the three methods side by side."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from prefrank.publishing.disclosure import Figures
from prefrank.publishing.pages.menus import menus, published_weightings
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Label, League, Site
from prefrank.publishing.tables import shared_keys, unranked_labels
from prefrank.publishing.words import Words
from prefrank.ranking.methods import DEFAULT_METHOD, METHODS


class Cell(NamedTuple):
    rank: int
    text: str
    detail: str


class MethodsRow(NamedTuple):
    label: Label
    group: int
    cells: list[Cell]


def pages(site: Site) -> Iterator[Page]:
    for year in site.years:
        for weighting in published_weightings(year):
            yield _page(site, site.leagues[year.year][""], weighting)


def _page(site: Site, league: League, weighting: str) -> Page:
    words, year = site.settings.words, league.year.year
    columns = [_cells(words, league.standings.tables[weighting, method]) for method in METHODS]
    default = league.standings.tables[weighting, DEFAULT_METHOD]
    rows = (
        MethodsRow(site.label(league.level, key, year), figures.group, [cells[key] for cells in columns])
        for key, figures in default.items()
    )
    values = {
        "year": year,
        "applicants": league.year.applicants,
        "weighting": weighting,
        "methods": list(METHODS),
        "level": site.level_name(league.level, "singular"),
        "groups": [list(group) for _, group in groupby(rows, key=lambda row: row.group)],
        "has_shared_ranks": any(cell.text.startswith("=") for cells in columns for cell in cells.values()),
        "unranked": unranked_labels(site, league, default),
        "menus": menus(site, league, weighting),
    }
    title = words("weighting.title", name=league.name, year=year, weighting=words(f"weightings.{weighting}"))
    return Page(f"{year}/{weighting}/", "pages/weighting.md.j2", title, words(f"weighting_hints.{weighting}"), values)


def _cells(words: Words, table: dict[str, Figures]) -> dict[str, Cell]:
    shared, largest = shared_keys(table), max(abs(figures.score) for figures in table.values())
    digits = 3 if largest < 10 else 1 if largest < 100 else 0  # Row sums run into the thousands.
    cells = {}
    for key, figures in table.items():
        low, high = figures.rank_low, figures.rank_high
        detail = (f"({words.span(low, high)}) " if low and high else "") + words.score(figures.score, digits)
        cells[key] = Cell(figures.rank, ("=" if key in shared else "") + words.number(figures.rank), detail)
    return cells

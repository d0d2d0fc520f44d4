"""Each weighting's table, with the three methods side by side."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from prefrank.publishing.disclosure import Figures
from prefrank.publishing.pages.menus import menus, published_weightings
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Label, League, Site
from prefrank.publishing.tables import shared_keys, unranked_labels
from prefrank.ranking.methods import DEFAULT_METHOD, METHODS


class Cell(NamedTuple):
    figures: Figures
    shared: bool
    digits: int


class MethodsRow(NamedTuple):
    label: Label
    cells: list[Cell]


def pages(site: Site) -> Iterator[Page]:
    for year in site.years:
        for weighting in published_weightings(year):
            yield _page(site, site.leagues[year.year][""], weighting)


def _page(site: Site, league: League, weighting: str) -> Page:
    words, year = site.settings.words, league.year.year
    tables = [league.standings.tables[weighting, method] for method in METHODS]
    columns = [(table, shared_keys(table), _digits(table)) for table in tables]
    default = league.standings.tables[weighting, DEFAULT_METHOD]
    groups = [
        [
            MethodsRow(
                site.label(league.level, key, year),
                [Cell(table[key], key in shared, digits) for table, shared, digits in columns],
            )
            for key in keys
        ]
        for _, keys in groupby(default, key=lambda key: default[key].group)
    ]
    values = {
        "year": year,
        "applicants": league.year.applicants,
        "weighting": weighting,
        "methods": list(METHODS),
        "level": site.level_name(league.level, "singular"),
        "groups": groups,
        "has_shared_ranks": any(shared for _, shared, _ in columns),
        "unranked": unranked_labels(site, league, default),
        "menus": menus(site, league, weighting),
    }
    title = words("weighting.title", name=league.name, year=year, weighting=words(f"weightings.{weighting}"))
    return Page(
        f"{year}/{weighting}/", "pages/weighting.md.j2", title, words(f"weighting_hints.{weighting}"), values
    )


def _digits(table: dict[str, Figures]) -> int:
    """Row sums run into the thousands, where decimals say nothing."""
    largest = max(abs(figures.score) for figures in table.values())
    return 3 if largest < 10 else 1 if largest < 100 else 0

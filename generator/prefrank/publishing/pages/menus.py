"""The plain links by which a table switches year, level, field and weighting."""

from dataclasses import dataclass

from prefrank.publishing.disclosure import PublicYear
from prefrank.publishing.site import League, Site
from prefrank.ranking.methods import DEFAULT_METHOD


@dataclass(frozen=True)
class Menu:
    title: str
    current: str
    links: list[tuple[str, str]]
    """Text and address."""


def published_weightings(year: PublicYear) -> list[str]:
    return [weighting for weighting, method in year.agreement if method == DEFAULT_METHOD]


def menus(site: Site, league: League, weighting: str | None = None) -> list[Menu]:
    words, year = site.settings.words, league.year.year
    tail = f"{weighting}/" if weighting else league.tail
    years = []
    for other in reversed(site.years):
        exists = weighting in published_weightings(other) or tail in site.leagues[other.year]
        years.append((str(other.year), f"{other.year}/{tail if exists else ''}"))
    found = [Menu(words("menu.year"), str(year), years)]
    for kind in ("level", "field", "segment"):
        links = [(other.name, other.address) for other in site.leagues[year].values() if other.kind == kind]
        whole = site.leagues[year][""].name if kind == "level" else words("menu.all")
        if kind != "level":
            links.insert(0, (whole, f"{year}/"))
        found.append(Menu(words(f"menu.{kind}"), league.name if league.kind == kind else whole, links))
    links = [(words(f"weightings.{name}"), f"{year}/{name}/") for name in published_weightings(league.year)]
    current = words(f"weightings.{weighting}") if weighting else words("menu.standard")
    found.append(Menu(words("menu.weighting"), current, [(words("menu.standard"), f"{year}/"), *links]))
    return [menu for menu in found if len(menu.links) > 1]

"""The plain links by which a table switches year, level, field and weighting."""

from dataclasses import dataclass

from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteTable


@dataclass(frozen=True)
class Menu:
    title: str
    current: str
    links: list[tuple[str, str]]
    """Text and address."""


def menus(site: Site, table: SiteTable, weighting: str | None = None) -> list[Menu]:
    words, year = site.words, table.year
    tail = f"{weighting}/" if weighting else table.tail
    years = []
    for other in reversed(site.years):
        exists = weighting in other.results.weightings or tail in other.tables
        years.append((str(other.year), other.address + (tail if exists else "")))
    found = [Menu(words("menu.year"), str(year.year), years)]
    for kind in ("level", "field", "segment"):
        links = [(other.name, other.address) for other in year.tables.values() if other.kind == kind]
        whole = year.main_table.name if kind == "level" else words("menu.all")
        if kind != "level":
            links.insert(0, (whole, year.address))
        found.append(Menu(words(f"menu.{kind}"), table.name if table.kind == kind else whole, links))
    links = [(words(f"weightings.{name}"), f"{year.address}{name}/") for name in year.results.weightings]
    current = words(f"weightings.{weighting}") if weighting else words("menu.standard")
    found.append(Menu(words("menu.weighting"), current, [(words("menu.standard"), year.address), *links]))
    return [menu for menu in found if len(menu.links) > 1]

"""The plain links by which a table switches year, level, field and weighting."""

from dataclasses import dataclass

from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteTable
from prefrank.ranking.weightings import DEFAULT_WEIGHTING


@dataclass(frozen=True)
class Menu:
    title: str
    current: str
    links: list[tuple[str, str]]
    """Each link is a text and an address."""


def menus(site: Site, table: SiteTable, weighting: str | None = None) -> list[Menu]:
    words, year = site.words, table.year
    tail = f"{weighting}/" if weighting else table.tail
    years = []
    for other in reversed(site.years):
        exists = weighting in other.results.weightings or tail in other.tables
        years.append((str(other.year), other.address + (tail if exists else "")))
    found = [Menu(words("menu.year"), str(year.year), years)]
    whole = year.table_of(table.level) or year.main_table
    levels = [(other.name, other.address) for other in year.tables.values() if other.kind == "level"]
    found.append(Menu(words("menu.level"), whole.name, levels))
    for kind in ("field", "segment"):
        others = [other for other in year.tables.values() if other.kind == kind]
        # A level without fields of its own leads to those of another, which is where most readers are heading.
        own = [other for other in others if other.level == table.level] or [
            o for o in others if kind == "field" and o.level == others[0].level
        ]
        links = [(words("menu.all"), whole.address), *((other.name, other.address) for other in own)]
        found.append(Menu(words(f"menu.{kind}"), table.name if table.kind == kind else words("menu.all"), links))
    if not table.tail:
        links = [
            (words(f"weightings.{name}"), year.address + ("" if name == DEFAULT_WEIGHTING else f"{name}/"))
            for name in year.results.weightings
        ]
        found.append(Menu(words("menu.weighting"), words(f"weightings.{weighting or DEFAULT_WEIGHTING}"), links))
    return [menu for menu in found if len(menu.links) > 1]

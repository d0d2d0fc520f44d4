"""A page for each object, and a signpost at the address of each code that was renamed."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from prefrank.entries import readable_code
from prefrank.publishing.charts.history import history, history_charts, spread_chart
from prefrank.publishing.labels import Label
from prefrank.publishing.pages.summaries import summarise
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Profile, Site
from prefrank.publishing.years import SiteTable, SiteYear
from prefrank.ranking.methods import METHODS
from prefrank.results.histories import History
from prefrank.results.public import Figures
from prefrank.spelling import code_key

RIVALS = 8


class Rival(NamedTuple):
    label: Label
    both: float
    share: float
    """Of those who listed both, how many put the page's object first."""


class Member(NamedTuple):
    label: Label
    figures: Figures | None


def pages(site: Site) -> Iterator[Page]:
    members = _members(site)
    for profiles in site.profiles.values():
        successors = {part: profile for profile in profiles.values() for part in site.parts_of(profile)}
        moved = {address: p.label for p in profiles.values() for address in site.former_addresses(p)}
        for profile in profiles.values():
            yield _page(site, profile, successors.get(profile), members[profile.history])
        for address, label in moved.items():
            name = label.full_name
            yield Page(address, "pages/moved.html.j2", name, name, {"label": label}, standalone=True)


def _page(site: Site, profile: Profile, successor: Profile | None, members: dict[str, list[Member]]) -> Page:
    level, label, last = profile.level, profile.label, site.year(profile.last_year)
    years = history(site, profile)
    latest = next((entry.league for entry in reversed(years) if entry.figures), None)
    parent = _parent(last, level, profile.key_in(last.year))
    summary = summarise(site, profile, years)
    figures = []
    if latest:
        figures = history_charts(site, years) if len(site.years) > 1 else [spread_chart(site, profile, latest)]
    values = {
        "label": label,
        "level": site.level_name(level, "singular"),
        "parent": site.profiles[last.results.within[level] or ""][parent.key].label if parent else None,
        "summary": summary,
        "former_names": profile.former_names,
        "former_codes": [readable_code(c) for c in site.former_codes(profile) if code_key(c) != profile.history.key],
        "predecessors": [part.label for part in site.parts_of(profile)],
        "successor": successor.label if successor else None,
        "history": [entry for entry in reversed(years) if entry.year in profile.labels] if latest else [],
        "figures": figures,
        "latest": latest and {"year": latest.year.year, "address": latest.address},
        "from_lists": latest and latest.year.applicants is not None,
        "rivals": _rivals(profile, latest) if latest else [],
        "methods": list(METHODS),
        "variants": _variants(profile, latest) if latest else {},
        "members": {"year": profile.last_year, "by_level": members},
    }
    return Page(label.address, "pages/profile.md.j2", label.full_name, " ".join(summary), values)


def _parent(year: SiteYear, level: str, key: str) -> History | None:
    return year.histories.get(year.results.within[level] or "", {}).get(year.results.entries[level][key].parent or "")


def _rivals(profile: Profile, table: SiteTable) -> list[Rival]:
    return [
        Rival(table.labels[rival], wins + losses, wins / (wins + losses))
        for _, rival, wins, losses in table.duels.get(profile.key_in(table.year.year), [])[:RIVALS]
    ]


def _variants(profile: Profile, table: SiteTable) -> dict[str, list[Figures | None]]:
    """Table 5 of the paper: the object's figures under each weighting and method."""
    rankings, key = table.results.rankings, profile.key_in(table.year.year)
    return {
        weighting: [rankings[weighting, method].get(key) for method in METHODS]
        for weighting in table.year.results.weightings
    }


def _members(site: Site) -> dict[History, dict[str, list[Member]]]:
    """Finds what lies within each object in its last year, by the plural of its level, the best first."""
    members: dict[History, dict[str, list[Member]]] = defaultdict(lambda: defaultdict(list))
    for table in (table for year in site.years for table in year.tables.values() if table.kind == "level"):
        for key in dict.fromkeys([*table.figures, *table.results.members]):
            parent = _parent(table.year, table.level, key)
            if parent and max(parent.entries) == table.year.year:
                members[parent][table.name].append(Member(table.labels[key], table.figures.get(key)))
    return members

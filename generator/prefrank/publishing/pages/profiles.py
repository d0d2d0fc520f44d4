"""A page for each object, and a signpost at the address of each code that was renamed."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from prefrank.publishing.disclosure import Figures
from prefrank.publishing.histories import history, history_figures, spread_figure
from prefrank.publishing.pages.menus import published_weightings
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Label, League, Profile, Site
from prefrank.publishing.summaries import summarise
from prefrank.ranking.methods import METHODS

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
    for level, profiles in site.profiles.items():
        successors = {key: profile for profile in profiles.values() for key in profile.old_codes}
        moved = {address: p.label for p in profiles.values() for address in site.former_addresses(p)}
        for profile in profiles.values():
            yield _page(site, profile, successors.get(profile.key), members[level, profile.key])
        for address, label in moved.items():
            name = label.full_name
            yield Page(address, "pages/moved.html.j2", name, name, {"label": label}, standalone=True)


def _page(site: Site, profile: Profile, successor: Profile | None, members: dict[str, list[Member]]) -> Page:
    level, label, profiles = profile.level, profile.label, site.profiles[profile.level]
    years = history(site, profile)
    latest = next((entry.league for entry in reversed(years) if entry.figures), None)
    parent = site.profiles.get(site.within[level] or "", {}).get(profile.entries[profile.last_year].parent or "")
    summary = summarise(site, profile, years)
    figures = []
    if latest:
        figures = history_figures(site, years) if len(site.years) > 1 else [spread_figure(site, profile, latest)]
    values = {
        "label": label,
        "level": site.level_name(level, "singular"),
        "parent": parent.label if parent else None,
        "summary": summary,
        "former_names": profile.former_names,
        "former_codes": [code for key, code in profile.old_codes.items() if key not in profiles],
        "predecessors": [profiles[key].label for key in profile.old_codes if key in profiles],
        "successor": successor.label if successor else None,
        "history": [entry for entry in reversed(years) if entry.year in profile.labels] if latest else [],
        "figures": figures,
        "latest": latest and {"year": latest.year.year, "address": latest.address},
        "from_lists": latest and latest.year.applicants is not None,
        "rivals": _rivals(site, profile, latest) if latest else [],
        "methods": list(METHODS),
        "variants": _variants(profile, latest) if latest else {},
        "members": {"year": profile.last_year, "by_level": members},
    }
    return Page(label.address, "pages/profile.md.j2", label.full_name, " ".join(summary), values)


def _rivals(site: Site, profile: Profile, league: League) -> list[Rival]:
    return [
        Rival(site.label(profile.level, rival, league.year.year), wins + losses, wins / (wins + losses))
        for rival, wins, losses in league.standings.duels.get(profile.key, [])[:RIVALS]
    ]


def _variants(profile: Profile, league: League) -> dict[str, list[Figures | None]]:
    """Table 5: by weighting, the object under each method."""
    tables = league.standings.tables
    return {
        weighting: [tables[weighting, method].get(profile.key) for method in METHODS]
        for weighting in published_weightings(league.year)
    }


def _members(site: Site) -> dict[tuple[str, str], dict[str, list[Member]]]:
    """What lies within each object in its last year, by the plural of its level, the best first."""
    members: dict[tuple[str, str], dict[str, list[Member]]] = defaultdict(lambda: defaultdict(list))
    for year in site.years:
        for level, standings in year.levels.items():
            outer, plural = site.within[level] or "", site.level_name(level, "plural")
            for key in dict.fromkeys([*standings.table, *standings.entries]) if outer in year.levels else ():
                parent = standings.entries[key].parent
                if parent and site.profiles[outer][parent].last_year == year.year:
                    member = Member(site.label(level, key, year.year), standings.table.get(key))
                    members[outer, parent][plural].append(member)
    return members

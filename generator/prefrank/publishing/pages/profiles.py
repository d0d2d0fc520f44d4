"""A page for each object, and a signpost at each address that it had before."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from prefrank.entries import readable_code
from prefrank.publishing.charts.history import (
    HistoryYear,
    history,
    history_charts,
    rank_points,
    score_points,
    spread_chart,
)
from prefrank.publishing.charts.lines import series_rows
from prefrank.publishing.labels import Label
from prefrank.publishing.pages.prose import cautious_share, share_text
from prefrank.publishing.pages.summaries import summarise
from prefrank.publishing.rendering import Attachment, Chapter, Page, compact_json
from prefrank.publishing.site import Profile, Site
from prefrank.publishing.years import SiteTable, SiteYear
from prefrank.ranking.methods import METHODS
from prefrank.results.histories import History
from prefrank.results.public import Figures

RIVALS = 8


class Rival(NamedTuple):
    label: Label
    both: float
    share: float
    """Of those who listed both, this share put the page's object first."""
    share_text: str


class Member(NamedTuple):
    label: Label
    figures: Figures | None


class InField(NamedTuple):
    name: str
    address: str
    rank: int
    out_of: int


class Members(NamedTuple):
    """What an object's page lists as lying within it, such as a university's programmes in its last year."""

    year: int
    by_level: dict[str, list[Member]]
    """The members go by the plural of their level, the best first."""
    fields: dict[Label, list[InField]]


def chapters(site: Site) -> Iterator[Chapter]:
    members = cache(partial(_members, site))

    def files(profile: Profile, successor: Profile | None, former: list[str]) -> Iterator[Page | Attachment]:
        years, own = history(site, profile), members().get(profile.history) or Members(profile.last_year, {}, {})
        yield _page(site, profile, years, successor, own)
        yield Attachment(f"{profile.label.address}data.json", compact_json(_comparison_data(site, profile, years)))
        name, values = profile.label.full_name, {"label": profile.label}
        for address in former:
            yield Page(address, "pages/moved.html.j2", name, name, values, standalone=True, gives_way=True)

    for profiles in site.profiles.values():
        successors = {part: profile for profile in profiles.values() for part in profile.history.parts}
        for profile in profiles.values():
            former = [f"{profile.level}/{slug}/" for slug in profile.former_slugs]
            yield Chapter(
                [profile.label.address, *former], partial(files, profile, successors.get(profile.history), former)
            )


def in_fields(year: SiteYear, level: str, key: str) -> list[InField]:
    return [
        InField(field.name, field.address, field.figures[key].rank, field.group_sizes[field.figures[key].group])
        for field in year.fields_of(level, key)
    ]


def _page(site: Site, profile: Profile, years: list[HistoryYear], successor: Profile | None, members: Members) -> Page:
    level, label, last = profile.level, profile.label, site.year(profile.last_year)
    latest = next((entry.league for entry in reversed(years) if entry.figures), None)
    parent = _parent(last, level, profile.key_in(last.year))
    summary = summarise(site, profile, years)
    charts, fields = [], latest.year.fields_of(level, profile.key_in(latest.year.year)) if latest else []
    if latest:
        charts = (
            history_charts(site, profile, years, latest)
            if len(site.years) > 1
            else [spread_chart(site, profile, latest)]
        )
    values = {
        "label": label,
        "level": site.level_name(level, "singular"),
        "parent": site.profiles[last.results.within[level] or ""][parent].label if parent else None,
        "summary": summary,
        "former_names": profile.former_names,
        "former_codes": list(map(readable_code, profile.former_codes)),
        "predecessors": [site.profiles[level][part].label for part in profile.history.parts],
        "successor": successor.label if successor else None,
        "history": [entry for entry in reversed(years) if entry.year in profile.labels] if latest else [],
        "fields": {y.year: in_fields(y, level, profile.key_in(y.year)) for y in site.years if y.year in profile.labels},
        "figures": charts,
        "subject_addresses": {field.address: site.subjects.page_of(field) for field in fields},
        "latest": latest and {"year": latest.year.year, "address": latest.address},
        "from_lists": latest and latest.year.applicants is not None,
        "rivals": _rivals(site, profile, latest) if latest else [],
        "methods": list(METHODS),
        "variants": _variants(profile, latest) if latest else {},
        "members": members,
    }
    return Page(label.address, "pages/profile.md.j2", label.full_name, " ".join(summary[:2]), values)


def _comparison_data(site: Site, profile: Profile, years: list[HistoryYear]) -> dict[str, object]:
    """Returns what the script of /compare/ fetches of an object."""
    duels = defaultdict(list)
    for year, table, figures, _ in years:
        if table and figures:
            for _, rival, wins, losses in table.duels.get(profile.key_in(year), []):
                duels[table.labels[rival].slug].append([year, wins, losses])
    rank, score = (series_rows(points(site.words, years)) for points in (rank_points, score_points))
    return {"name": profile.label.full_name, "rank": rank, "score": score, "duels": duels}


def _parent(year: SiteYear, level: str, key: str) -> History | None:
    return year.histories.get(year.results.within[level] or "", {}).get(year.results.entries[level][key].parent or "")


def _rivals(site: Site, profile: Profile, table: SiteTable) -> list[Rival]:
    step = table.year.results.round_counts_to
    return [
        Rival(
            table.labels[rival],
            wins + losses,
            cautious_share(wins, losses, step),
            share_text(site.words, wins, losses, step),
        )
        for _, rival, wins, losses in table.duels.get(profile.key_in(table.year.year), [])[:RIVALS]
    ]


def _variants(profile: Profile, table: SiteTable) -> dict[str, list[Figures | None]]:
    """Table 5 of the paper has an object's figures under each weighting and method."""
    rankings, key = table.results.rankings, profile.key_in(table.year.year)
    return {
        weighting: [rankings[weighting, method].get(key) for method in METHODS]
        for weighting in table.year.results.weightings
    }


def _members(site: Site) -> dict[History, Members]:
    members: dict[History, Members] = {}
    for table in (table for year in site.years for table in year.tables.values() if table.kind == "level"):
        for key in dict.fromkeys([*table.figures, *table.results.members]):
            parent = _parent(table.year, table.level, key)
            if parent and max(parent.entries) == table.year.year:
                own = members.setdefault(parent, Members(table.year.year, defaultdict(list), {}))
                own.by_level[table.name].append(Member(table.labels[key], table.figures.get(key)))
                own.fields[table.labels[key]] = in_fields(table.year, table.level, key)
    return members

"""A lasting page for each subject, and the list of them all."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from prefrank.publishing.charts.top_ten import TOP, top_over_years
from prefrank.publishing.labels import Label
from prefrank.publishing.language import Words
from prefrank.publishing.pages.prose import (
    Piece,
    Prose,
    cautious_share,
    listed,
    paragraph,
    plain,
    row_link,
    say,
    share_text,
    spoken_name,
)
from prefrank.publishing.pages.races import NAMED, Race, answer, succession
from prefrank.publishing.pages.table_rows import table_rows
from prefrank.publishing.rendering import Chapter, Page
from prefrank.publishing.site import Site
from prefrank.publishing.subjects import INDEX, Subject
from prefrank.publishing.years import SiteTable

CHARTED = 6
NEIGHBOURS = 6


class Lead(NamedTuple):
    """Who leads a table, in the few words of a row."""

    league: SiteTable
    leaders: Prose
    doubt: str


class Turnover(NamedTuple):
    """Who came and went between two of a subject's tables, each with the rank that it has or had."""

    year: int
    year_before: int
    came: list[tuple[Label, int]]
    went: list[tuple[Label, int]]


class Neighbour(NamedTuple):
    name: str
    address: str
    comparisons: float
    share: float
    """This share of the comparisons went to the page's subject."""
    share_text: str


def chapters(site: Site) -> Iterator[Chapter]:
    def pages(address: str) -> Iterator[Page]:
        sharers = site.subjects.at.get(address)
        if sharers is None:
            yield _index(site, address)
        else:
            yield _page(site, address, sharers[0]) if len(sharers) == 1 else _choice(site, address, sharers)

    for address in [INDEX] * bool(site.subjects.listed) + [*site.subjects.at]:
        yield Chapter([address], partial(pages, address))


def lead(words: Words, race: Race) -> Lead:
    if race.contenders:
        doubt = words("race.short_contenders", count=len(race.contenders))
    elif len(race.leaders) > 1:
        doubt = words("race.short_shared")
    elif len(race.runners) == 1 or not race.has_ranges:
        doubt = ""
    else:
        doubt = words("race.short_clear" if race.is_clear else "race.short_unsure")
    if len(race.table.group_sizes) > 1:
        doubt = " · ".join(filter(None, [doubt, words("race.short_parts")]))
    return Lead(race.table, listed(words, [row_link(words, race.table, key) for key in race.leaders], NAMED), doubt)


def _index(site: Site, address: str) -> Page:
    words = site.words
    groups: dict[tuple[bool, str], list[tuple[Subject, Lead]]] = defaultdict(list)
    for subject in sorted(site.subjects.listed, key=lambda s: (_has_ended(site, s), site.levels.index(s.latest.level))):
        level = site.level_name(subject.latest.level, "plural")
        groups[_has_ended(site, subject), level].append((subject, lead(words, Race(subject.latest))))
    values = {"year": site.latest.year, "groups": groups, "has_levels": len({level for _, level in groups}) > 1}
    title, description = words("subject.index_title"), words("subject.index_description")
    return Page(address, "pages/subjects.md.j2", title, description, values, year=site.latest, gives_way=True)


def _choice(site: Site, address: str, sharers: list[Subject]) -> Page:
    words = site.words
    choices = [
        (subject, site.level_name(subject.latest.level, "plural"), _opening(site, subject)) for subject in sharers
    ]
    title = " · ".join(dict.fromkeys(subject.name for subject in sharers))
    values = {"choices": choices, "index": site.subjects.index}
    year = max((subject.latest.year for subject in sharers), key=lambda year: year.year)
    return Page(
        address, "pages/subject_choice.md.j2", title, words("subject.choice"), values, year=year, gives_way=True
    )


def _page(site: Site, address: str, subject: Subject) -> Page:
    words, table, opening = site.words, subject.latest, _opening(site, subject)
    values = {
        "name": subject.name,
        "level": site.level_name(table.level, "plural"),
        "index": site.subjects.index,
        "answer": opening,
        "succession": succession(words, Race(table), _object_link),
        "year": table.year.year,
        "applicants": table.year.applicants,
        "address": table.address,
        "table": table_rows(site, table),
        "top_over_years": top_over_years(site, subject.tables, _charted(subject)),
        "turnover": [_turnover(before, after) for before, after in pairwise(subject.tables)][::-1],
        "neighbours": _neighbours(site, table),
        "leads": [lead(words, Race(own)) for own in reversed(subject.tables)],
    }
    title, image = (
        words("subject.title", name=subject.name),
        f"{table.address}top-20.png" if site.has_png(table) else None,
    )
    return Page(address, "pages/subject.md.j2", title, plain(opening), values, image, year=table.year, gives_way=True)


def _charted(subject: Subject) -> int:
    """The chart reaches further down for a former leader that is still in the top ten."""
    led = {table.year.histories[table.level][key] for table in subject.tables for key in Race(table).leaders}
    now = (subject.latest.figures_of(history) for history in led)
    return max([CHARTED, *(figures.rank for figures in now if figures and figures.rank <= TOP)])


def _has_ended(site: Site, subject: Subject) -> bool:
    return subject.latest.year.year < site.latest.year


def _opening(site: Site, subject: Subject) -> Prose:
    words, table = site.words, subject.latest
    has_ended = _has_ended(site, subject) and not table.year.is_archived
    ending = say(words, "subject.ended", name=subject.name, year=table.year.year) if has_ended else []
    return paragraph([ending, answer(words, Race(table), _object_link)])


def _object_link(words: Words, table: SiteTable, key: str) -> Prose:
    return [Piece(spoken_name(words, table, key), table.labels[key].address)]


def _turnover(before: SiteTable, after: SiteTable) -> Turnover:
    def only_in(table: SiteTable, other: SiteTable) -> list[tuple[Label, int]]:
        keys = (key for history, key in table.keys.items() if history not in other.keys)
        return [(table.headings[key], table.figures[key].rank) for key in keys]

    return Turnover(after.year.year, before.year.year, only_in(after, before), only_in(before, after))


def _neighbours(site: Site, table: SiteTable) -> list[Neighbour]:
    """Adds up the level's published head-to-heads between this subject's objects and those of each other subject."""
    year, whole = table.year, table.year.table_of(table.level)
    if whole is None:
        return []
    own, met = set(table.results.members), defaultdict(list)
    for duel in (duel for key in table.results.members for duel in whole.duels.get(key, []) if duel.second not in own):
        for other in year.fields_of(table.level, duel.second):
            met[other].append(duel)
    neighbours = []
    for other, duels in met.items():
        wins, losses = sum(duel.wins for duel in duels), sum(duel.losses for duel in duels)
        step = 2 * len(duels) * (year.results.round_counts_to // 2) + 1  # Each rounded count may hide half a step.
        share, text = cautious_share(wins, losses, step), share_text(site.words, wins, losses, step)
        neighbours.append(
            Neighbour(other.name, site.subjects.page_of(other) or other.address, wins + losses, share, text)
        )
    return sorted(neighbours, key=lambda neighbour: (-neighbour.comparisons, neighbour.name))[:NEIGHBOURS]

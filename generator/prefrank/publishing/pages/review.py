"""A year in review: sentences that a journalist can quote, each worked out from the published tables."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from prefrank.publishing.language import Words
from prefrank.publishing.pages.prose import Piece, Prose, paragraph, plain, row_link, say, table_link
from prefrank.publishing.pages.races import Race, answer, doubt, succession
from prefrank.publishing.pages.subjects import lead
from prefrank.publishing.pages.summaries import plausible_range
from prefrank.publishing.pages.tables import citation, unknown_address
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import REVIEW, Site
from prefrank.publishing.years import SiteTable, SiteYear

TOP = 10
# A newcomer is near the top within these places of a subject, or this share of a long table.
SUBJECT_PODIUM, TOP_SHARE = 3, 0.05
CLOSEST_RACES = 5


class Finding(NamedTuple):
    """What the review says of one table."""

    league: SiteTable
    text: Prose


class Findings(NamedTuple):
    title: Prose
    items: list[Prose]


def pages(site: Site, year: SiteYear) -> Iterator[Page]:
    if REVIEW in year.tables:  # A level has that name.
        return
    words, address = site.words, year.address + REVIEW
    levels = [Race(table) for table in year.tables.values() if table.kind == "level"]
    subjects = [Race(table) for table in year.tables.values() if table.kind == "field"]
    title, opening = words("review.title", year=year.year), _opening(words, levels, subjects)
    values = {
        "year": year.year,
        "year_before": year.before and year.before.year,
        "address": year.address,
        "opening": opening,
        "numbers": list(_numbers(site, levels, subjects)),
        "leaders": [Finding(race.table, _leader(words, race)) for race in levels],
        "moves": [_moves(words, race.table) for race in levels if race.table.tests_changes],
        "changed": _new_leaders(words, subjects),
        "newcomers": _newcomers(words, levels, subjects),
        "races": [Finding(race.table, _gap(words, race)) for race in _closest([*levels, *subjects])],
        "subjects": [lead(words, race) for race in subjects],
        "names": _names(site, year),
        "reviews": {other.year: found for other in site.years if (found := site.review_of(other))},
        "sharing": {"citation": citation(site, year, title, address), "unknown_address": unknown_address(site)},
    }
    image = f"{year.address}top-20.png"
    yield Page(
        address, "pages/review.md.j2", title, plain(paragraph(opening)), values, image, year=year, gives_way=True
    )


def _opening(words: Words, levels: list[Race], subjects: list[Race]) -> list[Prose]:
    """Returns the headline, and then the other main points."""
    main = next(race for race in levels if not race.table.tail)
    year, tested = main.table.year, [race.table for race in levels if race.table.tests_changes]
    sentences = [answer(words, main)]
    if year.before is None:
        return [*sentences, say(words, "review.first_year")]
    if tested:
        moves = sum(change.notable for table in tested for change in table.changes.values())
        since = table_link(year.before.main_table, str(year.before.year))
        sentences.append(say(words, "review.moves_count" if moves else "review.quiet", count=moves, year=since))
    if compared := [race for race in subjects if race.outcome in ("kept", "changed")]:
        changed = [race for race in compared if race.outcome == "changed"]
        clearly, section = sum(race.changed_clearly for race in changed), "_new_leaders" if changed else "_subjects"
        total = [Piece(words("review.compared", count=len(compared)), f"{year.address}{REVIEW}#{section}")]
        count = say(words, "review.changed" if changed else "review.unchanged", count=len(changed), total=total)
        verdict = say(words, "review.changed_clearly" if clearly else "review.changed_by_chance", count=clearly)
        sentences.append(paragraph([count, verdict if changed and main.has_ranges else []]))
    return sentences


def _numbers(site: Site, levels: list[Race], subjects: list[Race]) -> Iterator[Prose]:
    words, year = site.words, levels[0].table.year
    before = year.before

    def against(count: int | None, key: str = "review.against") -> Prose:
        return say(words, key, count=count, year=before.year) if before and count else []

    if year.applicants is not None:
        name = [Piece(words("table.applicants"), "robustness/")]
        earlier = against(before.applicants if before else None, "review.against_applicants")
        yield say(words, "review.applicants", name=name, count=year.applicants, against=earlier)
    for table in (race.table for race in levels):
        earlier = against(len(table.before.figures) if table.before else None)
        yield say(words, "review.ranked", name=table_link(table), count=len(table.figures), against=earlier)
    if subjects:
        earlier = against(sum(table.kind == "field" for table in before.tables.values()) if before else None)
        name = [Piece(words("nav.subjects"), f"{year.address}{REVIEW}#_subjects")]
        yield say(words, "review.subjects_ranked", name=name, count=len(subjects), against=earlier)


def _leader(words: Words, race: Race) -> Prose:
    table, sentences = race.table, [answer(words, race), succession(words, race)]
    if race.before and len(race.runners) >= 2 * TOP:
        were_top = sum(figures.rank <= TOP for figures in race.before.runners.values())
        stayed = sum(max(table.earlier[key].rank, table.figures[key].rank) <= TOP for key in table.changes)
        if were_top == TOP:  # With a tie at its foot, a top ten has more than ten.
            key = "review.top_ten_same" if stayed == TOP else "review.top_ten" if stayed else None
            sentences.append(say(words, key, count=stayed, year=race.before.table.year.year) if key else [])
    return paragraph(sentences)


def _moves(words: Words, table: SiteTable) -> Findings:
    """The moves that reach highest in the table come first."""
    starred = [key for key, change in table.changes.items() if change.notable]
    starred.sort(key=lambda key: min(table.figures[key].rank, table.earlier[key].rank))
    items = [
        say(
            words,
            "review.rose" if table.changes[key].places > 0 else "review.fell",
            name=row_link(words, table, key),
            old=words.ordinal(table.earlier[key].rank),
            new=words.ordinal(table.figures[key].rank),
            range=plausible_range(words, table.figures[key]),
        )
        for key in starred
    ]
    none = [say(words, "review.no_moves", count=len(table.changes))]
    return Findings(table_link(table), items or none)


def _new_leaders(words: Words, subjects: list[Race]) -> dict[str, list[Finding]]:
    """The subjects go by how sure the change is."""
    found: dict[str, list[Finding]] = {"clear": [], "unsure": [], "lost": []}
    for race in subjects:
        if race.outcome in ("changed", "lost"):
            kind = "lost" if race.outcome == "lost" else "clear" if race.changed_clearly else "unsure"
            found[kind].append(Finding(race.table, paragraph([answer(words, race), succession(words, race)])))
    return found


def _newcomers(words: Words, levels: list[Race], subjects: list[Race]) -> list[Findings]:
    def entering(race: Race, places: int) -> Iterator[tuple[int, Prose]]:
        table, count = race.table, len(race.runners)
        for key, figures in race.runners.items():
            is_near_the_top = figures.rank <= min(places, count / 2)
            if is_near_the_top and table.before and key not in table.earlier and key not in race.joiners:
                within = say(words, "race.within", subject=table_link(table)) if table.kind == "field" else ""
                rank, plausible = words.ordinal(figures.rank), plausible_range(words, figures)
                values = {"name": row_link(words, table, key), "rank": rank, "within": within, "range": plausible}
                yield figures.rank, say(words, "review.enters", count=count, **values)

    found = []
    for race in levels:
        items = [text for _, text in entering(race, max(TOP, int(TOP_SHARE * len(race.runners))))]
        found.append(Findings(table_link(race.table), items))
    largest_first = sorted(subjects, key=lambda race: -len(race.runners))
    in_subjects = sorted(
        (item for race in largest_first for item in entering(race, SUBJECT_PODIUM)), key=lambda i: i[0]
    )
    items = [text for _, text in in_subjects]
    return [findings for findings in [*found, Findings([Piece(words("nav.subjects"))], items)] if findings.items]


def _closest(races: list[Race]) -> list[Race]:
    """Scores that were cut short may lie a whole last digit further apart than they seem, so that counts too."""

    def widest_gap(race: Race) -> float:
        first, second, *_ = race.runners.values()
        return round(first.score - second.score + (10.0**-first.decimals if first.decimals else 0), 9)

    contested = (race for race in races if len(race.runners) > 1 and not race.is_clear)
    return sorted(contested, key=lambda race: (widest_gap(race), -len(race.runners)))[:CLOSEST_RACES]


def _gap(words: Words, race: Race) -> Prose:
    table, values = race.table, dict[str, Prose]()
    for place, (key, figures) in zip(("first", "second"), race.runners.items(), strict=False):
        values |= {
            place: row_link(words, table, key),
            f"{place}_score": [Piece(words.score(figures.score, figures.decimals))],
        }
    runner_up = list(race.runners.values())[1]
    if runner_up.rank == 1:
        return say(words, "review.level", **values)
    verdict = say(words, "review.too_close") if runner_up.rank_low == 1 else doubt(words, race)
    return paragraph([say(words, "review.gap", **values), verdict])


def _names(site: Site, year: SiteYear) -> dict[str, str]:
    """Returns each table's name by its address. Subjects that share a name also get their levels."""
    uses = Counter(table.name for table in year.tables.values() if table.kind == "field")
    return {
        table.address: table.name + f" ({site.level_name(table.level, 'plural')})" * (uses[table.name] > 1)
        for table in year.tables.values()
    }

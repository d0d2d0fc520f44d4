"""Who leads a table, who cannot be told from the leader, and whether the lead has changed hands."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from prefrank.publishing.language import Words
from prefrank.publishing.pages.prose import Prose, listed, paragraph, row_link, say, table_link
from prefrank.publishing.years import SiteTable
from prefrank.results.public import Figures

NAMED = 3
RowName = Callable[[Words, SiteTable, str], Prose]


@dataclass(frozen=True)
class Race:
    """The race for first place in a table, or in its first group if it has several. Objects go by their keys."""

    table: SiteTable

    @cached_property
    def runners(self) -> dict[str, Figures]:
        group = min(self.table.group_sizes)
        return {key: figures for key, figures in self.table.figures.items() if figures.group == group}

    @cached_property
    def leaders(self) -> list[str]:
        return [key for key, figures in self.runners.items() if figures.rank == 1]

    @cached_property
    def contenders(self) -> list[str]:
        """These rank lower, but first place is within their plausible range."""
        return [key for key, figures in self.runners.items() if figures.rank > 1 and figures.rank_low == 1]

    @property
    def has_ranges(self) -> bool:
        return self.runners[self.leaders[0]].rank_low is not None

    @property
    def is_clear(self) -> bool:
        return len(self.leaders) == 1 and not self.contenders and self.runners[self.leaders[0]].rank_high == 1

    @cached_property
    def before(self) -> "Race | None":
        return Race(self.table.before) if self.table.before else None

    @cached_property
    def former_leaders(self) -> list[str]:
        """These led in the previous year, and their ranks can be compared with this year's."""
        return [key for key in self.table.changes if self.table.earlier[key].rank == 1]

    @property
    def outcome(self) -> Literal["kept", "changed", "lost", None]:
        """`lost` says that the former leader cannot be followed into this year, as when its code has changed."""
        if self.before is None:
            return None
        if not self.former_leaders:
            return "lost"
        return "kept" if set(self.former_leaders) & set(self.leaders) else "changed"

    @cached_property
    def joiners(self) -> set[str]:
        """These are new to a subject's table but not to their level's, as when only a name has changed."""
        whole = self.table.year.table_of(self.table.level)
        return {key for key in self.runners if key not in self.table.earlier and whole and key in whole.earlier}

    @property
    def changed_clearly(self) -> bool:
        """No former leader could plausibly be first now, and no present one could have been then."""
        earlier = self.table.earlier
        sides = [
            *map(self.runners.__getitem__, self.former_leaders),
            *(earlier[k] for k in self.leaders if k in earlier),
        ]
        is_change = self.outcome == "changed" and self.joiners.isdisjoint(self.leaders)
        return is_change and all((figures.rank_low or 1) > 1 for figures in sides)


def answer(words: Words, race: Race, link: RowName = row_link) -> Prose:
    """Says who leads, and how sure that is. `link` gives the name of a row."""
    table, leaders = race.table, race.leaders
    values = {
        "year": table.year.year,
        "names": listed(words, [link(words, table, key) for key in leaders], NAMED),
        "within": (
            words("race.within", subject=table.name)
            if table.kind == "field"
            else words("race.among", level=words.in_a_sentence(table.name)) * (len(race.runners) > 1)
        ),
        "count": len(race.runners),
    }
    kind = "alone" if len(race.runners) == 1 else "shared" if len(leaders) > 1 else "leads"
    parts = say(words, "race.parts") if len(table.group_sizes) > 1 else []
    return paragraph([say(words, f"race.{kind}", **values), doubt(words, race, link), parts])


def doubt(words: Words, race: Race, link: RowName = row_link) -> Prose:
    if len(race.runners) == 1:
        return []
    if not race.has_ranges:
        return say(words, "race.no_ranges")
    if race.contenders:
        names = listed(words, [link(words, race.table, key) for key in race.contenders], NAMED)
        return say(words, "race.contenders", names=names, count=len(race.contenders))
    if len(race.leaders) > 1:
        return []
    worst = words.ordinal(race.runners[race.leaders[0]].rank_high or 1)
    return say(words, "race.clear") if race.is_clear else say(words, "race.unsure", rank=worst)


def succession(words: Words, race: Race, link: RowName = row_link) -> Prose:
    """Says what became of the previous year's leader."""
    if race.before is None:
        return []
    table, before = race.table, race.before.table
    year = table_link(before, str(before.year.year))
    if race.outcome == "lost":
        names = listed(words, [link(words, before, key) for key in race.before.leaders], NAMED)
        return say(words, "race.lost", names=names, year=year)
    if race.outcome == "kept" and len(race.leaders) == len(race.before.leaders) == 1:
        first = race.before
        while first.before and first.outcome == "kept" and len(first.before.leaders) == 1:
            first = first.before
        since = table_link(first.table, str(first.table.year.year))
        return say(
            words,
            "race.kept" if first is race.before else "race.kept_since",
            name=link(words, table, race.leaders[0]),
            year=since,
        )
    standings = [
        say(words, "race.now", name=link(words, table, key), rank=words.ordinal(table.figures[key].rank))
        for key in race.former_leaders
    ]
    verdict: Prose = []
    if race.outcome == "changed" and (joiners := [key for key in race.leaders if key in race.joiners]):
        verdict = say(words, "race.joined", name=link(words, table, joiners[0]))
    elif race.outcome == "changed" and race.has_ranges:
        verdict = say(words, "race.changed_clearly" if race.changed_clearly else "race.changed_by_chance")
    return paragraph([say(words, "race.former", year=year, names=listed(words, standings, NAMED)), verdict])

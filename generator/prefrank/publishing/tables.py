"""League tables as the templates lay them out."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby

from prefrank.publishing.disclosure import Figures
from prefrank.publishing.site import Label, League, Site


@dataclass(frozen=True)
class Row:
    label: Label
    figures: Figures
    shared: bool
    change: int | None
    """Places gained since the year before."""
    is_new: bool
    notable: bool
    bar: str
    """CSS variables: where the bar and its interval start and end, in percent of the column."""


@dataclass(frozen=True)
class LeagueTable:
    level: str
    groups: list[list[Row]]
    unranked: list[Label]
    year_before: int | None
    has_intervals: bool
    tests_changes: bool

    @property
    def rows(self) -> list[Row]:
        return [row for group in self.groups for row in group]

    @property
    def has_shared_ranks(self) -> bool:
        return any(row.shared for row in self.rows)


def league_table(site: Site, league: League, top: int | None = None) -> LeagueTable:
    """With `top`, only the first group's rows down to that rank."""
    standings, year = league.standings, league.year.year
    table, before = standings.table, site.league_before(league)
    earlier = before.standings.table if before else {}
    shared = shared_keys(table)
    if top:
        table = {key: f for key, f in table.items() if f.group == min(league.scores) and f.rank <= top}
    low = min(0, *(min(f.score, f.score_low or f.score) for f in table.values()))
    span = max(0, *(max(f.score, f.score_high or f.score) for f in table.values())) - low or 1
    rows = []
    for key, figures in table.items():
        ends = (min(figures.score, 0), max(figures.score, 0), figures.score_low, figures.score_high)
        bar = ";".join(
            f"--{n}:{100 * (e - low) / span:.1f}%" for n, e in zip("ablh", ends, strict=True) if e is not None
        )
        is_new = before is not None and key not in earlier
        change = places_gained(earlier.get(key), figures)
        label = site.label(league.level, key, year)
        rows.append(Row(label, figures, key in shared, change, is_new, key in standings.notable, bar))
    has_intervals = rows[0].figures.rank_low is not None
    return LeagueTable(
        site.level_name(league.level, "singular"),
        [list(group) for _, group in groupby(rows, key=lambda row: row.figures.group)],
        unranked_labels(site, league, standings.table),
        before.year.year if before else None,
        has_intervals,
        changes_are_tested(league, before),
    )


def changes_are_tested(league: League, before: League | None) -> bool:
    """Whether a change that is not notable is thereby known to be within the noise."""
    return (
        league.kind == "level" and before is not None and None not in (league.year.applicants, before.year.applicants)
    )


def places_gained(before: Figures | None, now: Figures) -> int | None:
    """Ranks compare between years only in the largest group."""
    return before.rank - now.rank if before and before.group == now.group == 1 else None


def shared_keys(table: dict[str, Figures]) -> set[str]:
    holders = Counter((figures.group, figures.rank) for figures in table.values())
    return {key for key, figures in table.items() if holders[figures.group, figures.rank] > 1}


def unranked_labels(site: Site, league: League, table: dict[str, Figures]) -> list[Label]:
    # A segment lists none: that a handful chose an object in a narrow segment is itself telling.
    keys = [key for key in league.standings.entries if key not in table and league.kind != "segment"]
    return sorted((site.label(league.level, key, league.year.year) for key in keys), key=lambda label: label.sort_key)

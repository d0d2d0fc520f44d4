"""An object's years, as a table and as charts."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from prefrank.publishing.disclosure import Figures
from prefrank.publishing.figures import Figure, Point, line_figure
from prefrank.publishing.site import League, Profile, Site
from prefrank.publishing.words import Words

_BINS = 20


class HistoryYear(NamedTuple):
    year: int
    league: League | None
    figures: Figures | None
    out_of: int
    """How many are ranked in its group."""


def history(site: Site, profile: Profile) -> list[HistoryYear]:
    """Every year of the site, so that one without a rank is a gap."""
    years = []
    for year in site.leagues:
        league = site.league_of(profile.level, year)
        figures = league.standings.table.get(profile.key) if league else None
        out_of = len(league.scores[figures.group]) if league and figures else 0
        years.append(HistoryYear(year, league, figures, out_of))
    return years


def history_points(words: Words, years: list[HistoryYear]) -> dict[str, list[Point]]:
    """By the name of the chart."""
    points: dict[str, list[Point]] = {"rank": [], "score": []}
    for year, _, figures, _ in years:
        for chart, spell in (("rank", words.number), ("score", words.score)):
            if figures is None:
                points[chart].append(Point(year))
                continue
            value, low, high = (getattr(figures, chart + end) for end in ("", "_low", "_high"))
            interval = "" if low is None else f" ({spell(low)} – {spell(high)})"
            points[chart].append(Point(year, value, low, high, f"{year}: {spell(value)}{interval}"))
    return points


def history_figures(site: Site, years: list[HistoryYear]) -> list[Figure]:
    words = site.settings.words
    points = history_points(words, years)
    return [
        line_figure("rank", words("profile.rank_chart"), {"": points["rank"]}, words.number),
        line_figure("score", words("profile.score_chart"), {"": points["score"]}, lambda v: words.score(v, 2)),
    ]


def spread_figure(site: Site, profile: Profile, league: League) -> Figure:
    own = league.standings.table[profile.key]
    counts, edges = np.histogram(league.scores[own.group], _BINS)
    own_bin = min(int(np.searchsorted(edges, own.score, side="right")), _BINS) - 1
    rows: list[dict[str, object]] = [
        {"from": round(start, 4), "to": round(end, 4), "count": count, "own": number == own_bin}
        for number, ((start, end), count) in enumerate(zip(pairwise(edges.tolist()), counts.tolist(), strict=True))
    ]
    return Figure("spread", site.settings.words("profile.spread_chart"), rows)

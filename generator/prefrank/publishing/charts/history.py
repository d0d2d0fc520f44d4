"""An object's years, as a table and as charts."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from prefrank.publishing.charts.lines import Chart, Point, line_chart
from prefrank.publishing.language import Words
from prefrank.publishing.site import Profile, Site
from prefrank.publishing.years import SiteTable
from prefrank.results.public import Figures

_BINS = 20
_FEWEST_PLACES = 10


class HistoryYear(NamedTuple):
    year: int
    league: SiteTable | None
    figures: Figures | None
    out_of: int
    """This many are ranked in its group."""


def history(site: Site, profile: Profile) -> list[HistoryYear]:
    """Returns every year of the site, so that one without a rank is a gap."""
    years = []
    for year in site.years:
        table = year.table_of(profile.level)
        figures = table.figures_of(profile.history) if table else None
        years.append(
            HistoryYear(year.year, table, figures, table.group_sizes[figures.group] if table and figures else 0)
        )
    return years


def history_points(words: Words, years: list[HistoryYear]) -> dict[str, list[Point]]:
    """Returns the points by the name of their chart."""
    points: dict[str, list[Point]] = {"rank": [], "score": []}
    for year, _, figures, out_of in years:
        for chart in points:
            if figures is None:
                points[chart].append(Point(year))
                continue
            spell = words.number if chart == "rank" else partial(words.score, digits=figures.decimals)
            frame = _frame(figures.rank, out_of) if chart == "rank" else None
            value, low, high = (getattr(figures, chart + end) for end in ("", "_low", "_high"))
            interval = "" if low is None else f" ({spell(low)} – {spell(high)})"
            points[chart].append(Point(year, value, low, high, f"{year}: {spell(value)}{interval}", frame))
    return points


def _frame(rank: int, out_of: int) -> tuple[int, int]:
    """An axis that spanned only the ranks held would make one place look like a fall from the top to the bottom."""
    places = min(out_of, max(_FEWEST_PLACES, rank // 2))
    best = max(1, min(rank - places // 2, out_of - places + 1))
    return best, best + places - 1


def history_charts(site: Site, years: list[HistoryYear]) -> list[Chart]:
    words = site.words
    points = history_points(words, years)
    return [
        line_chart("rank", words("profile.rank_chart"), {"": points["rank"]}, words.number),
        line_chart("score", words("profile.score_chart"), {"": points["score"]}, lambda v: words.score(v, 2)),
    ]


def spread_chart(site: Site, profile: Profile, table: SiteTable) -> Chart:
    own = table.figures[profile.key_in(table.year.year)]
    counts, edges = np.histogram([f.score for f in table.figures.values() if f.group == own.group], _BINS)
    own_bin = min(int(np.searchsorted(edges, own.score, side="right")), _BINS) - 1
    rows: list[dict[str, object]] = [
        {"from": round(start, 4), "to": round(end, 4), "count": count, "own": number == own_bin}
        for number, ((start, end), count) in enumerate(zip(pairwise(edges.tolist()), counts.tolist(), strict=True))
    ]
    return Chart("spread", site.words("profile.spread_chart"), rows)

"""An object's years, as a table and as charts."""

from collections.abc import Callable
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
_SUBJECTS_CHARTED = 2


class HistoryYear(NamedTuple):
    year: int
    league: SiteTable | None
    figures: Figures | None
    out_of: int
    """This many are ranked in its group."""


def history(site: Site, profile: Profile) -> list[HistoryYear]:
    """Returns every year of the site, so that one without a rank is a gap."""
    return [_year(year.year, year.table_of(profile.level), profile) for year in site.years]


def _year(year: int, table: SiteTable | None, profile: Profile) -> HistoryYear:
    figures = table.figures_of(profile.history) if table else None
    return HistoryYear(year, table, figures, table.group_sizes[figures.group] if table and figures else 0)


def rank_points(words: Words, years: list[HistoryYear]) -> list[Point]:
    return [
        _point(year, words.number, own.rank, own.rank_low, own.rank_high)._replace(frame=_frame(own.rank, out_of))
        if own
        else Point(year)
        for year, _, own, out_of in years
    ]


def score_points(words: Words, years: list[HistoryYear]) -> list[Point]:
    """Returns the scores on the scale of the last of these years. Their labels have them as they were published."""
    points, scale, shift = [], 1.0, 0.0
    for year, table, own, _ in reversed(years):
        point = Point(year)
        if own:
            point = _point(year, partial(words.score, digits=own.decimals), own.score, own.score_low, own.score_high)
        if own and own.group == 1:  # The other groups have no scale in common with another year.
            value, low, high = (None if v is None else shift + scale * v for v in (point.value, point.low, point.high))
            point = Point(year, value, low, high, point.label)
        points.append(point)
        if table and table.before:
            scale, shift = scale * table.common_change.scale, shift + scale * table.common_change.shift
    return points[::-1]


def _point(year: int, spell: Callable[[float], str], value: float, low: float | None, high: float | None) -> Point:
    interval = "" if low is None or high is None else f" ({spell(low)} – {spell(high)})"
    return Point(year, value, low, high, f"{year}: {spell(value)}{interval}")


def _frame(rank: int, out_of: int) -> tuple[int, int]:
    """An axis that spanned only the ranks held would make one place look like a fall from the top to the bottom."""
    places = min(out_of, max(_FEWEST_PLACES, rank // 2))
    best = max(1, min(rank - places // 2, out_of - places + 1))
    return best, best + places - 1


def history_charts(site: Site, profile: Profile, years: list[HistoryYear], latest: SiteTable) -> list[Chart]:
    """Ranks come before scores, and the rank in a subject first. `latest` is the last table that ranks the object."""
    words, ranks = site.words, {}
    for field in latest.year.fields_of(profile.level, profile.key_in(latest.year.year))[:_SUBJECTS_CHARTED]:
        subject = site.subjects.of(field)
        tables = {table.year.year: table for table in (subject.tables if subject else [field])}
        in_subject = [_year(entry.year, tables.get(entry.year), profile) for entry in years]
        ranks[words("profile.field_rank_chart", field=field.name)] = in_subject
    ranks[words("profile.overall_rank" if ranks else "profile.rank_chart")] = years
    scaled = words("profile.scaled_chart", year=max(entry.year for entry in years if entry.league))
    return [
        *(line_chart("rank", title, {"": rank_points(words, own)}, words.number) for title, own in ranks.items()),
        line_chart("score", scaled, {"": score_points(words, years)}, lambda score: words.score(score, 2)),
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

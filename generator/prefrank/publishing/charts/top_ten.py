"""The chart of how a table's present leaders got there. It is plain SVG, so its page needs no chart runtime."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from prefrank.publishing.labels import Label
from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteTable

TOP = 10
_YEAR_LABELS = 4


@dataclass(frozen=True)
class Line:
    label: Label
    ranks: list[int | None]
    """It has a rank for each of the site's years, or None where it had none in the largest group."""
    path: str
    dots: str


@dataclass(frozen=True)
class TopOverYears:
    """The plot is 100 wide, and each row is 1 high. An extra row at the foot stands for all lower ranks."""

    lines: list[Line]
    rows: int
    year_labels: list[tuple[float, int]]


def top_over_years(site: Site, tables: Sequence[SiteTable], top: int = TOP) -> TopOverYears | None:
    """`tables` are one table's years, the earliest first. A year between them that lacks the table is a gap."""
    latest, by_year = tables[-1], {table.year.year: table for table in tables}
    years = [year.year for year in site.years if min(by_year) <= year.year <= max(by_year)]
    keys = [key for key, figures in latest.figures.items() if figures.group == 1][:top]
    if len(tables) < 2 or not keys:
        return None
    across = [round(100 * index / (len(years) - 1), 1) for index in range(len(years))]
    lines = []
    for row, key in enumerate(keys, start=1):
        history = latest.year.histories[latest.level][key]
        since = max(history.doubtful_years, default=0)  # Before that, the code may have been another's.
        found = {year: table.figures_of(history) for year, table in by_year.items() if year >= since}
        ranks = {year: figures.rank for year, figures in found.items() if figures and figures.group == 1}
        # A line ends beside its name, even where ranks are shared.
        rows = [rank and min(rank, len(keys) + 1) for rank in [*map(ranks.get, years[:-1]), row]]
        spots = [place and f"{x} {place - 0.5}" for x, place in zip(across, rows, strict=True)]
        stretches = [list(map(str, run)) for is_ranked, run in groupby(spots, key=bool) if is_ranked]
        path, dots = "".join("M" + "L".join(run) for run in stretches), "".join(f"M{s}h0" for s in spots if s)
        lines.append(Line(latest.headings[key], [ranks.get(year.year) for year in site.years], path, dots))
    has_lower = any(rank and rank > len(keys) for line in lines for rank in line.ranks)
    labels = list(zip(across, years, strict=True))
    return TopOverYears(lines, len(keys) + has_lower, labels[:: -math.ceil(len(labels) / _YEAR_LABELS)])

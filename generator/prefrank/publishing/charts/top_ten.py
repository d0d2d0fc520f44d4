"""The home page's chart of how the present top ten got there. It is plain SVG, so the page needs no chart runtime."""

import math
from dataclasses import dataclass
from itertools import groupby

from prefrank.publishing.labels import Label
from prefrank.publishing.site import Site

TOP = 10
_YEAR_LABELS = 4


@dataclass(frozen=True)
class Line:
    label: Label
    ranks: list[int | None]
    """It has a rank for each year, or None where it had none in the largest group."""
    path: str
    dots: str


@dataclass(frozen=True)
class TopOverYears:
    """The plot is 100 wide, and each row is 1 high. An extra row at the foot stands for all lower ranks."""

    lines: list[Line]
    rows: int
    year_labels: list[tuple[float, int]]


def top_over_years(site: Site) -> TopOverYears | None:
    latest = site.latest.main_table
    keys = [key for key, figures in latest.figures.items() if figures.group == 1][:TOP]
    if len(site.years) < 2 or not keys:
        return None
    across = [round(100 * index / (len(site.years) - 1), 1) for index in range(len(site.years))]
    lines = []
    for row, key in enumerate(keys, start=1):
        history = site.latest.histories[latest.level][key]
        since = max(history.doubtful_years, default=0)  # Before that, the code may have been another's.
        found = (year.main_table.figures_of(history) if year.year >= since else None for year in site.years)
        ranks = [figures.rank if figures and figures.group == 1 else None for figures in found]
        # A line ends beside its name, even where ranks are shared.
        rows = [rank and min(rank, len(keys) + 1) for rank in [*ranks[:-1], row]]
        spots = [place and f"{x} {place - 0.5}" for x, place in zip(across, rows, strict=True)]
        stretches = [list(map(str, run)) for is_ranked, run in groupby(spots, key=bool) if is_ranked]
        path, dots = "".join("M" + "L".join(run) for run in stretches), "".join(f"M{s}h0" for s in spots if s)
        lines.append(Line(latest.labels[key], ranks, path, dots))
    has_lower = any(rank and rank > len(keys) for line in lines for rank in line.ranks)
    labels = list(zip(across, (year.year for year in site.years), strict=True))
    return TopOverYears(lines, len(keys) + has_lower, labels[:: -math.ceil(len(labels) / _YEAR_LABELS)])

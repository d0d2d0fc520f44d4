"""Charts over the years: the rows that Vega draws, and a still picture for until then, or without JavaScript."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

_YEAR_LABELS = 6
_MARGIN = 6.0


class Point(NamedTuple):
    year: int
    value: float | None = None
    low: float | None = None
    high: float | None = None
    label: str | None = None
    frame: tuple[int, int] | None = None
    """The chart's axis reaches at least from the one to the other."""


@dataclass(frozen=True)
class Trace:
    """Draws one series before Vega has loaded: SVG paths, in percent of the plot."""

    line: str
    dots: str
    band: str


@dataclass(frozen=True)
class Sketch:
    traces: list[Trace]
    years: list[tuple[float, int]]
    ticks: list[tuple[float, str]]


@dataclass(frozen=True)
class Chart:
    """All that a page needs to draw one chart. Templates know it as a `figure`."""

    chart: str
    """This is the name of its specification in vega.py."""
    title: str
    rows: Sequence[dict[str, object]]
    legend: Sequence[str] = ()
    sketch: Sketch | None = None


def series_rows(points: Sequence[Point], series: int = 0) -> list[dict[str, object]]:
    return [
        {
            "series": series,
            "year": year,
            "value": value and round(value, 4),
            "low": low and round(low, 4),
            "high": high and round(high, 4),
            "label": label,
            **({"from": frame[0], "to": frame[1]} if frame else {}),
        }
        for year, value, low, high, label, frame in points
    ]


def line_chart(chart: str, title: str, series: dict[str, list[Point]], spell: Callable[[float], str]) -> Chart:
    rows = [row for number, points in enumerate(series.values()) for row in series_rows(points, number)]
    legend = list(series) if len(series) > 1 else []
    return Chart(chart, title, rows, legend, _sketch(chart, list(series.values()), spell))


def _sketch(chart: str, series: list[list[Point]], spell: Callable[[float], str]) -> Sketch:
    values = [
        v for points in series for p in points for v in (p.value, p.low, p.high, *(p.frame or ())) if v is not None
    ]
    least, most = 0 if chart == "count" else min(values), max(values)
    years = [point.year for point in series[0]]
    across = {year: round(100 * (index + 0.5) / len(years), 1) for index, year in enumerate(years)}

    def down(value: float) -> float:
        share = (value - least) / (most - least) if most > least else 0.5
        return round(_MARGIN + (100 - 2 * _MARGIN) * (share if chart == "rank" else 1 - share), 1)

    def path(points: Sequence[Point], part: str) -> list[str]:
        return [f"{across[point.year]} {down(getattr(point, part))}" for point in points]

    traces = []
    for points in series:
        lines, bands = _stretches(points, "value"), _stretches(points, "low")
        traces.append(
            Trace(
                line="".join("M" + "L".join(path(run, "value")) for run in lines),
                dots="".join(f"M{spot}h0" for run in lines for spot in path(run, "value")),
                band="".join("M" + "L".join(path(run, "low") + path(run[::-1], "high")) + "Z" for run in bands),
            )
        )
    middle = (least + most) // 2 if chart in ("rank", "count") else (least + most) / 2
    labelled = years[:: math.ceil(len(years) / _YEAR_LABELS)]
    ticks = [(down(value), spell(value)) for value in sorted({least, middle, most})]
    return Sketch(traces, [(across[year], year) for year in labelled], ticks)


def _stretches(points: Sequence[Point], part: str) -> list[list[Point]]:
    return [list(run) for gap, run in groupby(points, key=lambda p: getattr(p, part) is None) if not gap]

"""Each table's top 20 as a picture to take away.

It is laid out here and drawn by a template, because Vega takes half a second to measure that much text.
"""

import math
import textwrap
from dataclasses import dataclass

from prefrank.publishing.rendering import Attachment, Renderer
from prefrank.publishing.site import Site
from prefrank.publishing.years import SiteTable

TOP = 20
_NAME_LETTERS, _DETAIL_LETTERS, _LINE_LETTERS = 56, 76, 135
_PLOT_LEFT, _PLOT_WIDTH = 530, 400


@dataclass(frozen=True)
class Bar:
    rank: int
    name: str
    detail: str
    score: float
    start: float
    end: float
    interval: tuple[float, float] | None
    decimals: int | None


@dataclass(frozen=True)
class Picture:
    title: str
    explanation: list[str]
    credits: list[str]
    bars: list[Bar]
    ticks: list[tuple[float, str]]


def picture_title(site: Site, table: SiteTable) -> str:
    count = min(TOP, table.group_sizes[min(table.group_sizes)])
    return _shorten(site.words("image.title", count=count, name=table.name, year=table.year.year), 70)


def picture_svg(site: Site, table: SiteTable, renderer: Renderer) -> Attachment:
    text = renderer.fill("pages/top.svg.j2", picture=_picture(site, table))
    return Attachment(f"{table.address}top-20.svg", text, gives_way=bool(table.tail) or table.year.is_archived)


def _picture(site: Site, table: SiteTable) -> Picture:
    words = site.words
    group = min(table.group_sizes)
    top = {key: figures for key, figures in list(table.figures.items())[:TOP] if figures.group == group}
    ends = [end for f in top.values() for end in (0, f.score, f.score_low, f.score_high) if end is not None]
    least, span = min(ends), max(ends) - min(ends) or 1

    def across(score: float) -> float:
        return round(_PLOT_LEFT + _PLOT_WIDTH * (score - least) / span, 1)

    bars = []
    for key, figures in top.items():
        label, low, high = (
            (table.labels if table.year.shows_format_1 else table.headings)[key],
            figures.score_low,
            figures.score_high,
        )
        start, end = sorted([across(0), across(figures.score)])
        interval = None if low is None or high is None else (across(low), across(high))
        name, detail = _shorten(label.name, _NAME_LETTERS), label.detail
        if name != label.name and " " in name and not detail:  # The second line is free for the rest.
            name = name.rpartition(" ")[0]
            detail = label.name.removeprefix(name).strip()
        detail = _shorten(detail, _DETAIL_LETTERS)
        bars.append(Bar(figures.rank, name, detail, figures.score, start, end, interval, figures.decimals))
    step = next(step for step in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, span) if span / step <= 6)
    ticks = [number * step for number in range(math.ceil(least / step), math.floor((least + span) / step) + 1)]
    source, url = site.config.source.name, site.settings.url
    return Picture(
        title=picture_title(site, table),
        explanation=_lines(words("image.bars"), table.year.applicants is not None and words("image.lines")),
        credits=[
            *_lines(site.simulated and words("common.simulated")),
            *_lines(source and words("common.source", source=source), words("common.method_credit")),
            *_lines(site.settings.name),
            *_lines(url and f"{url}{table.year.lasting_address}{table.tail}"),
        ],
        bars=bars,
        ticks=[(across(tick), words.score(tick, 1 if step >= 0.1 else 2)) for tick in ticks],
    )


def _lines(*sentences: str | bool | None) -> list[str]:
    return textwrap.wrap(" ".join(text for text in sentences if isinstance(text, str)), _LINE_LETTERS)


def _shorten(text: str, letters: int) -> str:
    """Capitals are wider, so fewer fit."""
    letters = letters * 5 // 6 if text.isupper() else letters
    return text if len(text) <= letters else text[: letters - 1] + "…"

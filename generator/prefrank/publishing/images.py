"""What vl-convert makes: the Vega runtime, and each year's top 20 as a picture to take away."""

import textwrap
from collections.abc import Iterator
from typing import Any

import altair as alt
import vl_convert

from prefrank.publishing.site import League, Site

TOP = 20
_VEGA_LITE = "_".join(alt.SCHEMA_VERSION.split(".")[:2])
_INK, _MUTED, _BAR = "#1b1f23", "#555c63", "#5b9fb0"
_NAME_LETTERS, _DETAIL_LETTERS, _LINE_LETTERS = 48, 62, 140


def vega_runtime() -> str:
    return vl_convert.javascript_bundle(vl_version=_VEGA_LITE)


def top_images(site: Site) -> Iterator[tuple[str, bytes]]:
    template = _top_chart(site).to_dict()
    for leagues in site.leagues.values():
        league = leagues[""]
        svg = vl_convert.vegalite_to_svg(template | _content(site, league), vl_version=_VEGA_LITE)
        yield f"{league.address}top-20.svg", svg.encode()
        yield f"{league.address}top-20.png", vl_convert.svg_to_png(svg, scale=1.5)


def top_count(league: League) -> int:
    return len(_top_keys(league))


def _top_keys(league: League) -> list[str]:
    table = league.standings.table
    group = next(iter(table.values())).group
    return [key for key, figures in table.items() if figures.group == group][:TOP]


def _top_chart(site: Site) -> Any:
    words = site.settings.words
    base = alt.Chart(alt.NamedData("rows")).encode(alt.Y("place:O", axis=None))
    score = alt.X("score:Q", title=words("table.score"), axis=alt.Axis(tickCount=6))
    layers = [
        base.mark_bar(color=_BAR, height=16).encode(score),
        base.mark_rule(color=_INK, strokeWidth=1.5).encode(alt.X("low:Q"), alt.X2("high:Q")),
        base.mark_text(align="right", x=-450, color=_INK, fontSize=14, fontWeight="bold").encode(text="rank:N"),
        base.mark_text(align="left", x=-438, dy=alt.ExprRef("datum.detail ? -6 : 0"), color=_INK, fontSize=14).encode(
            text="name:N"
        ),
        base.mark_text(align="left", x=-438, dy=8, color=_MUTED, fontSize=10.5).encode(text="detail:N"),
    ]
    return (
        alt.layer(*layers)
        .properties(width=420, height=alt.Step(32), padding=24, background="white")
        .configure(font="Liberation Sans, Arial, sans-serif", locale={"number": words.number_format})
        .configure_view(stroke=None)
        .configure_axis(domain=False, ticks=False, gridColor="#e3e6e8", labelColor=_MUTED, labelFontSize=12)
        .configure_axisX(titleColor=_MUTED, titleFontWeight="normal", labelPadding=6)
        .configure_title(anchor="start", fontSize=22, color=_INK, subtitleColor=_MUTED, subtitleFontSize=13)
    )


def _content(site: Site, league: League) -> dict[str, Any]:
    words, year = site.settings.words, league.year.year
    rows = []
    for place, key in enumerate(_top_keys(league)):
        figures, label = league.standings.table[key], site.label(league.level, key, year)
        rows.append(
            {
                "place": place,
                "rank": figures.rank,
                "name": _shorten(label.name, _NAME_LETTERS),
                "detail": _shorten(label.detail, _DETAIL_LETTERS),
                "score": figures.score,
                "low": figures.score_low,
                "high": figures.score_high,
            }
        )
    explanation = [words("image.bars"), words("image.lines") if league.year.applicants is not None else ""]
    source = site.config.source.name
    credit = [words("common.source", source=source) if source else "", words("common.method_credit")]
    origin = [site.settings.name, site.settings.url + league.address if site.settings.url else ""]
    lines = [words("common.simulated") if site.simulated else "", " ".join(explanation), " ".join(credit)]
    subtitle = [part for line in [*lines, " · ".join(filter(None, origin))] for part in _wrap(line)]
    text = words("image.title", count=len(rows), name=league.name, year=year)
    return {"datasets": {"rows": rows}, "title": {"text": text, "subtitle": subtitle, "offset": 16}}


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(_printable(text).strip(), _LINE_LETTERS)


def _shorten(text: str, letters: int) -> str:
    text = _printable(text)
    return text if len(text) <= letters else text[: letters - 1] + "…"


def _printable(text: str) -> str:
    """SVG is XML, which cannot hold control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text)

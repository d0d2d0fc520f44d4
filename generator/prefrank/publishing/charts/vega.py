"""The Altair charts that pages draw. Each is specified once; a page adds only its rows."""

from typing import Any

import altair as alt

from prefrank.publishing.language import Words

# Colours are the page's own, so charts follow the dark scheme and the printer without being redrawn.
INK = "currentColor"
SERIES = ["var(--pr-series-0)", "var(--pr-series-1)", "var(--pr-series-2)"]
DASHES = [[1, 0], [6, 3], [2, 3]]
HEIGHT = 220


def chart_specs(words: Words) -> dict[str, dict[str, Any]]:
    charts = {
        "rank": _lines(
            alt.Scale(reverse=True, zero=False, nice=False, padding=12),
            _whole_numbers(least=1),
        )
        + _rows().mark_rule(opacity=0).encode(alt.Y("from:Q"), alt.Y2("to:Q")),
        "score": _lines(alt.Scale(zero=False), alt.Axis(tickCount=5)),
        "count": _lines(alt.Scale(zero=True), _whole_numbers()),
        "share": _lines(alt.Scale(zero=False), alt.Axis(format=".1~%", tickCount=5)),
        "spread": _spread(words),
        "agreement": _heat_map(),
    }
    axis = {"labelColor": INK, "titleColor": INK, "gridColor": INK, "gridOpacity": 0.12, "labelFontSize": 12}
    config = {
        "background": "transparent",
        "font": "Segoe UI, Roboto, -apple-system, Helvetica, Arial, sans-serif",
        "view": {"stroke": None},
        "axis": axis | {"domain": False, "ticks": False, "labelPadding": 6, "titleFontWeight": "normal"},
        "locale": {"number": words.number_format},
        "autosize": {"type": "fit", "contains": "padding"},
        "padding": {"left": 0, "right": 8, "top": 8, "bottom": 0},
        "aria": False,  # The page labels each chart as a whole, and has its numbers in a table.
        "mark": {"aria": False},
    }
    # A test validates them against Vega-Lite's schema, which takes longer than all the rest of this.
    return {name: chart.configure(**config).to_dict(validate=False) for name, chart in charts.items()}


def _whole_numbers(least: int = 0) -> alt.Axis:
    """On a short axis Vega puts ticks at halves all the same, and would round their labels."""
    shown = f"datum.value % 1 || datum.value < {least} ? '' : datum.label"
    return alt.Axis(format=",d", tickMinStep=1, tickCount=5, labelExpr=shown)


def _rows() -> alt.Chart:
    return alt.Chart(alt.NamedData("rows"), height=HEIGHT)


def _lines(scale: alt.Scale, axis: alt.Axis) -> Any:
    """Figure 4: values by year, in bands where there are intervals. A null is a gap."""
    series = list(range(len(SERIES)))
    # Without an interval the band is the line itself; Vega complains of a column that is all null.
    filled = _rows().transform_calculate(
        **{end: f"isValid(datum.{end}) ? datum.{end} : datum.value" for end in ("low", "high")}
    )
    base = filled.encode(
        # Ordinal, or years would be read as timestamps or written as 2,016.
        alt.X("year:O", title=None, axis=alt.Axis(labelAngle=0, labelOverlap="parity", labelSeparation=8)),
        alt.Color("series:N", scale=alt.Scale(domain=series, range=SERIES), legend=None),
    )
    value, low = (alt.Y(f"{name}:Q", title=None, scale=scale, axis=axis) for name in ("value", "low"))
    band = base.mark_area(opacity=0.18, invalid="break-paths-show-domains").encode(low, alt.Y2("high:Q"))
    whiskers = base.mark_rule(opacity=0.35).encode(low, alt.Y2("high:Q"))
    line = base.mark_line(strokeWidth=2, invalid="break-paths-show-domains").encode(
        value, alt.StrokeDash("series:N", scale=alt.Scale(domain=series, range=DASHES), legend=None)
    )
    points = base.mark_circle(size=36, opacity=1).encode(value)
    fingertips = base.mark_circle(size=600, opacity=0).encode(value, tooltip=alt.Tooltip("label:N"))
    return alt.layer(band, whiskers, line, points, fingertips)


def _spread(words: Words) -> Any:
    """Where one score falls among all, for a site that has no history yet."""
    bins = _rows().mark_rect(xOffset=1, x2Offset=-1)
    return bins.encode(
        alt.X(
            "from:Q", scale=alt.Scale(zero=False), title=words("table.score"), axis=alt.Axis(tickCount=6, grid=False)
        ),
        alt.X2("to:Q"),
        alt.Y("count:Q", title=None, axis=_whole_numbers()),
        y2=alt.datum(0),
        color=alt.condition("datum.own", alt.value(SERIES[0]), alt.value("var(--pr-rule)")),
    )


def _heat_map() -> Any:
    """Table 4. The shade is an opacity, which suits any background."""
    labels: dict[str, Any] = {"labelFontSize": 11, "labelPadding": 3, "labelLimit": 320, "labelOverlap": False}
    labels |= {"labelExpr": "split(datum.label, ', ')", "labelLineHeight": 11, "labelOffset": -5}  # On two lines.
    base = _rows().encode(
        alt.X(
            "column:N", title=None, sort=alt.EncodingSortField("across", "min"), axis=alt.Axis(**labels, labelAngle=-90)
        ),
        alt.Y("row:N", title=None, sort=alt.EncodingSortField("down", "min"), axis=alt.Axis(**labels)),
        tooltip=alt.Tooltip("label:N"),
    )
    cells = base.mark_rect(color=SERIES[0], stroke="var(--md-default-bg-color)").encode(
        alt.FillOpacity("value:Q", scale=alt.Scale(range=[0.04, 0.6], zero=False), legend=None)
    )
    numbers = base.mark_text(color=INK, fontSize=11, opacity=alt.ExprRef("bandwidth('x') > 28 ? 1 : 0"))
    return alt.layer(cells, numbers.encode(alt.Text("value:Q", format=".2f")))

"""How far the choices matter: Figures 2 and 3 and Table 4 of the paper, with sentences computed from them."""

from collections.abc import Callable, Iterator
from statistics import fmean
from string import ascii_uppercase

from prefrank.publishing.charts.lines import Chart, Point, line_chart
from prefrank.publishing.language import Words
from prefrank.publishing.rendering import Page
from prefrank.publishing.site import Site
from prefrank.ranking.methods import DEFAULT_METHOD, METHODS
from prefrank.ranking.ranks import EQUAL_WITHIN
from prefrank.ranking.weightings import DEFAULT_WEIGHTING, WEIGHTINGS
from prefrank.results.precision import share_decimals
from prefrank.results.public import DEFAULT, PublicYear, Variant

Measure = Callable[[PublicYear], float | None]
_COUNTED_WEIGHTINGS = ("unweighted", "weighted", "adjusted-unweighted")
# The page's data names the rankings by these codes. Readers see words.
_SHORT_NAMES = {
    (weighting, method): f"{letter}{number}"
    for letter, method in zip(ascii_uppercase, METHODS, strict=False)
    for number, weighting in enumerate(WEIGHTINGS, start=1)
}


def pages(site: Site) -> Iterator[Page]:
    words = site.words
    contradicted = [("contradicted_share", weighting) for weighting in _COUNTED_WEIGHTINGS[:2]]
    values = {
        "size": _size(site),
        "contradicted": [s for part, weighting in contradicted if (s := _shares(site, part, weighting))],
        "held_out": _shares(site, "held_out_share", DEFAULT_WEIGHTING),
        "agreement": _agreement(site),
    }
    title, description = words("robustness.title"), words("robustness.description")
    yield Page("robustness/", "pages/robustness.md.j2", title, description, values)


def _by_year(site: Site, measures: dict[str, Measure], spell: Callable[[float], str]) -> dict[str, list[Point]]:
    """Returns the measures that any year has."""
    series = {}
    for name, measure in measures.items():
        values = {year.year: measure(year.results) for year in site.years}
        if any(value is not None for value in values.values()):
            series[name] = [
                Point(year) if value is None else Point(year, value, label=f"{name}, {year}: {spell(value)}")
                for year, value in values.items()
            ]
    return series


def _agreement_measure(variant: Variant, part: str) -> Measure:
    return lambda year: getattr(year.agreement.get(variant), part, None)


def _size(site: Site) -> dict[str, object]:
    words, latest = site.words, site.latest.results
    plural = site.level_name(site.main_level, "plural")
    charts: dict[str, dict[str, Measure]] = {
        words("table.applicants"): {words("table.applicants"): lambda year: year.applicants},
        words("robustness.preferences"): {
            words(f"weightings.{name}"): _agreement_measure((name, DEFAULT_METHOD), "preferences")
            for name in _COUNTED_WEIGHTINGS
        },
        plural: {plural: lambda year: len(year.entries[year.main_level])},
    }
    series = {title: found for title, measures in charts.items() if (found := _by_year(site, measures, words.number))}
    preferences = words.number(latest.agreement[DEFAULT].preferences)
    sentence = words("robustness.size_matrix", year=latest.year, preferences=preferences)
    if latest.applicants is not None:
        sentence = words("robustness.size", year=latest.year, count=latest.applicants, preferences=preferences)
    return {
        "sentence": sentence,
        "figures": [line_chart("count", title, found, words.number) for title, found in series.items()],
        "columns": {
            name if name == title else f"{title} ({name})": points
            for title, found in series.items()
            for name, points in found.items()
        },
    }


def _shares(site: Site, part: str, weighting: str) -> dict[str, object] | None:
    words, spell = site.words, _share_spelling(site, weighting)
    measures = {words(f"methods.{name}"): _agreement_measure((weighting, name), part) for name in METHODS}
    series = _by_year(site, measures, spell)
    if not series:
        return None
    title = words(f"robustness.{part}", weighting=words(f"weightings.{weighting}"))
    return {
        "figure": line_chart("share", title, series, spell),
        "columns": series,
        "verdict": verdict(words, series, spell),
        "spell": spell,
    }


def _share_spelling(site: Site, weighting: str) -> Callable[[float], str]:
    """Where counts are rounded, the shares were cut to as few digits as the smallest year supports."""
    words, variant = site.words, (weighting, DEFAULT_METHOD)
    rounded = [
        year.results for year in site.years if year.results.round_counts_to > 1 and variant in year.results.agreement
    ]
    if not rounded:
        return lambda share: words.percent(share, 1)
    digits = min(share_decimals(year.agreement[variant].preferences, year.round_counts_to) for year in rounded)
    least = 10.0**-digits
    return lambda share: words(
        "common.under" if share < least else "common.about", share=words.percent(max(share, least), max(digits - 2, 0))
    )


def verdict(words: Words, shares: dict[str, list[Point]], spell: Callable[[float], str]) -> list[str]:
    """Says whether the default method, which is the first, contradicts the fewest preferences."""
    names = list(shares)
    by_year = {
        points[0].year: [point.value or 0.0 for point in points]
        for points in zip(*shares.values(), strict=True)
        if points[0].value is not None
    }
    year, latest = list(by_year.items())[-1]
    parts = (f"{spell(share)} ({name})" for name, share in zip(names, latest, strict=True))
    sentences = [words("verdict.latest", year=year, shares=words.join(parts))]
    beaten = {y: names[row.index(min(row))] for y, row in by_year.items() if min(row) < row[0] - EQUAL_WITHIN}
    level = [str(y) for y, row in by_year.items() if y not in beaten and min(row[1:]) <= row[0] + EQUAL_WITHIN]
    if beaten:
        winners = words.join(f"{year} ({name})" for year, name in beaten.items())
        sentences.append(words("verdict.beaten", winners=winners))
    if level:
        sentences.append(words("verdict.level", years=words.join(level)))
    if best := len(by_year) - len(beaten) - len(level):
        sentences.append(words("verdict.best" if best == len(by_year) else "verdict.best_otherwise", count=best))
    return sentences


def _agreement(site: Site) -> dict[str, object] | None:
    words = site.words
    years = [year.results for year in site.years if year.results.kendall]
    if not years:
        return None
    latest = years[-1]
    coefficients = {
        year.year: [[_SHORT_NAMES[a], _SHORT_NAMES[b], round(value, 3)] for (a, b), value in year.kendall.items()]
        for year in years
    }
    cells = {(_SHORT_NAMES[a], _SHORT_NAMES[b]): value for (a, b), value in latest.kendall.items()}
    cells |= {(b, a): value for (a, b), value in cells.items()}
    weightings = {name for year in years for name in year.weightings}
    return {
        "year": latest.year,
        "sentences": _agreement_sentences(words, latest),
        "figure": Chart("agreement", words("robustness.kendall_chart"), []),
        "coefficients": coefficients,
        "names": sorted({name for name, _ in cells}),
        "cells": cells,
        "labels": {
            short: words(
                "robustness.variant", method=words(f"methods.{method}"), weighting=words(f"weightings.{weighting}")
            )
            for (weighting, method), short in _SHORT_NAMES.items()
            if weighting in weightings
        },
        "methods": dict(zip(ascii_uppercase, METHODS, strict=False)),
        "weightings": {n: name for n, name in enumerate(WEIGHTINGS, start=1) if name in weightings},
    }


def _agreement_sentences(words: Words, year: PublicYear) -> list[str]:
    pairs = year.kendall
    low, high = words.score(min(pairs.values()), 2), words.score(max(pairs.values()), 2)
    sentences = [words("robustness.kendall_range", year=year.year, low=low, high=high)]
    same_method = {name: [v for (a, b), v in pairs.items() if a[1] == b[1] == name] for name in METHODS}
    same_weighting = [value for (a, b), value in pairs.items() if a[0] == b[0]]
    if all(same_method.values()) and same_weighting:
        steadiness = {name: round(fmean(values), 3) for name, values in same_method.items()}
        weighting, method = round(fmean(steadiness.values()), 3), round(fmean(same_weighting), 3)
        sentences.append(
            words("robustness.kendall_means", weighting=words.score(weighting), method=words.score(method))
        )
        if weighting != method:
            sentences.append(words(f"robustness.{'method' if method < weighting else 'weighting'}_matters"))
        steadiest = [words(f"methods.{n}") for n, value in steadiness.items() if value == max(steadiness.values())]
        if len(steadiest) < len(METHODS):
            sentences.append(words("robustness.steadiest", methods=words.join(steadiest)))
    return sentences

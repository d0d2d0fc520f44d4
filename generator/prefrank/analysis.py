"""Everything that a site shows, computed. Applicants' lists go in; only aggregates come out."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array

from prefrank.arrays import Floats
from prefrank.parallel import in_processes, in_threads
from prefrank.ranking.agreement import Fit, fits, kendall
from prefrank.ranking.evidence import ListEvidence
from prefrank.ranking.methods import DEFAULT_METHOD, METHODS
from prefrank.ranking.movers import notable_changes
from prefrank.ranking.table import Ranking, noise_of, rank_objects, with_intervals
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Choices, Dataset, Entry, Year
from prefrank.selection import Selection, select, weightings_of

Variant = tuple[str, str]
"""A weighting and a method."""
DEFAULT: Variant = (DEFAULT_WEIGHTING, DEFAULT_METHOD)
ROWS_WORTH_A_PROCESS = 1_000_000


@dataclass
class Results:
    """The rankings of one set of objects: a level, a field or a segment."""

    entries: list[Entry]
    rankings: dict[Variant, Ranking]
    wins: csr_array
    """The unweighted preference matrix."""
    draws: Floats | None
    """Errors of the default ranking's scores, kept until the next year has been compared with this one."""
    notable: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class YearResults:
    year: int
    applicants: int | None
    levels: dict[str, Results]
    fields: dict[str, Results]
    segments: dict[str, Results]
    fits: dict[Variant, Fit]
    kendall: dict[tuple[Variant, Variant], float]


def analyse(dataset: Dataset, min_applicants: int) -> Iterator[YearResults]:
    before: dict[str, Results] = {}
    rows = sum(year.audit.counts["choices"] for year in dataset.years)
    spread = in_processes if len(dataset.years) > 1 and rows > ROWS_WORTH_A_PROCESS else in_threads
    for results in spread(partial(_analyse_year, min_applicants=min_applicants), dataset.years):
        for level, earlier in before.items():
            if level in results.levels:
                results.levels[level].notable = _movers(earlier, results.levels[level])
            earlier.draws = None
        before = results.levels
        yield results


def _analyse_year(year: Year, min_applicants: int) -> YearResults:
    variants = [(weighting, method) for weighting in weightings_of(year) for method in METHODS]

    def rank(selection: Selection, variants: list[Variant], with_noise: list[Variant], keep_draws: bool) -> Results:
        evidence = selection.evidence
        rankings = {variant: rank_objects(evidence, *variant, min_applicants) for variant in variants}
        draws = None
        for variant in with_noise:
            noise = noise_of(rankings[variant], evidence, seed=year.year)
            rankings[variant] = with_intervals(rankings[variant], noise)
            if noise and keep_draws and variant == DEFAULT:
                draws = noise.draws
        return Results(selection.entries, rankings, evidence.problem(DEFAULT_WEIGHTING).preferences, draws)

    main_level, *further = year.rosters
    main, roster = select(year, main_level), year.rosters[main_level]
    levels = {main_level: rank(main, variants, variants, keep_draws=True)}
    # A matrix cannot be regrouped into another level, because the repeats in its lists are unknown.
    for level in further if isinstance(year.records, Choices) else []:
        levels[level] = rank(select(year, level), variants, [DEFAULT], keep_draws=True)
    fields = {name: rank(main.in_field(roster, name), [DEFAULT], [DEFAULT], False) for name in roster.fields}
    segments = {name: rank(select(year, main_level, name), [DEFAULT], [DEFAULT], False) for name in year.segments}
    coefficients = kendall(list(levels[main_level].rankings.values()))
    fit = {
        (weighting, method): result
        for weighting in weightings_of(year)
        for method, result in fits(main.evidence, weighting, year.year, weighting == DEFAULT_WEIGHTING).items()
    }
    evidence = main.evidence
    applicants = evidence.lists(DEFAULT_WEIGHTING).applicants if isinstance(evidence, ListEvidence) else None
    agreement = {
        (a, b): round(float(coefficients[i, j]), 10)
        for (i, a), (j, b) in combinations(enumerate(variants), 2)
        if np.isfinite(coefficients[i, j])
    }
    return YearResults(year.year, applicants, levels, fields, segments, fit, agreement)


def _movers(before: Results, now: Results) -> dict[str, int]:
    """By key, 1 or -1 for each object whose score moved notably, and its rank with it."""
    if before.draws is None or now.draws is None:
        return {}
    old, new = before.rankings[DEFAULT], now.rankings[DEFAULT]
    then_at, now_at = _comparable(before), _comparable(now)
    keys = [key for key in now_at if key in then_at]
    i, j = (np.array([at[key] for key in keys], dtype=np.intp) for at in (then_at, now_at))
    direction = notable_changes(new.score[j] - old.score[i], now.draws[:, j] - before.draws[:, i])
    agrees = direction * (old.rank[i] - new.rank[j]) > 0
    return {keys[index]: int(direction[index]) for index in np.flatnonzero(agrees)}


def _comparable(results: Results) -> dict[str, int]:
    ranking = results.rankings[DEFAULT]
    return {results.entries[i].key: i for i in np.flatnonzero((ranking.rank > 0) & (ranking.group == 1)).tolist()}

"""Computes everything that a site shows of one year. Applicants' lists go in, and only public results come out."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np

from prefrank.config.schema import Config
from prefrank.entries import Entry
from prefrank.errors import listing, note
from prefrank.parallel import Workers
from prefrank.ranking.agreement import fits, kendall
from prefrank.ranking.evidence import Evidence, ListEvidence
from prefrank.ranking.methods import METHODS
from prefrank.ranking.rankings import rank_objects
from prefrank.ranking.uncertainty.intervals import stability_intervals
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Choices, Year
from prefrank.results.disclosure import Disclosure, ExactTable
from prefrank.results.evidence import evidence_for, weightings_of
from prefrank.results.public import DEFAULT, PublicYear, TableId, Variant, without_withheld_details
from prefrank.results.subtraction import ADJUSTED, withheld_segments, withheld_weightings

ROWS_WORTH_A_PROCESS = 200_000


def public_years(years: Sequence[Year], config: Config, workers: Workers) -> list[PublicYear | None]:
    disclosure = Disclosure(config.min_applicants, config.round_counts_to)
    rows = sum(len(year.records.offer) for year in years if isinstance(year.records, Choices))
    return workers.map(partial(public_year, disclosure=disclosure), years, rows // ROWS_WORTH_A_PROCESS)


def public_year(year: Year, disclosure: Disclosure) -> PublicYear | None:
    """Returns None for a year too small to rank anything, whose very totals would tell of a few people."""
    main = year.main_level
    # A matrix cannot be regrouped into another level, because the repeats in its lists are unknown.
    regrouped = year.rosters if isinstance(year.records, Choices) else [main]
    of_levels = {level: evidence_for(year, level, every_weighting=True) for level in regrouped}
    roster, evidence = year.rosters[main], of_levels[main]
    telling = withheld_weightings(year, of_levels, disclosure.min_applicants)
    weightings = [weighting for weighting in weightings_of(year) if weighting not in telling]
    variants = [(weighting, method) for weighting in weightings for method in METHODS]

    def table(entries: list[Entry], of: Evidence, ranked: list[Variant], with_intervals: list[Variant]) -> ExactTable:
        rankings = {variant: rank_objects(of, *variant, disclosure.min_applicants) for variant in ranked}
        intervals = stability_intervals([rankings[variant] for variant in with_intervals], of, seed=year.year)
        wins = of.problem(DEFAULT_WEIGHTING).preferences
        return ExactTable(
            [entry.key for entry in entries], rankings, dict(zip(with_intervals, intervals, strict=True)), wins
        )

    main_table = table(roster.entries, evidence, variants, variants)
    if not main_table.has_ranks:
        return None
    exact = {TableId("level", main): main_table}
    for level, of_level in of_levels.items():
        entries = year.rosters[level].entries
        if level != main:
            exact[TableId("level", level)] = table(entries, of_level, variants, [DEFAULT])
        for name, members in year.rosters[level].fields.items():
            in_field = [entries[index] for index in members]
            exact[TableId("field", level, name)] = table(in_field, of_level.among(members), [DEFAULT], [DEFAULT])
    segments = {name: evidence_for(year, main, name) for name in year.segments}
    segment_tables = {name: table(roster.entries, of, [DEFAULT], [DEFAULT]) for name, of in segments.items()}
    if empty := [name for name, found in segment_tables.items() if not found.has_ranks]:
        note(f"{year.year} has no table for the segment {listing(empty)}: no object there has a rank.")
    filled = {name: of for name, of in segments.items() if name not in empty}
    withheld = withheld_segments(year, evidence, filled, ADJUSTED in weightings, disclosure.min_applicants)
    exact |= {TableId("segment", main, name): found for name, found in segment_tables.items() if name not in withheld}

    tables = {key: disclosure.table(found, key.kind) for key, found in exact.items() if found.has_ranks}
    levels = [key.level for key in tables if key.kind == "level"]
    applicants = evidence.lists(DEFAULT_WEIGHTING).applicants if isinstance(evidence, ListEvidence) else None
    return PublicYear(
        year=year.year,
        applicants=None if applicants is None else disclosure.count(applicants),
        within={level: outer if (outer := year.rosters[level].within) in levels else None for level in levels},
        entries={n: without_withheld_details(year.rosters[n].entries, tables[TableId("level", n)]) for n in levels},
        tables=tables,
        agreement={
            (weighting, method): disclosure.agreement(fit)
            for weighting in weightings
            for method, fit in fits(evidence, weighting, year.year, weighting == DEFAULT_WEIGHTING).items()
            if main_table.rankings[weighting, method].rank.any()
        },
        kendall=_kendall(main_table),
        simulated=year.simulated,
        min_applicants=disclosure.min_applicants,
        round_counts_to=disclosure.round_counts_to,
        withheld_segments=withheld,
        withheld_weightings=telling,
    )


def _kendall(table: ExactTable) -> dict[tuple[Variant, Variant], float]:
    coefficients = kendall(list(table.rankings.values()))
    pairs = combinations(enumerate(table.rankings), 2)
    return {(a, b): round(float(coefficients[i, j]), 10) for (i, a), (j, b) in pairs if np.isfinite(coefficients[i, j])}

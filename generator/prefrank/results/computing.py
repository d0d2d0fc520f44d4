"""Computes everything that a site shows of one year. Applicants' lists go in, and only public results come out."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

import numpy as np

from prefrank.config.schema import Config
from prefrank.entries import Entry
from prefrank.errors import listing, note
from prefrank.parallel import Crew, in_threads
from prefrank.ranking.agreement import fits, kendall
from prefrank.ranking.evidence import Evidence, ListEvidence
from prefrank.ranking.methods import METHODS
from prefrank.ranking.rankings import rank_objects
from prefrank.ranking.uncertainty.intervals import stability_intervals
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Choices, Year
from prefrank.results.disclosure import Disclosure, ExactTable
from prefrank.results.evidence import evidence_for, weightings_of
from prefrank.results.public import DEFAULT, PublicYear, TableId, Variant
from prefrank.results.segments import revealed_in, telling_segments

ROWS_WORTH_A_PROCESS = 300_000


def public_years(years: Sequence[Year], config: Config, crew: Crew) -> Iterator[PublicYear | None]:
    disclosure = Disclosure(config.min_applicants, config.round_counts_to)
    if len(years) == 1 or sum(year.audit.counts["choices"] for year in years) <= ROWS_WORTH_A_PROCESS:
        return in_threads(partial(public_year, disclosure=disclosure), years)
    return (task.result() for task in [crew.start(public_year, year, disclosure) for year in years])


def public_year(year: Year, disclosure: Disclosure) -> PublicYear | None:
    """Returns None for a year too small to rank anything, whose very totals would tell of a few people."""
    main, variants = year.main_level, [(weighting, method) for weighting in weightings_of(year) for method in METHODS]
    roster, evidence = year.rosters[main], evidence_for(year, main)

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
    # A matrix cannot be regrouped into another level, because the repeats in its lists are unknown.
    for level in year.rosters if isinstance(year.records, Choices) else [main]:
        entries, of_level = year.rosters[level].entries, evidence if level == main else evidence_for(year, level)
        if level != main:
            exact[TableId("level", level)] = table(entries, of_level, variants, [DEFAULT])
        for name, members in year.rosters[level].fields.items():
            in_field = [entries[index] for index in members]
            exact[TableId("field", level, name)] = table(in_field, of_level.among(members), [DEFAULT], [DEFAULT])
    segments = {name: evidence_for(year, main, name) for name in year.segments}
    segment_tables = {name: table(roster.entries, of, [DEFAULT], [DEFAULT]) for name, of in segments.items()}
    if empty := [name for name, found in segment_tables.items() if not found.has_ranks]:
        note(f"{year.year} has no table for the segment {listing(empty)}: no object there has a rank.")
    withheld = _withheld(
        year, evidence, {n: of for n, of in segments.items() if n not in empty}, disclosure.min_applicants
    )
    exact |= {TableId("segment", main, name): found for name, found in segment_tables.items() if name not in withheld}

    tables = {key: disclosure.table(found, key.kind) for key, found in exact.items() if found.has_ranks}
    levels = [key.level for key in tables if key.kind == "level"]
    applicants = evidence.lists(DEFAULT_WEIGHTING).applicants if isinstance(evidence, ListEvidence) else None
    return PublicYear(
        year=year.year,
        applicants=None if applicants is None else disclosure.count(applicants),
        within={level: outer if (outer := year.rosters[level].within) in levels else None for level in levels},
        entries={level: {entry.key: entry for entry in year.rosters[level].entries} for level in levels},
        tables=tables,
        agreement={
            (weighting, method): disclosure.agreement(fit)
            for weighting in weightings_of(year)
            for method, fit in fits(evidence, weighting, year.year, weighting == DEFAULT_WEIGHTING).items()
            if main_table.rankings[weighting, method].rank.any()
        },
        kendall=_kendall(main_table),
        simulated=year.simulated,
        min_applicants=disclosure.min_applicants,
        round_counts_to=disclosure.round_counts_to,
        withheld_segments=withheld,
    )


def _withheld(year: Year, whole: Evidence, segments: dict[str, Evidence], min_applicants: int) -> list[str]:
    if not segments or not isinstance(whole, ListEvidence):
        return []
    revealed = {name: revealed_in(year, of, name) for name, of in segments.items() if isinstance(of, ListEvidence)}
    withheld = telling_segments(revealed_in(year, whole), revealed, min_applicants)
    for name, other in withheld.items():
        note(
            f"{year.year}: the segment {name!r} is withheld. It differs from {other} by fewer than {min_applicants} "
            "applicants, so subtracting the tables would give their lists away. Remove the segment, or redefine it."
        )
    return list(withheld)


def _kendall(table: ExactTable) -> dict[tuple[Variant, Variant], float]:
    coefficients = kendall(list(table.rankings.values()))
    pairs = combinations(enumerate(table.rankings), 2)
    return {(a, b): round(float(coefficients[i, j]), 10) for (i, a), (j, b) in pairs if np.isfinite(coefficients[i, j])}

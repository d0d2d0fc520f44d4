"""Answers `rank`, `matrix` and `evaluate`, for the commands and the Python API alike."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefrank.arrays import Floats, Ints
from prefrank.config.project import Project
from prefrank.errors import PrefrankError, counted, listing, note, unknown
from prefrank.parallel import in_threads
from prefrank.ranking.agreement import fits
from prefrank.ranking.evidence import Evidence, MatrixEvidence
from prefrank.ranking.methods import METHODS
from prefrank.ranking.rankings import Ranking, rank_objects
from prefrank.ranking.uncertainty.intervals import Intervals, stability_intervals
from prefrank.ranking.weightings import WEIGHTINGS
from prefrank.reading import limits
from prefrank.reading.dataset import Dataset, Year
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.evidence import evidence_for, require_weighting, weightings_of
from prefrank.results.histories import Histories, LevelYear, connect
from prefrank.results.public import INTERVAL_COLUMNS, RANKING_COLUMNS
from prefrank.spelling import code_key, parse_year

ALL = "all"
FIT_COLUMNS = ("year", "weighting", "method", "preferences", "contradicted", "held_out_share")

Columns = dict[str, NDArray[Any]]
"""A result is given by its columns. A missing number is NaN."""
Rows = dict[str, Any]
"""These are some rows of a result. A column that is the same in all of them is given once."""


@dataclass(frozen=True)
class Selection:
    """The objects and lists of one year that `rank`, `matrix` or `evaluate` was asked about."""

    codes: NDArray[Any]
    names: NDArray[Any]
    evidence: Evidence


@dataclass(frozen=True)
class Query:
    project: Project
    year: int | None
    level: str | None
    weighting: str
    field: str | None
    segment: str | None
    sheet: Sheet | None = None
    """Data that is in memory takes the place of the project's files."""

    def __post_init__(self) -> None:
        _chosen("weighting", self.weighting, WEIGHTINGS)
        if self.year is not None and parse_year(str(self.year)) != self.year:
            raise PrefrankError(f"{self.year!r} is not a year. Give a number such as 2016.")
        if self.sheet is None and not self.project.has_data:
            raise PrefrankError(
                "There is no data to read. Name files or a folder, or a config with --config. "
                "`prefrank-site simulate` writes some to try."
            )

    def rankings(self, method: str, intervals: bool) -> Columns:
        methods = _chosen("method", method, METHODS)
        threshold = self.project.config.min_applicants

        def of_year(year: Year, selection: Selection) -> list[Rows]:
            evidence = selection.evidence
            rankings = [rank_objects(evidence, w, m, threshold) for w in self._weightings(year) for m in methods]
            _note_gaps(year.year, rankings[0], selection.codes, threshold)
            if intervals and isinstance(evidence, MatrixEvidence):
                note(f"{year.year} has no intervals: they come from resampling applicants, and a matrix has none.")
            ranges = stability_intervals(rankings, evidence, year.year) if intervals else [None] * len(rankings)
            return [_ranking_rows(year.year, *pair, selection) for pair in zip(rankings, ranges, strict=True)]

        return self._collect(of_year, RANKING_COLUMNS + INTERVAL_COLUMNS if intervals else RANKING_COLUMNS)

    def fits(self, method: str) -> Columns:
        methods = _chosen("method", method, METHODS)

        def of_year(year: Year, selection: Selection) -> list[Rows]:
            return [
                {"year": [year.year], "weighting": weighting, "method": name, **asdict(fit)}
                for weighting in self._weightings(year)
                for name, fit in fits(selection.evidence, weighting, year.year).items()
                if name in methods
            ]

        return self._collect(of_year, FIT_COLUMNS)

    def matrix(self) -> tuple[list[str], Floats]:
        if self.weighting == ALL:
            raise PrefrankError(f"A matrix has one weighting. Choose from: {listing(WEIGHTINGS)}.")
        *earlier, year = self._years
        if earlier:
            note(f"This is the matrix of {year.year}, the latest year. --year picks another.")
        selection = self._select(year)
        if len(selection.codes) > limits.MATRIX_OBJECTS:
            raise PrefrankError(
                f"{year.year} has {len(selection.codes):,} objects, past the limit of "
                f"{limits.MATRIX_OBJECTS:,} for a square table. Choose a coarser --level, or one --field."
            )
        order = sorted(range(len(selection.codes)), key=lambda index: code_key(selection.codes[index]))
        cells = selection.evidence.problem(self._weightings(year)[0]).preferences
        return selection.codes[order].tolist(), cells[order][:, order].toarray()

    @cached_property
    def _dataset(self) -> Dataset:
        return read_dataset(
            self.project, Scope(self.year, self.level, self.segment, self.field is not None), self.sheet
        )

    @property
    def _level(self) -> str:
        return self.level or self._dataset.years[0].main_level

    @cached_property
    def _histories(self) -> Histories:
        years, level = self._dataset.years, self._level
        rosters = {year.year: year.rosters[level] for year in years if level in year.rosters}
        levels = ({level: LevelYear(year, {entry.key: entry for entry in r.entries})} for year, r in rosters.items())
        # Following codes changes no code and no name, and needs head-to-heads that a query does not compute.
        config = self.project.config.model_copy(update={"follow_codes": False, "follow_file": None})
        return connect(levels, Project(config), years[0].main_level)[level]

    @cached_property
    def _years(self) -> list[Year]:
        level, segment = self._level, self.segment
        years = [y for y in self._dataset.years if level in y.rosters and (segment is None or segment in y.segments)]
        if not years:
            lacking = f"segment {segment!r}" if segment else f"level {level!r}"
            raise PrefrankError(f"No year that was read has the {lacking}. Choose another, or another --year.")
        if self.field is None:
            return years
        if not (fields := sorted({name for year in years for name in self._fields(year).values()})):
            raise PrefrankError(
                f"The level {level!r} has no fields in the years that were read. Choose another level, "
                "or add a column `field`, or [fields] to the config."
            )
        if not (years := [year for year in years if code_key(self.field) in self._fields(year)]):
            raise unknown("field", self.field, fields)
        return years

    def _fields(self, year: Year) -> dict[str, str]:
        return {code_key(name): name for name in year.rosters[self._level].fields}

    def _select(self, year: Year) -> Selection:
        roster, evidence = (
            year.rosters[self._level],
            evidence_for(year, self._level, self.segment, self.weighting == ALL),
        )
        members: Ints = np.arange(len(roster.entries))
        if self.field is not None:
            members = roster.fields[self._fields(year)[code_key(self.field)]]
            evidence = evidence.among(members)
        histories = [self._histories[year.year][roster.entries[index].key] for index in members]
        codes, names = (
            [history.identities[year.year].code for history in histories],
            [history.names[year.year] for history in histories],
        )
        return Selection(np.array(codes, dtype=object), np.array(names, dtype=object), evidence)

    def _weightings(self, year: Year) -> list[str]:
        if self.weighting == ALL:
            return weightings_of(year)
        require_weighting(year, self.weighting)
        return [self.weighting]

    def _collect(self, of_year: Callable[[Year, Selection], list[Rows]], names: Sequence[str]) -> Columns:
        selections = ((year, self._select(year)) for year in self._years)
        parts = [part for own in in_threads(lambda pair: of_year(*pair), selections) for part in own]
        return {
            name: np.concatenate([np.broadcast_to(_cells(part.get(name)), len(part["year"])) for part in parts])
            for name in names
        }


def _cells(values: object) -> Any:
    return np.nan if values is None else np.array(values, dtype=object) if isinstance(values, str) else values


def _chosen(kind: str, name: str, known: Collection[str]) -> list[str]:
    if name not in [*known, ALL]:
        raise unknown(kind, str(name), [*known, ALL])
    return list(known) if name == ALL else [name]


def _ranking_rows(year: int, ranking: Ranking, intervals: Intervals | None, selection: Selection) -> Rows:
    order = ranking.order()
    by_object = {
        "group": ranking.group,
        "rank": ranking.rank,
        "code": selection.codes,
        "name": selection.names,
        "score": ranking.score,
        "comparisons": ranking.comparisons,
        "applicants": ranking.applicants,
        **(vars(intervals) if intervals else {}),
    }
    columns: Rows = {name: values[order] for name, values in by_object.items() if values is not None}
    for name in columns.keys() & {"rank", "rank_low", "rank_high"}:
        columns[name] = np.where(columns[name] > 0, columns[name], np.nan)
    return columns | {
        "year": np.full(len(order), year),
        "weighting": ranking.weighting,
        "method": ranking.method,
    }


def _note_gaps(year: int, ranking: Ranking, codes: NDArray[Any], threshold: int) -> None:
    if ranking.group.any() and not ranking.rank.any():
        note(f"{year}: no object reaches min_applicants = {threshold}, so none has a rank. Lower --min-applicants.")
    if unscored := codes[ranking.group == 0].tolist():
        note(f"{year}: no score for {counted(len(unscored), 'object')} never compared: {listing(unscored)}.")
    if (groups := ranking.group.max(initial=0)) > 1:
        note(f"{year}: the objects form {groups} groups that no list connects. Ranks restart in each.")

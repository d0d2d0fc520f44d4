"""Answers `rank`, `matrix` and `evaluate`, for the commands and the Python API alike."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefrank import limits
from prefrank.arrays import Floats
from prefrank.errors import PrefrankError, counted, listing, note, unknown
from prefrank.parallel import in_threads
from prefrank.project import Project
from prefrank.ranking.agreement import fits
from prefrank.ranking.evidence import MatrixEvidence
from prefrank.ranking.methods import METHODS
from prefrank.ranking.table import (
    INTERVAL_COLUMNS,
    RANKING_COLUMNS,
    Ranking,
    noise_of,
    rank_objects,
    with_intervals,
)
from prefrank.ranking.weightings import WEIGHTINGS
from prefrank.reading.dataset import Dataset, Entry, Year
from prefrank.reading.layout import Scope
from prefrank.reading.reader import read_dataset
from prefrank.reading.sources import recognise
from prefrank.reading.tables import Table
from prefrank.selection import Selection, require_weighting, select, weightings_of
from prefrank.text import code_key, parse_year

ALL = "all"
FIT_COLUMNS = ("year", "weighting", "method", "preferences", "contradicted", "held_out_share")

Columns = dict[str, NDArray[Any]]
"""A table by its columns. A missing number is NaN."""
Part = dict[str, Any]


@dataclass(frozen=True)
class Query:
    project: Project
    year: int | None
    level: str | None
    weighting: str
    field: str | None
    segment: str | None
    table: Table | None = None
    """Data that is in memory, in place of the project's files."""

    def __post_init__(self) -> None:
        _chosen("weighting", self.weighting, WEIGHTINGS)
        if self.year is not None and parse_year(str(self.year)) != self.year:
            raise PrefrankError(f"{self.year!r} is not a year. Give a number such as 2016.")
        if self.table is None and not self.project.has_data:
            raise PrefrankError(
                "There is no data to read. Name files or a folder, or a config with --config. "
                "`prefrank-site simulate` writes some to try."
            )

    def rankings(self, method: str, intervals: bool) -> Columns:
        methods = _chosen("method", method, METHODS)
        threshold = self.project.config.min_applicants

        def of_year(year: Year, selection: Selection) -> list[Part]:
            evidence = selection.evidence
            tables = [rank_objects(evidence, w, m, threshold) for w in self._weightings(year) for m in methods]
            _note_gaps(year.year, tables[0], selection.entries, threshold)
            if intervals and isinstance(evidence, MatrixEvidence):
                note(f"{year.year} has no intervals: they come from resampling applicants, and a matrix has none.")
            if intervals:
                tables = [with_intervals(table, noise_of(table, evidence, year.year)) for table in tables]
            return [_ranking_columns(year.year, table, selection.entries) for table in tables]

        return self._collect(of_year, RANKING_COLUMNS + INTERVAL_COLUMNS if intervals else RANKING_COLUMNS)

    def fits(self, method: str) -> Columns:
        methods = _chosen("method", method, METHODS)

        def of_year(year: Year, selection: Selection) -> list[Part]:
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
        if len(selection.entries) > limits.MATRIX_OBJECTS:
            raise PrefrankError(
                f"{year.year} has {len(selection.entries):,} objects, past the limit of "
                f"{limits.MATRIX_OBJECTS:,} for a square table. Choose a coarser --level, or one --field."
            )
        codes = [entry.code for entry in selection.entries]
        cells = selection.evidence.problem(self._weightings(year)[0]).preferences.toarray()
        return codes, cells

    @cached_property
    def _dataset(self) -> Dataset:
        tables = [] if self.table is None else [recognise(self.table, self.project.config)]
        return read_dataset(self.project, Scope(self.year, self.level, self.segment, self.field is not None), tables)

    @property
    def _years(self) -> list[Year]:
        level, segment = self._dataset.main_level, self.segment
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
        return {code_key(name): name for name in year.rosters[self._dataset.main_level].fields}

    def _select(self, year: Year) -> Selection:
        level = self._dataset.main_level
        selection = select(year, level, self.segment)
        if self.field is None:
            return selection
        return selection.in_field(year.rosters[level], self._fields(year)[code_key(self.field)])

    def _weightings(self, year: Year) -> list[str]:
        if self.weighting == ALL:
            return weightings_of(year)
        require_weighting(year, self.weighting)
        return [self.weighting]

    def _collect(self, of_year: Callable[[Year, Selection], list[Part]], names: Sequence[str]) -> Columns:
        by_year = in_threads(lambda year: of_year(year, self._select(year)), self._years)
        parts = [part for parts in by_year for part in parts]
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


def _ranking_columns(year: int, ranking: Ranking, entries: Sequence[Entry]) -> Part:
    order = ranking.order()
    by_object = {
        "group": ranking.group,
        "rank": ranking.rank,
        "code": np.array([entry.code for entry in entries], dtype=object),
        "name": np.array([entry.name for entry in entries], dtype=object),
        "score": ranking.score,
        "comparisons": ranking.comparisons,
        "applicants": ranking.applicants,
        **(vars(ranking.intervals) if ranking.intervals else {}),
    }
    columns: Part = {name: values[order] for name, values in by_object.items() if values is not None}
    for name in columns.keys() & {"rank", "rank_low", "rank_high"}:
        columns[name] = np.where(columns[name] > 0, columns[name], np.nan)
    return columns | {
        "year": np.full(len(order), year),
        "weighting": ranking.weighting,
        "method": ranking.method,
    }


def _note_gaps(year: int, ranking: Ranking, entries: Sequence[Entry], threshold: int) -> None:
    if ranking.group.any() and not ranking.rank.any():
        note(f"{year}: no object reaches min_applicants = {threshold}, so none has a rank. Lower --min-applicants.")
    if unscored := [entries[index].code for index in np.flatnonzero(ranking.group == 0).tolist()]:
        note(f"{year}: no score for {counted(len(unscored), 'object')} never compared: {listing(unscored)}.")
    if (groups := ranking.group.max(initial=0)) > 1:
        note(f"{year}: the objects form {groups} groups that no list connects. Ranks restart in each.")

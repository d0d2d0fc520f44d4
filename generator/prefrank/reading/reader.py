"""Reads a project's data from end to end."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyarrow as pa

from prefrank.arrays import Ints, Mask, index_type
from prefrank.config.schema import Lookup, RowFilter
from prefrank.errors import PrefrankError, counted, listing, note
from prefrank.parallel import in_threads
from prefrank.project import Project
from prefrank.reading.choices import sorted_choices
from prefrank.reading.columns import combinations
from prefrank.reading.continuity import carry_forward, link_mergers, note_unknown_codes
from prefrank.reading.dataset import Audit, Dataset, Year, raise_problems
from prefrank.reading.formats import open_tables
from prefrank.reading.layout import Layout, Scope
from prefrank.reading.lookups import LookupTable
from prefrank.reading.matrices import MatrixTable
from prefrank.reading.options import Option, Options, complete, passes
from prefrank.reading.rosters import make_rosters
from prefrank.reading.rows import Loaded, YearRows
from prefrank.reading.sources import application_tables, lookup_files
from prefrank.reading.tables import Table, Wanted
from prefrank.text import code_key

_YES = {"1", "true", "yes"}


def read_dataset(project: Project, scope: Scope, tables: Sequence[Table] = ()) -> Dataset:
    dataset = survey_dataset(project, scope, tables)
    raise_problems(dataset.problems)
    return dataset


def survey_dataset(project: Project, scope: Scope, tables: Sequence[Table] = ()) -> Dataset:
    """Like `read_dataset`, but faults in rows are left in each year's audit."""
    tables = tables or application_tables(project)
    lookups = [_open_lookup(project, lookup) for lookup in project.config.lookups]
    layout = Layout(project.config, tables, lookups, scope)
    results = _read_years(tables, layout, scope.year)
    pa.default_memory_pool().release_unused()
    values = [option for _, options in results for option in options]
    _check_filters(layout, values)
    years = _years_with_choices([year for year, _ in results], tables[0].label)
    for level in layout.levels:
        carry_forward(years, level)
        link_mergers(years, layout, level)
        if scope.everything and scope.year is None:
            note_unknown_codes(years, layout, level)
    marked = any(code_key(option.get(layout.simulated or "", "")) in _YES for option in values)
    opened = [*tables, *(table for lookup in lookups for table in lookup.tables)]
    return Dataset(
        years,
        {name: level.within if level.within in layout.levels else None for name, level in layout.levels.items()},
        list(dict.fromkeys(table.file.path for table in opened if table.file)),
        simulated=marked or project.config.source.simulated,
    )


def _open_lookup(project: Project, lookup: Lookup) -> LookupTable:
    levels = project.config.levels.values()
    named = [name for level in levels for name in (*(level.code or ()), level.name, level.field) if name]
    ours = [*project.config.levels, "faculty", "institution", "programme", "course"]
    plain = ("year", "name", "field", *ours, *(f"{level}_name" for level in ours))
    wanted = Wanted(tuple({*lookup.key, *(name.removeprefix(lookup.prefix) for name in named), *plain}))
    tables: list[Table] = []
    for file in lookup_files(project, lookup):
        sheets = open_tables(file, lookup, wanted)
        tables += [sheet for sheet in sheets if all(map(sheet.has, lookup.key))] or sheets
    return LookupTable(lookup, tables)


def _read_years(tables: Sequence[Table], layout: Layout, asked: int | None) -> list[tuple[Year, list[Option]]]:
    loaded = [Loaded(table, layout, asked, alone=len(tables) == 1) for table in tables]
    return list(in_threads(lambda year: _read_year(year, loaded, layout), _years(loaded, asked)))


def _years(loaded: Sequence[Loaded], asked: int | None) -> list[int]:
    by_table = [(part.table.label, part.years) for part in loaded]
    empty = [f"{label} has a header but no rows. Export it again." for label, years in by_table if not years]
    years = sorted({year for _, years in by_table for year in years})
    if not years:
        raise_problems(empty)
    for message in empty:
        note(message)
    if asked is not None and asked not in years:
        raise PrefrankError(f"The data has no year {asked}. Choose from: {listing(years, 30)}.")
    return years if asked is None else [asked]


def _read_year(year: int, loaded: Sequence[Loaded], layout: Layout) -> tuple[Year, list[Option]]:
    rows = YearRows(year, [(part, records) for part in loaded if len(records := part.records(year))])
    audit = Audit()
    audit.counts["rows"] = sum(len(records) for _, records in rows.parts)
    of_row, distinct = combinations([rows.column(name) for name in layout.columns])
    values = [dict(zip(layout.columns, row, strict=True)) for row in distinct]
    options = Options(year, values, of_row, rows.place, audit)
    complete(options, layout, are_exports=not all(part.table.has_plain_columns for part, _ in rows.parts))
    rosters = make_rosters(options, layout)
    matrix = next((part.table for part, _ in rows.parts if isinstance(part.table, MatrixTable)), None)
    if matrix is None:
        segments = _segments(rows, options, layout)
        choices = sorted_choices(rows, options, rosters, layout)
        return Year(year, choices, rosters, _financing(rows, options, layout), segments, audit), values
    if len(rows.parts) > 1:
        raise PrefrankError(
            f"{listing(part.table.label for part, _ in rows.parts)} all hold {year}, and a matrix must be alone "
            "in its year. Put each one's year in its file's name."
        )
    by_option = np.argsort(of_row)
    audit.counts["choices"] = int(options.kept.sum())
    return Year(year, matrix.preferences[by_option][:, by_option], rosters, None, {}, audit), values


def _segments(rows: YearRows, options: Options, layout: Layout) -> dict[str, Mask]:
    segments = {}
    for name, rule in layout.segments.items():
        if lacking := [column for column in rule.filter_columns if rows.lacks(column, layout)]:
            note(f"{rows.year} has no segment {name!r}: its data lacks the column {listing(lacking)}.")
        else:
            segments[name] = options.where(partial(passes, rule=rule))
    return segments


def _financing(rows: YearRows, options: Options, layout: Layout) -> Ints | None:
    name = layout.financing
    if name is None:
        return None
    blank = options.where(lambda option: not code_key(option[name])) & ~options.unmatched
    if blank.sum() == options.kept.sum():
        return None
    if blank.any():
        note(
            f"{options.place(blank)}: {counted(int(options.choices[blank].sum()), 'choice')} of {rows.year} with "
            f"a blank {name!r}. The adjusted weightings take the blank as one more form of financing."
        )
    forms, of_option = np.unique([code_key(option.get(name, "")) for option in options.values], return_inverse=True)
    return of_option.astype(index_type(len(forms)))


def _check_filters(layout: Layout, options: Sequence[Option]) -> None:
    """A value that no row has is most likely mistyped."""
    rules: dict[str, RowFilter] = {f"segments.{name}": rule for name, rule in layout.segments.items()}
    if layout.filters:
        rules["applications"] = layout.settings
    for section, rule in rules.items():
        for column, values in [*rule.keep.items(), *rule.drop.items()]:
            present = sorted({option[column] for option in options if column in option})
            if unseen := [value for value in values if code_key(value) not in map(code_key, present)]:
                note(
                    f"The filter under [{section}] names {listing(unseen)}, which the column {column!r} does "
                    f"not hold in any year that was read. It holds {listing(present)}."
                )


def _years_with_choices(years: Sequence[Year], label: str) -> list[Year]:
    filled = [year for year in years if year.audit.counts["choices"] or year.audit.problems]
    if not filled:
        raise PrefrankError(f"{label}: every row was set aside. Check `keep`, `drop` and `unused` in prefrank.toml.")
    if len(filled) < len(years):
        emptied = sorted({year.year for year in years} - {year.year for year in filled})
        note(f"Every row of {listing(emptied)} was set aside, so there is no ranking for that.")
    return filled

"""`check` reports what was read and what was set aside, and fails on whatever would stop a build."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from prefrank.commands.build import build_site, check_inputs_stay_private, check_own_files
from prefrank.commands.code_report import is_follow_file, report_codes, rows_in
from prefrank.commands.console import print_findings, tell
from prefrank.commands.field_report import note_empty_fields, print_fields
from prefrank.commands.gathering import nothing_to_publish, one_main_level, site_scope
from prefrank.commands.git import note_personal_files
from prefrank.commands.lookalikes import near_identical
from prefrank.commands.printing import print_table
from prefrank.config.code_changes import write_successions
from prefrank.config.project import Project
from prefrank.config.schema import Config
from prefrank.errors import PrefrankError, counted, listing, raise_faults
from prefrank.publishing.labels import slug_of
from prefrank.publishing.mkdocs.settings import load_settings
from prefrank.publishing.slugs import name_slug, require_distinct
from prefrank.ranking.evidence import ListEvidence
from prefrank.ranking.rankings import rank_objects
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Choices, Dataset, Year
from prefrank.reading.ledger import Fate, Ledger
from prefrank.reading.years import survey_dataset
from prefrank.results.disclosure import Disclosure, ExactTable
from prefrank.results.editions.drift import note_drift
from prefrank.results.editions.edition import Editions
from prefrank.results.editions.store import read_editions
from prefrank.results.evidence import evidence_for
from prefrank.results.histories import Histories, LevelYear, connect, level_years, note_histories
from prefrank.results.public import DEFAULT

_KEPT = ("applicants", "choices")
# The config names these rows by their content, and they may be half of a file.
_BY_THE_CONFIG, _STRETCHES_SHOWN = (Fate.FILTERED, Fate.UNCOVERED_YEAR), 20
_LEVEL_COLUMNS = ["year", "objects", "repeats", "one-item lists", "preferences", "groups", "never compared"]


def check_project(
    project: Project, mkdocs_config: Path | None, out: Path, year: int | None, verbose: bool, suggestions: Path | None
) -> None:
    if not project.has_data:
        raise PrefrankError("There is no data to check. Name files or a folder, or run `prefrank-site init DATA`.")
    if project.config_path:
        tell(f"Using {project.config_path}.")
    if suggestions:
        _prepare_suggestions(project, suggestions, year)
    config, editions = project.config, read_editions(project.editions, year)
    dataset = survey_dataset(project, site_scope(editions, year))
    _print_ledger(dataset.ledger, verbose)
    _print_choices(dataset)
    _print_editions(editions, dataset)
    note_drift(editions, dataset, config)
    note_personal_files(project, dataset)
    ranked: dict[str, dict[int, LevelYear]] = {}
    for level in dict.fromkeys(level for found in dataset.years for level in found.rosters):
        having = [found for found in dataset.years if level in found.rosters]
        ranked[level] = _print_level(having, level, config, verbose)
        print_fields(having, level, verbose)
        if year is None and not editions.keys() - {found.year for found in having}:
            note_empty_fields(having, level, config)
    raise_faults(dataset.faults)
    years = _site_years(dataset, ranked, editions)
    if not years and not editions.withdrawn_years:
        raise nothing_to_publish(dataset, config.min_applicants)
    main_level = one_main_level({number: next(iter(levels)) for number, levels in years.items()})
    histories = connect(years.values(), project, main_level)
    if year is None:
        note_histories(histories, config, main_level)
        report_codes(project, list(years.values()), histories, main_level, suggestions, verbose)
    _require_addresses(histories, [found for found in dataset.years if found.year not in editions])
    settings = load_settings(project.folder, mkdocs_config, None)
    check_own_files(project, settings, out)
    check_inputs_stay_private(dataset, project, settings, out)
    if settings.own_folders or not settings.is_plain:
        tell("Trying your own pages and settings in a build that is thrown away.")
        with TemporaryDirectory() as scratch:
            build_site(project, settings, Path(scratch, "site"), year)
    tell("Nothing here would stop a build.")


def _prepare_suggestions(project: Project, path: Path, year: int | None) -> None:
    """Fails before the data is read if the file cannot serve. The config may name it before it exists."""
    if year is not None:
        raise PrefrankError("--suggestions compares the years with each other, so it needs them all. Leave out --year.")
    if not rows_in(path) and is_follow_file(project, path):
        write_successions(path, [])


def _site_years(
    dataset: Dataset, ranked: Mapping[str, Mapping[int, LevelYear]], editions: Editions
) -> dict[int, dict[str, LevelYear]]:
    """Returns the years and the levels that a build would publish, each year with its main level first."""
    years = {}
    for year in (year for year in dataset.years if year.year in ranked[year.main_level]):
        levels = dict.fromkeys([year.main_level, *(year.rosters if isinstance(year.records, Choices) else ())])
        found = {level: ranked[level][year.year] for level in levels if year.year in ranked[level]}
        years[year.year] = {n: one if one.within in found else replace(one, within=None) for n, one in found.items()}
    years |= {number: level_years(of_year[-1].results) for number, of_year in editions.items()}
    return {number: years[number] for number in sorted(years.keys() - editions.withdrawn_years)}


def _require_addresses(histories: Mapping[str, Histories], years: Sequence[Year]) -> None:
    for of_level in histories.values():
        objects = dict.fromkeys(history for of_year in of_level.values() for history in of_year.values())
        require_distinct([(slug_of(history.identity), history.identity.code) for history in objects])
    for roster in (roster for year in years for roster in year.rosters.values()):
        require_distinct([(name_slug(name), name) for name in roster.fields])


def _print_editions(editions: Editions, dataset: Dataset) -> None:
    read = {year.year for year in dataset.years}
    lines = [
        f"{number}: edition {of_year[-1].number}" + ("" if number in read else ", without rows")
        for number, of_year in sorted(editions.items())
    ]
    print_findings("Frozen, so that the site shows the edition whatever the rows say", lines)
    withdrawn = [f"{year}: edition {one.number}" for year, gone in editions.withdrawn.items() for one in gone]
    print_findings("Withdrawn", withdrawn)


def _print_ledger(ledger: Ledger, verbose: bool) -> None:
    lines = []
    for account in ledger.accounts:
        name = account.sheet + " (lookup)" * account.is_lookup + (f", {account.year}" if account.year else "")
        lines.append(f"{name}: {account.in_short()}")
        for fate in sorted(account.places) if verbose else ():
            lines.append(f"  {fate.words}: {account.where(fate, _STRETCHES_SHOWN if fate in _BY_THE_CONFIG else None)}")
    print_findings("Sheets", lines)
    if ledger.ids_to_exclude:
        missing = f"{ledger.ids_not_found:,} not found in the years that were read"
        print(f"exclude_file has {counted(ledger.ids_to_exclude, 'ID')}: {missing}.", end="\n\n", flush=True)


def _print_choices(dataset: Dataset) -> None:
    """A matrix has neither applicants nor choices."""
    counts = {year.year: year.audit.counts for year in dataset.years if isinstance(year.records, Choices)}
    if not counts:
        return
    reasons = list(dict.fromkeys(reason for tally in counts.values() for reason in +tally if reason not in _KEPT))
    rows = [
        (
            year,
            sum(a.rows or 0 for a in dataset.ledger.accounts if a.year == year),
            *(tally[n] for n in (*_KEPT, *reasons)),
        )
        for year, tally in counts.items()
    ]
    print_table(["year", "rows", *_KEPT, *reasons], rows, "Read, and choices set aside" if reasons else "Read")
    forms = [
        (year.year, form or "(blank)", n)
        for year in dataset.years
        for form, n in year.audit.forms_of_financing.most_common()
    ]
    if forms:
        print_table(["year", "form", "choices"], forms, "Forms of financing")


def _print_level(years: Sequence[Year], level: str, config: Config, verbose: bool) -> dict[int, LevelYear]:
    """Returns the years in which any object is ranked, with the head-to-heads that a site would have."""
    rows, compared, small, ranked = [], {}, [], {}
    min_applicants, disclosure = config.min_applicants, Disclosure(config.min_applicants, config.round_counts_to)
    for year in years:
        entries, evidence = year.rosters[level].entries, evidence_for(year, level)
        problem = evidence.problem(DEFAULT_WEIGHTING)
        ranking = rank_objects(evidence, DEFAULT_WEIGHTING, "row-sum", min_applicants)
        repeats = singles = None
        if isinstance(evidence, ListEvidence):
            lists = evidence.lists(DEFAULT_WEIGHTING)
            repeats, singles = lists.repeats, int((lists.length == 1).sum())
        under = [entries[i].code for i in np.flatnonzero((ranking.rank == 0) & (ranking.group > 0))]
        groups, unscored = int(ranking.group.max(initial=0)), int((ranking.group == 0).sum())
        preferences = round(float(problem.preferences.sum()))
        rows.append((year.year, problem.size, repeats, singles, preferences, groups, unscored, len(under)))
        unranked = [entries[i].code for i in np.flatnonzero(ranking.rank == 0)]
        small += [f"{year.year}: {listing(unranked, len(unranked) if verbose else 8)}"] if unranked else []
        compared[year.year] = entries, problem.degree
        if ranking.rank.any():  # Which objects have a rank does not depend on the method.
            by_key = {entry.key: entry for entry in entries}
            duels = disclosure.duels(ExactTable(list(by_key), {DEFAULT: ranking}, {}, problem.preferences))
            ranked[year.year] = LevelYear(year.year, by_key, year.rosters[level].within, duels)
    print_table([*_LEVEL_COLUMNS, "under the threshold"], rows, f"Level {level} (min_applicants = {min_applicants})")
    print_findings("Without a rank", small, verbose)
    print_findings("Near-identical spellings, taken as different objects", list(near_identical(compared)), verbose)
    return ranked

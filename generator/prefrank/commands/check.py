"""`check`."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from rich.progress import Progress

from prefrank.commands.build import build_site, check_inputs_stay_private, check_own_files, nothing_to_publish
from prefrank.commands.console import printable, tell
from prefrank.commands.drafting.draft import toml_value
from prefrank.commands.lookalikes import Snapshot, likely_renames, near_identical
from prefrank.commands.printing import print_table
from prefrank.config.project import Project
from prefrank.errors import PrefrankError, listing, raise_faults
from prefrank.publishing.mkdocs.settings import load_settings
from prefrank.publishing.slugs import code_slug, require_distinct
from prefrank.ranking.evidence import ListEvidence
from prefrank.ranking.rankings import rank_objects
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Dataset
from prefrank.reading.plan import Scope
from prefrank.reading.years import survey_dataset
from prefrank.results.evidence import evidence_for
from prefrank.results.histories import Histories, connect, note_unknown_codes

_FINDINGS_SHOWN = 10
_READ = ("rows", "applicants", "choices")
_LEVEL_COLUMNS = ["year", "objects", "repeats", "one-item lists", "preferences", "groups", "never compared"]


def check_project(project: Project, mkdocs_config: Path | None, out: Path, year: int | None, verbose: bool) -> None:
    if not project.has_data:
        raise PrefrankError("There is no data to check. Name files or a folder, or run `prefrank-site init DATA`.")
    if project.config_path:
        tell(f"Using {project.config_path}.")
    dataset = survey_dataset(project, Scope(year=year, everything=True))
    _print_reading(dataset)
    ranked, main = [], dataset.years[0].main_level
    for level in dict.fromkeys(level for found in dataset.years for level in found.rosters):
        entries = {found.year: found.rosters[level].entries for found in dataset.years if level in found.rosters}
        histories = connect(entries, project.config, level, main)
        if year is None:
            note_unknown_codes(histories, project.config, level, main)
        ranked.append(_print_level(dataset, level, histories, project.config.min_applicants, verbose))
    raise_faults(dataset.faults)
    if not ranked[0]:
        raise nothing_to_publish(dataset, project.config.min_applicants)
    settings = load_settings(project.folder, mkdocs_config, None)
    check_own_files(project, settings, out)
    check_inputs_stay_private(dataset, settings, out)
    if settings.own_folders or not settings.is_plain:
        tell("Trying your own pages and settings in a build that is thrown away.")
        with TemporaryDirectory() as scratch:
            build_site(project, settings, Path(scratch, "site"), Progress(disable=True), year)
    tell("Nothing here would stop a build.")


def _print_reading(dataset: Dataset) -> None:
    _print_findings("Sheets", list(dict.fromkeys(name for year in dataset.years for name in year.audit.sheets)), True)
    counts = {year.year: year.audit.counts for year in dataset.years}
    reasons = list(dict.fromkeys(reason for tally in counts.values() for reason in +tally if reason not in _READ))
    rows = [(year, *(tally[name] for name in (*_READ, *reasons))) for year, tally in counts.items()]
    title = "Read, and choices set aside" if reasons else "Read; nothing was set aside"
    print_table(["year", *_READ, *reasons], rows, title)
    forms = [
        (year.year, form or "(blank)", n)
        for year in dataset.years
        for form, n in year.audit.forms_of_financing.most_common()
    ]
    if forms:
        print_table(["year", "form", "choices"], forms, "Forms of financing")


def _print_level(dataset: Dataset, level: str, histories: Histories, min_applicants: int, verbose: bool) -> bool:
    """Returns whether any object is ranked."""
    rows, snapshots, small, ranked = [], [], [], False
    for year in (year for year in dataset.years if level in year.rosters):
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
        snapshots.append(Snapshot(year.year, entries, problem, histories[year.year]))
        ranked |= bool(ranking.rank.any())
    print_table([*_LEVEL_COLUMNS, "under the threshold"], rows, f"Level {level} (min_applicants = {min_applicants})")
    renames = [
        f"{toml_value({'level': level, 'old': r.old.code, 'new': r.new.code})}, # {r.year}, {r.reason}"
        + (f": {listing(dict.fromkeys([r.old.name, r.new.name]))}" if r.old.name != r.old.code else "")
        for r in likely_renames(snapshots)
    ]
    _print_findings("Without a rank", small, verbose)
    _print_findings(
        "Likely renames; paste the true ones into renames = [ ] at the top of prefrank.toml", renames, verbose
    )
    spellings = list(near_identical(snapshots))
    _print_findings("Near-identical spellings, taken as different objects", spellings, verbose)
    codes = {entry.code for snapshot in snapshots for entry in snapshot.entries}
    require_distinct([(code_slug(code), code) for code in sorted(codes)])
    return ranked


def _print_findings(title: str, lines: Sequence[str], verbose: bool) -> None:
    shown = list(lines if verbose else lines[:_FINDINGS_SHOWN])
    if len(shown) < len(lines):
        shown.append(f"...and {len(lines) - len(shown):,} more; --verbose lists them.")
    if shown:
        print(f"{title}:", *map(printable, shown), sep="\n  ", end="\n\n", flush=True)

"""`check`."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from rich.progress import Progress

from prefrank.building import build_site, check_inputs_stay_private, check_own_files, nothing_to_publish
from prefrank.commands.console import printable, tell
from prefrank.commands.results import print_table
from prefrank.drafting.draft import toml_value
from prefrank.errors import PrefrankError, listing
from prefrank.lookalikes import Snapshot, likely_renames, near_identical
from prefrank.project import Project
from prefrank.publishing.settings import load_settings
from prefrank.publishing.slugs import code_slug, require_distinct
from prefrank.ranking.evidence import ListEvidence
from prefrank.ranking.table import rank_objects
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Dataset, raise_problems
from prefrank.reading.layout import Scope
from prefrank.reading.reader import survey_dataset
from prefrank.selection import select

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
    ranked = [_print_level(dataset, level, project.config.min_applicants, verbose) for level in dataset.levels]
    raise_problems(dataset.problems)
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
    print(f"Files: {printable(listing(map(str, dataset.files), 40))}\n", flush=True)
    counts = {year.year: year.audit.counts for year in dataset.years}
    reasons = list(dict.fromkeys(reason for tally in counts.values() for reason in +tally if reason not in _READ))
    rows = [(year, *(tally[name] for name in (*_READ, *reasons))) for year, tally in counts.items()]
    title = "Read, and choices set aside" if reasons else "Read; nothing was set aside"
    print_table(["year", *_READ, *reasons], rows, title)


def _print_level(dataset: Dataset, level: str, min_applicants: int, verbose: bool) -> bool:
    """Returns whether any object is ranked."""
    rows, snapshots, small, ranked = [], [], [], False
    for year in (year for year in dataset.years if level in year.rosters):
        selection = select(year, level)
        evidence, problem = selection.evidence, selection.evidence.problem(DEFAULT_WEIGHTING)
        ranking = rank_objects(evidence, DEFAULT_WEIGHTING, "row-sum", min_applicants)
        repeats = singles = None
        if isinstance(evidence, ListEvidence):
            lists = evidence.lists(DEFAULT_WEIGHTING)
            repeats, singles = lists.repeats, int((lists.length == 1).sum())
        under = [selection.entries[i].code for i in np.flatnonzero((ranking.rank == 0) & (ranking.group > 0))]
        groups, unscored = int(ranking.group.max(initial=0)), int((ranking.group == 0).sum())
        preferences = round(float(problem.preferences.sum()))
        rows.append((year.year, problem.size, repeats, singles, preferences, groups, unscored, len(under)))
        unranked = [selection.entries[i].code for i in np.flatnonzero(ranking.rank == 0)]
        small += [f"{year.year}: {listing(unranked, len(unranked) if verbose else 8)}"] if unranked else []
        snapshots.append(Snapshot(year.year, selection.entries, problem))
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

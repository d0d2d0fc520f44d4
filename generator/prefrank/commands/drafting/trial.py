"""Runs a draft on the data, and shows what it understood."""

from collections import Counter
from pathlib import Path

import numpy as np

from prefrank.commands.console import printable, tell
from prefrank.commands.printing import print_table
from prefrank.config.loading import parse_config
from prefrank.config.project import Project
from prefrank.entries import readable_code
from prefrank.errors import PrefrankError, raise_faults
from prefrank.ranking.rankings import rank_objects
from prefrank.reading.dataset import Choices, Dataset, Year
from prefrank.reading.plan import Scope
from prefrank.reading.years import survey_dataset
from prefrank.results.evidence import evidence_for
from prefrank.results.public import DEFAULT

_MOST_LISTED = 5


def try_draft(text: str, path: Path) -> tuple[Dataset | None, str | None]:
    """Returns what the draft reads, if anything, and why `check` would reject it, if it would."""
    dataset = None
    try:
        project = Project(parse_config(text, path), path)
        dataset = survey_dataset(project, Scope(everything=True))
        raise_faults(dataset.faults)
    except PrefrankError as error:
        return dataset, str(error)
    threshold = project.config.min_applicants
    for year in dataset.years:
        if rank_objects(evidence_for(year, year.main_level), *DEFAULT, threshold).rank.any():
            return dataset, None
    return dataset, f"No object was compared with another by {threshold} applicants, so there is nothing to publish."


def show_understanding(dataset: Dataset) -> None:
    levels = list(dict.fromkeys(level for year in dataset.years for level in year.rosters))
    rows = [
        (
            year.year,
            *(year.audit.counts[name] or None for name in ("applicants", "choices")),
            *(len(year.rosters[level].entries) if level in year.rosters else None for level in levels),
        )
        for year in dataset.years
    ]
    print_table(["year", "applicants", "choices", *(f"{level} objects" for level in levels)], rows, "The draft reads")
    latest = dataset.years[-1]
    for level in latest.rosters if isinstance(latest.records, Choices) else ():
        print(printable(f"Most listed at the level {level}, {latest.year}: {'; '.join(_most_listed(latest, level))}"))
    tell("If these are not your applicants and what they chose, the draft is wrong.")


def listings(year: Year, level: str) -> np.ndarray:
    """Counts the choices of each object of a level."""
    assert isinstance(year.records, Choices)
    roster = year.rosters[level]
    by_offer = np.bincount(year.records.offer, minlength=len(roster.of_offer))
    return np.bincount(roster.of_offer + 1, by_offer, len(roster.entries) + 1)[1:].astype(np.int64)


def _most_listed(year: Year, level: str) -> list[str]:
    """An object that was listed only once is not named, for a column of IDs would look like that."""
    counts, entries = listings(year, level), year.rosters[level].entries
    most = [index for index in np.argsort(-counts, kind="stable")[:_MOST_LISTED] if counts[index] > 1]
    uses = Counter(entry.name for entry in entries)
    names = {i: entries[i].name + f" [{entries[i].code}]" * (uses[entries[i].name] > 1) for i in most}
    return [f"{readable_code(name)} ({counts[index]:,})" for index, name in names.items()]

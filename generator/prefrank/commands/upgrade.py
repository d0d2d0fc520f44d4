"""`freeze --upgrade` stores editions of an earlier format in today's, with the same figures."""

from dataclasses import replace

from prefrank.commands.console import tell
from prefrank.commands.freeze import ALL_YEARS
from prefrank.commands.gathering import with_editions
from prefrank.config.project import Project
from prefrank.errors import PrefrankError, held_notes, note
from prefrank.publishing.hosting.output import scratch_folder
from prefrank.publishing.mkdocs.settings import load_settings
from prefrank.publishing.site import Site
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.editions.closeness import NewEdition
from prefrank.results.editions.edition import Edition, Editions
from prefrank.results.editions.provenance import fingerprint, reads_as_frozen
from prefrank.results.editions.store import FORMAT, read_editions, rewrite_edition


def upgrade_editions(project: Project, year: int | None) -> None:
    editions = read_editions(project.editions)
    chosen = [edition for kept in editions.values() for edition in kept if year in (None, edition.year)]
    if upgrade(project, editions, _with_digests(project, chosen)):
        tell(f"Commit {project.editions} to git. Everyone who builds the site now needs this release or a later one.")
    else:
        tell(f"No edition in {project.editions} is in an earlier format.")


def _with_digests(project: Project, editions: list[Edition]) -> list[Edition]:
    """An edition in format 1 whose rows are still there gets the digests that a freeze would give it today."""
    if all(edition.since is not None for edition in editions):
        return editions
    try:
        dataset = read_dataset(project, Scope(everything=True, optional_years=ALL_YEARS))
    except PrefrankError as error:
        note(f"The upgrade does without the rows, which cannot be read: {error}")
        return editions
    read = {rows.year: rows for rows in dataset.years}
    return [
        replace(e, digests=NewEdition(read[e.year], e.results).digests, inputs=fingerprint(read[e.year]))
        if e.since is None and e.year in read and reads_as_frozen(e, read[e.year])
        else e
        for e in editions
    ]


def upgrade(project: Project, editions: Editions, chosen: list[Edition]) -> bool:
    """Stores those that are in format 1 anew, with the changes that they show today. Tells if there were any."""
    if not (outdated := [edition for edition in chosen if edition.since is None]):
        return False
    settings = load_settings(project.folder, None, None)
    with held_notes():  # They would miss the unfrozen years.
        site = Site(settings, project, with_editions({}, editions), editions)
    for edition in outdated:
        since = site.archive[edition.year, edition.number].since
        rewrite_edition(replace(edition, since=since), project.editions, scratch_folder(project.folder))
        tell(f"Stored edition {edition.number} of {edition.year} in format {FORMAT}, with the same figures.")
    return True

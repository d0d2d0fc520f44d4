"""A build from end to end: read, rank, disclose, render, run MkDocs, and swap the site in."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from rich.progress import Progress

from prefrank.analysis import analyse
from prefrank.errors import PrefrankError, listing, note
from prefrank.project import Project, open_project
from prefrank.publishing import output
from prefrank.publishing.disclosure import Disclosure
from prefrank.publishing.mkdocs_run import run_mkdocs
from prefrank.publishing.settings import SiteSettings
from prefrank.publishing.site import Site
from prefrank.publishing.source import write_source
from prefrank.reading.dataset import Dataset
from prefrank.reading.layout import Scope
from prefrank.reading.reader import read_dataset
from prefrank.simulation.writing import Simulation, write_simulation

PAGES_LIMIT_BYTES = 10**9
_WARN_FROM_SHARE = 0.8


@dataclass(frozen=True)
class Built:
    pages: int
    size: int
    years: list[int]


def build_site(
    project: Project,
    settings: SiteSettings,
    out: Path,
    progress: Progress,
    year: int | None = None,
) -> Built:
    """Builds the simulated example if the project has no data."""
    check_own_files(project, settings, out)
    with output.work_folder(out) as work:
        reading = progress.add_task("Reading", total=None)
        if not project.has_data:
            write_simulation(work / "example", Simulation())
            project = open_project([work / "example"], None, project.config.min_applicants)
        dataset = read_dataset(project, Scope(year=year, everything=True))
        check_inputs_stay_private(dataset, settings, out)
        progress.update(reading, total=1, completed=1)
        site = public_site(dataset, project, settings, progress)
        del dataset
        shutil.rmtree(work / "example", ignore_errors=True)

        writing = progress.add_task("Writing pages", total=None)
        pages = write_source(site, work)
        progress.update(writing, total=1, completed=1)

        built = work / "built"
        assembling = progress.add_task("Running MkDocs", total=2 * pages)
        run_mkdocs(work, built, settings.path, lambda: progress.advance(assembling))
        manifest = output.write_manifest(built, settings.url)
        size = sum((built / name).stat().st_size for name in manifest.files)
        check_own_files(project, settings, out)  # Someone may have put a file there meanwhile.
        output.replace_site(built, out)
    note_size(size)
    return Built(pages, size, [year.year for year in site.years])


def check_own_files(project: Project, settings: SiteSettings, out: Path) -> None:
    named = [path for path in (project.config_path, settings.path, *project.given) if path]
    output.check_output(out, named, settings.own_folders)


def check_inputs_stay_private(dataset: Dataset, settings: SiteSettings, out: Path) -> None:
    output.check_output(out, dataset.files, settings.own_folders)
    for folder in settings.own_folders:
        if exposed := [str(path) for path in dataset.files if path.resolve().is_relative_to(folder.resolve())]:
            raise PrefrankError(
                f"The data in {listing(exposed, 3)} lies within {folder}, whose files are published. "
                "Move the data elsewhere."
            )


def public_site(dataset: Dataset, project: Project, settings: SiteSettings, progress: Progress) -> Site:
    config = project.config
    disclosure = Disclosure(config.min_applicants, config.round_counts_to)
    ranking = progress.add_task("Ranking", total=len(dataset.years))
    years, withheld = [], []
    for results in analyse(dataset, config.min_applicants):
        if public := disclosure.release(results):
            years.append(public)
            if empty := [name for name in results.segments if name not in public.segments]:
                note(f"{results.year} has no table for the segment {listing(empty)}: no object there has a rank.")
        else:
            withheld.append(results.year)
        progress.advance(ranking)
    if not years:
        raise nothing_to_publish(dataset, config.min_applicants)
    if withheld:
        note(f"No object reaches min_applicants = {config.min_applicants} in {listing(withheld)}: left off the site.")
    return Site(settings, config, years, dataset.levels, dataset.simulated)


def nothing_to_publish(dataset: Dataset, min_applicants: int) -> PrefrankError:
    return PrefrankError(
        f"{listing(map(str, dataset.files), 3)}: no object was compared with another by {max(min_applicants, 1)} "
        "applicants, so there is nothing to publish. Lower --min-applicants, or see `prefrank-site check`."
    )


def note_size(size: int) -> None:
    if size >= _WARN_FROM_SHARE * PAGES_LIMIT_BYTES:
        note(
            f"The site takes {size / 10**6:,.0f} MB, and GitHub Pages allows 1 GB. Publish fewer levels or "
            "segments, or use another host."
        )

"""`build`: read, rank, write the pages, run MkDocs, and swap the site in."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from prefrank.commands.console import console, tell
from prefrank.commands.gathering import (
    editions_of,
    note_histories,
    nothing_to_publish,
    ranked,
    site_scope,
    with_editions,
)
from prefrank.config.project import Project, open_project
from prefrank.errors import PrefrankError, counted, listing, note
from prefrank.parallel import Crew
from prefrank.publishing.hosting import output
from prefrank.publishing.hosting.limits import note_limits
from prefrank.publishing.mkdocs.folder import start_chart_files, write_folder
from prefrank.publishing.mkdocs.running import run_mkdocs
from prefrank.publishing.mkdocs.settings import SiteSettings, load_settings
from prefrank.publishing.site import Site
from prefrank.reading.dataset import Dataset
from prefrank.reading.years import read_dataset
from prefrank.results.editions.drift import note_drift
from prefrank.simulation.writing import Simulation, write_simulation


@dataclass(frozen=True)
class Built:
    pages: int
    size: int
    years: list[int]


def build(
    project: Project,
    out: Path,
    mkdocs_config: Path | None = None,
    site_url: str | None = None,
    year: int | None = None,
) -> None:
    settings = load_settings(project.folder, mkdocs_config, site_url)
    if used := [str(path) for path in (project.config_path, settings.path) if path]:
        tell(f"Using {' and '.join(used)}.")
    if not project.has_data:
        tell("There is no DATA and no prefrank.toml, so this builds the example site from simulated data.")
    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console(stderr=True), refresh_per_second=4) as progress:
        built = build_site(project, settings, out, progress, year)
    years = "–".join(map(str, sorted({built.years[0], built.years[-1]})))
    tell(f"Built {counted(built.pages, 'page')} for {years} in {out} ({built.size / 10**6:.1f} MB).")
    if not settings.url:
        tell("Before you publish, set site_url in mkdocs.yml: the sitemap, link previews and 404 page need it.")
    if project.has_data and not project.config.source.name:
        tell("Before you publish, set name under [source] in prefrank.toml: citations credit the data to it.")


def build_site(
    project: Project,
    settings: SiteSettings,
    out: Path,
    progress: Progress,
    year: int | None = None,
) -> Built:
    """Builds the simulated example if the project has no data."""
    check_own_files(project, settings, out)
    with output.work_folder(out) as work, Crew() as crew:
        charts = start_chart_files(settings.words, crew)
        if not project.has_data:
            write_simulation(work / "example", Simulation())
            project = open_project([work / "example"], None, project.config.min_applicants)
        site = _public_site(project, settings, out, year, crew, progress)
        shutil.rmtree(work / "example", ignore_errors=True)

        writing = progress.add_task("Writing pages", total=None)
        folder = write_folder(site, work, crew, charts)
        progress.update(writing, total=1, completed=1)

        built = work / "built"
        assembling = progress.add_task("Running MkDocs", total=1)
        run_mkdocs(folder, built, settings.path, crew, lambda share: progress.advance(assembling, share))
        bases = {
            e.address: e.before.address if e.before and e.before.is_archived else None for e in site.archive.values()
        }
        manifest = output.write_manifest(built, settings.url, bases)
        size = note_limits(built, manifest)
        check_own_files(project, settings, out)  # Someone may have put a file there meanwhile.
        output.replace_site(built, out)
    return Built(len(folder.pages), size, [year.year for year in site.years])


def _public_site(
    project: Project, settings: SiteSettings, out: Path, year: int | None, crew: Crew, progress: Progress
) -> Site:
    config, reading = project.config, progress.add_task("Reading", total=None)
    editions = editions_of(project, year)
    if year and editions_of(project, None).keys() - {year}:
        note(f"With --year the site has {year} alone, without the other frozen years. Do not deploy it.")
    dataset = read_dataset(project, site_scope(editions, year))
    check_inputs_stay_private(dataset, settings, out)
    note_drift(editions, dataset, config)
    progress.update(reading, total=1, completed=1)

    unfrozen = [found for found in dataset.years if found.year not in editions]
    ranking = progress.add_task("Ranking", total=len(unfrozen), visible=bool(unfrozen))
    years = with_editions(ranked(unfrozen, config, crew, lambda: progress.advance(ranking)), editions)
    if not years:
        raise nothing_to_publish(dataset, config.min_applicants)
    site = Site(settings, project, years, editions)
    if year is None:
        note_histories(site.histories, config, site.main_level)
    return site


def check_own_files(project: Project, settings: SiteSettings, out: Path) -> None:
    named = [path for path in (project.config_path, settings.path, *project.given, project.editions) if path]
    output.check_output(out, named, settings.own_folders)


def check_inputs_stay_private(dataset: Dataset, settings: SiteSettings, out: Path) -> None:
    output.check_output(out, dataset.files, settings.own_folders)
    for folder in settings.own_folders:
        if exposed := [str(path) for path in dataset.files if path.resolve().is_relative_to(folder.resolve())]:
            raise PrefrankError(
                f"The data in {listing(exposed, 3)} lies within {folder}, whose files are published. "
                "Move the data elsewhere."
            )

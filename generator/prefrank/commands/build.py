"""`build`: read, rank, write the pages, run MkDocs, and swap the site in."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from prefrank.commands.console import console, tell
from prefrank.config.project import Project, open_project
from prefrank.errors import PrefrankError, counted, listing, note
from prefrank.publishing.hosting import output
from prefrank.publishing.mkdocs.folder import write_folder
from prefrank.publishing.mkdocs.running import run_mkdocs
from prefrank.publishing.mkdocs.settings import SiteSettings, load_settings
from prefrank.publishing.site import Site
from prefrank.reading.dataset import Dataset
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.computing import public_years
from prefrank.results.histories import note_unknown_codes
from prefrank.simulation.writing import Simulation, write_simulation

PAGES_LIMIT_BYTES = 10**9
_WARN_FROM_SHARE = 0.8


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
        for level in site.levels if year is None else ():
            note_unknown_codes(site.histories[level], project.config, level, site.main_level)
        shutil.rmtree(work / "example", ignore_errors=True)

        writing = progress.add_task("Writing pages", total=None)
        pages = write_folder(site, work)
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
    ranking = progress.add_task("Ranking", total=len(dataset.years))
    years = []
    for public in public_years(dataset.years, config):
        years += [public] if public else []
        progress.advance(ranking)
    withheld = sorted({year.year for year in dataset.years} - {year.year for year in years})
    if not years:
        raise nothing_to_publish(dataset, config.min_applicants)
    if withheld:
        note(f"No object reaches min_applicants = {config.min_applicants} in {listing(withheld)}: left off the site.")
    return Site(settings, config, years)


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

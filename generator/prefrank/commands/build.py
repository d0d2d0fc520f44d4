"""`build`: gather the public years, write the pages, run MkDocs, and swap the site in."""

import filecmp
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from prefrank.commands.console import stages, tell
from prefrank.commands.gathering import Gathered, could_be_data, gather
from prefrank.config.project import Project, open_project
from prefrank.errors import PrefrankError, counted, listing
from prefrank.parallel import Workers
from prefrank.publishing.hosting import output
from prefrank.publishing.hosting.limits import note_limits
from prefrank.publishing.mkdocs.folder import Folder
from prefrank.publishing.mkdocs.own_files import files_within
from prefrank.publishing.mkdocs.running import MkDocsProject
from prefrank.publishing.mkdocs.settings import SiteSettings, load_settings
from prefrank.publishing.site import Site
from prefrank.reading.dataset import Dataset
from prefrank.results.histories import note_histories
from prefrank.simulation.writing import Simulation, write_simulation

_BYTES_WORTH_A_PROCESS = 10**7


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
    with TemporaryDirectory() as scratch:
        built_from = project if project.has_data else example_project(project, Path(scratch))
        with stages() as begin:
            report = build_site(built_from, settings, out, year, begin)
    tell(report)
    if not settings.url:
        tell("Before you publish, set site_url in mkdocs.yml: the sitemap, link previews and 404 page need it.")
    if project.has_data and not project.config.source.name:
        tell("Before you publish, set name under [source] in prefrank.toml: citations credit the data to it.")


def example_project(without_data: Project, folder: Path) -> Project:
    tell("There is no DATA and no prefrank.toml, so this builds the example site from simulated data.")
    write_simulation(folder / "example", Simulation())
    return open_project([folder / "example"], None, without_data.config.min_applicants)


def build_site(
    project: Project, settings: SiteSettings, out: Path, year: int | None, begin: Callable[[str], None] = lambda _: None
) -> str:
    """Returns a sentence on what was built. `begin` is told the name of each stage."""
    check_own_files(project, settings, out)
    with output.work_folder(out) as work, Workers() as workers:
        if _bytes_at(project.data) >= _BYTES_WORTH_A_PROCESS:
            workers.prepare(__name__)
        site = site_of(gather(project, year, workers, begin), project, settings, out, is_whole=year is None)
        begin("Writing pages")
        files = Folder(site, work).write_all(workers).files
        begin("Running MkDocs")
        built = work / "built"
        MkDocsProject(work, built, files, settings).build_all(workers)
        remote, branch = (settings.mkdocs.get(key) for key in ("remote_name", "remote_branch"))
        stored = os.path.relpath(project.editions.resolve(), out.resolve()) if site.bases else None
        about = output.Manifest(settings.url, [], site.bases, remote, branch, site.withdrawn_addresses, stored)
        size = note_limits(built, output.write_manifest(built, about).files)
        check_own_files(project, settings, out)  # Someone may have put a file there meanwhile.
        output.replace_site(built, out)
    own_pages = sum(file.is_page for file in settings.own_files.values())
    generated = sum(name.endswith(".md") for name in files.keys() - settings.own_files.keys())
    years = "–".join(sorted({str(one.year) for one in site.years[:1] + site.years[-1:]})) or "the withdrawn editions"
    return f"Built {counted(own_pages + generated, 'page')} for {years} in {out} ({size / 10**6:.1f} MB)."


def _bytes_at(places: Sequence[Path]) -> int:
    paths = (path for place in places for path in (place.iterdir() if place.is_dir() else [place]))
    return sum(path.stat().st_size for path in paths if could_be_data(path.name) and path.is_file())


def site_of(gathered: Gathered, project: Project, settings: SiteSettings, out: Path, is_whole: bool = True) -> Site:
    """With `is_whole` the site has all of the project's years, so the codes that the config names can be checked."""
    check_inputs_stay_private(gathered, project, settings, out)
    site = Site(settings, project, gathered.years, gathered.editions)
    if is_whole:
        note_histories(site.histories, project.config, site.main_level)
    return site


def check_own_files(project: Project, settings: SiteSettings, out: Path) -> None:
    """Refuses an output folder whose replacement would destroy any of the user's files."""
    named = [path for path in (project.config_path, settings.path, *project.given, project.editions) if path]
    output.check_output(out, named, settings.own_folders)


def check_inputs_stay_private(inputs: Dataset | Gathered, project: Project, settings: SiteSettings, out: Path) -> None:
    """Looks where each file that would be copied really lies, since a link can lead anywhere."""
    read, public = inputs.files, set(inputs.files) - set(inputs.private_files)
    output.check_output(out, read, settings.own_folders)
    own_folders = [folder.resolve() for folder in settings.own_folders]
    for folder, real in zip(settings.own_folders, own_folders, strict=True):
        if exposed := [str(path) for path in read if path.resolve().is_relative_to(real)]:
            raise PrefrankError(
                f"The data in {listing(exposed, 3)} lies within {folder}, whose files are published. "
                "Move the data elsewhere."
            )
    # Files beside those that were read may hold rows too: a frozen year's, or one that the config passes over.
    beside = {folder for path in read for folder in (path.parent.resolve(), path.resolve().parent)}
    below = {path.resolve() for path in project.data if path.is_dir()} - {project.folder.resolve()}
    private = [path for path in inputs.private_files if path.stat().st_size]  # All empty files are alike.
    copied = [file.source for file in settings.own_files.values()]
    copied += [p for folder in (settings.templates, settings.theme_overrides) for p in files_within(folder).values()]
    for path in copied:
        real = path.resolve()
        is_near = real.parent in beside or any(map(real.is_relative_to, below))
        is_linked = not any(map(real.is_relative_to, own_folders))
        is_suspect = is_linked and is_near and could_be_data(real.name) and not any(map(path.samefile, public))
        if is_suspect or any(map(path.samefile, private)):
            raise PrefrankError(
                f"{path} would be published, and is a link to the data ({real}). Remove the link. "
                "If that file holds no applicants' rows, put a copy of it in the link's place."
            )
        if original := next((rows for rows in private if filecmp.cmp(path, rows, shallow=False)), None):
            raise PrefrankError(f"{path} would be published, and is a copy of the data in {original}. Delete the copy.")

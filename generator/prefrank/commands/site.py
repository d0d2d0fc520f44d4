"""`build`, `serve` and `deploy`."""

import sys
from contextlib import suppress
from pathlib import Path

import typer
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from prefrank.commands.console import console, printable, tell
from prefrank.errors import PrefrankError, counted
from prefrank.project import Project
from prefrank.publishing.output import read_manifest
from prefrank.publishing.serving import open_server
from prefrank.publishing.settings import load_settings


def build(
    project: Project,
    out: Path,
    mkdocs_config: Path | None = None,
    site_url: str | None = None,
    year: int | None = None,
) -> None:
    from prefrank.building import build_site  # A preview or a deployment needs none of this.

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


def serve(out: Path, port: int) -> None:
    manifest = read_manifest(out)
    if manifest is None:
        raise _no_site(out)
    server, address = open_server(out, manifest.site_url, port)
    tell(f"Serving {out} at {address} (Ctrl-C stops it).")
    with server, suppress(KeyboardInterrupt):
        server.serve_forever()


def deploy(out: Path, remote: str, branch: str, yes: bool) -> None:
    from prefrank.publishing.deployment import prepare_deployment

    manifest = read_manifest(out)
    if manifest is None:
        raise _no_site(out)
    with prepare_deployment(out, manifest.files, remote, branch) as deployment:
        if not deployment.is_needed:
            tell(f"{branch} on {remote} has this site already.")
            return
        losses = {
            "Published addresses that would vanish": deployment.vanishing_addresses(),
            "Published tables that would change": deployment.changing_tables(),
        }
        for title, lines in losses.items():
            if lines:
                print(f"{title} ({len(lines):,}):", *map(printable, lines), sep="\n  ", flush=True)
        if any(losses.values()) and not yes and not _confirmed():
            raise PrefrankError(
                "Nothing was published, because readers may have linked to or quoted what is listed above. "
                "If the changes are intended, answer y, or pass --yes."
            )
        deployment.push()
    tell(
        f"Published to {branch} on {remote}." + (f" It will appear at {manifest.site_url}" if manifest.site_url else "")
    )


def _confirmed() -> bool:
    try:
        return sys.stdin is not None and typer.confirm("Publish anyway?", err=True)
    except typer.Abort:
        return False


def _no_site(out: Path) -> PrefrankError:
    return PrefrankError(f"{out} holds no built site. Run `prefrank-site build`, or name its folder with --out.")

"""Writes the folder that MkDocs builds: Markdown, assets, theme, and a config without plugins or hooks."""

import hashlib
import re
import shutil
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from pathlib import Path
from typing import NamedTuple

import yaml

from prefrank.errors import listing, note
from prefrank.parallel import Crew
from prefrank.publishing.charts.converting import chart_specs_json, vega_runtime
from prefrank.publishing.charts.pictures import Drawing, converting_to_png
from prefrank.publishing.charts.top_twenty import picture_svg
from prefrank.publishing.hosting.output import WELL_KNOWN
from prefrank.publishing.language import Words
from prefrank.publishing.mkdocs.configuring import ASSETS, DOCS, OUR_LAYOUT, THEME, mkdocs_config
from prefrank.publishing.mkdocs.docs import Docs, built_path
from prefrank.publishing.mkdocs.running import Folder
from prefrank.publishing.mkdocs.settings import MKDOCS_NAME, TEMPLATES, SiteSettings
from prefrank.publishing.mkdocs.writing import write_pages
from prefrank.publishing.pages import finding
from prefrank.publishing.rendering import Attachment, Renderer
from prefrank.publishing.site import Site

_THEIR_LAYOUT = "publisher-main.html"
_IMPORT = re.compile(rb"""(\bfrom ["']\./[\w-]+\.js)(["'])""")
# A year's main picture is the one that link previews show.
_MAIN_SCALE, _OTHER_SCALE = 1.25, 1.0


class ChartFiles(NamedTuple):
    runtime: Future[bytes]
    specs: Future[str]


def start_chart_files(words: Words, crew: Crew) -> ChartFiles:
    """These need no data, so the workers make them while it is being read."""
    return ChartFiles(crew.start(vega_runtime), crew.start(chart_specs_json, words))


def write_folder(site: Site, root: Path, crew: Crew, charts: ChartFiles) -> Folder:
    settings = site.settings
    own = dict(_files(settings.pages))
    docs = Docs(root / DOCS, settings.pages, {built_path(name): name for name in own})
    with converting_to_png(_draw(site, docs), crew, root.with_name(f"{root.name}.pictures")):
        version = _write_assets(site, docs, charts.specs)
        written = write_pages(site, docs, version, crew)
    docs.attach(Attachment(f"{ASSETS}/vega.js", charts.runtime.result()))
    for name, content in own.items():
        docs.write(name, content)
    if displaced := sorted([*docs.displaced, *written.displaced]):
        note(f"{settings.pages}: {listing(displaced, 4)} took the address of a generated file, which was left out.")
    own_pages = [name for name in own if name.endswith(".md")]
    config = mkdocs_config(site, own_pages, _write_theme(settings, root / THEME), version)
    (root / MKDOCS_NAME).write_text(yaml.dump(config, sort_keys=False), encoding="utf-8")
    return Folder(root, [*sorted(written.pages), *own_pages], own_pages, written.hidden)


def _draw(site: Site, docs: Docs) -> dict[Path, Drawing]:
    """Returns the PNG files to be made."""
    drawings, renderer = {}, Renderer(site, version="")
    for table in filter(site.has_png, site.all_tables):
        svg, name = picture_svg(site, table, renderer), f"{table.address}top-20.png"
        if docs.has_room(name, svg.gives_way):
            drawings[docs.root / name] = str(svg.content), _OTHER_SCALE if table.tail else _MAIN_SCALE
    return drawings


def _write_assets(site: Site, docs: Docs, chart_specs: Future[str]) -> str:
    """Writes the scripts, the styles and the data that scripts fetch, and returns their version."""
    theirs, data = site.settings.templates, list(finding.data_files(site))
    assets = dict([*_files(TEMPLATES / "assets"), *_files(theirs and theirs / "assets")])
    assets["charts.json"] = chart_specs.result().encode()
    version = _version([*assets.values(), *(file.content for file in data)])
    for name, content in assets.items():
        versioned = _IMPORT.sub(rb"\1?v=%b\2" % version.encode(), content) if name.endswith(".js") else content
        docs.attach(Attachment(f"{ASSETS}/{name}", versioned))
    for file in data:
        docs.attach(file)
    return version


def _version(contents: Iterable[str | bytes]) -> str:
    """It changes whenever a script, a style or the data that scripts fetch does."""
    digest = hashlib.sha256()
    for content in contents:
        digest.update(content.encode() if isinstance(content, str) else content)
    return digest.hexdigest()[:10]


def _files(folder: Path | None) -> Iterator[tuple[str, bytes]]:
    """Hidden files are left out, apart from those that the web's conventions put in /.well-known/."""
    for path in sorted(folder.rglob("*")) if folder else ():
        name = path.relative_to(folder or "").as_posix()
        if path.is_file() and not any(part[0] == "." for part in name.removeprefix(f"{WELL_KNOWN}/").split("/")):
            yield name, path.read_bytes()


def _copy(source: Path, target: Path) -> None:
    for name, content in _files(source):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(content)


def _write_theme(settings: SiteSettings, folder: Path) -> str:
    """Returns the layout that ours extends: the publisher's own `main.html`, if they have one."""
    _copy(TEMPLATES / THEME, folder)
    layout = "base.html"
    if settings.theme_overrides:
        _copy(settings.theme_overrides, folder)
        if (settings.theme_overrides / OUR_LAYOUT).is_file():
            layout = _THEIR_LAYOUT
            shutil.move(folder / OUR_LAYOUT, folder / _THEIR_LAYOUT)
            shutil.copyfile(TEMPLATES / THEME / OUR_LAYOUT, folder / OUR_LAYOUT)
    if settings.templates:
        _copy(settings.templates / THEME, folder)
    return layout

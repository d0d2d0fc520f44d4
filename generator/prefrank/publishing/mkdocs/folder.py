"""Writes the folder that MkDocs builds: Markdown, assets, theme, and a config without plugins or hooks."""

import hashlib
import re
import shutil
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain
from pathlib import Path

import yaml

from prefrank.errors import PrefrankError, listing, note
from prefrank.parallel import Crew
from prefrank.publishing.charts.pictures import Drawing, converting_to_png
from prefrank.publishing.charts.top_twenty import top_picture
from prefrank.publishing.charts.vega import chart_specs
from prefrank.publishing.hosting.output import WELL_KNOWN
from prefrank.publishing.mkdocs.configuring import ASSETS, DOCS, OUR_LAYOUT, THEME, mkdocs_config
from prefrank.publishing.mkdocs.running import Folder
from prefrank.publishing.mkdocs.settings import MKDOCS_NAME, TEMPLATES, SiteSettings
from prefrank.publishing.pages import all_pages, finding
from prefrank.publishing.rendering import Attachment, Page, Renderer, compact_json
from prefrank.publishing.site import Site
from prefrank.publishing.workbook import as_xlsx, year_workbook

_THEIR_LAYOUT = "publisher-main.html"
_IMPORT = re.compile(rb"""(\bfrom ["']\./[\w-]+\.js)(["'])""")
# A year's main picture is the one that link previews show.
_MAIN_SCALE, _OTHER_SCALE = 1.25, 1.0


@dataclass
class _Docs:
    """These are the generated files, which must not take the addresses of the publisher's own."""

    root: Path
    theirs: Path | None
    own: dict[str, str]
    """The publisher's files go by the paths that they get in the built site."""
    displaced: list[str] = field(default_factory=list)
    _folders: set[Path] = field(default_factory=set)

    def has_room(self, name: str, gives_way: bool) -> bool:
        taken = self.own.get(_built_path(name))
        if taken and not gives_way:
            raise PrefrankError(
                f"{self.theirs}/{taken} would take the address of a generated page. Rename it; "
                "to change that page, override its template (docs/customising.md)."
            )
        self.displaced += [taken] if taken else []
        return not taken

    def write(self, name: str, content: str | bytes) -> None:
        path = self.root / name
        if path.parent not in self._folders:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._folders.add(path.parent)
        path.write_bytes(content.encode() if isinstance(content, str) else content)

    def attach(self, file: Attachment) -> None:
        if self.has_room(file.file, file.gives_way):
            self.write(file.file, file.content)


def write_folder(site: Site, root: Path, crew: Crew, runtime: Future[bytes]) -> Folder:
    settings = site.settings
    own = dict(_files(settings.pages))
    docs = _Docs(root / DOCS, settings.pages, {_built_path(name): name for name in own})
    assets = dict([*_files(TEMPLATES / "assets"), *_files(settings.templates and settings.templates / "assets")])
    assets["charts.json"] = compact_json(chart_specs(site.words)).encode()
    data = list(finding.data_files(site))
    version = _version([*assets.values(), *(file.content for file in data)])
    renderer, pages, hidden = Renderer(site, version), [], set()
    with converting_to_png(_draw(site, renderer, docs), crew, root.with_name(f"{root.name}.pictures")):
        workbooks = _start_workbooks(site, crew)
        for name, content in assets.items():
            versioned = _IMPORT.sub(rb"\1?v=%b\2" % version.encode(), content) if name.endswith(".js") else content
            docs.attach(Attachment(f"{ASSETS}/{name}", versioned))
        for item in chain(data, all_pages(site)):
            if not isinstance(item, Page):
                docs.attach(item)
            elif docs.has_room(item.file, item.gives_way):
                docs.write(item.file, renderer.render(item))
                pages += [] if item.standalone else [item.file]
                hidden |= {item.file} if item.year and site.is_superseded(item.year) else set()
    for name, workbook in workbooks.items():
        docs.attach(Attachment(name, workbook.result(), gives_way=True))
    docs.attach(Attachment(f"{ASSETS}/vega.js", runtime.result()))
    for name, content in own.items():
        docs.write(name, content)
    if docs.displaced:
        note(
            f"{settings.pages}: {listing(docs.displaced, 4)} took the address of a generated file, which was left out."
        )
    own_pages = [name for name in own if name.endswith(".md")]
    config = mkdocs_config(site, own_pages, _write_theme(settings, root / THEME), version)
    (root / MKDOCS_NAME).write_text(yaml.dump(config, sort_keys=False), encoding="utf-8")
    return Folder(root, [*pages, *own_pages], own_pages, hidden)


def _draw(site: Site, renderer: Renderer, docs: _Docs) -> dict[Path, Drawing]:
    """Writes each table's SVG, and returns the PNG files to be made."""
    drawings = {}
    for table in site.all_tables:
        text, name = renderer.fill("pages/top.svg.j2", picture=top_picture(site, table)), f"{table.address}top-20"
        gives_way = bool(table.tail) or table.year.is_archived
        docs.attach(Attachment(f"{name}.svg", text, gives_way))
        if site.has_png(table) and docs.has_room(f"{name}.png", gives_way):
            drawings[docs.root / f"{name}.png"] = text, _OTHER_SCALE if table.tail else _MAIN_SCALE
    return drawings


def _start_workbooks(site: Site, crew: Crew) -> dict[str, Future[bytes]]:
    """A year and its latest edition have the same workbook, unless a rename has come between."""
    start = cache(partial(crew.start, as_xlsx))
    return {f"{year.address}ranking.xlsx": start(year_workbook(site, year)) for year in site.all_years}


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


def _built_path(name: str) -> str:
    *folders, last = name.split("/")
    if last.endswith(".md"):
        last = "index.html" if last in ("index.md", "README.md") else f"{last[:-3]}/index.html"
    return "/".join([*folders, last]).casefold()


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

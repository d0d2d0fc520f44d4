"""Writes a site as an MkDocs project: Markdown, downloads, assets, theme, and a config without plugins or hooks."""

import hashlib
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from prefrank.errors import PrefrankError, listing, note
from prefrank.parallel import CORES, Workers
from prefrank.publishing.charts import converting
from prefrank.publishing.charts.converting import Drawing
from prefrank.publishing.charts.top_twenty import picture_svg
from prefrank.publishing.mkdocs.configuring import ASSETS, DOCS, OUR_LAYOUT, THEME, mkdocs_config
from prefrank.publishing.mkdocs.own_files import files_within
from prefrank.publishing.mkdocs.settings import MKDOCS_NAME, TEMPLATES, SiteSettings
from prefrank.publishing.pages import chapters, finding
from prefrank.publishing.rendering import Attachment, Chapter, Renderer, compact_json
from prefrank.publishing.site import Site

ROWS_WORTH_A_PROCESS = 3_000
_CHAPTERS_AT_ONCE = 8
_THEIR_LAYOUT = "publisher-main.html"
_IMPORT = re.compile(rb"""(\bfrom ["']\./[\w-]+\.js)(["'])""")
# A year's main picture is the one that link previews show.
_MAIN_SCALE, _OTHER_SCALE = 1.25, 1.0


@dataclass
class Written:
    """What has been put into the project's docs/, by the paths there."""

    files: dict[str, bool] = field(default_factory=dict)
    """Each file comes with whether the sitemap lists it."""
    displaced: list[str] = field(default_factory=list)
    """These files of the publisher's took the addresses of generated ones."""
    undrawn: dict[str, Drawing] = field(default_factory=dict)
    """These PNG files need the system's fonts, and are left to `Folder.finish`."""

    def add(self, other: "Written") -> None:
        self.files |= other.files
        self.displaced += other.displaced
        self.undrawn |= other.undrawn


class Folder:
    """Writes the project in steps: `begin`, then `write` for the chapters in any order, and then `finish`."""

    def __init__(self, site: Site, root: Path) -> None:
        self.site, self.root, self._folders = site, root, set[str]()
        theirs = site.settings.templates
        assets = files_within(TEMPLATES / "assets") | files_within(theirs and theirs / "assets")
        self._assets = {f"{ASSETS}/{name}": path.read_bytes() for name, path in assets.items()}
        self._assets[f"{ASSETS}/charts.json"] = converting.chart_specs_json(site.words)
        self._assets |= {file.file: _as_bytes(file.content) for file in finding.search_files(site)}
        self._version = _version(site, self._assets.values())

    def write_all(self, workers: Workers) -> Written:
        """Several processes write a large site."""
        written = self.begin()
        rows = sum(len(table.figures) for table in self.site.all_tables)
        count = max(1, min(CORES, rows // ROWS_WORTH_A_PROCESS))
        with TemporaryDirectory() as claims:
            for portion in workers.map(partial(self._write_portion, Path(claims), count), range(count), count):
                written.add(portion)
        written.add(self.finish(written))
        return written

    def begin(self) -> Written:
        """Writes what every page needs: the config, the theme, the scripts and styles, and the publisher's files."""
        written = self.copy_own_files()
        for name, content in self._assets.items():
            versioned = (
                _IMPORT.sub(rb"\1?v=%b\2" % self._version.encode(), content) if name.endswith(".js") else content
            )
            self._attach(Attachment(name, versioned), written)
        self._attach(Attachment(f"{ASSETS}/vega.js", converting.vega_runtime()), written)
        config = mkdocs_config(self.site, _write_theme(self.site.settings, self.root / THEME), self._version)
        (self.root / MKDOCS_NAME).write_text(yaml.dump(config, sort_keys=False), encoding="utf-8")
        return written

    def copy_own_files(self) -> Written:
        own = self.site.settings.own_files
        for name, file in own.items():
            _copy(file.source, self.root / DOCS / name)
        return Written({name: file.is_page for name, file in own.items()})

    def write(self, some: Iterable[Chapter]) -> Written:
        written, site = Written(), self.site
        for chapter in some:
            for item in chapter.make():
                if isinstance(item, Attachment):
                    self._attach(item, written)
                elif self._has_room(f"{item.address}index.html", item.gives_way, written):
                    self._save(item.file, self._renderer.render(item))
                    written.files[item.file] = self._renderer.is_in_sitemap(item)
            for table in chapter.pictured:
                svg, png = picture_svg(site, table, self._renderer), f"{table.address}top-20.png"
                self._attach(svg, written)
                if site.has_png(table) and self._has_room(png, svg.gives_way, written):
                    drawing = Drawing(str(svg.content), _OTHER_SCALE if table.tail else _MAIN_SCALE)
                    if drawing.needs_system_fonts:
                        written.undrawn[png] = drawing
                    else:
                        self._attach(Attachment(png, converting.png_in_own_font(drawing)), written)
        return written

    def finish(self, whole: Written) -> Written:
        written = Written()
        for name, png in zip(whole.undrawn, converting.pngs_in_system_fonts([*whole.undrawn.values()]), strict=True):
            self._attach(Attachment(name, png), written)
        if displaced := sorted(whole.displaced):
            docs = self.site.settings.pages
            note(f"{docs}: {listing(displaced, 4)} took the address of a generated file, which was left out.")
        return written

    @cached_property
    def _renderer(self) -> Renderer:
        return Renderer(self.site, self._version)

    def _write_portion(self, claims: Path, count: int, number: int) -> Written:
        """A process begins with its own batch of chapters, and then takes each that no other has claimed."""
        every = list(chapters(self.site))
        batches = [every[start : start + _CHAPTERS_AT_ONCE] for start in range(0, len(every), _CHAPTERS_AT_ONCE)]
        mine = (batch for n, batch in enumerate(batches) if (n == number if n < count else _claim(claims / str(n))))
        return self.write(chapter for batch in mine for chapter in batch)

    def _has_room(self, built_as: str, gives_way: bool, written: Written) -> bool:
        settings = self.site.settings
        taken = settings.own_file_at(built_as)
        if taken and not gives_way:
            raise PrefrankError(
                f"{settings.pages}/{taken} would take the address of a generated page. Rename it; "
                "to change that page, override its template (docs/customising.md)."
            )
        written.displaced += [taken] if taken else []
        return not taken

    def _attach(self, file: Attachment, written: Written) -> None:
        if self._has_room(file.file, file.gives_way, written):
            self._save(file.file, file.content)
            written.files[file.file] = False

    def _save(self, name: str, content: str | bytes) -> None:
        path = self.root / f"{DOCS}/{name}"
        if (folder := name.rpartition("/")[0]) not in self._folders:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._folders.add(folder)
        path.write_bytes(_as_bytes(content))


def _claim(mark: Path) -> bool:
    """Of several processes that make the same file, only one succeeds."""
    with suppress(FileExistsError):
        mark.touch(exist_ok=False)
        return True
    return False


def _as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def _version(site: Site, assets: Iterable[bytes]) -> str:
    """It changes whenever a script, a style, or a figure or name that scripts fetch does."""
    tables = [table for year in site.years for table in year.tables.values() if table.kind == "level"]
    figures = compact_json(
        [[table.address, table.figures, *zip(*table.results.duels, strict=True)] for table in tables]
    )
    return hashlib.sha256(b"".join([*assets, figures.encode()])).hexdigest()[:10]


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def _write_theme(settings: SiteSettings, folder: Path) -> str:
    """Returns the layout that ours extends: the publisher's own `main.html`, if they have one."""
    overrides = files_within(settings.theme_overrides)
    if OUR_LAYOUT in overrides:
        overrides[_THEIR_LAYOUT] = overrides.pop(OUR_LAYOUT)
    copies = files_within(settings.templates and settings.templates / THEME)
    for name, source in (files_within(TEMPLATES / THEME) | overrides | copies).items():
        _copy(source, folder / name)
    return _THEIR_LAYOUT if _THEIR_LAYOUT in overrides else "base.html"

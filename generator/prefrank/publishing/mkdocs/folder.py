"""Writes the folder that MkDocs builds: Markdown, assets, theme, and a config without plugins or hooks."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from mkdocs.utils import get_theme_dir

from prefrank.errors import PrefrankError
from prefrank.publishing.charts.converting import converting
from prefrank.publishing.charts.top_twenty import top_picture
from prefrank.publishing.charts.vega import chart_specs
from prefrank.publishing.mkdocs.settings import MKDOCS_NAME, TEMPLATES, SiteSettings
from prefrank.publishing.pages import all_pages
from prefrank.publishing.rendering import Page, Renderer, as_text, compact_json
from prefrank.publishing.site import Site

_DOCS = "docs"
_ASSETS = "assets/prefrank"
_THEME = "theme"
_OUR_LAYOUT, _THEIR_LAYOUT = "main.html", "publisher-main.html"
_UNUSED_THEME_FILES = [
    "*.min.js.map",
    "*.min.css.map",
    "/assets/javascripts/lunr/",
    "/assets/javascripts/workers/",
]
# Colours alone get these, each with the switch to the next. Material stores a reader's scheme on the first visit,
# so only the first kind of entry goes on following the device.
_SCHEMES = (
    ("(prefers-color-scheme)", "default", "material/theme-light-dark", "nav.to_dark"),
    ("(prefers-color-scheme: dark)", "slate", "material/weather-night", "nav.to_light"),
    ("(prefers-color-scheme: light)", "default", "material/weather-sunny", "nav.to_device"),
)
_THEME_WORDS = (
    "search.label search.placeholder search.none search.failed search.found nav.label common.simulated "
    "common.method_credit missing.title missing.text missing.index missing.years nav.home"
)


def write_folder(site: Site, folder: Path) -> int:
    """Returns the number of pages for MkDocs to build."""
    settings, docs = site.settings, folder / _DOCS
    _copy(TEMPLATES / "assets", docs / _ASSETS)
    if settings.templates:
        _copy(settings.templates / "assets", docs / _ASSETS)
    _write_generated(site, docs)
    made = {_built_path(name) for name in _visible_files(docs)}
    own_pages = []
    for name in _visible_files(settings.pages) if settings.pages else ():
        if _built_path(name) in made:
            raise PrefrankError(
                f"{settings.pages}/{name} would take the address of a generated page. Rename it; "
                "to change that page, override its template (docs/customising.md)."
            )
        own_pages += [name] if name.endswith(".md") else []
    if settings.pages:
        _copy(settings.pages, docs)
    layout = _write_theme(settings, folder / _THEME)
    config = _mkdocs_config(site, own_pages, layout)
    (folder / MKDOCS_NAME).write_text(yaml.dump(config, sort_keys=False), encoding="utf-8")
    return sum(1 for _ in docs.rglob("*.md"))


def _write_generated(site: Site, docs: Path) -> None:
    renderer = Renderer(site)
    drawings = {docs / year.address / "top-20.svg": year.main_table for year in site.years}
    for path, table in drawings.items():
        _write_file(path, renderer.fill("pages/top.svg.j2", picture=top_picture(site, table)).encode())
    with converting(docs / _ASSETS / "vega.js", list(drawings)):
        _write_file(docs / _ASSETS / "charts.json", compact_json(chart_specs(site.words)).encode())
        for item in all_pages(site):
            _write_file(docs / item.file, (renderer.render(item) if isinstance(item, Page) else item.text).encode())


def _write_file(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def _visible_files(folder: Path) -> Iterator[str]:
    for path in sorted(folder.rglob("*")):
        relative = path.relative_to(folder)
        if path.is_file() and not any(part.startswith(".") for part in relative.parts):
            yield relative.as_posix()


def _copy(source: Path, target: Path) -> None:
    for name in _visible_files(source):
        _write_file(target / name, (source / name).read_bytes())


def _built_path(name: str) -> str:
    *folders, last = name.split("/")
    if last.endswith(".md"):
        last = "index.html" if last in ("index.md", "README.md") else f"{last[:-3]}/index.html"
    return "/".join([*folders, last]).casefold()


def _write_theme(settings: SiteSettings, folder: Path) -> str:
    """Returns the layout that ours extends: the publisher's own `main.html`, if they have one."""
    _copy(TEMPLATES / _THEME, folder)
    layout = "base.html"
    if settings.theme_overrides:
        _copy(settings.theme_overrides, folder)
        if (settings.theme_overrides / _OUR_LAYOUT).is_file():
            layout = _THEIR_LAYOUT
            shutil.move(folder / _OUR_LAYOUT, folder / _THEIR_LAYOUT)
            shutil.copyfile(TEMPLATES / _THEME / _OUR_LAYOUT, folder / _OUR_LAYOUT)
    if settings.templates:
        _copy(settings.templates / _THEME, folder)
    return layout


def _mkdocs_config(site: Site, own_pages: list[str], layout: str) -> dict[str, Any]:
    settings, words = site.settings, site.words
    theirs = {key: value for key, value in settings.mkdocs.items() if key not in ("hooks", "watch")}
    extensions = theirs.get("markdown_extensions", [])
    if isinstance(extensions, dict):
        extensions = [{name: options} for name, options in extensions.items()]
    source = site.config.source.name
    ours = {
        "layout": layout,
        "language": words.language,
        "simulated": site.simulated,
        "index": f"{site.main_level}/",
        "years": [year.year for year in site.years],
        "source": source and words("common.source", source=source),
        "words": {key: words.message(key) for key in _THEME_WORDS.split()},
    }
    return theirs | {
        "site_name": settings.name,
        "site_url": settings.url,
        "site_description": str(as_text(theirs.get("site_description") or words("home.description"))),
        "docs_dir": _DOCS,
        "site_dir": "built",
        "strict": True,
        "use_directory_urls": True,
        "plugins": [],
        "theme": _theme(settings),
        "nav": _navigation(site, theirs.get("nav", own_pages)),
        "not_in_nav": "*",
        "exclude_docs": "\n".join([*_UNUSED_THEME_FILES, theirs.get("exclude_docs", "")]),
        "extra_css": [f"{_ASSETS}/site.css", f"{_ASSETS}/table.css", *theirs.get("extra_css", [])],
        "extra_javascript": [*_scripts_left_out(settings), *theirs.get("extra_javascript", [])],
        "markdown_extensions": ["attr_list", *extensions],
        "validation": {"anchors": "warn"} | theirs.get("validation", {}),
        "extra": theirs.get("extra", {}) | {"prefrank": ours},
    }


def _scripts_left_out(settings: SiteSettings) -> list[dict[str, str]]:
    """Our layout loads the script. A publisher's layout that takes its place may not."""
    theirs = settings.templates and settings.templates / _THEME / _OUR_LAYOUT
    is_left_out = theirs and theirs.is_file() and f"{_ASSETS}/main.js".encode() not in theirs.read_bytes()
    return [{"path": f"{_ASSETS}/main.js", "type": "module"}] if is_left_out else []


def _theme(settings: SiteSettings) -> dict[str, Any]:
    theme, words = settings.mkdocs["theme"], settings.words
    palette = theme.get("palette", {})
    if isinstance(palette, dict) and "scheme" not in palette:
        colours = {"primary": "custom", "accent": "custom"} | palette
        palette = [
            colours | {"media": media, "scheme": scheme, "toggle": {"icon": icon, "name": str(as_text(words(message)))}}
            for media, scheme, icon, message in _SCHEMES
        ]
    favicon = theme.get("favicon") or theme.get("logo") or f"{_ASSETS}/favicon.svg"
    ours = {"name": "material", "custom_dir": _THEME, "font": False, "palette": palette, "favicon": favicon}
    return {**theme, **ours, "language": _material_language(words.language)}


def _material_language(language: str) -> str:
    """Material has fewer languages than there are locales, and fails on any other."""
    folder = Path(get_theme_dir("material"), "partials", "languages")
    return next(name for name in (language, language.split("-")[0], "en") if (folder / f"{name}.html").is_file())


def _navigation(site: Site, theirs: list[Any]) -> list[Any]:
    """The navigation is short, because every page carries it: listing all pages would make the build quadratic."""
    words = site.words
    ours = {f"{site.years[-1].year}/index.md": words("nav.ranking")}
    ours |= {f"{level}/index.md": site.level_name(level, "plural") for level in site.levels}
    ours |= {f"{name}/index.md": words(f"nav.{name}") for name in ("compare", "method", "robustness", "data")}
    return [*({str(as_text(title)): file} for file, title in ours.items()), *theirs]

"""Makes the config that MkDocs gets: the publisher's own, with what the generated pages need."""

from pathlib import Path, PurePath
from typing import Any

from mkdocs.utils import get_theme_dir

from prefrank.publishing.mkdocs.own_files import WELL_KNOWN
from prefrank.publishing.mkdocs.settings import SiteSettings
from prefrank.publishing.rendering import as_text
from prefrank.publishing.site import Site

DOCS = "docs"
ASSETS = "assets/prefrank"
THEME = "theme"
OUR_LAYOUT = "main.html"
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


def mkdocs_config(site: Site, layout: str, version: str) -> dict[str, Any]:
    settings, words = site.settings, site.words
    theirs = {key: value for key, value in settings.mkdocs.items() if key not in ("hooks", "watch")}
    extensions = theirs.get("markdown_extensions", [])
    if isinstance(extensions, dict):
        extensions = [{name: options} for name, options in extensions.items()]
    source = site.config.source.name
    ours = {
        "layout": layout,
        "language": words.language,
        "direction": words.direction,
        "version": version,
        "simulated": site.simulated,
        "index": f"{site.main_level}/" if site.years else "editions/",
        "years": [year.year for year in site.years],
        "source": source and words("common.source", source=source),
        "words": {key: words.message(key) for key in _THEME_WORDS.split()},
    }
    return theirs | {
        "site_name": settings.name,
        "site_url": settings.url,
        "site_description": str(as_text(theirs.get("site_description") or words("home.description"))),
        "docs_dir": DOCS,
        "site_dir": "built",
        "strict": True,
        "use_directory_urls": True,
        "plugins": [],
        "theme": _theme(settings),
        "nav": _navigation(site, _own_navigation(settings)),
        "not_in_nav": "*",
        "exclude_docs": "\n".join([*_UNUSED_THEME_FILES, f"!/{WELL_KNOWN}/", theirs.get("exclude_docs", "")]),
        "extra_css": [
            f"{ASSETS}/site.css?v={version}",
            f"{ASSETS}/table.css?v={version}",
            *theirs.get("extra_css", []),
        ],
        "extra_javascript": [*_scripts_left_out(settings), *theirs.get("extra_javascript", [])],
        "markdown_extensions": ["attr_list", *extensions],
        "validation": {"anchors": "warn"} | theirs.get("validation", {}),
        "extra": theirs.get("extra", {}) | {"prefrank": ours},
    }


def _scripts_left_out(settings: SiteSettings) -> list[dict[str, str]]:
    """Our layout loads the script. A publisher's layout that takes its place may not."""
    theirs = settings.templates and settings.templates / THEME / OUR_LAYOUT
    is_left_out = theirs and theirs.is_file() and f"{ASSETS}/main.js".encode() not in theirs.read_bytes()
    return [{"path": f"{ASSETS}/main.js", "type": "module"}] if is_left_out else []


def _theme(settings: SiteSettings) -> dict[str, Any]:
    theme, words = settings.mkdocs["theme"], settings.words
    palette = theme.get("palette", {})
    if isinstance(palette, dict) and "scheme" not in palette:
        colours = {"primary": "custom", "accent": "custom"} | palette
        palette = [
            colours | {"media": media, "scheme": scheme, "toggle": {"icon": icon, "name": str(as_text(words(message)))}}
            for media, scheme, icon, message in _SCHEMES
        ]
    favicon = theme.get("favicon") or theme.get("logo") or f"{ASSETS}/favicon.svg"
    ours = {"name": "material", "custom_dir": THEME, "font": False, "palette": palette, "favicon": favicon}
    return {**theme, **ours, "language": _material_language(words.language)}


def _material_language(language: str) -> str:
    """Material has fewer languages than there are locales, and fails on any other."""
    folder = Path(get_theme_dir("material"), "partials", "languages")
    return next(name for name in (language, language.split("-")[0], "en") if (folder / f"{name}.html").is_file())


def _own_navigation(settings: SiteSettings) -> list[Any]:
    """MkDocs would keep a dead link to a page that `draft_docs` or `exclude_docs` leaves out, so those entries go."""

    def published(entry: Any) -> Any:
        if isinstance(entry, list):
            return [found for found in map(published, entry) if found]
        if isinstance(entry, dict):
            return {title: found for title, inner in entry.items() if (found := published(inner))}
        is_theirs = isinstance(entry, str) and settings.pages and (settings.pages / entry.lstrip("/")).is_file()
        return None if is_theirs and PurePath(entry.lstrip("/")).as_posix() not in settings.own_files else entry

    pages = [name for name, file in settings.own_files.items() if file.is_page]
    return list(published(settings.mkdocs.get("nav", pages)))


def _navigation(site: Site, theirs: list[Any]) -> list[Any]:
    """The navigation is short, because every page carries it: listing all pages would make the build quadratic."""
    words = site.words
    if not site.years:
        return [{str(as_text(words("editions.title"))): "editions/index.md"}, *theirs]
    ours = {f"{site.years[-1].year}/index.md": words("nav.ranking")}
    ours |= {f"{site.subjects.index}index.md": words("nav.subjects")} if site.subjects.index else {}
    ours |= {f"{level}/index.md": site.level_name(level, "plural") for level in site.levels}
    ours |= {f"{name}/index.md": words(f"nav.{name}") for name in ("compare", "method", "robustness", "data")}
    return [*({str(as_text(title)): file} for file, title in ours.items()), *theirs]

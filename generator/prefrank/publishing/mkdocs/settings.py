"""The publisher's `mkdocs.yml`, with their own pages and templates beside it."""

import io
import re
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import idna
import yaml
from mkdocs.exceptions import MkDocsException
from mkdocs.utils.yaml import get_yaml_loader, yaml_load

from prefrank.errors import PrefrankError, note
from prefrank.publishing.language import FALLBACK, Words
from prefrank.publishing.mkdocs.own_files import OwnFile, files_within, note_idle_templates, published_from
from prefrank.text_encoding import read_text

MKDOCS_NAME = "mkdocs.yml"
MKDOCS_NAMES = (MKDOCS_NAME, "mkdocs.yaml")
_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel has the templates inside the package; a checkout has them at its top.
TEMPLATES = next(path for path in (_PACKAGE / "templates", _PACKAGE.parents[1] / "templates") if path.is_dir())
_SHAPES = {
    "site_name": str,
    "site_url": str,
    "site_description": str,
    "docs_dir": str,
    "exclude_docs": str,
    "draft_docs": str,
    "remote_name": str,
    "remote_branch": str,
    "theme": dict,
    "extra": dict,
    "validation": dict,
    "nav": list,
    "extra_css": list,
    "extra_javascript": list,
    "markdown_extensions": list | dict,
    "plugins": list | dict,
}
_RELATIVE = "!relative"
_ADDRESS = re.compile(r"""(https?://)([^\s/?#<>"']+?)(:[0-9]+)?(/[^\s?#<>"']*)?""")
_THEME_SHAPES = {"language": str, "custom_dir": str, "logo": str, "favicon": str, "palette": list | dict}


@dataclass(frozen=True)
class SiteSettings:
    """All that the publisher has chosen about a site's name, look and wording, and the files that they add to it."""

    path: Path | None
    mkdocs: dict[str, Any]
    words: Words
    url: str | None
    pages: Path | None
    templates: Path | None
    theme_overrides: Path | None
    own_files: dict[str, OwnFile]
    """These are published from the folder `pages`, and go by their paths there."""

    @property
    def name(self) -> str:
        return self.mkdocs.get("site_name") or self.words("common.site_name")

    def is_taken(self, address: str) -> bool:
        """Tells whether the publisher has a page of their own at an address, such as field/law/."""
        return self.own_file_at(f"{address}index.html") is not None

    def own_file_at(self, built_path: str) -> str | None:
        """Case plays no part, as on the disks of Windows and macOS."""
        return self._own_by_built_path.get(built_path.casefold())

    @cached_property
    def _own_by_built_path(self) -> dict[str, str]:
        return {file.built_as.casefold(): name for name, file in self.own_files.items()}

    @cached_property
    def needs_png_files(self) -> bool:
        """A publisher's template may link to any table's PNG file, and their script may be unable to draw one."""
        if self.templates is None:
            return False
        script = self.templates / "assets" / "share.js"
        texts = (path.read_bytes() for path in files_within(self.templates).values() if path.suffix == ".j2")
        links = any(b"top-20.png" in text and b"has_png" not in text for text in texts)
        return links or (script.is_file() and b"data-png-of" not in script.read_bytes())

    @property
    def is_plain(self) -> bool:
        """Tells whether it sets nothing that only MkDocs can judge."""
        theme = self.mkdocs["theme"]
        return self.mkdocs.keys() <= {"site_name", "site_url", "theme"} and theme.keys() <= {"name", "language"}

    @property
    def own_folders(self) -> list[Path]:
        return [folder for folder in (self.pages, self.templates, self.theme_overrides) if folder]


def load_settings(project_folder: Path, path: Path | None, site_url: str | None) -> SiteSettings:
    """Without a named file, this takes the one beside the config, else the one in the current folder."""
    if path is None:
        candidates = (folder / name for folder in (project_folder, Path()) for name in MKDOCS_NAMES)
        path = next((candidate for candidate in candidates if candidate.is_file()), None)
    mkdocs = _read(path) if path else {}
    folder = path.parent if path else project_folder
    theme = mkdocs.setdefault("theme", {})
    templates = folder / "templates"
    own_templates = templates if templates.is_dir() and templates.resolve() != TEMPLATES else None
    if own_templates:
        note_idle_templates(own_templates, TEMPLATES)
    catalogues = [root / "locales" for root in (TEMPLATES, own_templates) if root]
    url = site_url or mkdocs.get("site_url")
    default_pages = folder / "docs" if path and (folder / "docs").is_dir() else None
    pages = _folder(path, "docs_dir", mkdocs.get("docs_dir")) or default_pages
    settings = SiteSettings(
        path,
        mkdocs,
        Words(theme.get("language", FALLBACK), catalogues),
        _ascii_address(url, "--site-url" if site_url else f"{path}: site_url") if url else None,
        pages,
        own_templates,
        _folder(path, "theme.custom_dir", theme.get("custom_dir")),
        published_from(pages, mkdocs),
    )
    _require_local_files(settings, folder)
    return settings


def _ascii_address(url: str, place: str) -> str:
    """Spells the address as browsers send it and sitemaps need it. Escapes that it has already are kept."""
    fault = f"{place} is {url!r}, which is no web address. Write it as in https://name.github.io/ranking/"
    if not (parts := _ADDRESS.fullmatch(url)):
        raise PrefrankError(fault)
    scheme, host, port, path = parts.groups("")
    try:
        host = host if host.isascii() else idna.encode(host, uts46=True).decode()
        path = quote(re.sub("%(?![0-9A-Fa-f]{2})", "%25", path), safe="/%:@!$&()*+,;=")
    except UnicodeError:
        raise PrefrankError(fault) from None
    return f"{scheme}{host}{port}{path.rstrip('/')}/"


def _require_local_files(settings: SiteSettings, folder: Path) -> None:
    theme, places = settings.mkdocs["theme"], (settings.pages, settings.theme_overrides)
    named = [(f"theme.{key}", theme[key]) for key in ("logo", "favicon") if key in theme]
    for key, name in [*named, *(("extra_css", str(name)) for name in settings.mkdocs.get("extra_css", []))]:
        if not any(place and (place / name).is_file() for place in places):
            raise PrefrankError(
                f"{settings.path}: {key} names {name!r}, but {settings.pages or folder / 'docs'} has no such file. "
                "Put it there: the site loads nothing from other hosts."
            )


class _PageFolder:
    """A bare `!relative` means the folder of the current page. Only MkDocs knows that, so it gets the tag back."""


yaml.add_representer(_PageFolder, lambda dumper, _: dumper.represent_scalar(_RELATIVE, ""))


def _relative(folders: dict[str, Path], loader: yaml.Loader, node: yaml.ScalarNode) -> str | _PageFolder:
    """MkDocs gets a copy of the config in a work folder, where `!relative $config_dir` would point amiss."""
    value = loader.construct_scalar(node)
    if not value:
        return _PageFolder()
    start, _, rest = value.partition("/")
    if start not in folders:
        problem = f"{_RELATIVE} stands alone, or before $config_dir or $docs_dir, but not before {value!r}"
        raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)
    return str(folders[start] / rest)


def _load(path: Path, docs_dir: str = "docs") -> Any:
    folders = {"$config_dir": path.parent.resolve(), "$docs_dir": (path.parent / docs_dir).resolve()}
    loader = get_yaml_loader()  # type: ignore[no-untyped-call, unused-ignore]
    loader.add_constructor(_RELATIVE, partial(_relative, folders))
    stream = io.StringIO(read_text(path))
    stream.name = str(path)  # MkDocs resolves INHERIT against it.
    try:
        return yaml_load(stream, loader)
    except (MkDocsException, TypeError, AttributeError) as error:
        raise PrefrankError(f"{path} is not a valid MkDocs config. Correct it at this place: {error}") from None


def _read(path: Path) -> dict[str, Any]:
    loaded = _load(path)
    if not isinstance(loaded, dict):
        raise PrefrankError(f"{path} holds no settings. Write them as in site_name: My ranking")
    if isinstance(loaded.get("docs_dir"), str):
        loaded = _load(path, loaded["docs_dir"])  # Only now is it known what `!relative $docs_dir` means.
    if isinstance(loaded.get("theme"), str):
        loaded["theme"] = {"name": loaded["theme"]}
    mkdocs = _checked(loaded, _SHAPES, f"{path}: ")
    theme = mkdocs["theme"] = _checked(mkdocs.get("theme", {}), _THEME_SHAPES, f"{path}: theme.")
    if theme.get("name", "material") != "material":
        raise PrefrankError(f"{path}: the pages are made for one theme. Set theme.name to material.")
    palette = theme.get("palette", [])
    if any("#" in str(scheme) for scheme in (palette if isinstance(palette, list) else [palette])):
        note(f"{path}: theme.palette takes Material's colour names, such as teal. Set an exact colour in extra_css.")
    ignored = {
        "plugins": any("search" not in plugin for plugin in mkdocs.get("plugins", []) if plugin),
        "hooks": mkdocs.get("hooks"),
        "theme.font": theme.get("font"),
        "site_dir": mkdocs.get("site_dir", "site") != "site",
        "use_directory_urls": mkdocs.get("use_directory_urls") is False,
    }
    for key in filter(ignored.get, ignored):
        note(f"{path}: {key} has no effect here. docs/customising.md says why.")
    return mkdocs


def _checked(settings: dict[str, Any], shapes: dict[str, Any], prefix: str) -> dict[str, Any]:
    given = {key: value for key, value in settings.items() if value is not None}
    remedies = {str: "Put it in quotes.", dict: "Indent its keys on the lines below it."}
    mistakes = [
        f"{prefix}{key} has the wrong form. {remedies.get(shape, 'Give a list, one - item on each line.')}"
        for key, shape in shapes.items()
        if key in given and not isinstance(given[key], shape)
    ]
    if mistakes:
        raise PrefrankError("\n".join(mistakes))
    return given


def _folder(path: Path | None, key: str, name: str | None) -> Path | None:
    if path is None or name is None:
        return None
    if not (path.parent / name).is_dir():
        raise PrefrankError(f"{path}: {key} is {name!r}, but there is no such folder. Make it, or remove the key.")
    return path.parent / name

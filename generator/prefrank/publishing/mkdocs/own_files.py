"""What the publisher adds to a site: the pages and files in their docs/, and their copies of templates."""

import io
import json
import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from mkdocs.config import load_config
from mkdocs.exceptions import MkDocsException
from mkdocs.structure.files import InclusionLevel, get_files

from prefrank.errors import PrefrankError, note, suggestion
from prefrank.litter import is_litter

WELL_KNOWN = ".well-known"
_BLOCK = re.compile(r"{%-?\s*block\s+(\w+)")


class OwnFile(NamedTuple):
    source: Path
    built_as: str
    """Its path in the built site, such as about/index.html for about.md."""
    is_page: bool


def files_within(folder: Path | None) -> dict[str, Path]:
    """Returns the files by their paths within the folder. It follows links, and passes over litter and hidden files.

    The web's /.well-known/ is not hidden.
    """

    def walk(here: Path, prefix: str, above: list[Path]) -> Iterator[tuple[str, Path]]:
        if any(outer.is_relative_to(here.resolve()) for outer in above):
            raise PrefrankError(f"{here} is a link to a folder that holds it. Link to the files that you need instead.")
        for path in sorted(here.iterdir()):
            if is_litter(path.name) or (path.name.startswith(".") and prefix + path.name != WELL_KNOWN):
                continue
            if path.is_dir():
                yield from walk(path, f"{prefix}{path.name}/", [*above, here.resolve()])
            elif path.is_file():
                yield prefix + path.name, path

    return dict(walk(folder, "", [])) if folder and folder.is_dir() else {}


def published_from(docs: Path | None, mkdocs: dict[str, Any]) -> dict[str, OwnFile]:
    """Asks MkDocs which files it would publish from the publisher's folder, and at which addresses."""
    present = files_within(docs)
    if docs is None or not present:
        return {}
    settings: dict[str, Any] = {"site_name": "-", "plugins": [], "draft_docs": mkdocs.get("draft_docs")}
    settings["exclude_docs"] = f"!/{WELL_KNOWN}/\n{mkdocs.get('exclude_docs', '')}"
    try:
        with TemporaryDirectory() as unused:
            config = load_config(io.StringIO(json.dumps(settings)), docs_dir=str(docs.resolve()), site_dir=unused)
    except (MkDocsException, SystemExit):
        raise PrefrankError(
            "mkdocs.yml: MkDocs cannot read exclude_docs or draft_docs. Give one pattern on each line."
        ) from None
    files = get_files(config).src_uris
    return {
        name: OwnFile(path, file.dest_uri, file.is_documentation_page())
        for name, path in present.items()
        if (file := files.get(name)) and file.inclusion not in (InclusionLevel.EXCLUDED, InclusionLevel.DRAFT)
    }


def note_idle_templates(theirs: Path, ours: Path) -> None:
    """Points out the publisher's templates and blocks that replace none of ours."""
    shipped = {path.name: path for path in ours.rglob("*.j2")}
    for path in (path for path in files_within(theirs).values() if path.suffix == ".j2"):
        original = shipped.get(path.name)
        if original is None:
            if hint := suggestion(path.name, shipped):
                note(f"{path} replaces no template.{hint}")
            continue
        if path.relative_to(theirs) != original.relative_to(ours):
            note(f"{path} replaces no template. Move it to {theirs / original.relative_to(ours)}.")
        text = path.read_text(encoding="utf-8", errors="replace")
        known = _BLOCK.findall(original.read_text(encoding="utf-8"))
        for block in _BLOCK.findall(text) if "extends" in text else ():
            if block not in known:
                note(f"{path}: the original has no block {block!r}.{suggestion(block, known)}")

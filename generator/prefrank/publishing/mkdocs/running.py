"""Runs MkDocs in strict mode, and turns its complaints into one error. A large site is shared among the cores."""

import logging
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mkdocs.commands.build import build
from mkdocs.config import load_config
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import Files, InclusionLevel
from mkdocs.structure.pages import Page

from prefrank.errors import PrefrankError
from prefrank.parallel import Crew
from prefrank.publishing.mkdocs.verbatim import Bypass

PAGES_WORTH_A_PROCESS = 200


@dataclass(frozen=True)
class Folder:
    """A folder is what MkDocs builds. Pages are named by their Markdown files."""

    root: Path
    pages: list[str]
    own_pages: list[str]
    hidden: set[str]
    """These stay out of the sitemap."""


@dataclass
class _Share:
    """A share is one run of MkDocs, which writes some of the pages. The first also writes all that is no page."""

    folder: Folder
    target: Path
    pages: set[str]
    is_first: bool

    def on_files(self, files: Files, config: MkDocsConfig) -> None:
        """Every run reads the pages of the navigation, for their titles, but only one writes them to the target."""
        navigation = str(config.nav)
        self._listed = [file for file in files.documentation_pages() if file.src_uri not in self.folder.hidden]
        for file in files:
            if file.src_uri in self.pages or (self.is_first and not file.src_uri.endswith(".md")):
                file.abs_dest_path = str(self.target / file.dest_uri)
            elif not file.is_documentation_page() or repr(file.src_uri) not in navigation:
                file.inclusion = InclusionLevel.EXCLUDED

    def on_template_context(self, context: dict[str, Any], template_name: str, config: MkDocsConfig) -> None:
        if template_name == "sitemap.xml" and self.is_first:
            context["pages"] = [(file.page or Page(None, file, config)).file for file in self._listed]

    def on_page_markdown(self, markdown: str, page: Page, **_: object) -> None:
        if page.meta.get("generated"):
            page.edit_url = None  # It has no source in the publisher's repository.


class _Complaints(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


def run_mkdocs(
    folder: Folder, target: Path, settings_path: Path | None, crew: Crew, advance: Callable[[float], None]
) -> None:
    """`advance` is told of each share of the work that gets done."""
    count = max(1, min(crew.size, len(folder.pages) // PAGES_WORTH_A_PROCESS))
    linked = _linked_from_own_pages(folder)
    rest = [page for page in folder.pages if page not in linked]
    first, *others = (_Share(folder, target, set(rest[n::count]), is_first=n == 0) for n in range(count))
    first.pages |= linked
    tasks = [crew.start(_run, share, number, settings_path) for number, share in enumerate(others, start=1)]
    templates = _run(first, 0, settings_path, lambda: advance(0.5 / len(first.pages)))
    shutil.copytree(
        templates, target, dirs_exist_ok=True, ignore=lambda _, names: [n for n in names if n == "index.html"]
    )
    for task in tasks:
        task.result()


def _linked_from_own_pages(folder: Folder) -> set[str]:
    """MkDocs can check a link's anchor only if the same run has both pages."""
    texts = [(folder.root / "docs" / page).read_text(encoding="utf-8", errors="replace") for page in folder.own_pages]
    text = "\n".join(texts)
    return {*folder.own_pages, *(page for page in folder.pages if "/".join(page.split("/")[-2:]) in text)}


def _run(share: _Share, number: int, settings_path: Path | None, advance: Callable[[], None] = lambda: None) -> Path:
    """Returns the run's own folder, where MkDocs puts the sitemap and the 404 page."""
    logger, complaints = logging.getLogger("mkdocs"), _Complaints()
    logger.addHandler(complaints)
    own_folder = share.folder.root / f"run-{number}"
    try:
        config = load_config(str(share.folder.root / "mkdocs.yml"), site_dir=str(own_folder))
        events, bypass = config.plugins.events, Bypass()
        events["files"].append(share.on_files)
        events["template_context"].append(share.on_template_context)
        events["page_markdown"] += [share.on_page_markdown, bypass.on_page_markdown]
        events["page_content"].append(bypass.on_page_content)
        for event in ("page_content", "post_page"):
            events[event].append(lambda *_, **__: advance())
        build(config)
    except OSError:
        raise
    except (Exception, SystemExit) as error:  # MkDocs aborts with either.
        causes = "".join(f"\n  {message}" for message in [*complaints.messages, str(error)])
        raise PrefrankError(
            f"MkDocs stopped:{causes}\nCorrect {settings_path or 'mkdocs.yml'}, or the page or template named above."
        ) from None
    finally:
        logger.removeHandler(complaints)
    return own_folder

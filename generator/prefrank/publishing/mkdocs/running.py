"""Runs MkDocs on a project that `Folder` wrote. One run can build any of its files, so processes can divide a site."""

import logging
import re
import shutil
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import jinja2
from mkdocs.commands.build import build
from mkdocs.config import load_config
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import BasePlugin
from mkdocs.structure.files import File, Files, InclusionLevel, file_sort_key
from mkdocs.structure.nav import Navigation
from mkdocs.structure.pages import Page
from mkdocs.structure.toc import TableOfContents
from mkdocs.utils import get_theme_dir
from mkdocs.utils.templates import TemplateContext

from prefrank.errors import PrefrankError
from prefrank.parallel import CORES, Workers
from prefrank.publishing.mkdocs.configuring import DOCS
from prefrank.publishing.mkdocs.own_files import files_within
from prefrank.publishing.mkdocs.settings import MKDOCS_NAME, SiteSettings
from prefrank.publishing.rendering import VERBATIM_END, VERBATIM_START
from prefrank.publishing.user_cache import CompiledTemplates

FILES_WORTH_A_PROCESS = 500
_STAND_IN = re.compile(r"<!--verbatim (\d+)-->")
Converted = tuple[str | None, TableOfContents, set[str] | None]


@dataclass(frozen=True)
class MkDocsProject:
    root: Path
    target: Path
    """The built files go here."""
    files: Mapping[str, bool]
    """These are all the files in docs/, which links may lead to. Each comes with whether the sitemap lists it."""
    settings: SiteSettings

    def build_all(self, workers: Workers) -> None:
        count = max(1, min(CORES, len(self.files) // FILES_WORTH_A_PROCESS))
        workers.map(partial(self._build_portion, count), range(count), count)

    def build(self, names: Collection[str], with_theme: bool) -> list[str]:
        """Builds these files, and returns the titles in the navigation, which every page shows.

        `with_theme` adds what a site has once: the theme's own files, the 404 page and the sitemap.
        """
        logger, complaints, plugin = logging.getLogger("mkdocs"), _Complaints(), _Plugin(self, set(names), with_theme)
        logger.addHandler(complaints)
        try:
            # MkDocs empties its site_dir, so that cannot be the target. The plugin tells it of the files in docs/.
            with TemporaryDirectory() as site_dir, TemporaryDirectory() as empty:
                docs_dir = str(self.settings.pages.resolve()) if self.settings.pages else empty
                config = load_config(str(self.root / MKDOCS_NAME), docs_dir=docs_dir, site_dir=site_dir)
                config.plugins["prefrank"] = plugin
                build(config)
                for path in (path for path in Path(site_dir).rglob("*") if path.is_file()):
                    (copy := self.target / path.relative_to(site_dir)).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, copy)
        except OSError:
            raise
        except (Exception, SystemExit) as error:  # MkDocs aborts with either.
            causes = "".join(f"\n  {message}" for message in [*complaints.messages, str(error)])
            raise PrefrankError(
                f"MkDocs stopped:{causes}\nCorrect {self.settings.path or MKDOCS_NAME}, or the page or template "
                "named above."
            ) from None
        finally:
            logger.removeHandler(complaints)
        return [str(page.title) for page in plugin.navigation]

    def _build_portion(self, count: int, number: int) -> None:
        """Pages are dealt apart from other files, which take far less time."""
        names = sorted(self.files, key=lambda name: (name.endswith(".md"), name))
        self.build(names[number::count], with_theme=number == 0)


class _Complaints(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


class _GeneratedPage(Page):
    """With their finished HTML set aside, the pages of most objects are the same few headings, converted only once."""

    def __init__(self, file: File, config: MkDocsConfig, converted: dict[str | None, Converted]) -> None:
        super().__init__(None, file, config)
        self._converted = converted

    def render(self, config: MkDocsConfig, files: Files) -> None:
        if self.markdown in self._converted:
            self.content, self.toc, self.present_anchor_ids = self._converted[self.markdown]
        else:
            super().render(config, files)
            if not re.search("href|src|--8<--", f"{self.markdown}{self.content}"):  # These depend on the page's folder.
                self._converted[self.markdown] = self.content, self.toc, self.present_anchor_ids


class _Plugin(BasePlugin):  # type: ignore[type-arg, no-untyped-call]  # It has no options.
    """Limits a run to some of the files, and takes finished HTML past Markdown. The project builds without it."""

    def __init__(self, project: MkDocsProject, names: set[str], with_theme: bool) -> None:
        self._project, self._names, self._with_theme = project, names, with_theme
        self._docs, self._target = str(project.root.resolve() / DOCS), str(project.target.resolve())
        self._blocks: list[str] = []
        self._converted: dict[str | None, Converted] = {}
        self.navigation: list[Page] = []

    def on_config(self, config: MkDocsConfig) -> None:
        """MkDocs would search Material's thousands of icons for files to publish, so it gets that folder later."""
        self._templates, config.theme.dirs = jinja2.FileSystemLoader(config.theme.dirs), config.theme.dirs[:1]
        if not self._with_theme:
            config.theme.static_templates.clear()
            config.extra_templates = []

    def on_files(self, files: Files, /, *, config: MkDocsConfig) -> Files:
        """The files that this run does not build are known to it, so that links to them are checked."""
        material = get_theme_dir("material")
        theme: dict[str, str | None] = {f"assets/{name}": material for name in files_within(Path(material, "assets"))}
        theme |= {file.src_uri: file.src_dir for file in files if file.src_dir != config.docs_dir}
        ours = (self._file(name, self._docs, name in self._names) for name in self._project.files)
        return Files([*(self._file(name, folder, self._with_theme) for name, folder in theme.items()), *ours])

    def on_nav(self, nav: Navigation, /, **_: object) -> None:
        """Every run reads the pages that the navigation takes titles from. `on_post_page` discards them again."""
        self.navigation = nav.pages
        for page in nav.pages:
            is_own = page.file.src_uri in self._project.settings.own_files
            if (is_own or page.title is None) and Path(self._docs, page.file.src_uri).is_file():
                page.file.inclusion = InclusionLevel.INCLUDED

    def on_pre_page(self, page: Page, /, *, config: MkDocsConfig, **_: object) -> Page:
        is_theirs = page.file.src_uri in self._project.settings.own_files
        return page if is_theirs or page in self.navigation else _GeneratedPage(page.file, config, self._converted)

    def on_page_markdown(self, markdown: str, /, *, page: Page, config: MkDocsConfig, **_: object) -> str:
        """Markdown would parse every cell of every table twice, so a comment stands in for each verbatim block."""
        self._blocks = []
        if not page.meta.get("generated"):
            return markdown
        page.edit_url = None  # It has no source in the publisher's repository.
        if "canonical" in page.meta and config.site_url:
            page.canonical_url = config.site_url + page.meta["canonical"]
        pieces = markdown.split(VERBATIM_START)
        for index, piece in enumerate(pieces[1:], start=1):
            block, is_closed, rest = piece.partition(VERBATIM_END)
            pieces[index] = f"<!--verbatim {len(self._blocks)}-->{rest}" if is_closed else piece
            self._blocks.append(block.removeprefix("\n").removesuffix("\n"))
        return "".join(pieces)

    def on_page_content(self, html: str, /, *, page: Page, **_: object) -> str:
        rows = (re.findall(r' id="([^"]+)"', block) for block in self._blocks)  # The publisher's pages may link to one.
        page.present_anchor_ids = set(page.present_anchor_ids or ()).union(*rows)
        return _STAND_IN.sub(lambda found: self._blocks[int(found[1])], html) if self._blocks else html

    def on_env(self, env: jinja2.Environment, /, *, config: MkDocsConfig, files: Files) -> None:
        """MkDocs checks a link's anchor only if it has read the page that the link leads to, so those are read too."""
        env.loader, env.bytecode_cache = self._templates, CompiledTemplates(config.theme["locale"].language)
        pages = [file.page for file in files.documentation_pages() if file.page]
        for file in {file for page in pages for file in page.links_to_anchors or ()}:
            page = file.page or Page(None, file, config)
            if page.content is None and Path(self._docs, file.src_uri).is_file():
                page.markdown = file.content_string
                page.render(config, files)

    def on_template_context(
        self, context: TemplateContext, /, *, template_name: str, config: MkDocsConfig
    ) -> TemplateContext:
        """The sitemap gets the pages of all runs. It gives no dates: a build cannot tell when a page last changed."""
        if template_name == "sitemap.xml":
            left_out = [patterns for patterns in (config.exclude_docs, config.draft_docs) if patterns]
            listed = (name for name, is_listed in self._project.files.items() if is_listed)
            names = (name for name in listed if not any(patterns.match_file(name) for patterns in left_out))
            context["pages"] = sorted((self._file(name, self._docs, False) for name in names), key=file_sort_key)
            for file in context["pages"]:
                Page(None, file, config).update_date = ""
        return context

    def on_post_page(self, output: str, /, *, page: Page, **_: object) -> str:
        return output if page.file.src_uri in self._names else ""

    def _file(self, name: str, folder: str | None, is_built: bool) -> File:
        inclusion = InclusionLevel.UNDEFINED if is_built else InclusionLevel.EXCLUDED
        return File(name, folder, self._target, use_directory_urls=True, inclusion=inclusion)

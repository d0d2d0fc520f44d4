"""`serve` shows the built site. With --watch it shows what `build` would make of the project as it is being edited."""

import shutil
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from html import escape
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from prefrank.commands.build import build, check_own_files, example_project, site_of
from prefrank.commands.console import explain, tell
from prefrank.commands.gathering import Gathered, gather
from prefrank.commands.watching import Role, Watched
from prefrank.config.project import Project, open_project
from prefrank.config.schema import Config
from prefrank.errors import PrefrankError, listing
from prefrank.parallel import Workers
from prefrank.publishing.hosting.output import read_manifest, require_manifest, work_folder
from prefrank.publishing.hosting.serving import home_address, listen, open_server
from prefrank.publishing.mkdocs.settings import SiteSettings, load_settings
from prefrank.publishing.preview import Preview
from prefrank.results.public import PublicYear

# These keys decide no figure, so a change to them needs no reading. Any other key does.
_WORDING: dict[str, Any] = dict.fromkeys(["source", "ordinary_case", "acronyms", "png_for_every_table"], True)
_WORDING |= {"follow_codes": True, "levels": {"__all__": {"singular", "plural"}}, "segments": {"__all__": {"title"}}}
_SECONDS_BETWEEN_LOOKS = 0.1
# After a request, the rest of the site waits this long for the files that the page will ask for.
_SECONDS_FOR_THE_TAB = 0.5
_FAULT_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>The site cannot be built</title>
<link rel="icon" href="data:,"></head>
<body style="font: 1rem/1.5 system-ui; max-width: 50rem; margin: 3rem auto; padding: 0 1rem">
<h1>The site cannot be built</h1>
<pre role="alert" style="white-space: pre-wrap; border-inline-start: 4px solid #c62828; padding: 1rem">{}</pre>
<p>Mend it and save. This page will then reload by itself.</p></body></html>
"""


def serve(data: list[Path], config: Path | None, out: Path, port: int) -> None:
    if data or config or read_manifest(out) is None:
        build(open_project(data, config), out)
    server, address = open_server(out, require_manifest(out).site_url, port)
    tell(f"Serving {out} at {address} (Ctrl-C stops it).")
    with server, suppress(KeyboardInterrupt):
        server.serve_forever()


def serve_watching(data: list[Path], config: Path | None, out: Path, port: int) -> None:
    busy = "`serve --watch` is running here already. Use that one, stop it with Ctrl-C, or choose another --out."
    with work_folder(out.resolve().with_name(f"{out.resolve().name}.preview"), busy) as work:
        live = LiveSite(data, config, out, work)
        with listen(live, port) as server:
            live.renew({})
            Thread(target=server.serve_forever, daemon=True).start()
            tell(f"Watching for edits. The preview is at {home_address(server, live.site_urls[-1])} (Ctrl-C stops it).")
            tell(f"{out} stays as it is: run `prefrank-site build` before you deploy.")
            with suppress(KeyboardInterrupt):
                live.run()
        shutil.rmtree(work, ignore_errors=True)


class LiveSite:
    """Keeps a preview up to date. In one thread it takes in edits, then answers the browser, then makes the rest."""

    def __init__(self, data: list[Path], config: Path | None, out: Path, work: Path) -> None:
        self._data, self._config, self._out, self._work = data, config, out, work
        self.site_urls: list[str | None] = [None]
        self.version = ""
        self._watched, self._requests = Watched(), SimpleQueue[tuple[str, Future[bytes | None]]]()
        self._example: Project | None = None
        self._gathered: tuple[str, Gathered] | None = None
        """The public years come with the settings that decided them."""
        self._remembered: dict[bytes, PublicYear] = {}
        self._unread: set[Path] | None = None
        """These lay among the data at the start, and were not read: a log of this very command, for example."""
        self._preview: Preview | None = None
        self._expected: set[str] = set()
        self._fault: str | None = None
        self._asked: set[str] = set()
        self._resume_at = 0.0

    def read(self, path: str) -> bytes | None:
        """The server's threads call this, and wait for `run` to answer."""
        self._requests.put((path, answer := Future[bytes | None]()))
        return answer.result()

    def run(self) -> None:
        waiting: list[tuple[str, Future[bytes | None]]] = []
        next_look = 0.0
        while True:
            if (start := time.monotonic()) >= next_look:
                if edits := self._edits():
                    self.renew(edits)
                else:  # In a large folder, looking must not take most of the time.
                    next_look = time.monotonic() + max(_SECONDS_BETWEEN_LOOKS, 5 * (time.monotonic() - start))
            preview = self._preview
            has_work = preview and not preview.is_whole and time.monotonic() >= self._resume_at
            with suppress(Empty):
                waiting.append(self._requests.get(not has_work, _SECONDS_BETWEEN_LOOKS / 2))
                while True:
                    waiting.append(self._requests.get_nowait())
            waiting = [(path, answer) for path, answer in waiting if not self._answer(path, answer)]
            if has_work and time.monotonic() >= self._resume_at:
                self._attempt(self._step)

    def renew(self, edits: dict[Path, Role]) -> None:
        if edits and not self._fault:
            tell(f"Changed: {listing(map(str, edits), 3)}.")
        if {Role.DATA, Role.EDITIONS} & set(edits.values()):
            self._gathered = None
        self._attempt(lambda: self._renew(set(edits.values())))
        self.version, self._asked = str(time.time_ns()), set()

    def _edits(self) -> dict[Path, Role]:
        read = self._gathered[1].files if self._gathered else None
        unread = set() if read is None else (self._unread or set()).difference(read)
        return {path: role for path, role in self._watched.edits().items() if path not in unread}

    def _renew(self, roles: set[Role]) -> None:
        named, since = [*self._data[:1], *filter(None, [self._config])], time.time_ns()
        self._watched.watch(named, None, None, since)
        project = open_project(self._data, self._config)
        self._config = project.config_path  # So a config that is gone for a moment is not taken for none.
        self._watched.watch(named, project, None, since)
        settings = load_settings(project.folder, None, None)
        self._watched.watch(named, project, settings, since)
        if settings.url != self.site_urls[-1]:
            self.site_urls = [*(self.site_urls if self.version else []), settings.url]
        check_own_files(project, settings, self._out)
        if not project.has_data:
            project = self._example = self._example or example_project(project, self._work)
        site = site_of(self._gather(project, since), project, settings, self._out)
        if not (roles == {Role.OWN_PAGES} and self._renew_own_files(settings)):
            self._expected = self._preview.generated if self._preview else self._expected
            if (folder := self._work / "site").exists():  # It is deleted later, when no reader is waiting.
                folder.rename(self._work / f"old-{since}")
            self._preview = Preview(site, folder, self._expected)
            self._resume_at = time.monotonic() + _SECONDS_FOR_THE_TAB * bool(self._asked)
        self._fault = None

    def _gather(self, project: Project, since: int) -> Gathered:
        decisive = _without_wording(project.config)
        if not self._gathered or self._gathered[0] != decisive:
            self._gathered = None
            with Workers() as workers:
                begin = (lambda _: None) if self._fault else (lambda stage: tell(f"{stage}..."))
                self._gathered = decisive, gather(project, None, workers, begin, self._remembered)
            self._watched.watch_data(self._gathered[1].files, since)
            if self._unread is None:
                self._unread = self._watched.data_files().difference(self._gathered[1].files)
        return self._gathered[1]

    def _renew_own_files(self, settings: SiteSettings) -> bool:
        """Tells whether the generated pages could stay. With snippets, any page may hold the text of another."""
        preview, has_snippets = self._preview, "snippets" in str(settings.mkdocs.get("markdown_extensions"))
        if preview is None or has_snippets or preview.site.settings.own_files != settings.own_files:
            return False
        return preview.renew_own_files()

    def _answer(self, path: str, answer: Future[bytes | None]) -> bool:
        def look_up() -> None:
            if self._preview and ((file := self._preview.file(path)) or self._preview.is_whole):
                answer.set_result(file.read_bytes() if file else None)

        self._attempt(look_up)
        if self._fault:
            answer.set_result(_FAULT_PAGE.format(escape(self._fault)).encode() if path.endswith(".html") else None)
        elif answer.done() and path not in self._asked:
            self._asked.add(path)
            self._resume_at = time.monotonic() + _SECONDS_FOR_THE_TAB
        return answer.done()

    def _step(self) -> None:
        if self._preview:
            self._preview.step()
            if self._preview.is_whole:
                for old in self._work.glob("old-*"):
                    shutil.rmtree(old, ignore_errors=True)
                tell("The whole site is up to date.")

    def _attempt(self, work: Callable[[], None]) -> None:
        """Whatever goes wrong is shown in the terminal and in the tab, until the next edit."""
        try:
            work()
        except Exception as error:
            is_foreseen = isinstance(error, PrefrankError | OSError | MemoryError)
            fault = explain(error) if is_foreseen else traceback.format_exc()
            if fault != self._fault:
                tell(fault, "Error: ", "red")
            self._expected = self._preview.generated if self._preview else self._expected
            self._fault, self._preview = fault, None


def _without_wording(config: Config) -> str:
    return f"{config.source.simulated} {config.model_dump_json(exclude=_WORDING, exclude_unset=True)}"

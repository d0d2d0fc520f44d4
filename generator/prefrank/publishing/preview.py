"""Makes a site in small steps, with the code that `build` uses, so that the page being looked at can come first."""

from collections.abc import Collection, Iterator
from pathlib import Path

from prefrank.errors import PrefrankError
from prefrank.publishing.hosting.limits import finish_sitemap
from prefrank.publishing.mkdocs.folder import Folder
from prefrank.publishing.mkdocs.running import MkDocsProject
from prefrank.publishing.pages import chapters
from prefrank.publishing.site import Site

_FILES_IN_A_STEP = 120


class Preview:
    """One state of a site that is being edited. Its folder gets no manifest, so `deploy` cannot publish it."""

    def __init__(self, site: Site, root: Path, expected: Collection[str]) -> None:
        """Until all files are written, links are checked against those `expected`, which the last preview had."""
        self.site, self._root, self._built = site, root, root / "built"
        self._folder = Folder(site, root)
        self._written = self._folder.begin()
        self._expected = set(expected)
        self._is_written = False
        self._unwritten = dict(enumerate(chapters(site)))
        self._navigation: list[str] | None = None
        self._steps = self._all_steps()
        self.is_whole = False

    @property
    def generated(self) -> set[str]:
        return {*self._expected, *self._written.files} - self.site.settings.own_files.keys()

    def file(self, path: str) -> Path | None:
        """Makes the file at this path of the built site, if it can. Until `is_whole`, None means "not yet"."""
        if not self.is_whole and path.startswith("sitemap"):  # It lists all pages.
            return None
        if not self.is_whole and not (self._built / path).is_file():
            self._make(path)
        return self._built / path if (self._built / path).is_file() else None

    def step(self) -> None:
        """Does a little more of the site."""
        self.is_whole = next(self._steps, True)

    def renew_own_files(self) -> bool:
        """Takes in edits of the publisher's own files. Returns False if they change other pages too, by a title."""
        before = self._navigation
        self._build(self._folder.copy_own_files().files)
        return self._navigation == before

    def _make(self, path: str) -> None:
        names = {self.site.settings.own_file_at(path), path, path.removesuffix(".html") + ".md"}
        nearness = {
            number: max(near)
            for number, chapter in self._unwritten.items()
            if (near := [len(address) for address in chapter.addresses if path.startswith(address)])
        }
        for number in sorted(nearness, key=nearness.__getitem__, reverse=True):
            if names & self._written.files.keys() or path.startswith("assets/"):
                break
            self._written.add(self._folder.write([self._unwritten.pop(number)]))
        wanted = [name for name in self._written.files if name in names]
        if self._navigation is None:  # The first page brings the scripts and styles that it will ask for.
            wanted += [name for name in self._written.files if name.endswith((".css", ".js", ".json"))]
        if wanted:
            self._build(wanted, with_theme=self._navigation is None)

    def _all_steps(self) -> Iterator[bool]:
        yield from self._writing_steps()
        # The publisher's own pages go first, since that is where a mistake is likeliest.
        names = sorted(self._written.files, key=lambda name: name not in self.site.settings.own_files)
        for start in range(0, len(names), _FILES_IN_A_STEP):
            self._build(names[start : start + _FILES_IN_A_STEP], with_theme=start == 0)
            yield False

    def _writing_steps(self) -> Iterator[bool]:
        while self._unwritten:
            self._written.add(self._folder.write([self._unwritten.popitem()[1]]))
            yield False
        if not self._is_written:
            self._written.add(self._folder.finish(self._written))
            self._expected, self._is_written = set(), True

    def _build(self, names: Collection[str], with_theme: bool = False) -> None:
        files = (
            self._written.files if self._is_written else dict.fromkeys([*self._expected, *self._written.files], False)
        )
        settings = self.site.settings
        try:
            self._navigation = MkDocsProject(self._root, self._built, files, settings).build(names, with_theme)
        except PrefrankError:
            if self._is_written:
                raise
            list(self._writing_steps())  # A link may lead to a page that is new, and not written yet.
            self._build(names, with_theme)
        else:
            if with_theme and self._is_written:
                finish_sitemap(self._built, settings.url)

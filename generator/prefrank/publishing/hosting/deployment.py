"""Pushes a built site to a branch, after finding what that would take from readers.

It works with git's plumbing in an index of its own, so the user's branches and working tree stay as they are.
"""

import os
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from prefrank.config.loading import CONFIG_NAME
from prefrank.errors import PrefrankError, listing
from prefrank.publishing.downloads import RANKING_FILE
from prefrank.publishing.hosting.revisions import describe_revision
from prefrank.publishing.mkdocs.settings import MKDOCS_NAME

_FILE_MODE = "100644"
# The theme's files change their names with its versions, and nobody links to them.
_NOT_ADDRESSES = (
    "assets/javascripts/",
    "assets/stylesheets/",
    "assets/images/favicon.png",
    "assets/prefrank/",
)


@dataclass(frozen=True)
class Git:
    environment: dict[str, str]

    def run(self, *arguments: str, given: str = "") -> subprocess.CompletedProcess[bytes]:
        command = ["git", *arguments]
        try:
            return subprocess.run(command, input=given.encode(), capture_output=True, env=os.environ | self.environment)
        except FileNotFoundError:
            raise PrefrankError("`deploy` needs git, which was not found. Install it.") from None

    def __call__(self, *arguments: str, given: str = "", remedy: str = "") -> str:
        done = self.run(*arguments, given=given)
        if done.returncode:
            raise PrefrankError(f"git {arguments[0]} failed: {done.stderr.decode(errors='replace').strip()}\n{remedy}")
        return done.stdout.decode(errors="replace")


class Deployment:
    def __init__(self, git: Git, site: Path, files: list[str], remote: str, branch: str) -> None:
        self._git, self._site, self._remote, self._ref = git, site, remote, f"refs/heads/{branch}"
        self._parent = self._fetch()
        self._published = self._entries_of(self._parent) if self._parent else {}
        if CONFIG_NAME in self._published or MKDOCS_NAME in self._published:
            raise PrefrankError(f"The branch {branch} holds your sources, not a site. Choose another with --branch.")
        paths = "".join(f"{site / name}\n" for name in files)
        blobs = git("hash-object", "-w", "--no-filters", "--stdin-paths", given=paths).split()
        self._entries = {name: entry for name, entry in self._published.items() if name == "CNAME" or name[0] == "."}
        self._entries |= {name: (_FILE_MODE, blob) for name, blob in zip(files, blobs, strict=True)}
        self._entries[".nojekyll"] = (_FILE_MODE, git("hash-object", "-w", "--stdin").strip())

    @property
    def is_needed(self) -> bool:
        return self._entries != self._published

    def vanishing_addresses(self) -> list[str]:
        gone = (name for name in self._published if name not in self._entries)
        return [
            "/" + name.removesuffix("index.html")
            for name in gone
            if not name.startswith(_NOT_ADDRESSES) and not name.endswith("/data.json")
        ]

    def changing_tables(self) -> list[str]:
        changes = []
        for name, entry in self._published.items():
            if name.endswith(f"/{RANKING_FILE}") and self._entries.get(name, entry) != entry:
                old, new = (self._git("cat-file", "blob", blob) for _, blob in (entry, self._entries[name]))
                if revision := describe_revision(old, new):
                    changes.append(f"/{name.removesuffix(RANKING_FILE)}: {revision}")
        return changes + self._rebased_years()

    def _rebased_years(self) -> list[str]:
        """A table's column of changes counts from the year before, which a year put in between displaces."""
        before, after = _years_before(self._published), _years_before(self._entries)
        return [
            f"/{year}/: its changes would count from {after[year]}, not from {earlier}"
            for year, earlier in before.items()
            if after.get(year, earlier) > earlier
        ]

    def push(self) -> None:
        git = self._git
        listed = "".join(f"{mode} {blob}\t{name}\0" for name, (mode, blob) in self._entries.items())
        git("update-index", "-z", "--index-info", given=listed)
        if git.run("var", "GIT_COMMITTER_IDENT").returncode:
            roles = [f"GIT_{role}_{part}" for role in ("AUTHOR", "COMMITTER") for part in ("NAME", "EMAIL")]
            git = Git(git.environment | dict.fromkeys(roles, "prefrank-site"))
        parents = ["-p", self._parent] if self._parent else []
        commit = git("commit-tree", git("write-tree").strip(), *parents, "-m", "Publish the ranking").strip()
        remedy = "Nothing was published. Check that you may push there, and run `deploy` again."
        git("push", "--", self._remote, f"{commit}:{self._ref}", remedy=remedy)

    def _fetch(self) -> str | None:
        remedy = f"Check the remote {self._remote!r}: add it with `git remote add`, or name another with --remote."
        if self._ref not in self._git("ls-remote", "--", self._remote, self._ref, remedy=remedy).split():
            return None
        self._git("fetch", "--no-tags", "--", self._remote, self._ref, remedy=remedy)
        return self._git("rev-parse", "FETCH_HEAD").strip()

    def _entries_of(self, commit: str) -> dict[str, tuple[str, str]]:
        lines = self._git("ls-tree", "-r", "-z", "--full-tree", commit).split("\0")[:-1]
        described = (line.split("\t", 1) for line in lines)
        return {name: (about.split()[0], about.split()[2]) for about, name in described}


def _years_before(files: Iterable[str]) -> dict[str, str]:
    years = sorted(name[:4] for name in files if name[:4].isdigit() and name[4:] == f"/{RANKING_FILE}")
    return {year: earlier for earlier, year in pairwise(years)}


@contextmanager
def prepare_deployment(site: Path, files: list[str], remote: str, branch: str) -> Iterator[Deployment]:
    if lacking := [name for name in files if not (site / name).is_file()]:
        raise PrefrankError(f"{site} has lost {listing(lacking, 3)} since it was built. Build it again.")
    with TemporaryDirectory() as scratch:
        git = Git({"GIT_INDEX_FILE": str(Path(scratch, "index"))})
        if git.run("check-ref-format", f"refs/heads/{branch}").returncode:
            raise PrefrankError(f"{branch!r} cannot be the name of a branch. Choose another with --branch.")
        if git.run("rev-parse", "--git-dir").returncode:
            # Outside a repository, a remote given by its address still works.
            git("init", "--bare", str(Path(scratch, "git")))
            git = Git(git.environment | {"GIT_DIR": str(Path(scratch, "git"))})
        yield Deployment(git, site.resolve(), files, remote, branch)

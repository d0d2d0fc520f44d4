"""Pushes a built site to a branch, after finding what that would take from readers and from others who use it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from prefrank.config.loading import CONFIG_NAME
from prefrank.errors import PrefrankError, listing
from prefrank.publishing.hosting.git import Blob, Git, Tree
from prefrank.publishing.hosting.limits import oversized
from prefrank.publishing.hosting.losses import Losses, find_losses
from prefrank.publishing.hosting.output import Manifest
from prefrank.publishing.mkdocs.configuring import ASSETS
from prefrank.publishing.mkdocs.settings import MKDOCS_NAMES
from prefrank.results.editions.store import ABOUT

# Every release has given its commits this subject, and knows them again by it.
SUBJECT = "Publish the ranking"
NO_JEKYLL = ".nojekyll"
_SOURCE_NAMES = "|".join(map(re.escape, (CONFIG_NAME, *MKDOCS_NAMES)))
_SOURCE = re.compile(rf"(^|/)({_SOURCE_NAMES}|\d{{4}}/\d+/{re.escape(ABOUT)})$", re.IGNORECASE)
_FILE_MODE = "100644"


@dataclass(frozen=True)
class Branch:
    """The published branch, and which of its files are other people's work. Without a tip it does not exist yet."""

    tip: str | None = None
    files: Tree = field(default_factory=dict)
    is_foreign: bool = False
    """It exists, and has never been deployed to."""
    others: frozenset[str] = frozenset()
    """Someone else has added, changed or removed these files."""

    @property
    def sources(self) -> list[str]:
        """A config that the site itself offers as a download is no source."""
        return sorted(name for name in self.others if name in self.files and _SOURCE.search(name))

    @property
    def lasting(self) -> Tree:
        """These stay unless the site has a file of the same name: the domain, and other people's hidden files."""
        return {
            name: blob
            for name, blob in self.files.items()
            if name in ("CNAME", NO_JEKYLL) or (name.startswith(".") and name in self.others)
        }


def fetch_branch(git: Git, remote: str, ref: str) -> Branch:
    remedy = f"Check the remote {remote!r}: add it with `git remote add`, or name another with --remote."
    if ref not in git("ls-remote", "--", remote, ref, remedy=remedy).split():
        return Branch()
    git("fetch", "--no-tags", "--", remote, ref, remedy=remedy)
    tip = git("rev-parse", "FETCH_HEAD").strip()
    files, deployed = git.tree(tip), _last_deployed(git, tip)
    others = {name for name in files.keys() | deployed.keys() if files.get(name) != deployed.get(name)}
    # A deployment carries these along, so that being in one does not make them ours.
    carried = [name for name in deployed if name == "CNAME" or name.startswith(".")]
    others |= {name for name in carried if _log(git, "-1", tip, "--", f":(top,literal){name}")[0][1] != SUBJECT}
    return Branch(tip, files, not deployed, frozenset(others))


def _last_deployed(git: Git, tip: str) -> Tree:
    """A person may happen on our subject, so the commit must hold one of our sites too."""
    trees = (git.tree(commit) for commit, subject in _log(git, tip, "--") if subject == SUBJECT)
    return next((tree for tree in trees if NO_JEKYLL in tree and f"{ASSETS}/main.js" in tree), {})


def _log(git: Git, *arguments: str) -> list[tuple[str, str]]:
    """Returns commits with their subjects, the latest first."""
    log = git("log", "-z", "--first-parent", "--no-show-signature", "--no-follow", "--format=%H %s", *arguments)
    return [(commit, subject) for commit, _, subject in (line.partition(" ") for line in log.split("\0")[:-1])]


class Deployment:
    def __init__(self, git: Git, site: Path, manifest: Manifest, remote: str, branch: str) -> None:
        self._git, self._manifest, self._remote, self._ref = git, manifest, remote, f"refs/heads/{branch}"
        self.branch = fetch_branch(git, remote, self._ref)
        if sources := self.branch.sources:
            raise PrefrankError(
                f"The branch {branch} holds your sources ({listing(sources, 3)}), which a site would replace. "
                "Choose another with --branch."
            )
        paths = "".join(f"{site / name}\n" for name in manifest.files)
        blobs = git("hash-object", "-w", "--no-filters", "--stdin-paths", given=paths).split()
        self._files = {NO_JEKYLL: Blob(_FILE_MODE, git("hash-object", "-w", "--stdin").strip())} | self.branch.lasting
        self._files |= {name: Blob(_FILE_MODE, blob) for name, blob in zip(manifest.files, blobs, strict=True)}

    @property
    def is_needed(self) -> bool:
        return self._files != self.branch.files

    def undone_work(self) -> list[str]:
        """Lists what would become of the files that someone else added, changed or removed."""
        old, new = self.branch.files, self._files
        return [
            f"{name}: {'deleted' if name not in new else 'replaced' if name in old else 'put back'}"
            for name in sorted(self.branch.others)
            if old.get(name) != new.get(name)
        ]

    def losses(self) -> Losses:
        editions, withdrawn = self._manifest.editions, self._manifest.withdrawn
        return find_losses(self.branch.files, self._files, editions, self._git.text, withdrawn)

    def push(self) -> None:
        git = self._git
        listed = "".join(f"{blob.mode} {blob.id}\t{name}\0" for name, blob in self._files.items())
        git("update-index", "-z", "--index-info", given=listed)
        if git.run("var", "GIT_COMMITTER_IDENT").returncode:
            roles = [f"GIT_{role}_{part}" for role in ("AUTHOR", "COMMITTER") for part in ("NAME", "EMAIL")]
            git = Git(git.environment | dict.fromkeys(roles, "prefrank-site"))
        parents = ["-p", self.branch.tip] if self.branch.tip else []
        commit = git("commit-tree", git("write-tree").strip(), *parents, "-m", SUBJECT).strip()
        remedy = "Nothing was published. Check that you may push there, and run `deploy` again."
        git("push", "--", self._remote, f"{commit}:{self._ref}", remedy=remedy)


@contextmanager
def prepare_deployment(site: Path, manifest: Manifest, remote: str, branch: str) -> Iterator[Deployment]:
    if lacking := [name for name in manifest.files if not (site / name).is_file()]:
        raise PrefrankError(f"{site} has lost {listing(lacking, 3)} since it was built. Build it again.")
    if fault := oversized(site, manifest.files):
        raise PrefrankError(f"Nothing was published. {fault}")
    with TemporaryDirectory() as scratch:
        git = Git({"GIT_INDEX_FILE": str(Path(scratch, "index"))})
        if git.run("check-ref-format", f"refs/heads/{branch}").returncode:
            raise PrefrankError(f"{branch!r} cannot be the name of a branch. Choose another with --branch.")
        if git.run("rev-parse", "--git-dir").returncode:
            # Outside a repository, a remote given by its address still works.
            git("init", "--bare", str(Path(scratch, "git")))
            git = Git(git.environment | {"GIT_DIR": str(Path(scratch, "git"))})
        yield Deployment(git, site.resolve(), manifest, remote, branch)

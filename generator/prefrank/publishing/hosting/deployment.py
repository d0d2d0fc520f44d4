"""Pushes a built site to a branch, after finding what that would take from readers and from others who use it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from prefrank.errors import PrefrankError, listing
from prefrank.publishing.hosting.branch import NO_JEKYLL, SUBJECT, fetch_branch
from prefrank.publishing.hosting.git import Blob, Git
from prefrank.publishing.hosting.limits import require_pushable
from prefrank.publishing.hosting.losses import Losses, find_losses
from prefrank.publishing.hosting.output import Manifest

_FILE_MODE = "100644"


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
    require_pushable(site, manifest)
    with TemporaryDirectory() as scratch:
        git = Git({"GIT_INDEX_FILE": str(Path(scratch, "index"))})
        if git.run("check-ref-format", f"refs/heads/{branch}").returncode:
            raise PrefrankError(f"{branch!r} cannot be the name of a branch. Choose another with --branch.")
        if git.run("rev-parse", "--git-dir").returncode:
            # Outside a repository, a remote given by its address still works.
            git("init", "--bare", str(Path(scratch, "git")))
            git = Git(git.environment | {"GIT_DIR": str(Path(scratch, "git"))})
        yield Deployment(git, site.resolve(), manifest, remote, branch)

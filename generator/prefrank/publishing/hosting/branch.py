"""The published branch, and which of its files are other people's work."""

import re
from dataclasses import dataclass, field

from prefrank.config.loading import CONFIG_NAME
from prefrank.publishing.hosting.git import Git, Tree
from prefrank.publishing.mkdocs.configuring import ASSETS
from prefrank.publishing.mkdocs.settings import MKDOCS_NAMES
from prefrank.results.editions.store import ABOUT

# Every release has given its commits this subject, and knows them again by it.
SUBJECT = "Publish the ranking"
NO_JEKYLL = ".nojekyll"
_SOURCE_NAMES = "|".join(map(re.escape, (CONFIG_NAME, *MKDOCS_NAMES)))
_SOURCE = re.compile(rf"(^|/)({_SOURCE_NAMES}|\d{{4}}/\d+/{re.escape(ABOUT)})$", re.IGNORECASE)


@dataclass(frozen=True)
class Branch:
    """A branch without a tip does not exist yet."""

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

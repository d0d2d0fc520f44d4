"""Asks git about the user's folder, which need not be a repository, and warns of personal data that git would keep."""

import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from prefrank.config.project import Project
from prefrank.config.schema import RowFilter
from prefrank.errors import listing, note
from prefrank.reading.dataset import Dataset
from prefrank.reading.ledger import Fate


def git_output(folder: Path, *arguments: str) -> str:
    """Returns nothing if git is missing or fails."""
    if not shutil.which("git"):
        return ""
    return subprocess.run(["git", *arguments], cwd=folder, capture_output=True).stdout.decode(errors="replace").strip()


def note_personal_files(project: Project, dataset: Dataset) -> None:
    """Warns of the files of rows, the list of those left out, and a config with addresses, if git takes them."""
    if project.config.source.simulated or (dataset.years and all(year.simulated for year in dataset.years)):
        return
    # Next year's export may be passed over for its slightly different name, and holds rows all the same.
    passed_over = [Path(account.sheet) for account in dataset.ledger.accounts if account.left_out == Fate.NOT_MATCHED]
    tracked, unignored = _taken_by_git([*dataset.private_files, *passed_over])
    if tracked:
        note(
            f"Privacy: git tracks {listing(map(str, tracked), 4)}, with applicants' personal data. Run "
            "`git rm --cached` on each, and add it to .gitignore. If it was committed, take it out of git's history "
            "before you push."
        )
    if unignored:
        note(
            f"Privacy: git would add {listing(map(str, unignored), 4)}, with applicants' personal data. Add each, or "
            "its folder, to .gitignore before you commit."
        )
    rules: list[RowFilter] = [*project.config.applications, *project.config.segments.values()]
    filters = (pair for rule in rules for pair in (*rule.keep.items(), *rule.drop.items()))
    columns = {column for column, values in filters if any("@" in value for value in values)}
    if columns and project.config_path and any(_taken_by_git([project.config_path])):
        note(
            f"Privacy: {project.config_path} goes into git, and its filter on {listing(sorted(columns))} holds e-mail "
            "addresses. To leave applicants out, list their IDs in a file that git ignores, and name it with "
            "`exclude_file`."
        )


def _taken_by_git(paths: Iterable[Path]) -> tuple[list[Path], list[Path]]:
    """Returns the files that git tracks, and those that it would add. Each is looked up where it really lies."""
    by_repository: dict[Path, dict[str, Path]] = defaultdict(dict)
    for path in paths:
        real = path.resolve()
        if top := next((folder for folder in real.parents if (folder / ".git").exists()), None):
            by_repository[top][real.relative_to(top).as_posix()] = path
    tracked, unignored = [], []
    for top, files in by_repository.items():
        # Asking by folder keeps the command short, however many files there are.
        folders = {name.rpartition("/")[0] or "." for name in files}
        asking = "--literal-pathspecs", "ls-files", "-z", "-t", "--cached", "--others", "--exclude-standard", "--"
        states = {line[2:]: line[:1] for line in git_output(top, *asking, *folders).split("\0")}
        tracked += [path for name, path in files.items() if states.get(name, "?") != "?"]
        unignored += [path for name, path in files.items() if states.get(name) == "?"]
    return tracked, unignored

"""`init`."""

import re
from collections.abc import Sequence
from pathlib import Path

from prefrank.commands.console import tell
from prefrank.commands.drafting.draft import draft_config
from prefrank.commands.drafting.for_readers import FOLLOW_FILE, guess_for_readers
from prefrank.commands.drafting.trial import show_understanding, try_draft
from prefrank.commands.git import git_output
from prefrank.errors import listing, note
from prefrank.reading.files.formats import ENDINGS

_MKDOCS = """\
# The site's name, address and look. Your own pages and logo go in docs/, beside this file.
site_name: The applicants' ranking
{address}
theme:
  name: material
  language: en # or es, hu
  # logo: logo.png
  # palette:
  #   primary: teal
"""


def start_project(data: Sequence[Path], config: Path) -> None:
    folder = config.parent
    draft = draft_config(data, folder)
    folder.mkdir(parents=True, exist_ok=True)
    dataset, rejection = try_draft(draft.text, config)
    if dataset and not rejection:
        draft = draft.with_settings(*guess_for_readers(dataset))
    ignored = _ignored(draft.files, folder)
    if not _create(config, draft.text):
        tell("The new draft is printed instead.")
        print(draft.text)
    _create(folder / "mkdocs.yml", _MKDOCS.format(address=_address_line(folder)))
    if not _create(folder / ".gitignore", "# Applicants' rows are personal data.\n" + "\n".join(ignored) + "\n"):
        present = (folder / ".gitignore").read_text(encoding="utf-8", errors="replace").split()
        if lacking := [line for line in ignored if line not in present]:
            note(f"To keep the applicants' files out of git, add these lines to .gitignore: {' '.join(lacking)}")
    if tracked := [str(path) for path in draft.files if git_output(path.parent, "ls-files", "--", path.name)]:
        note(f"git already tracks {listing(tracked, 3)}. Take personal data out of its history before you push.")
    if dataset:
        show_understanding(dataset)
    for doubt in draft.doubts:
        tell(doubt, "Unsure: ", "yellow")
    if rejection:
        note(f"`check` will reject this draft until the following is mended.\n{rejection}")
    tell(f"Read {config}, then run `prefrank-site check`" + ("." if config == Path("prefrank.toml") else " there."))


def _create(path: Path, text: str) -> bool:
    try:
        with path.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except FileExistsError:
        tell(f"{path} exists already, and was left as it is.")
        return False
    tell(f"Wrote {path}.")
    return True


def _ignored(files: Sequence[Path], folder: Path) -> list[str]:
    """Lists every kind of data file, so that next year's export is covered too, and any other file that was read."""
    endings = [*ENDINGS, ".gz", ".zip"]
    lines = [f"*{ending}" for ending in endings]
    for path in files:
        if path.suffix not in endings and path.resolve().is_relative_to(folder.resolve()):
            relative = path.resolve().relative_to(folder.resolve()).as_posix()
            lines.append("/" + re.sub(r"([*?\[\\ ])", r"\\\1", relative))
    # These are public, and a build needs them.
    public = ["!/editions/**", f"!/{FOLLOW_FILE}", "!/docs/.well-known/*.txt"]
    return [*lines, *public, "/site/", ".prefrank/"]


def _address_line(folder: Path) -> str:
    found = re.search(
        r"github\.com[:/]([\w-]+)/([\w.-]+?)(?:\.git)?/?$", git_output(folder, "remote", "get-url", "origin")
    )
    if not found:
        return "# site_url: https://NAME.github.io/REPOSITORY/"
    host = f"{found[1].lower()}.github.io"
    return f"site_url: https://{host}/" + ("" if found[2].lower() == host else f"{found[2]}/")

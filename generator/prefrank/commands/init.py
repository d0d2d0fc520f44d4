"""`init`: drafts a config with the analyst, and writes the files that a new project starts with."""

import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from prefrank.commands.console import tell
from prefrank.commands.drafting.config_text import config_text
from prefrank.commands.drafting.dialogue import converse
from prefrank.commands.drafting.draft import draft_config
from prefrank.commands.drafting.for_readers import FOLLOW_FILE
from prefrank.commands.drafting.guesses import parse_answers
from prefrank.commands.drafting.new_years import show_new_years
from prefrank.commands.drafting.sheets import data_files
from prefrank.commands.drafting.showing import show_doubts, show_understanding
from prefrank.commands.git import git_output
from prefrank.config.loading import load_config
from prefrank.errors import PrefrankError, listing, note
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


def start_project(data: Sequence[Path], config: Path, options: Sequence[str] = (), yes: bool = False) -> None:
    answers, folder = parse_answers(options), config.parent
    is_asking = not yes and all(
        stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr)
    )
    if config.exists():
        show_new_years(data, config, answers)
    else:
        if is_asking:
            draft, settled = converse(partial(draft_config, data, config), answers)
        else:
            draft, settled = draft_config(data, config, answers), set()
            show_understanding(draft.dataset, draft.runs)
            show_doubts(draft.runs, draft.dataset, draft.doubts)
        for message in draft.notes:
            note(message)
        folder.mkdir(parents=True, exist_ok=True)
        _create(config, config_text(draft.sections, settled))
    files = list(dict.fromkeys(file.path for path in data for file in data_files(path)))
    _create(folder / "mkdocs.yml", _MKDOCS.format(address=_address_line(folder)))
    ignored = _ignored(data, files, config)
    if not _create(folder / ".gitignore", "# Applicants' rows are personal data.\n" + "\n".join(ignored) + "\n"):
        present = (folder / ".gitignore").read_text(encoding="utf-8", errors="replace").splitlines()
        if lacking := [line for line in ignored if line not in present]:
            note("To keep the applicants' files out of git, add these lines to .gitignore:\n" + "\n".join(lacking))
    if tracked := [str(path) for path in files if git_output(path.parent, "ls-files", "--", path.name)]:
        note(f"git already tracks {listing(tracked, 3)}. Take personal data out of its history before you push.")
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


def _ignored(data: Sequence[Path], files: Sequence[Path], config: Path) -> list[str]:
    """Ignores the data by its place, and every kind of data file in any letter case, so next year's is covered too."""
    home, endings = config.parent.resolve(), [*ENDINGS, ".gz", ".zip"]
    kinds = ["*" + re.sub("[a-z]", lambda letter: f"[{letter[0]}{letter[0].upper()}]", ending) for ending in endings]
    public = ["/editions/**", f"/{FOLLOW_FILE}", "/docs/robots.txt", "/docs/.well-known/*.txt"]
    folders = [(path if path.is_dir() else path.parent).resolve() for path in data]
    private = [folder for folder in folders if not folder.is_relative_to(home / "docs")]
    private += [path.parent.resolve() / path.name for path in files if path.suffix.lower() not in endings]
    with suppress(PrefrankError):
        settings = load_config(config)
        if settings.exclude_file and not settings.exclude_file.lower().endswith(tuple(endings)):
            private.append((home / settings.exclude_file).resolve())
        public += [f"/{settings.follow_file}"] if settings.follow_file else []
    places = (path.relative_to(home).as_posix() for path in private if home in path.parents)
    lines = [
        *kinds,
        *(f"!{pattern}" for pattern in public),
        *("/" + re.sub(r"([*?\[\\ ])", r"\\\1", p) for p in places),
    ]
    return [*dict.fromkeys(lines), "/site/", ".prefrank/"]


def _address_line(folder: Path) -> str:
    found = re.search(
        r"github\.com[:/]([\w-]+)/([\w.-]+?)(?:\.git)?/?$", git_output(folder, "remote", "get-url", "origin")
    )
    if not found:
        return "# site_url: https://NAME.github.io/REPOSITORY/"
    host = f"{found[1].lower()}.github.io"
    return f"site_url: https://{host}/" + ("" if found[2].lower() == host else f"{found[2]}/")

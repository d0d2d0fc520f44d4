"""Looks at the files, and spells the guesses as a commented `prefrank.toml`."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from prefrank.commands.drafting.guesses import Guess, Guesses
from prefrank.commands.drafting.runs import Run, align, file_patterns, find_runs, no_lists_in
from prefrank.config.follow_file import is_follow_header
from prefrank.config.schema import Applications, FileSettings
from prefrank.errors import PrefrankError, listing, note
from prefrank.reading.files.finding import DataFile, files_at, is_archive
from prefrank.reading.files.formats import ENDINGS, open_sheets
from prefrank.reading.files.sheet import Sheet, Wanted
from prefrank.reading.inputs import recognise
from prefrank.spelling import years_in

Sections = list[tuple[str, Guesses]]

_OUR_FOLDERS = ("site", "editions")
_HEAD = """\
# How to read the data, and what to rank. Lines marked UNSURE are guesses for you to confirm.
# `prefrank-site check` shows what these settings read; docs/config.md in prefrank-site lists every key.
"""
_SOURCE = """
[source] # shown on the site, and in every citation
# name = "The admission agency"
# url = "https://example.org/"
# licence = "CC BY 4.0"
# caveats = ["Only the main round is counted."]
"""


@dataclass(frozen=True)
class Draft:
    top: Guesses
    sections: Sections
    files: list[Path]

    @property
    def text(self) -> str:
        return (
            _HEAD + "".join(_section(title, guesses) for title, guesses in [("", self.top), *self.sections]) + _SOURCE
        )

    @property
    def doubts(self) -> list[str]:
        guesses = (
            item for section in [self.top, *(guesses for _, guesses in self.sections)] for item in section.items()
        )
        return list(dict.fromkeys(f"{key} = {toml_value(g.value)}: {g.doubt}." for key, g in guesses if g.doubt))

    def with_settings(self, top: Guesses, sections: Sections) -> "Draft":
        return Draft(self.top | top, [*self.sections, *sections], self.files)


def draft_config(data: Sequence[Path], config_folder: Path) -> Draft:
    files = [file for path in data for file in _data_files(path)]
    root = Path(os.path.commonpath([(path if path.is_dir() else path.parent).resolve() for path in data]))
    sheets = [sheet for file in files for sheet in _sheets(file, alone=len(files) == 1)]
    sheets = [sheet for sheet in sheets if not is_follow_header(sheet.header)]
    if not sheets:
        raise PrefrankError(f"{listing(map(str, data))} holds no file of a format in docs/input.md. Check the path.")
    complete = [sheet for sheet in sheets if sheet.describes_itself]
    sections = _sections([sheet for sheet in sheets if sheet not in complete], complete, root)
    far_away = data[0].is_absolute() and not root.is_relative_to(config_folder.resolve())
    folder = root if far_away else Path(os.path.relpath(root, config_folder.resolve()))
    top = {
        "data": Guess(folder.as_posix(), "the folder with the files"),
        "min_applicants": Guess(10, "an object that fewer applicants compared gets no rank and no figures"),
        "round_counts_to": Guess(
            5, "published counts are rounded and scores cut short, so that neither gives a list away"
        ),
    }
    return Draft(top, sections, list(dict.fromkeys(file.path for file in files)))


def _data_files(path: Path) -> list[DataFile]:
    """Returns a folder's files, and those of the folders in it that name a year; or of all, if it has none itself."""
    if not path.is_dir() and not is_archive(path):
        return files_at(path)
    found = [file for file in files_at(path) if file.suffix in ENDINGS]
    children = sorted(child for child in path.glob("[!.]*") if child.is_dir() and child.name not in _OUR_FOLDERS)
    return found + [file for child in children if years_in(child.name) or not found for file in _data_files(child)]


def _sheets(file: DataFile, alone: bool) -> list[Sheet]:
    try:
        return [recognise(sheet, Applications()) for sheet in open_sheets(file, FileSettings(), Wanted())]
    except PrefrankError as error:
        if alone:
            raise
        note(f"{error} It was left out.")
        return []


def _sections(sheets: Sequence[Sheet], complete: Sequence[Sheet], root: Path) -> Sections:
    """`complete` are matrices and PrefLib files, which describe themselves."""
    runs = find_runs(sheets, root)
    if not runs and complete:
        return [("[applications]", {"files": Guess(file_patterns(complete, root), "these files describe themselves")})]
    if not runs:
        raise no_lists_in(sheets[0])
    latest = runs[0]
    latest.applications["files"] = Guess(file_patterns([*latest.sheets, *complete], root), "the applications")
    for run in runs[1:]:
        align(run, latest)
    sections = [
        *_entries("applications", runs, [run.applications for run in runs]),
        *_entries("lookups", runs, [run.lookup for run in runs]),
    ]
    for number, (level, guesses) in enumerate(latest.levels.items()):
        sections.append((f"[levels.{level}]" + ("" if number else " # the first level is the main one"), guesses))
    return sections


def _entries(section: str, runs: Sequence[Run], settings: Sequence[Guesses]) -> Iterator[tuple[str, Guesses]]:
    """What all runs share is said once. Each run that differs from that gets an entry for its years."""
    filled = [guesses for guesses in settings if guesses]
    shared = {
        key: guess
        for key, guess in (filled[0] if filled else {}).items()
        if all(key in other and other[key].value == guess.value for other in filled)
    }
    if all(guesses.keys() == shared.keys() for guesses in settings):
        yield from [("[[lookups]]" if section == "lookups" else f"[{section}]", shared)] if shared else []
        return
    name = {"name": Guess("offer", "entries with one name are one lookup")} if section == "lookups" else {}
    if shared and len(filled) == len(settings):
        yield f"[[{section}]] # what the years share", name | shared
    else:
        shared = {}
    for run, guesses in reversed(list(zip(runs, settings, strict=True))):
        if guesses:
            own = {key: guess for key, guess in guesses.items() if key not in shared}
            yield f"[[{section}]]", name | {"years": Guess(_years(run, runs), "the years that are written so")} | own


def _years(run: Run, runs: Sequence[Run]) -> object:
    """The latest run stays open, so that next year's file is read like this year's."""
    first, last = run.years[0], run.years[-1]
    others = [year for other in runs if other is not run for year in other.years]
    if any(first < year < last for year in others):
        return run.years
    return f"{first}-" if last > max(others) else first if first == last else f"{first}-{last}"


def _section(title: str, guesses: Guesses) -> str:
    lines = ["", title] if title else [""]
    for key, guess in guesses.items():
        if guess.doubt:
            lines.append(f"# UNSURE: {guess.doubt}.")
        lines.append(f"{'' if guess.active else '# '}{_toml_key(key)} = {toml_value(guess.value)} # {guess.meaning}")
    return "\n".join(lines) + "\n"


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z_]+", key) else toml_value(key)


def toml_value(value: object) -> str:
    """JSON's strings, numbers and lists are TOML too."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_value(key)} = {toml_value(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

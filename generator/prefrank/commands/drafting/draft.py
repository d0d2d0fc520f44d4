"""Looks at the files, and spells the guesses as a commented `prefrank.toml`."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import cast

from prefrank.commands.drafting.levels import Link, guess_levels, guess_link
from prefrank.commands.drafting.samples import Sample, hints_at
from prefrank.commands.drafting.shapes import Guess, Shape, guess_shape
from prefrank.config.schema import Applications, FileSettings
from prefrank.errors import PrefrankError, listing, note
from prefrank.reading.files.finding import DataFile, files_at
from prefrank.reading.files.formats import ENDINGS, open_sheets
from prefrank.reading.files.sheet import ColumnName, Sheet, Wanted
from prefrank.reading.inputs import recognise
from prefrank.spelling import YEAR_PLACEHOLDER, years_in

Sections = dict[str, dict[str, Guess]]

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
    text: str
    doubts: list[str]
    files: list[Path]


def draft_config(data: Sequence[Path], config_folder: Path) -> Draft:
    files = [file for path in data for file in _data_files(path)]
    root = Path(os.path.commonpath([(path if path.is_dir() else path.parent).resolve() for path in data]))
    sheets = [sheet for file in files for sheet in _tables(file, alone=len(files) == 1)]
    if not sheets:
        raise PrefrankError(
            f"{listing(map(str, data))} holds no CSV, Parquet, workbook or PrefLib file. Check the path."
        )
    complete = [sheet for sheet in sheets if sheet.describes_itself]
    sections = _guess_sections([sheet for sheet in sheets if sheet not in complete], complete, root)
    far_away = data[0].is_absolute() and not root.is_relative_to(config_folder.resolve())
    folder = root if far_away else Path(os.path.relpath(root, config_folder.resolve()))
    top = {
        "data": Guess(folder.as_posix(), "the folder with the files"),
        "min_applicants": Guess(10, "an object that fewer applicants compared gets no rank and no figures"),
        "round_counts_to": Guess(5, "round every published count", active=False),
    }
    sections = {"": top} | sections
    doubts = [
        f"{key} = {toml_value(g.value)}: {g.doubt}." for s in sections.values() for key, g in s.items() if g.doubt
    ]
    text = _HEAD + "".join(_section(title, guesses) for title, guesses in sections.items()) + _SOURCE
    return Draft(text, doubts, list(dict.fromkeys(file.path for file in files)))


def _data_files(path: Path) -> list[DataFile]:
    """A folder's own files; if it has none, those of the folders in it, as when each year is unpacked apart."""
    if not path.is_dir() and path.suffix.lower() != ".zip":
        return files_at(path)
    found = [file for file in files_at(path) if file.suffix in ENDINGS]
    children = sorted(child for child in path.glob("[!.]*") if child.is_dir())
    return found or [file for child in children for file in _data_files(child)]


def _tables(file: DataFile, alone: bool) -> list[Sheet]:
    try:
        return [recognise(sheet, Applications()) for sheet in open_sheets(file, FileSettings(), Wanted())]
    except PrefrankError as error:
        if alone:
            raise
        note(f"{error} It was left out.")
        return []


def _guess_sections(sheets: Sequence[Sheet], complete: Sequence[Sheet], root: Path) -> Sections:
    """`complete` are matrices and PrefLib files, which describe themselves."""
    # One sheet speaks for those that differ from it only in the year of their name.
    kinds: dict[tuple[str, str], list[Sheet]] = {}
    for sheet in sheets:
        kinds.setdefault((_pattern(sheet, root), re.sub(r"\d{4}", "", sheet.title or "")), []).append(sheet)
    latest = max((sheet.named_year() or 0 for sheet in sheets), default=0)
    speakers = [min(kind, key=lambda table: sheet.named_year() != latest) for kind in kinds.values()]
    samples = sorted(map(Sample, speakers), key=lambda sample: -sample.rows)
    for sample in samples:
        others = [o for o in samples if o.sheet.header != sample.sheet.header and o.rows <= 2 * sample.rows]
        if shape := guess_shape(sample, others):
            break
    else:
        if complete:
            return {"[applications]": {"files": Guess(_patterns(complete, root), "these files describe themselves")}}
        raise PrefrankError(
            f"{samples[0].sheet.label}: no lists were recognised among {listing(samples[0].sheet.header, 12)}. They "
            "need an ID and a position in each row, or numbered choice columns. docs/config.md shows both forms."
        )
    names = [guess.value for key, guess in shape.guesses.items() if key in ("applicant", "position", "choices")]
    alike = [sheet for sheet in sheets if all(sheet.has(cast("ColumnName", name)) for name in names)]
    sections = {
        "[applications]": {"files": Guess(_patterns([*alike, *complete], root), "the applications")} | shape.guesses
    }
    link = guess_link(shape, [other for other in others if other.sheet not in alike])
    if link:
        sections["[[lookups]]"] = _lookup(link, shape, sheets, root)
    for number, (level, guesses) in enumerate(guess_levels(shape, link).items()):
        sections[f"[levels.{level}]" + ("" if number else " # the first level is the main one")] = guesses
    return sections


def _lookup(link: Link, shape: Shape, sheets: Sequence[Sheet], root: Path) -> dict[str, Guess]:
    columns = [link.key.name, *(column.name for column in link.lookup.columns[:3])]
    alike = [sheet for sheet in sheets if all(map(sheet.has, columns))]
    guesses = {"files": Guess(_patterns(alike, root), "describes what was chosen")}
    if titles := sorted({sheet.title for sheet in alike if sheet.title}):
        guesses["sheet"] = Guess(titles[0] if len(titles) == 1 else _common_start(titles) + "*", "its sheet")
    doubt = None if link.coverage == 1 else f"it has only {link.coverage:.1%} of the codes that were chosen"
    guesses["key"] = Guess(link.key.name, "its column with the chosen code", doubt)
    if "choices" not in shape.guesses and link.chosen.name != link.key.name:
        guesses["matches"] = Guess(link.chosen.name, "the same code in the applications")
    years = (c for c in link.lookup.columns if hints_at("year", c.name) and all(map(years_in, c.keys)))
    if year := next(years, None):
        guesses["year"] = Guess(year.name, "its column with the year that a row holds for")
    return guesses


def _common_start(names: Sequence[str]) -> str:
    return "".join(
        letters[0] for letters in takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    )


def _pattern(sheet: Sheet, root: Path) -> str:
    assert sheet.file is not None
    path = sheet.file.path
    name = (path.parent.resolve() / path.name).relative_to(root).as_posix()
    folder, slash, name = (sheet.file.name if sheet.file.member else name).rpartition("/")
    if len(years := years_in(name)) == 1:
        name = name.replace(str(years[0]), YEAR_PLACEHOLDER, 1)
    return ("**/" if slash and years_in(folder) else folder + slash) + name


def _patterns(sheets: Sequence[Sheet], root: Path) -> str | list[str]:
    found = [_pattern(sheet, root) for sheet in sheets]
    patterns = list(dict.fromkeys(name for pattern in found for name in (pattern.removesuffix(".gz"), pattern)))
    return patterns[0] if len(patterns) == 1 else patterns


def _section(title: str, guesses: dict[str, Guess]) -> str:
    lines = ["", title] if title else [""]
    for key, guess in guesses.items():
        if guess.doubt:
            lines.append(f"# UNSURE: {guess.doubt}.")
        lines.append(f"{'' if guess.active else '# '}{key} = {toml_value(guess.value)} # {guess.meaning}")
    return "\n".join(lines) + "\n"


def toml_value(value: object) -> str:
    """JSON's strings, numbers and lists are TOML too."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_value(key)} = {toml_value(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

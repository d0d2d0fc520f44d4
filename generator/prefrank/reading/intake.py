"""Decides which files and sheets hold the lists and the lookups, and accounts for those that hold neither."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from pathlib import Path

from prefrank.config.project import Project
from prefrank.config.schema import Applications, Config, Lookup, RowFilter
from prefrank.errors import PrefrankError, listing
from prefrank.reading.files.finding import DataFile, files_at, find_files, is_archive, match_name
from prefrank.reading.files.formats import ENDINGS, all_sheets, open_sheets
from prefrank.reading.files.matrix import MatrixSheet, as_matrix
from prefrank.reading.files.sheet import Sheet, Wanted
from prefrank.reading.layouts import LAYOUTS
from prefrank.reading.ledger import Account, Fate, Remark, advice
from prefrank.reading.lookups import LookupFiles
from prefrank.reading.plan import PLAIN_LEVELS

_PLAIN_COLUMNS = ("year", "applicant", "position", "code", *PLAIN_LEVELS)


@dataclass(frozen=True)
class LeftOut:
    """A sheet that is not read, and why."""

    sheet: Sheet
    fate: Fate
    cause: str = ""

    def account(self, counts_rows: bool, year: int | None = None) -> Account:
        try:
            rows = self.sheet.count_rows() if counts_rows else None
        except PrefrankError:  # What is not read need not be sound.
            rows = None
        return Account(self.sheet.label, year, rows, left_out=self.fate)

    def remarks(self, titles_read: Sequence[str]) -> Iterator[Remark]:
        """Nothing is said of a sheet that the config leaves out, or of a cover with a few lines."""
        sheet = self.sheet
        named = {"sheet": [*titles_read, sheet.title]}
        if self.fate == Fate.HIDDEN and sheet.file:
            yield Remark(
                f"{sheet.file.label}: the hidden sheet {sheet.title!r} was left out. To read it, {advice(named)}.",
                "acted",
                (named,),
            )
        elif self.cause:
            yield Remark(self.cause)
        elif self.fate == Fate.NO_LISTS and len(sheet.head) > (1 if len(sheet.header) > 1 else 10):
            yield Remark(
                f"{sheet.label} was left out: it lacks the columns of the lists. If it holds lists under other "
                "headers, give its year an [[applications]] entry with `years`, `sheet` and those columns. If it "
                f"holds none, {advice({'sheet': list(titles_read)})}."
            )


def application_files(project: Project, settings: Applications) -> dict[DataFile, bool]:
    """Returns each file, and whether the user pointed at it rather than at its folder."""
    ours = [path.resolve() for path in (project.editions, project.follow_file, project.exclude_file) if path]

    def is_ours(path: Path) -> bool:
        """A pattern such as `**/*.csv` would catch the editions too."""
        resolved = path.resolve()
        return resolved in ours or (resolved.is_relative_to(ours[0]) and (path.parent / "edition.json").exists())

    return {file: certain for file, certain in _application_files(project, settings) if not is_ours(file.path)}


def application_sheets(
    file: DataFile, is_certain: bool, settings: Applications, config: Config
) -> tuple[list[Sheet], list[LeftOut]]:
    """Returns the sheets to read. One that should hold lists but lacks a column is among them, to be reported."""
    wanted = _wanted(settings, config)
    every = all_sheets(file, settings, wanted)
    opened = [sheet for sheet in every if not sheet.left_out]
    if not settings.sheet:
        opened = wanted.richest([sheet for sheet in opened if not _is_legend(sheet, wanted)] or opened)
    found = {sheet: recognise(sheet, settings) for sheet in opened}
    found = {sheet: one for sheet, one in found.items() if isinstance(one, MatrixSheet)} or found
    usable = [one for one in found.values() if one.describes_itself or _has_lists(one, settings)]
    applicant, cause = settings.applicant or "applicant", ""
    if not (is_certain or usable or any(sheet.has(applicant) for sheet in found)):
        sought = [applicant, LAYOUTS[settings.layout].sought(settings)]
        found = {}
        cause = (
            f"{file.label} was left out: it has neither of the columns {listing(sought)}. If it holds lists, give its "
            "year an [[applications]] entry with its own columns. If not, name the others with `files`."
        )
    elif not is_certain and all(_is_legend(sheet, wanted) and _names_run_down(sheet, wanted) for sheet in found):
        found, cause = {}, f"{file.label} was left out: it describes the columns. To read it, name it in `files`."
    # A workbook may hold a lookup beside the lists, which has an account of its own.
    lookups = [sheet for sheet in every if usable and sheet not in usable and _is_lookup(sheet, config)]
    left_out = [LeftOut(s, s.left_out or Fate.NO_LISTS, cause) for s in every if s not in [*found, *lookups]]
    return [one for one in found.values() if one not in lookups], left_out


def recognise(sheet: Sheet, settings: Applications) -> Sheet:
    """Returns the sheet itself, or the preference matrix that it holds."""
    holds_lists = sheet.describes_itself or _has_lists(sheet, settings)
    return sheet if holds_lists else as_matrix(sheet, settings) or sheet


def nothing_found(project: Project) -> PrefrankError:
    where = ", ".join("this folder" if path == Path() else str(path) for path in project.data)
    if patterns := [pattern for run in project.config.application_runs for pattern in run.files or ()]:
        return PrefrankError(
            f"No file in {where} matches files = {listing(dict.fromkeys(patterns))}. "
            "Give the folder with the data as DATA, or correct the pattern."
        )
    return PrefrankError(f"No applications were found in {where}. Name the files, or run `prefrank-site init` on them.")


def near_misses(project: Project, matched: Sequence[DataFile]) -> Iterator[tuple[Account, Remark]]:
    """Next year's file often comes with a slightly different name."""
    names = [file.name for file in matched]
    if not any(run.files for run in project.config.application_runs):
        return
    known = {*names, project.exclude_file and project.exclude_file.name}
    others = [path for folder in project.data for path in folder.glob("[!.~]*") if path.is_file()]
    for file in map(DataFile, sorted(path for path in others if path.name not in known)):
        is_data = file.suffix in ENDINGS and not match_name(file, _lookup_patterns(project.config))
        for alike in get_close_matches(file.name, names, n=1, cutoff=0.7) if is_data else ():
            remark = Remark(f"{file.label} was left out, though it looks like {alike}. Widen `files` in prefrank.toml.")
            yield Account(file.label, None, None, left_out=Fate.NOT_MATCHED), remark


def lookups_of(project: Project) -> list[LookupFiles]:
    return [LookupFiles(lookup, partial(_lookup_sheets, project, lookup)) for lookup in project.config.lookup_runs]


def _has_lists(sheet: Sheet, settings: Applications) -> bool:
    return bool(LAYOUTS[settings.layout](sheet, settings).indexes())


def _is_legend(sheet: Sheet, wanted: Wanted) -> bool:
    """A code book has a row for each column, and one of those rows passes for a header with one wanted name."""
    if not sheet.head or sum(wanted.count_in([name]) > 0 for name in sheet.header) != 1:
        return False
    width = len(list(filter(str.strip, sheet.header)))
    return _names_run_down(sheet, wanted) or (
        width > 1 and any(len(list(filter(str.strip, row))) >= width for row in sheet.above)
    )


def _names_run_down(sheet: Sheet, wanted: Wanted) -> bool:
    index, name = next((index, name) for index, name in enumerate(sheet.header) if wanted.count_in([name]))
    return wanted.count_in([row[index] for row in sheet.head if len(row) > index and row[index] != name]) > 0


def _is_lookup(sheet: Sheet, config: Config) -> bool:
    lookups = (lookup for lookup in config.lookup_runs if sheet.file and match_name(sheet.file, lookup.files))
    return any(all(map(sheet.has, lookup.key)) for lookup in lookups)


def _application_files(project: Project, settings: Applications) -> Iterator[tuple[DataFile, bool]]:
    patterns, config = settings.files or [], project.config
    of_other_runs = [pattern for run in config.application_runs for pattern in run.files or ()]
    for path in project.data:
        if patterns and _holds_files(path):
            yield from ((file, True) for file in find_files(path, patterns))
            continue
        not_ours = [*_lookup_patterns(config), *of_other_runs]
        files = [file for file in files_at(path) if match_name(file, patterns) or not match_name(file, not_ours)]
        if _holds_files(path):
            files = [file for file in files if file.suffix in ENDINGS]
        yield from ((match_name(file, patterns) or file, len(files) == 1) for file in files)


def _lookup_patterns(config: Config) -> list[str]:
    return [pattern for lookup in config.lookup_runs for pattern in lookup.files]


def _lookup_sheets(project: Project, lookup: Lookup) -> list[Sheet]:
    levels = project.config.levels
    named = [
        name
        for level in levels.values()
        for name in (*(level.code or ()), level.name, level.field, *level.show.values())
        if name
    ]
    plain = ["year", "name", "field", *(level + end for level in (*levels, *PLAIN_LEVELS) for end in ("", "_name"))]
    keys = [lookup.derive[key].column if key in lookup.derive else key for key in lookup.key]
    wanted = Wanted(
        tuple({*keys, *(name.removeprefix(lookup.prefix) for name in named), *plain}), _filtered_values(project.config)
    )
    sheets: list[Sheet] = []
    unfit: list[Sheet] = []
    failures: list[PrefrankError] = []
    for file in _lookup_files(project, lookup):
        # The entries of one lookup may share their `files`, of which those of other years need not fit this one.
        is_foreign = file.named_year is not None and not lookup.covers(file.named_year)
        try:
            opened = open_sheets(file, lookup, wanted)
        except PrefrankError as error:
            if not is_foreign:
                raise
            failures.append(error)
            continue
        fitting = [sheet for sheet in opened if all(map(sheet.has, keys))]
        sheets += fitting or ([] if is_foreign else opened)
        unfit += opened
    if not (sheets or unfit):
        raise failures[0]
    return sheets or unfit


def _lookup_files(project: Project, lookup: Lookup) -> list[DataFile]:
    given = [path if _holds_files(path) else path.parent for path in project.data]
    for roots in (given, [project.folder], [project.folder / (project.config.data or "")]):
        if files := [file for root in dict.fromkeys(roots) for file in find_files(root, lookup.files)]:
            return files
    raise PrefrankError(
        f"No file in {', '.join(dict.fromkeys(map(str, [*given, project.folder])))} matches the lookup "
        f"files = {listing(lookup.files)}. Put it there, or correct the pattern."
    )


def _holds_files(path: Path) -> bool:
    return path.is_dir() or is_archive(path)


def _wanted(settings: Applications, config: Config) -> Wanted:
    sought = LAYOUTS[settings.layout].sought(settings)
    codes = [column for level in config.levels.values() for column in level.code or []]
    keys = [column for lookup in config.lookup_runs for column in lookup.matches or lookup.key]
    single = [settings.applicant, settings.year, settings.financing, settings.count]
    names = [*(sought if isinstance(sought, tuple) else [sought]), *codes, *keys, *settings.filter_columns]
    return Wanted(
        tuple({*names, *(name for name in single if isinstance(name, str)), *_PLAIN_COLUMNS}), _filtered_values(config)
    )


def _filtered_values(config: Config) -> tuple[tuple[str, str], ...]:
    sections: list[RowFilter] = [*config.application_runs, *config.segments.values()]
    rules = [rule for section in sections for rule in (section.keep, section.drop)]
    return tuple((column, value) for rule in rules for column, values in rule.items() for value in values)

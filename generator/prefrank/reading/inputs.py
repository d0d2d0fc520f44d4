"""Decides which of the given files hold applications, and which hold lookups."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import partial
from pathlib import Path

from prefrank.config.project import Project
from prefrank.config.schema import Applications, Config, Lookup
from prefrank.errors import PrefrankError, listing, note
from prefrank.reading.files.finding import DataFile, files_at, find_files, is_archive, match_name
from prefrank.reading.files.formats import ENDINGS, open_sheets
from prefrank.reading.files.matrix import MatrixSheet, as_matrix
from prefrank.reading.files.sheet import Sheet, Wanted
from prefrank.reading.layouts import LAYOUTS
from prefrank.reading.lookups import LookupFiles
from prefrank.reading.planning import PLAIN_LEVELS

_PLAIN_COLUMNS = ("year", "applicant", "position", "code", *PLAIN_LEVELS)


def application_files(project: Project, settings: Applications) -> dict[DataFile, bool]:
    """Returns each file, and whether the user pointed at it rather than at its folder."""
    ours = [path.resolve() for path in (project.editions, project.follow_file) if path]

    def is_ours(path: Path) -> bool:
        """A pattern such as `**/*.csv` would catch the editions too."""
        resolved = path.resolve()
        return resolved in ours or (resolved.is_relative_to(ours[0]) and (path.parent / "edition.json").exists())

    return {file: certain for file, certain in _application_files(project, settings) if not is_ours(file.path)}


def application_sheets(file: DataFile, is_certain: bool, settings: Applications, config: Config) -> list[Sheet]:
    opened = open_sheets(file, settings, _wanted(settings, config))
    found = [recognise(sheet, settings) for sheet in opened]
    found = [sheet for sheet in found if isinstance(sheet, MatrixSheet)] or found
    usable = [sheet for sheet in found if sheet.describes_itself or _has_lists(sheet, settings)]
    if is_certain or usable or any(sheet.has(settings.applicant or "applicant") for sheet in found):
        # A workbook may hold a lookup beside the lists.
        return [sheet for sheet in found if sheet in usable or not usable or not _is_lookup(sheet, config)]
    sought = [settings.applicant or "applicant", LAYOUTS[settings.layout].sought(settings)]
    note(f"{file.label} was left out: it has neither of the columns {listing(sought)}.")
    return []


def recognise(sheet: Sheet, settings: Applications) -> Sheet:
    """Returns the sheet itself, or the preference matrix that it holds."""
    holds_lists = sheet.describes_itself or _has_lists(sheet, settings)
    return sheet if holds_lists else as_matrix(sheet, settings.decimal) or sheet


def nothing_found(project: Project) -> PrefrankError:
    where = ", ".join("this folder" if path == Path() else str(path) for path in project.data)
    if patterns := [pattern for run in project.config.application_runs for pattern in run.files or ()]:
        return PrefrankError(
            f"No file in {where} matches files = {listing(dict.fromkeys(patterns))}. "
            "Give the folder with the data as DATA, or correct the pattern."
        )
    return PrefrankError(f"No applications were found in {where}. Name the files, or run `prefrank-site init` on them.")


def note_near_misses(project: Project, matched: Sequence[DataFile]) -> None:
    """Next year's file often comes with a slightly different name."""
    names = [file.name for file in matched]
    if not any(run.files for run in project.config.application_runs):
        return
    others = [path for folder in project.data for path in folder.glob("[!.~]*") if path.is_file()]
    for file in map(DataFile, sorted(path for path in others if path.name not in names)):
        alike = get_close_matches(file.name, names, n=1, cutoff=0.7)
        if alike and file.suffix in ENDINGS and not match_name(file, _lookup_patterns(project.config)):
            note(f"{file.label} was left out, though it looks like {alike[0]}. Widen `files` in prefrank.toml.")


def lookups_of(project: Project) -> list[LookupFiles]:
    return [LookupFiles(lookup, partial(_lookup_sheets, project, lookup)) for lookup in project.config.lookup_runs]


def _has_lists(sheet: Sheet, settings: Applications) -> bool:
    return bool(LAYOUTS[settings.layout](sheet, settings).indexes())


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
    wanted = Wanted(tuple({*keys, *(name.removeprefix(lookup.prefix) for name in named), *plain}))
    sheets: list[Sheet] = []
    for file in _lookup_files(project, lookup):
        opened = open_sheets(file, lookup, wanted)
        sheets += [sheet for sheet in opened if all(map(sheet.has, keys))] or opened
    return sheets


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
    return Wanted(tuple({*names, *(name for name in single if isinstance(name, str)), *_PLAIN_COLUMNS}))

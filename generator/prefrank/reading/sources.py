"""Which of the given files hold applications, and which lookups."""

from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

from prefrank.config.schema import Config, Lookup
from prefrank.errors import PrefrankError, listing, note
from prefrank.project import Project
from prefrank.reading.files import DataFile, files_at, find_files, match_name
from prefrank.reading.formats import FORMATS, open_tables
from prefrank.reading.matrices import MatrixTable, as_matrix
from prefrank.reading.tables import ColumnName, Table, Wanted

PLAIN_COLUMNS = ("year", "applicant", "position", "faculty", "institution", "course", "programme", "code")


def application_tables(project: Project) -> list[Table]:
    settings = project.config.applications
    list_columns: list[ColumnName] = [
        settings.applicant or "applicant",
        settings.choices or settings.position or "position",
    ]
    names = [name for column in list_columns for name in (column if isinstance(column, tuple) else [column])]
    wanted = Wanted(tuple(dict.fromkeys([*names, *_named_columns(project.config), *PLAIN_COLUMNS])))
    tables: list[Table] = []
    for file, certain in dict(_application_files(project)).items():
        opened = open_tables(file, settings, wanted)
        found = [recognise(table, project.config) for table in opened]
        found = [table for table in found if isinstance(table, MatrixTable)] or found
        if certain or any(table.has_plain_columns or any(map(table.has, list_columns)) for table in found):
            tables += found
        else:
            note(f"{file.label} was left out: it has neither of the columns {listing(list_columns)}.")
    if not tables:
        where = ", ".join(map(str, project.data))
        if settings.files:
            raise PrefrankError(
                f"No file in {where} matches files = {listing(settings.files)}. "
                "Give the folder with the data as DATA, or correct the pattern."
            )
        raise PrefrankError(
            f"No applications were found in {where}. Name the files, or run `prefrank-site init` on them."
        )
    return tables


def recognise(table: Table, config: Config) -> Table:
    """The table itself, or the preference matrix that it holds."""
    settings = config.applications
    holds_lists = table.has_plain_columns or table.has(settings.choices or settings.position or "position")
    return table if holds_lists else as_matrix(table, settings.decimal) or table


def lookup_files(project: Project, lookup: Lookup) -> list[DataFile]:
    given = [path if _holds_files(path) else path.parent for path in project.data]
    for roots in (given, [project.folder], [project.folder / (project.config.data or "")]):
        if files := [file for root in dict.fromkeys(roots) for file in find_files(root, lookup.files)]:
            return files
    raise PrefrankError(
        f"No file in {', '.join(dict.fromkeys(map(str, [*given, project.folder])))} matches the lookup "
        f"files = {listing(lookup.files)}. Put it there, or correct the pattern."
    )


def _application_files(project: Project) -> Iterator[tuple[DataFile, bool]]:
    """Each file, and whether the user pointed at it rather than at its folder."""
    patterns = project.config.applications.files
    lookup_patterns = [pattern for lookup in project.config.lookups for pattern in lookup.files]
    for path in project.data:
        if patterns and _holds_files(path):
            files = find_files(path, patterns)
            _note_near_misses(path, files, lookup_patterns)
            yield from ((file, True) for file in files)
            continue
        files = [file for file in files_at(path) if not match_name(file, lookup_patterns)]
        if _holds_files(path):
            files = [file for file in files if file.suffix in FORMATS]
        yield from ((match_name(file, patterns or []) or file, len(files) == 1) for file in files)


def _note_near_misses(folder: Path, matched: list[DataFile], lookup_patterns: list[str]) -> None:
    """Next year's file often comes with a slightly different name."""
    names = [file.name for file in matched]
    others = [path for path in folder.glob("[!.~]*") if path.is_file() and path.name not in names]
    for file in map(DataFile, sorted(others)):
        alike = get_close_matches(file.name, names, n=1, cutoff=0.7)
        if alike and file.suffix in FORMATS and not match_name(file, lookup_patterns):
            note(f"{file.label} was left out, though it looks like {alike[0]}. Widen `files` in prefrank.toml.")


def _holds_files(path: Path) -> bool:
    return path.is_dir() or (path.suffix.lower() == ".zip" and path.exists())


def _named_columns(config: Config) -> list[str]:
    settings = config.applications
    codes = [column for level in config.levels.values() for column in level.code or []]
    keys = [column for lookup in config.lookups for column in lookup.matches or lookup.key]
    single = [name for name in (settings.year, settings.financing) if isinstance(name, str)]
    return [*codes, *keys, *single, *settings.filter_columns]

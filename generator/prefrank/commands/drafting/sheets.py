"""Opens the files that `init` is given, and writes the patterns that find them again."""

import re
from collections.abc import Sequence
from pathlib import Path

from prefrank.commands.drafting.guesses import Answers, answers_for, listed, spell
from prefrank.config.code_changes import is_follow_header
from prefrank.config.schema import LAYOUT_KEYS, Applications
from prefrank.errors import PrefrankError, listing, note
from prefrank.reading.files.finding import DataFile, files_at, find_files, is_archive, match_name
from prefrank.reading.files.formats import ENDINGS, open_sheets
from prefrank.reading.files.reshaping import SheetWithPath
from prefrank.reading.files.sheet import Sheet, Wanted
from prefrank.reading.intake import recognise
from prefrank.reading.layouts import LAYOUTS
from prefrank.spelling import YEAR_PLACEHOLDER, code_key, shared_end, shared_start, years_in

PLAIN_FORM = (
    "Any lists can be read in the plain form: a row for each choice, under the header year,applicant,position,faculty. "
    "docs/input.md shows it, and the other layouts."
)
_NO_DATA = "There is no file of a format in docs/input.md"
_FILE_KEYS = ("sheet", "encoding", "separator", "columns", "transposed")
_OUR_FOLDERS = ("site", "editions")


def open_data(data: Sequence[Path], root: Path, answers: Answers) -> tuple[list[Sheet], list[Sheet]]:
    """Returns the sheets that may hold the lists, opened as the answers say; and those that may be lookups."""
    files = [file for path in data for file in data_files(path)]
    errors: list[PrefrankError] = []

    def opened(file: DataFile, settings: Answers) -> list[Sheet]:
        try:
            return sheets_in(file, settings)
        except PrefrankError as error:
            errors.append(error)
            return []

    plain = {file: opened(file, {"encoding": answers.get("encoding")}) for file in files}
    sheets = beside = [sheet for own in plain.values() for sheet in own]
    if any(key.split(".")[-1] in (*_FILE_KEYS, "files") for key in answers):
        errors.clear()
        if answers.get("files"):
            files = find_files(root, listed(answers["files"]))
        elif answers.get("columns"):
            files = [file for file in files if any(map(needs_names, plain[file]))] or files
        years = {file: next(map(year_of, plain.get(file, ())), None) for file in files}
        sheets = [sheet for file in files for sheet in opened(file, answers_for(answers, years[file]))]
    if not sheets:
        what = f"{spell({'files': answers['files']})} fits no file" if "files" in answers else _NO_DATA
        missing = f"{what} in {listing(map(str, data))}. Check the path."
        raise PrefrankError(f"{errors[0]} {PLAIN_FORM}" if errors else missing)
    for error in errors if "sheet" not in answers else ():
        note(f"{error} It was left out.")
    for answer in ({key: value} for key, value in answers_for(answers, None).items()):
        if all(lacking(sheet, answer) for sheet in sheets):
            raise PrefrankError(f"{spell(answer)} fits no column of {sheets[0].label}. {sheets[0].describe_header()}")
    return sheets, [sheet for sheet in beside if not sheet.describes_itself]


def needs_names(sheet: Sheet) -> bool:
    """Tells whether it has no header, or two rows of which the lower repeats its names under different questions."""
    return sheet.lacks_header or bool(sheet.above and len(set(sheet.header)) < len(sheet.header) - 2)


def lacking(sheet: Sheet, answers: Answers) -> Answers:
    """Returns the answers that name columns which the sheet does not have."""

    def has(key: str, value: object) -> bool:
        if key in LAYOUT_KEYS:
            return bool(LAYOUTS[key](sheet, Applications.model_validate({key: value})).indexes())
        is_column = key in ("applicant", "choice", "count", "year", "financing")
        return not (is_column and isinstance(value, str)) or sheet.has(value)

    return {key: value for key, value in answers.items() if value and not has(key, value)}


def data_files(path: Path) -> list[DataFile]:
    """Returns a folder's files, and those of the folders in it that name a year; or of all, if it has none itself."""
    if not path.is_dir() and not is_archive(path):
        return files_at(path)
    found = [file for file in files_at(path) if file.suffix in ENDINGS]
    children = sorted(child for child in path.glob("[!.]*") if child.is_dir() and child.name not in _OUR_FOLDERS)
    return found + [file for child in children if years_in(child.name) or not found for file in data_files(child)]


def sheets_in(file: DataFile, answers: Answers) -> list[Sheet]:
    settings = Applications.model_validate({key: answers[key] for key in _FILE_KEYS if answers.get(key)})
    named = [answers.get(key) for key in ("applicant", "position", "choices", "whole_list", "choice")]
    sheets = open_sheets(file, settings, Wanted(tuple(name for name in named if isinstance(name, str))))
    return [_recognised(sheet, settings) for sheet in sheets if not is_follow_header(sheet.header)]


def _recognised(sheet: Sheet, settings: Applications) -> Sheet:
    """A matrix names its objects down its side too. Other sheets are spared the reading of a whole column."""
    top = {code_key(name) for name in sheet.header} - {""}
    named = sum(not top.isdisjoint(map(code_key, row[:3])) for row in sheet.head)
    may_be_matrix = sheet.has("code") or 3 * named >= min(len(sheet.head), len(top) - 3)
    try:
        return recognise(sheet, settings) if may_be_matrix else sheet
    except PrefrankError:
        if any(map(str.isalpha, "".join(sheet.header))) and not sheet.lacks_header:
            raise
        return sheet  # Uneven lines with no header are no matrix with a fault to mend.


def year_of(sheet: Sheet) -> int | None:
    return sheet.named_year() or sheet.folder_year()


def file_patterns(sheets: Sequence[Sheet], root: Path) -> list[str]:
    found = [pattern_of(sheet, root) for sheet in sheets]
    return list(dict.fromkeys(name for pattern in found for name in (pattern.removesuffix(".gz"), pattern)))


def pattern_of(sheet: Sheet, root: Path) -> str:
    """Returns the file's path with {year} for its year. If only its folder names the year, {year} stands there."""
    assert sheet.file is not None
    path = sheet.file.path
    relative = (path.parent.resolve() / path.name).relative_to(root).as_posix()
    folder, slash, name = (sheet.file.name if sheet.file.member else relative).rpartition("/")
    if len(years_in(name)) == 1:
        return ("**/" if years_in(folder) else folder + slash) + _with_placeholder(name)
    return (_with_placeholder(folder) if len(years_in(folder)) == 1 else folder) + slash + name


def _with_placeholder(name: str) -> str:
    """The rest of a date, and the second half of an academic year as in 2017-18, change along with the year."""
    year = years_in(name)[0]
    before, _, after = name.partition(str(year))
    changing = rf"^(\D)(\d\d\1\d\d([-_ T.]\d+)*|{year + 1}|{(year + 1) % 100:02})(?!\d)"
    return re.sub(r"(?<!\d)\d\d([-_.])\d\d\1$", r"*\1", before) + YEAR_PLACEHOLDER + re.sub(changing, r"\1*", after)


def worded_pattern(sheets: Sequence[Sheet], root: Path) -> str | None:
    """Returns a pattern with a {word} where the paths differ, for an agency may publish a file for each programme."""
    paths = {tuple(pattern_of(sheet, root).split("/")) for sheet in sheets}
    words = [word for word in ("offer", "group", "institution", "programme") if not sheets[0].has(word)]
    if len(paths) < 2 or len(set(map(len, paths))) > 1 or len(words) < 2:
        return None
    steps = []
    for names in reversed(list(zip(*paths, strict=True))):
        start, end = shared_ends(names)
        word = f"{{{words.pop()}}}" if words and len(set(names)) > 1 else "*"
        steps.append(start + word + end if len(set(names)) > 1 else names[0])
    return "/".join(reversed(steps))


def shared_ends(names: Sequence[str]) -> tuple[str, str]:
    """Returns the whole words with which all these names start, and those with which they end."""
    start = re.sub(r"[^\W_]*$", "", shared_start(names))
    return start, re.sub(r"^[^\W_]*", "", shared_end([name[len(start) :] for name in names]))


def with_words(sheets: list[Sheet], root: Path) -> list[Sheet]:
    """Gives the sheets a column for each {word} in which their paths differ, if they do."""
    pattern = worded_pattern(sheets, root)
    files = [(sheet, match_name(sheet.file, [pattern])) for sheet in sheets if sheet.file and pattern]
    return [SheetWithPath(s, dict(file.path_columns)) for s, file in files if file and file.path_columns] or sheets

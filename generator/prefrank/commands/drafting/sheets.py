"""Opens the files that `init` is given, and writes the patterns that find them again."""

import re
from collections.abc import Sequence
from pathlib import Path

from prefrank.commands.drafting.guesses import Answers
from prefrank.config.follow_file import is_follow_header
from prefrank.config.schema import Applications
from prefrank.errors import PrefrankError
from prefrank.reading.files.finding import DataFile, files_at, is_archive, match_name
from prefrank.reading.files.formats import ENDINGS, open_sheets
from prefrank.reading.files.reshaping import SheetWithPath
from prefrank.reading.files.sheet import Sheet, Wanted
from prefrank.reading.intake import recognise
from prefrank.spelling import YEAR_PLACEHOLDER, code_key, shared_end, shared_start, years_in

FILE_KEYS = ("sheet", "encoding", "separator", "columns", "transposed")
_OUR_FOLDERS = ("site", "editions")


def data_files(path: Path) -> list[DataFile]:
    """Returns a folder's files, and those of the folders in it that name a year; or of all, if it has none itself."""
    if not path.is_dir() and not is_archive(path):
        return files_at(path)
    found = [file for file in files_at(path) if file.suffix in ENDINGS]
    children = sorted(child for child in path.glob("[!.]*") if child.is_dir() and child.name not in _OUR_FOLDERS)
    return found + [file for child in children if years_in(child.name) or not found for file in data_files(child)]


def sheets_in(file: DataFile, answers: Answers) -> list[Sheet]:
    settings = Applications.model_validate({key: answers[key] for key in FILE_KEYS if answers.get(key)})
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


def sheet_pattern(sheets: Sequence[Sheet]) -> str:
    titles = {sheet.title for sheet in sheets if sheet.title}
    return min(titles) if len(titles) == 1 else shared_start(titles) + "*"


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


def pattern_with_words(sheets: Sequence[Sheet], root: Path) -> str | None:
    """Returns a pattern with a {word} where the paths differ, for an agency may publish a file for each programme."""
    paths = {tuple(pattern_of(sheet, root).split("/")) for sheet in sheets}
    words = [word for word in ("offer", "group", "institution", "programme") if not sheets[0].has(word)]
    if len(paths) < 2 or len(set(map(len, paths))) > 1 or len(words) < 2:
        return None
    steps = []
    for names in reversed(list(zip(*paths, strict=True))):
        start = re.sub(r"[^\W_]*$", "", shared_start(names))
        end = re.sub(r"^[^\W_]*", "", shared_end([name[len(start) :] for name in names]))
        word = f"{{{words.pop()}}}" if words and len(set(names)) > 1 else "*"
        steps.append(start + word + end if len(set(names)) > 1 else names[0])
    return "/".join(reversed(steps))


def with_words(sheets: Sequence[Sheet], pattern: str) -> list[Sheet]:
    """Returns the sheets whose paths fit the pattern, each with a column for each {word}."""
    files = [(sheet, match_name(sheet.file, [pattern])) for sheet in sheets if sheet.file]
    return [SheetWithPath(sheet, dict(file.path_columns)) for sheet, file in files if file and file.path_columns]

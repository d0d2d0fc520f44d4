"""Finds data files, also inside zips, and gets at their bytes within the limits."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import IO, cast

from prefrank.errors import PrefrankError
from prefrank.litter import is_litter
from prefrank.reading import limits
from prefrank.spelling import YEAR_PLACEHOLDER, code_key, plain_code, years_in

CHUNK_BYTES = 4 * 2**20
_WILDCARDS = {"**/": "(?:.*/)?", "*": "[^/]*", "?": "[^/]", YEAR_PLACEHOLDER: r"(\d{4})"}
_WORD = r"\{[^\W\d]\w*\}"
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, NotImplementedError, ValueError)


@dataclass(frozen=True)
class DataFile:
    path: Path
    member: str | None = None
    """The file's name within a zip."""
    year: int | None = None
    """What {year} stood for in the pattern that found it."""
    path_columns: tuple[tuple[str, str], ...] = ()
    """Each other {word} of that pattern, with what it stood for."""

    @property
    def name(self) -> str:
        return PurePosixPath(self.member).name if self.member else self.path.name

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name.lower().removesuffix(".gz")).suffix

    @property
    def label(self) -> str:
        return f"{self.path}/{self.member}" if self.member else str(self.path)

    @property
    def named_year(self) -> int | None:
        years = years_in(self.name)
        return self.year or (years[0] if len(years) == 1 else None)

    def start(self) -> bytes:
        """Returns the first bytes of the unpacked content, which tell what kind of file this is."""
        return next(self.chunks(2**10), b"")

    def chunks(self, size: int | None = None) -> Iterator[bytes]:
        """Yields the unpacked content."""
        try:
            with ExitStack() as stack:
                stream: IO[bytes] = stack.enter_context(self.path.open("rb"))
                if self.member:
                    stream = stack.enter_context(stack.enter_context(zipfile.ZipFile(stream)).open(self.member))
                gzipped = stream.read(2) == b"\x1f\x8b"
                stream.seek(0)
                if gzipped:
                    stream = cast("IO[bytes]", stack.enter_context(gzip.GzipFile(fileobj=stream)))
                packed, unpacked = self.path.stat().st_size, 0
                while chunk := stream.read(size or CHUNK_BYTES):
                    unpacked += len(chunk)
                    check_unpacked_size(self.label, packed, unpacked, limits.UNPACKED_BYTES)
                    yield chunk
        except _DAMAGE as error:
            raise unreadable(self.label, error) from None


def unreadable(label: str, error: BaseException) -> PrefrankError:
    cause = str(getattr(error, "strerror", None) or error).strip().rstrip(".")
    return PrefrankError(
        f"{label} cannot be read: {cause}. If it is damaged, incomplete or locked with a password, export it again."
    )


def check_unpacked_size(label: str, packed: int, unpacked: int, most: int) -> None:
    if unpacked > most:
        raise PrefrankError(f"{label} unpacks to more than the limit of {most / 2**30:g} GiB. Split it by year.")
    if unpacked > max(limits.PACKING_RATIO_FROM_BYTES, limits.PACKING_RATIO * packed):
        raise PrefrankError(
            f"{label} unpacks to more than the limit of {limits.PACKING_RATIO} times its size, "
            "which no real export does. If you trust it, unpack it yourself."
        )


def is_archive(path: Path) -> bool:
    """A zip is an archive unless it is a workbook, whatever its ending says. A damaged `.zip` counts as one."""
    try:
        with zipfile.ZipFile(path) as archive:
            return not _WORKBOOK_MEMBERS & set(archive.namelist())
    except _DAMAGE:
        return path.suffix.lower() == ".zip" and path.is_file()


def files_at(path: Path) -> list[DataFile]:
    """Returns a file, the members of a zip, or all of these directly within a folder."""
    if path.is_dir():
        children = sorted(child for child in path.iterdir() if child.is_file() and _is_visible(child.name))
        return [file for child in children for file in files_at(child)]
    if not path.is_file():
        raise PrefrankError(f"{path}: there is no such file or folder. Check the path.")
    if not is_archive(path):
        return [DataFile(path)]
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
    except _DAMAGE as error:
        raise unreadable(str(path), error) from None
    unpacked = sum(member.file_size for member in members)
    check_unpacked_size(str(path), path.stat().st_size, unpacked, limits.UNPACKED_BYTES)
    names = sorted(member.filename for member in members)
    return [DataFile(path, name) for name in names if all(map(_is_visible, name.split("/")))]


def find_files(root: Path, patterns: Sequence[str]) -> list[DataFile]:
    """Returns the files that match, in a folder or a zip. Case and Unicode form do not matter."""
    found: dict[tuple[Path, str | None], DataFile] = {}
    for pattern in patterns:
        for file in _matching(root, pattern.replace("\\", "/")):
            found.setdefault((file.path, file.member), file)
    return list(found.values())


def match_name(file: DataFile, patterns: Sequence[str]) -> DataFile | None:
    """Returns the file, with what its path says, if the last part of any pattern fits its name."""
    path = PurePosixPath(file.path.absolute().as_posix(), file.member or "").parts
    for steps in (PurePosixPath(pattern.replace("\\", "/")).parts for pattern in patterns):
        for depth in (len(steps), 1):
            if found := _fitted([file], "/".join(steps[-depth:]), "/".join(path[-depth:])):
                return found[0]
    return None


def _matching(root: Path, pattern: str) -> Iterator[DataFile]:
    steps = list(PurePosixPath(pattern).parts)
    while len(steps) > 1 and not re.search(r"[*?{]", steps[0]) and (root / steps[0]).is_dir():
        root /= steps.pop(0)
    if root.is_dir():
        paths = sorted(root.glob("**/*" if "**" in steps else "/".join("*" * max(len(steps), 1))))
    else:
        paths = [root] if root.exists() else []
    for path in paths:
        relative = path.relative_to(root)
        if not path.is_file() or not all(map(_is_visible, relative.parts)):
            continue
        if _expression("/".join(steps), code_key).fullmatch(code_key(relative.as_posix())):
            yield from _fitted(files_at(path), "/".join(steps), relative.as_posix())
        elif path.suffix.lower() == ".zip":
            yield from filter(None, (match_name(file, [pattern]) for file in files_at(path)))


def _fitted(files: list[DataFile], pattern: str, path: str) -> list[DataFile]:
    """Returns the files with what each {word} stands for in the path, or none if the pattern does not fit it."""
    fits = (_expression(pattern, fold).fullmatch(fold(path)) for fold in (plain_code, code_key))
    found = next(filter(None, fits), None)  # The first keeps the path's capitals.
    if found is None:
        return []
    words: dict[str, str] = {}
    for word, text in zip(re.findall(_WORD, plain_code(pattern)), found.groups(), strict=True):
        words.setdefault(word[1:-1].lower(), text)
    year = int(words.pop("year")) if "year" in words else None
    return [replace(file, year=year, path_columns=tuple(words.items())) for file in files]


@lru_cache(maxsize=2**8)
def _expression(pattern: str, fold: Callable[[str], str]) -> re.Pattern[str]:
    parts = re.split(rf"(\*\*/|\*|\?|{_WORD})", plain_code(pattern))
    pieces = (
        _WILDCARDS.get(part.lower(), "([^/]+)") if number % 2 else re.escape(fold(f"|{part}|")[1:-1])
        for number, part in enumerate(parts)
    )
    return re.compile("".join(pieces), re.IGNORECASE)


def _is_visible(name: str) -> bool:
    """A file is visible unless it is hidden, or one of those that systems and editors leave behind."""
    return not name.startswith(".") and not is_litter(name)

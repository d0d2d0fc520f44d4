"""The folder `editions/`. An edition is written whole or not at all, and its figures are never altered."""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from prefrank.errors import PrefrankError, listing, note
from prefrank.results.editions.edition import Edition, Editions, Withdrawal
from prefrank.results.editions.encoding import RESULT_FILES, decode, decode_withdrawal, encode, encode_withdrawal

FORMAT = 2
ABOUT = "edition.json"
# A project's .gitignore keeps every CSV out of git, since exports are personal data. Editions are not.
_GITIGNORE = "# Editions hold only public results, and belong in git.\n!*.csv\n"


class _DamagedError(PrefrankError):
    pass


def read_editions(root: Path, only_year: int | None = None, doomed: tuple[int, int] | None = None) -> Editions:
    """A number that is known to have been given out, but has no files, belongs to an edition deleted by hand.

    `doomed` is the year and number of an edition that is about to be withdrawn. If it is damaged, it counts as deleted.
    """
    found: dict[tuple[int, int], Edition | Withdrawal] = {}
    highest: dict[int, int] = defaultdict(int)
    for folder in _stored_folders(root):
        year, number = int(folder.parent.name), int(folder.name)
        highest[year] = max(highest[year], number)
        if any((folder / name).exists() for name in (ABOUT, *RESULT_FILES)):
            with suppress(_DamagedError) if (year, number) == doomed else nullcontext():
                found[year, number] = _read(folder)
    for year, basis in (e.previous for e in found.values() if isinstance(e, Edition) and e.previous):
        highest[year] = max(highest[year], basis or 0)
    editions = Editions()
    for year in (year for year in sorted(highest) if only_year in (None, year)):
        for number in range(1, highest[year] + 1):
            stored = found.get((year, number), Withdrawal(year, number))
            shelf: dict[int, list[Any]] = editions if isinstance(stored, Edition) else editions.withdrawn
            shelf.setdefault(year, []).append(stored)
    return editions


def folder_of(edition: Edition | Withdrawal, root: Path) -> Path:
    return root / str(edition.year) / str(edition.number)


def write_edition(edition: Edition, root: Path, scratch: Path) -> Path:
    """`scratch` is a folder on the same disk, from which the finished edition is moved in one step."""
    target = folder_of(edition, root)
    with _drafted(*encode(edition), scratch) as draft:
        target.parent.mkdir(parents=True, exist_ok=True)
        if not (root / ".gitignore").exists():
            (root / ".gitignore").write_text(_GITIGNORE, encoding="utf-8")
        if target.exists():
            raise PrefrankError(
                f"{target} appeared while it was being made, and was left as it is. Run `freeze` again."
            )
        draft.rename(target)
    return target


def rewrite_edition(edition: Edition, root: Path, scratch: Path) -> None:
    """Stores an edition of an older format in today's. The file that names the format is replaced last."""
    with _drafted(*encode(edition), scratch) as draft:
        for name in (*reversed(RESULT_FILES), ABOUT):
            (draft / name).replace(folder_of(edition, root) / name)


def write_withdrawal(gone: Withdrawal, root: Path, scratch: Path) -> None:
    """The record takes the edition's place in one step. Its figures are deleted afterwards."""
    target = folder_of(gone, root)
    with _drafted(encode_withdrawal(gone), {}, scratch) as draft:
        target.mkdir(parents=True, exist_ok=True)
        (draft / ABOUT).replace(target / ABOUT)
    for name in RESULT_FILES:
        (target / name).unlink(missing_ok=True)


def _stored_folders(root: Path) -> list[Path]:
    """A number has at most three digits, so that a folder named after a date is not taken for an edition."""
    found = (path for path in root.glob("[12][0-9][0-9][0-9]/*") if path.name.isdecimal() and len(path.name) <= 3)
    return sorted(filter(Path.is_dir, found), key=lambda path: (path.parent.name, int(path.name)))


@contextmanager
def _drafted(about: Mapping[str, Any], files: Mapping[str, str], scratch: Path) -> Iterator[Path]:
    """Gives a folder with these files and their checksums, safely on the disk."""
    about = {"format": FORMAT, **about, "files": {name: _checksum(text) for name, text in files.items()}}
    described = json.dumps(about | {"checksum": _checksum_of(about)}, ensure_ascii=False, indent=1) + "\n"
    with TemporaryDirectory(dir=scratch) as parent:
        draft = Path(parent, "edition")
        draft.mkdir()
        for name, text in {**files, ABOUT: described}.items():
            with (draft / name).open("wb") as stream:
                stream.write(text.encode())
                stream.flush()
                os.fsync(stream.fileno())
        yield draft


def _read(folder: Path) -> Edition | Withdrawal:
    try:
        about = json.loads(_text(folder / ABOUT))
        version, checksum = about["format"], about.pop("checksum", None)
        is_newer = version > FORMAT
    except (ValueError, LookupError, TypeError, AttributeError):
        raise _damaged(folder / ABOUT, "it is not the description of an edition") from None
    if is_newer:
        raise PrefrankError(
            f"{folder} is in format {version}, which is newer than this release. Upgrade prefrank-site."
        )
    if checksum != _checksum_of(about):
        raise _damaged(folder / ABOUT, "it was changed after it was written")
    if (str(about["year"]), str(about["edition"])) != (folder.parent.name, folder.name):
        raise PrefrankError(
            f"{folder} holds edition {about['edition']} of {about['year']}. Move it back to its own folder."
        )
    if "withdrawn" in about:
        if left := [name for name in RESULT_FILES if (folder / name).exists()]:
            note(f"{folder} is withdrawn, but still has its figures in {listing(left)}. Delete those files.")
        return decode_withdrawal(about)
    files = {name: _text(folder / name) for name in about["files"]}
    for name, text in files.items():
        if _checksum(text) != about["files"][name]:
            raise _damaged(folder / name, "it was changed after it was written")
    return decode(about, files)


def _text(path: Path) -> str:
    try:
        text = path.read_bytes().decode("utf-8-sig")
    except FileNotFoundError:
        raise _damaged(path, "the file is missing") from None
    except UnicodeDecodeError:
        raise _damaged(path, "it is no longer UTF-8") from None
    # Git may give every line the ending of Windows.
    return text.replace("\r\n", "\n") if text.endswith("\r\n") else text


def _checksum(text: str) -> str:
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()


def _checksum_of(about: Mapping[str, Any]) -> str:
    return _checksum(json.dumps(about, sort_keys=True))


def _damaged(path: Path, cause: str) -> PrefrankError:
    return _DamagedError(
        f"{path} belongs to an edition, and is damaged: {cause}. Restore it from git or a backup. "
        "An edition is never edited: `prefrank-site freeze --note` corrects it, and `withdraw` takes it away."
    )

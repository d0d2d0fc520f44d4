"""The folder `editions/`. An edition is written whole or not at all, and never altered."""

import hashlib
import json
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from prefrank.errors import PrefrankError
from prefrank.results.editions.edition import Edition, Editions
from prefrank.results.editions.encoding import decode, encode

FORMAT = 1
ABOUT = "edition.json"
# A project's .gitignore keeps every CSV out of git, since exports are personal data. Editions are not.
_GITIGNORE = "# Editions hold only public results, and belong in git.\n!*.csv\n"


def stored_folders(root: Path) -> list[Path]:
    found = [path for path in root.glob("[12][0-9][0-9][0-9]/*") if path.name.isdecimal() and path.is_dir()]
    return sorted(found, key=lambda path: (path.parent.name, int(path.name)))


def read_editions(root: Path) -> Editions:
    editions: Editions = {}
    for folder in stored_folders(root):
        editions.setdefault(int(folder.parent.name), []).append(_read(folder))
    return editions


def write_edition(edition: Edition, root: Path, scratch: Path) -> Path:
    """`scratch` is a folder on the same disk, from which the finished edition is moved in one step."""
    about, files = encode(edition)
    about = {"format": FORMAT, **about, "files": {name: _checksum(text) for name, text in files.items()}}
    files[ABOUT] = json.dumps(about | {"checksum": _checksum_of(about)}, ensure_ascii=False, indent=1) + "\n"
    target, draft = root / str(edition.year) / str(edition.number), Path(mkdtemp(dir=scratch), "edition")
    try:
        draft.mkdir()
        for name, text in files.items():
            with (draft / name).open("wb") as stream:
                stream.write(text.encode())
                stream.flush()
                os.fsync(stream.fileno())
        target.parent.mkdir(parents=True, exist_ok=True)
        if not (root / ".gitignore").exists():
            (root / ".gitignore").write_text(_GITIGNORE, encoding="utf-8")
        if target.exists():
            raise PrefrankError(
                f"{target} appeared while it was being made, and was left as it is. Run `freeze` again."
            )
        draft.rename(target)
    finally:
        shutil.rmtree(draft.parent, ignore_errors=True)
    return target


def _read(folder: Path) -> Edition:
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
    return PrefrankError(
        f"{path} belongs to an edition, and is damaged: {cause}. Restore it from git or a backup. "
        "An edition is never edited: `prefrank-site freeze --note` publishes a correction."
    )

"""The output folder: never emptied before the new site is whole, and never taken from someone else."""

import ctypes
import filecmp
import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from prefrank.errors import PrefrankError, listing
from prefrank.litter import is_litter
from prefrank.publishing.hosting.limits import finish_sitemap
from prefrank.publishing.mkdocs.own_files import WELL_KNOWN

MANIFEST_NAME = ".prefrank-site.json"
WORK_FOLDER = ".prefrank"
_PREVIOUS = "previous"
_CURRENT_FOLDER, _EXCHANGE = -100, 2  # AT_FDCWD; RENAME_EXCHANGE on Linux and RENAME_SWAP on macOS.


@dataclass(frozen=True)
class Manifest:
    """Lists what a build made, so that the next build, `serve` and `deploy` know the folder as ours."""

    site_url: str | None
    files: list[str]
    editions: dict[str, str | None] = field(default_factory=dict)
    """Each edition's address comes with that of the edition from which its changes of rank count, if there is one."""
    remote: str | None = None
    branch: str | None = None
    """These are `remote_name` and `remote_branch` of the mkdocs.yml that the site was built with."""
    withdrawn: list[str] = field(default_factory=list)
    """The addresses of the editions whose figures the publisher has withdrawn."""
    editions_folder: str | None = None
    """The way from the site's folder to the editions that it was built from."""


def read_manifest(folder: Path) -> Manifest | None:
    try:
        stored = json.loads((folder / MANIFEST_NAME).read_text(encoding="utf-8"))
        known: dict[str, Any] = {key.name: stored[key.name] for key in fields(Manifest) if key.name in stored}
        known.update(files=list(stored["files"]), editions=dict(stored.get("editions", {})))
        return Manifest(**known)
    except (OSError, ValueError, KeyError, TypeError):
        return None


def require_manifest(folder: Path) -> Manifest:
    manifest = read_manifest(folder)
    if manifest is None:
        raise PrefrankError(f"{folder} holds no built site. Run `prefrank-site build`, or name its folder with --out.")
    return manifest


def write_manifest(folder: Path, about: Manifest) -> Manifest:
    """Finishes a built folder, and lists its files. The sitemap is split first, so that its parts are among them."""
    finish_sitemap(folder, about.site_url)
    manifest = replace(about, files=visible_files(folder))
    (folder / MANIFEST_NAME).write_text(json.dumps(asdict(manifest), indent=0), encoding="utf-8")
    return manifest


def visible_files(folder: Path) -> list[str]:
    """Lists all files but those in or under a hidden entry at the top. The web's /.well-known/ is not hidden."""
    files = []
    for parent, folders, names in os.walk(folder):
        names += [name for name in folders if Path(parent, name).is_symlink()]
        if parent == str(folder):
            folders[:] = [name for name in folders if name == WELL_KNOWN or not name.startswith(".")]
            names = [name for name in names if not name.startswith(".")]
        prefix = parent.removeprefix(str(folder)).replace(os.sep, "/")
        files += [f"{prefix}/{name}".lstrip("/") for name in names]
    return sorted(files)


def check_output(out: Path, inputs: Iterable[Path], copied: Iterable[Path] = ()) -> None:
    """`copied` are the publisher's folders whose contents go into the site."""
    target = out.resolve()
    remedy = "Choose another folder with --out."
    if target.exists() and not target.is_dir():
        raise PrefrankError(f"{out} is a file, so the site cannot go there. {remedy}")
    for path in [*inputs, *copied, Path.cwd()]:
        if path.resolve().is_relative_to(target):
            raise PrefrankError(f"{out} holds {path}, and a build replaces all that is in it. {remedy}")
    for folder in copied:
        if target.is_relative_to(folder.resolve()):
            raise PrefrankError(f"{out} lies within {folder}, which is copied into the site. {remedy}")
    manifest = read_manifest(target)
    made = set(manifest.files if manifest else [])
    foreign = [
        name for name in visible_files(target) if name not in made and not _is_hidden(name) and not is_litter(name)
    ]
    if foreign:
        raise PrefrankError(
            f"{out} has contents that no build made: {listing(foreign, 5)}. Move them away (pages and a CNAME "
            f"belong in docs/ beside mkdocs.yml), or choose another folder with --out."
        )


def scratch_folder(parent: Path) -> Path:
    """Unfinished work goes here. Git ignores it, and it is on the same disk as what it will replace."""
    (folder := parent / WORK_FOLDER).mkdir(parents=True, exist_ok=True)
    (folder / ".gitignore").write_text("*\n", encoding="utf-8")
    return folder


@contextmanager
def work_folder(out: Path, if_busy: str = "") -> Iterator[Path]:
    """Gives an empty scratch folder beside `out`, for one build at a time."""
    target = out.resolve()
    folder = scratch_folder(target.parent) / target.name
    try:
        with FileLock(f"{folder}.lock", timeout=0):
            if (folder / _PREVIOUS).is_dir() and not target.exists():
                (folder / _PREVIOUS).rename(target)
            if folder.exists():
                shutil.rmtree(folder)
            folder.mkdir()
            yield folder
    except Timeout:
        message = if_busy or f"Another build is writing to {out}. Wait for it, or choose another --out."
        raise PrefrankError(message) from None


def replace_site(built: Path, out: Path) -> None:
    """Puts the new site in the old one's place in one step, with the old one's hidden entries."""
    target = out.resolve()
    if not target.exists():
        built.rename(target)
        return
    for name in _hidden_entries(target):
        if not (built / name).exists():
            _duplicate(target / name, built / name)
        elif not filecmp.cmp(target / name, built / name, shallow=False):
            raise PrefrankError(f"No build made {out / name}, and the new site has its own. Move it away.")
    shutil.copymode(target, built)
    old = built
    if not _exchange(built, target):
        # A kill between these two renames is mended by the next build, in `work_folder`.
        old = target.rename(built.parent / _PREVIOUS)
        try:
            built.rename(target)
        except OSError:
            old.rename(target)
            raise
    shutil.rmtree(old, ignore_errors=True)


def _hidden_entries(folder: Path) -> list[str]:
    """Lists the hidden entries that no build made. In /.well-known/ they stand beside ours, and go file by file."""
    manifest, well_known = read_manifest(folder), folder / WELL_KNOWN
    ours = {MANIFEST_NAME, *(manifest.files if manifest else [])}
    if well_known.is_dir() and not well_known.is_symlink():
        ours.add(WELL_KNOWN)
    names = [*(entry.name for entry in folder.glob(".*")), *filter(_is_hidden, visible_files(folder))]
    return [name for name in names if name not in ours and not is_litter(name)]


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or "/." in name


def _duplicate(source: Path, target: Path) -> None:
    def link(source: str | Path, target: str | Path) -> None:
        try:
            os.link(source, target, follow_symlinks=False)
        except (OSError, NotImplementedError):
            shutil.copy2(source, target, follow_symlinks=False)

    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir() and not source.is_symlink():
        shutil.copytree(source, target, symlinks=True, copy_function=link)
    else:
        link(source, target)


def _exchange(first: Path, second: Path) -> bool:
    """Swaps two folders atomically, where the system can. Python has no call for it."""
    library = None if sys.platform == "win32" else ctypes.CDLL(None)
    a, b = os.fsencode(first), os.fsencode(second)
    if swap := getattr(library, "renameat2", None):
        return bool(swap(_CURRENT_FOLDER, a, _CURRENT_FOLDER, b, _EXCHANGE) == 0)
    if swap := getattr(library, "renamex_np", None):
        return bool(swap(a, b, _EXCHANGE) == 0)
    return False

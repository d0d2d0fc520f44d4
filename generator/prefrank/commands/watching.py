"""Notices edits to a project's files, by comparing their sizes and times from one look to the next.

That sees the same whether an editor saves in place or by a rename, through a link, or on a network drive.
"""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from pathlib import Path

from prefrank.commands.gathering import could_be_data
from prefrank.config.loading import CONFIG_NAME
from prefrank.config.project import Project
from prefrank.errors import PrefrankError
from prefrank.litter import is_litter
from prefrank.publishing.hosting.output import MANIFEST_NAME
from prefrank.publishing.mkdocs.own_files import files_within
from prefrank.publishing.mkdocs.settings import SiteSettings

_SETTLING_SECONDS = 0.04
Stamps = dict[Path, tuple[int, ...]]


class Role(Enum):
    """What a watched place holds decides how much must be done again when it changes."""

    OWN_PAGES = 1
    SETTINGS = 2
    EDITIONS = 3
    DATA = 4


class Watched:
    def __init__(self) -> None:
        self._places: dict[tuple[Path, Role], Stamps] = {}
        self._not_data: set[Path] = set()

    def watch(self, named: list[Path], project: Project | None, settings: SiteSettings | None, since: int) -> None:
        """Adds the places that the project names. What was changed after `since`, in nanoseconds, counts as an edit."""
        homes = {Path(), *(path if path.is_dir() else path.parent for path in named)}
        places = [
            (home / name, Role.SETTINGS) for home in homes for name in (CONFIG_NAME, "*.yml", "*.yaml", "templates")
        ]
        places += [(home / "docs", Role.OWN_PAGES) for home in homes]
        if project:
            places += [(path, Role.SETTINGS) for path in (project.config_path, project.follow_file) if path]
            places += [(project.editions, Role.EDITIONS)]
            places += [(path, Role.DATA) for path in project.data if project.has_data]
        if settings and settings.path:
            others = [settings.path.parent / str(name) for name in settings.mkdocs.get("watch", [])]
            places += [(path, Role.SETTINGS) for path in (settings.theme_overrides, *others) if path]
            places += [(settings.pages, Role.OWN_PAGES)] if settings.pages else []
        self._add(places, since)

    def watch_data(self, files: list[Path], since: int) -> None:
        """The files that were read may lie outside the data's folder."""
        self._add([(path, Role.DATA) for path in files], since)

    def data_files(self) -> set[Path]:
        return {path for (_, role), stamps in self._places.items() if role is Role.DATA for path in stamps}

    def edits(self) -> dict[Path, Role]:
        """Returns the files that have changed since the last look. It waits until a burst of saves has ended."""
        found: dict[Path, Role] = {}
        while changed := dict(self._look()):
            found |= changed
            time.sleep(_SETTLING_SECONDS)
        return found

    def _look(self) -> Iterator[tuple[Path, Role]]:
        for (place, role), before in sorted(self._places.items(), key=lambda item: item[0][1].value):
            now = self._places[place, role] = self._stamps(place, role)
            yield from ((path, role) for path, _ in before.items() ^ now.items())

    def _add(self, places: list[tuple[Path, Role]], since: int) -> None:
        self._not_data |= {place.resolve() for place, role in places if role is not Role.DATA}
        for place in places:
            if place not in self._places:
                self._places[place] = {p: stamp for p, stamp in self._stamps(*place).items() if stamp[0] < since}

    def _stamps(self, place: Path, role: Role) -> Stamps:
        stamps: Stamps = {}
        with suppress(OSError, PrefrankError):  # The rebuild that follows will say what is wrong.
            for path in self._files(place, role):
                with suppress(OSError):
                    status = path.stat()
                    stamps[path] = status.st_ctime_ns, status.st_mtime_ns, status.st_size, status.st_ino
        return stamps

    def _files(self, place: Path, role: Role) -> Iterator[Path]:
        if not place.is_dir():
            yield from place.parent.glob(place.name) if place.name.startswith("*.") else [place]
        elif role is not Role.DATA:
            yield from files_within(place).values()
        else:
            for parent, folders, names in os.walk(place):
                folders[:] = [name for name in folders if self._may_hold_data(Path(parent, name))]
                paths = (Path(parent, name) for name in names if could_be_data(name) and not is_litter(name))
                yield from (path for path in paths if path.name[0] != "." and path.resolve() not in self._not_data)

    def _may_hold_data(self, folder: Path) -> bool:
        is_made = any((folder / name).exists() for name in (MANIFEST_NAME, "pyvenv.cfg"))
        return not (is_made or folder.name.startswith(".") or folder.resolve() in self._not_data)

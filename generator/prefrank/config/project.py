"""Which data and which config a command works on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from prefrank.config.code_changes import Succession, read_successions
from prefrank.config.loading import CONFIG_NAME, load_config
from prefrank.config.schema import Config


@dataclass(frozen=True)
class Project:
    config: Config
    config_path: Path | None = None
    given: tuple[Path, ...] = ()

    @property
    def folder(self) -> Path:
        return self.config_path.parent if self.config_path else Path()

    @property
    def data(self) -> tuple[Path, ...]:
        return self.given or (self.folder / (self.config.data or ""),)

    @property
    def has_data(self) -> bool:
        return bool(self.given or self.config_path or any(self.editions.glob("*/*/edition.json")))

    @property
    def editions(self) -> Path:
        return self.folder / "editions"

    @property
    def follow_file(self) -> Path | None:
        return self.folder / self.config.follow_file if self.config.follow_file else None

    @property
    def exclude_file(self) -> Path | None:
        return self.folder / self.config.exclude_file if self.config.exclude_file else None

    @cached_property
    def successions(self) -> list[Succession]:
        return read_successions(self.follow_file) if self.follow_file else []


def open_project(data: Sequence[Path], config_path: Path | None, min_applicants: int | None = None) -> Project:
    """Without a named config, this takes the one that lies with the data, else the one in the current folder."""
    if config_path is None:
        folders = [path if path.is_dir() else path.parent for path in data[:1]]
        candidates = (folder / CONFIG_NAME for folder in [*folders, Path()])
        config_path = next((path for path in candidates if path.is_file()), None)
    return load_project(data, config_path, min_applicants)


def load_project(data: Sequence[Path], config_path: Path | None, min_applicants: int | None) -> Project:
    config = load_config(config_path) if config_path else Config()
    if min_applicants is not None:
        config = config.model_copy(update={"min_applicants": min_applicants})
    return Project(config, config_path, tuple(data))

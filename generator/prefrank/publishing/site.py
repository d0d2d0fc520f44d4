"""The public results, arranged for the pages: every object with its address and its years."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

import numpy as np
from anyascii import anyascii

from prefrank.arrays import Floats
from prefrank.config.schema import Config, Level
from prefrank.publishing.disclosure import PublicYear, Standings
from prefrank.publishing.settings import SiteSettings
from prefrank.publishing.slugs import code_slug, name_slug, require_distinct
from prefrank.reading.dataset import Entry
from prefrank.text import bare_letters


@dataclass(frozen=True)
class Label:
    """An object as a reader tells it from the others in one year."""

    name: str
    code: str
    within: str
    """The name of what it lies within, if anything."""
    ambiguous: bool
    level: str
    slug: str

    @property
    def address(self) -> str:
        return f"{self.level}/{self.slug}/"

    @property
    def detail(self) -> str:
        return " · ".join(filter(None, [self.within, self.code if self.ambiguous else ""]))

    @property
    def full_name(self) -> str:
        return f"{self.name} ({self.detail})" if self.detail else self.name

    @property
    def sort_key(self) -> tuple[str, str]:
        return anyascii(self.full_name).lower(), self.code


@dataclass
class Profile:
    level: str
    key: str
    entries: dict[int, Entry] = field(default_factory=dict)
    labels: dict[int, Label] = field(default_factory=dict)

    @property
    def last_year(self) -> int:
        return max(self.labels)

    @property
    def label(self) -> Label:
        return self.labels[self.last_year]

    @property
    def old_codes(self) -> dict[str, str]:
        return {key: code for entry in self.entries.values() for key, code in entry.old_codes.items()}

    @property
    def former_names(self) -> dict[str, int]:
        """Each with the last year that it was used in."""
        not_former = {bare_letters(text) for text in (self.label.name, self.label.code, *self.old_codes.values())}
        return {label.name: year for year, label in self.labels.items() if bare_letters(label.name) not in not_former}


@dataclass(frozen=True)
class League:
    """A table with a page of its own."""

    year: PublicYear
    kind: str
    """One of level, field and segment."""
    name: str
    level: str
    tail: str
    """Its address after the year, which is the same in every year."""
    standings: Standings

    @property
    def address(self) -> str:
        return f"{self.year.year}/{self.tail}"

    @cached_property
    def scores(self) -> dict[int, Floats]:
        """The published scores of each group."""
        groups = groupby(self.standings.table.values(), key=lambda figures: figures.group)
        return {group: np.array([figures.score for figures in members]) for group, members in groups}


@dataclass(frozen=True)
class Site:
    settings: SiteSettings
    config: Config
    years: list[PublicYear]
    within: dict[str, str | None]
    """Each level with the one that it lies within. The first is the main one."""
    simulated: bool

    @property
    def main_level(self) -> str:
        return next(iter(self.within))

    @property
    def levels(self) -> list[str]:
        return [level for level in self.within if self.profiles[level]]

    def level_name(self, level: str, form: str) -> str:
        """The level's "singular" or "plural"."""
        words, declared = self.settings.words, self.config.levels.get(level, Level())
        known = words(f"levels.{level}.{form}") if words.has(f"levels.{level}.{form}") else None
        plain = level.replace("_", " ").replace("-", " ").capitalize()
        return getattr(declared, form) or known or declared.singular or plain

    @cached_property
    def profiles(self) -> dict[str, dict[str, Profile]]:
        profiles: dict[str, dict[str, Profile]] = {level: {} for level in self.within}
        for year in self.years:
            for level, standings in year.levels.items():
                for key, label in self._labels(year, level).items():
                    profile = profiles[level].setdefault(key, Profile(level, key))
                    profile.entries[year.year], profile.labels[year.year] = standings.entries[key], label
        for by_key in profiles.values():
            require_distinct([(profile.label.slug, profile.label.code) for profile in by_key.values()])
        return profiles

    def former_addresses(self, profile: Profile) -> list[str]:
        """An old code that has a page of its own was merged; one that has none was renamed."""
        renamed = (key for key in profile.old_codes if key not in self.profiles[profile.level])
        return [f"{profile.level}/{code_slug(key)}/" for key in renamed]

    def label(self, level: str, key: str, year: int) -> Label:
        return self.profiles[level][key].labels[year]

    @cached_property
    def leagues(self) -> dict[int, dict[str, League]]:
        """By year and tail."""
        leagues = {year.year: list(self._leagues_of(year)) for year in self.years}
        for of_year in leagues.values():
            require_distinct([(league.tail, league.name) for league in of_year])
        return {year: {league.tail: league for league in of_year} for year, of_year in leagues.items()}

    def league_of(self, level: str, year: int) -> League | None:
        return self.leagues[year].get("" if level == self.main_level else f"{level}/")

    def league_before(self, league: League) -> League | None:
        earlier = [year for year in self.leagues if year < league.year.year]
        return self.leagues[earlier[-1]].get(league.tail) if earlier else None

    def _leagues_of(self, year: PublicYear) -> Iterator[League]:
        main = self.main_level
        for level, standings in year.levels.items():
            tail = "" if level == main else f"{level}/"
            yield League(year, "level", self.level_name(level, "plural"), level, tail, standings)
        for name in sorted(year.fields, key=lambda name: anyascii(name).lower()):
            yield League(year, "field", name, main, f"field/{name_slug(name)}/", year.fields[name])
        for name, standings in year.segments.items():
            title = self.config.segments[name].title or name
            yield League(year, "segment", title, main, f"segment/{code_slug(name)}/", standings)

    def _labels(self, year: PublicYear, level: str) -> dict[str, Label]:
        entries = year.levels[level].entries
        outer = year.levels.get(self.within[level] or "")
        within = {key: outer.entries[e.parent].name if outer and e.parent else "" for key, e in entries.items()}
        alike = {key: (bare_letters(entry.name), within[key]) for key, entry in entries.items()}
        uses = Counter(alike.values())
        return {
            key: Label(entry.name, entry.code, within[key], uses[alike[key]] > 1, level, code_slug(entry.code))
            for key, entry in entries.items()
        }

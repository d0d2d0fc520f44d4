"""The public years, arranged for the pages: every table and every object with its address."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from anyascii import anyascii

from prefrank.config.schema import Config, Level
from prefrank.entries import readable_code
from prefrank.publishing.labels import Label
from prefrank.publishing.mkdocs.settings import SiteSettings
from prefrank.publishing.slugs import code_slug, name_slug, require_distinct
from prefrank.publishing.years import SiteTable, SiteYear
from prefrank.results.histories import History, connect
from prefrank.results.public import PublicYear
from prefrank.spelling import bare_letters, code_key


@dataclass(eq=False)
class Profile:
    """A profile is an object with a page of its own."""

    level: str
    history: History
    labels: dict[int, Label] = field(default_factory=dict)

    @property
    def last_year(self) -> int:
        return max(self.labels)

    @property
    def label(self) -> Label:
        return self.labels[self.last_year]

    def key_in(self, year: int) -> str:
        return self.history.entries[year].key

    @property
    def former_names(self) -> dict[str, int]:
        """Each former name comes with the last year that it was used in."""
        not_former = {bare_letters(text) for text in (self.label.name, self.label.code, *self.history.other_codes)}
        return {label.name: year for year, label in self.labels.items() if bare_letters(label.name) not in not_former}


class Site:
    def __init__(self, settings: SiteSettings, config: Config, years: Sequence[PublicYear]) -> None:
        self.settings, self.config, self.words = settings, config, settings.words
        self.main_level = years[-1].main_level
        self.simulated = config.source.simulated or any(year.simulated for year in years)
        present = dict.fromkeys(level for year in reversed(years) for level in year.within)
        self.levels = [level for level in dict.fromkeys([*config.levels, *present]) if level in present]
        self.histories = {
            level: connect(
                {y.year: y.entries[level].values() for y in years if level in y.entries}, config, level, self.main_level
            )
            for level in self.levels
        }
        self.years: list[SiteYear] = []
        for results in years:
            self.years.append(self._year(results, self.years[-1] if self.years else None))
        self.profiles = {level: self._profiles(level) for level in self.levels}
        """These go by level, and then by the key of the history."""

    @property
    def latest(self) -> SiteYear:
        return self.years[-1]

    def year(self, number: int) -> SiteYear:
        return next(year for year in self.years if year.year == number)

    def level_name(self, level: str, form: str) -> str:
        """Returns the level's "singular" or "plural"."""
        words, declared = self.words, self.config.levels.get(level, Level())
        known = words(f"levels.{level}.{form}") if words.has(f"levels.{level}.{form}") else None
        plain = level.replace("_", " ").replace("-", " ").capitalize()
        return getattr(declared, form) or known or declared.singular or plain

    def parts_of(self, profile: Profile) -> list[Profile]:
        """An old code that has a page of its own was merged into this object."""
        profiles = self.profiles[profile.level]
        keys = dict.fromkeys(map(code_key, profile.history.other_codes))
        return [profiles[key] for key in keys if key in profiles and key != profile.history.key]

    def former_codes(self, profile: Profile) -> list[str]:
        """An old code that has no page of its own was renamed, or is another spelling."""
        profiles, own = self.profiles[profile.level], profile.history.key
        return [code for code in profile.history.other_codes if code_key(code) == own or code_key(code) not in profiles]

    def former_addresses(self, profile: Profile) -> list[str]:
        slugs = dict.fromkeys(map(code_slug, self.former_codes(profile)))
        return [f"{profile.level}/{slug}/" for slug in slugs if slug != profile.label.slug]

    def _profiles(self, level: str) -> dict[str, Profile]:
        profiles: dict[str, Profile] = {}
        for year in self.years:
            for key, history in year.histories.get(level, {}).items():
                profiles.setdefault(history.key, Profile(level, history)).labels[year.year] = year.labels[level][key]
        require_distinct([(profile.label.slug, profile.label.code) for profile in profiles.values()])
        return profiles

    def _year(self, results: PublicYear, before: SiteYear | None) -> SiteYear:
        histories = {level: self.histories[level][results.year] for level in results.entries}
        labels = {level: _labels(results, level, histories) for level in histories}
        year = SiteYear(results, f"{results.year}/", histories, labels, before)
        tables = list(self._tables(year))
        require_distinct([(table.tail, table.name) for table in tables])
        year.tables = {table.tail: table for table in tables}
        return year

    def _tables(self, year: SiteYear) -> Iterator[SiteTable]:
        kinds = ["level", "field", "segment"]
        tables = year.results.tables
        for key in sorted(tables, key=lambda k: (kinds.index(k.kind), anyascii(k.name).lower() * (k.kind == "field"))):
            kind, level, name = key
            tail = "" if level == year.results.main_level else f"{level}/"
            if kind == "level":
                name = self.level_name(level, "plural")
            elif kind == "field":
                tail += f"field/{name_slug(name)}/"
            else:
                tail += f"segment/{code_slug(name)}/"
                name = (self.config.segments[name].title if name in self.config.segments else None) or name
            yield SiteTable(year, kind, name, level, tail, tables[key])


def _labels(results: PublicYear, level: str, histories: dict[str, dict[str, History]]) -> dict[str, Label]:
    year, outer = results.year, histories.get(results.within[level] or "", {})
    within = {
        key: outer[e.parent].names[year] if e.parent in outer else "" for key, e in results.entries[level].items()
    }
    alike = {key: (bare_letters(history.names[year]), within[key]) for key, history in histories[level].items()}
    uses = Counter(alike.values())
    return {
        key: Label(h.names[year], readable_code(h.code), within[key], uses[alike[key]] > 1, level, code_slug(h.code))
        for key, h in histories[level].items()
    }

"""The public years, arranged for the pages: every table and every object with its address."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from anyascii import anyascii

from prefrank.config.project import Project
from prefrank.config.schema import Level
from prefrank.entries import Entry, readable_code
from prefrank.errors import held_notes
from prefrank.publishing.casing import Casing
from prefrank.publishing.labels import Label, make_labels, slug_of
from prefrank.publishing.mkdocs.settings import SiteSettings
from prefrank.publishing.slugs import code_slug, require_distinct
from prefrank.publishing.subjects import Subjects
from prefrank.publishing.years import SiteTable, SiteYear, edition_address, tail_of
from prefrank.results.editions.edition import Edition, Editions, Since
from prefrank.results.histories import History, Identity, connect, level_years
from prefrank.results.public import PublicYear, TableId
from prefrank.spelling import bare_letters, code_key

REVIEW = "review/"
_KINDS = ("level", "field", "segment")


@dataclass(eq=False)
class Profile:
    """One object through all the years that have it, as its own page needs it."""

    level: str
    history: History
    labels: dict[int, Label] = field(default_factory=dict)
    former_slugs: list[str] = field(default_factory=list)
    """Its earlier addresses forward to its page."""

    @property
    def last_year(self) -> int:
        return max(self.labels)

    @property
    def label(self) -> Label:
        return self.labels[self.last_year]

    def key_in(self, year: int) -> str:
        return self.history.entries[year].key

    @cached_property
    def former_codes(self) -> list[str]:
        """These leave out other spellings, and the parts of a merger that have pages of their own."""
        history = self.history
        not_former = {code_key(other.identity.code) for other in (history, *history.parts)}
        codes = (c for year, i in history.identities.items() for c in (*history.other_codes[year], i.code))
        return [code for code in dict.fromkeys(codes) if code_key(code) not in not_former]

    @cached_property
    def former_names(self) -> dict[str, int]:
        """Each former name comes with the last year that it was used in."""
        not_former = {bare_letters(text) for text in (self.label.name, self.label.code, *self.former_codes)}
        return {label.name: year for year, label in self.labels.items() if bare_letters(label.name) not in not_former}


class Site:
    def __init__(
        self, settings: SiteSettings, project: Project, years: Sequence[PublicYear], editions: Editions
    ) -> None:
        """A frozen year must be given as its latest edition has it."""
        self.settings, self.config, self.editions = settings, project.config, editions
        self.main_level = years[-1].main_level if years else ""
        self.simulated = self.config.source.simulated or any(year.simulated for year in years)
        self.words = settings.words.with_rounding(any(year.round_counts_to > 1 for year in years))
        present = dict.fromkeys(level for year in reversed(years) for level in year.within)
        self.levels = [level for level in dict.fromkeys([*self.config.levels, *present]) if level in present]
        case = self.config.ordinary_case
        self._casing = Casing(self.words.language if case is True else case, self.config.acronyms) if case else None
        self.histories = connect(map(level_years, years), project, self.main_level)
        self.years: list[SiteYear] = []
        for results in years:
            self.years.append(self._year(results, editions.get(results.year, [None])[-1]))
            self.years[-1].before = self.years[-2] if len(self.years) > 1 else None
        self.archive = self._archive(project)
        """Every edition stands at its lasting address too, by year and number."""
        self.profiles = {level: self._profiles(level) for level in self.levels}

    @property
    def latest(self) -> SiteYear:
        return self.years[-1]

    @property
    def all_years(self) -> list[SiteYear]:
        return sorted([*self.years, *self.archive.values()], key=lambda year: year.year)

    @property
    def all_tables(self) -> list[SiteTable]:
        return [table for year in self.all_years for table in year.tables.values()]

    @cached_property
    def subjects(self) -> Subjects:
        return Subjects(self.years, self.archive.values(), self.settings.is_taken)

    @property
    def bases(self) -> dict[str, str | None]:
        """Each kept edition's address, with that of the edition from which the changes that it shows count."""
        bases = {}
        for year in self.archive.values():
            number, basis = (year.edition and year.edition.previous) or (0, None)
            found = self.editions.find(number, basis) if year.main_table.since else None
            bases[year.address] = edition_address(found) if found else None
        return bases

    @property
    def withdrawn_addresses(self) -> list[str]:
        """Those of the editions that were withdrawn on purpose, and not merely deleted."""
        return [edition_address(one) for gone in self.editions.withdrawn.values() for one in gone if one.withdrawn_on]

    def review_of(self, year: SiteYear) -> str | None:
        """Returns the address of a year's review, unless a level or a page of the publisher's has it."""
        address = year.address + REVIEW
        is_taken = REVIEW in year.tables or self.settings.is_taken(address)
        return None if year.is_archived or is_taken else address

    def year(self, number: int) -> SiteYear:
        return next(year for year in self.years if year.year == number)

    def is_superseded(self, year: SiteYear) -> bool:
        return year.edition is not None and year.edition is not self.editions[year.year][-1]

    def has_png(self, table: SiteTable) -> bool:
        """PNG files are slow to make and large, so the reader's browser draws those of the lesser tables."""
        return not table.tail or self.config.png_for_every_table or self.settings.needs_png_files

    def level_name(self, level: str, form: str) -> str:
        """Returns the level's "singular" or "plural"."""
        words, declared = self.words, self.config.levels.get(level, Level())
        known = words(f"levels.{level}.{form}") if words.has(f"levels.{level}.{form}") else None
        plain = level.replace("_", " ").replace("-", " ").capitalize()
        return getattr(declared, form) or known or declared.singular or plain

    def _profiles(self, level: str) -> dict[History, Profile]:
        profiles: dict[History, Profile] = {}
        for year in self.years:
            for key, history in year.histories.get(level, {}).items():
                profiles.setdefault(history, Profile(level, history)).labels[year.year] = year.labels[level][key]
        require_distinct([(profile.label.slug, profile.label.code) for profile in profiles.values()])
        taken = {profile.label.slug for profile in profiles.values()}
        own = [(p, slug_of(identity)) for p in profiles.values() for identity in p.history.identities.values()]
        others = [
            (p, code_slug(c)) for p in profiles.values() for codes in p.history.other_codes.values() for c in codes
        ]
        for profile, slug in [*own, *others]:
            if slug not in taken:
                taken.add(slug)
                profile.former_slugs.append(slug)
        return profiles

    def _archive(self, project: Project) -> dict[tuple[int, int], SiteYear]:
        """An edition shows changes only against the edition that they counted from, since nothing else lasts."""
        editions = [edition for of_year in self.editions.values() for edition in of_year]
        archive = {(e.year, e.number): self._year(e.results, e, is_archived=True) for e in editions}
        for edition in editions:
            year, number = edition.previous or (0, None)
            own = archive[edition.year, edition.number]
            own.before, own.fixed_since = archive.get((year, number or 0)), edition.since
            if edition.since is None and own.before and (basis := own.before.edition):
                current = self.year(edition.year)
                if current.edition is not edition or not current.before or current.before.edition is not basis:
                    own.fixed_since = self._since_when_frozen(project, basis, edition)
        return archive

    def _since_when_frozen(self, project: Project, basis: Edition, edition: Edition) -> dict[TableId, Since]:
        """Format 1 stored no changes. They follow from the two editions alone, which were then the current ones."""
        with held_notes():  # The whole site gives the true ones.
            then = Site(self.settings, project, [basis.results, edition.results], Editions(basis, edition))
        return then.archive[edition.year, edition.number].since

    def _year(self, results: PublicYear, edition: Edition | None, is_archived: bool = False) -> SiteYear:
        number = results.year
        known = {level: self.histories.get(level, {}).get(number, {}) for level in results.entries}
        histories = {
            level: {key: known[level].get(key) or _lone_history(number, entry) for key, entry in entries.items()}
            for level, entries in results.entries.items()
        }
        year = SiteYear(results, f"{number}/", histories, {}, None, edition=edition, is_archived=is_archived)
        if edition and is_archived:
            year.address = edition_address(edition)
        names = {
            level: {key: self._name(year, level, key) for key in of_level} for level, of_level in histories.items()
        }
        for level, entries in results.entries.items():
            outer = names.get(results.within[level] or "", {})
            within = {key: outer.get(entry.parent or "", "") for key, entry in entries.items()}
            has_page = set(known[level].values()).__contains__
            year.labels[level] = make_labels(number, level, histories[level], names[level], within, has_page)
            if is_archived:  # The histories are those of the year's current edition, which may have other values.
                for key, label in year.labels[level].items():
                    code, details = readable_code(year.as_downloaded(level, key)[0]), entries[key].details
                    if (code, details) != (label.code, label.details):
                        year.labels[level][key] = replace(label, code=code, details=details)
        tables = list(self._tables(year))
        require_distinct([(table.tail, table.name) for table in tables])
        year.tables = {table.tail: table for table in tables}
        withheld = [TableId("segment", results.main_level, name) for name in results.withheld_segments]
        year.withheld = {tail_of(key, key.level): self._segment_title(key.name) for key in withheld}
        year.withheld |= {f"{name}/": self.words(f"weightings.{name}") for name in results.withheld_weightings}
        return year

    def _name(self, year: SiteYear, level: str, key: str) -> str:
        name = year.as_downloaded(level, key)[1]
        return self._casing.ordinary(name) if self._casing and code_key(name) != key else name

    def _segment_title(self, name: str) -> str:
        return (self.config.segments[name].title if name in self.config.segments else None) or name

    def _tables(self, year: SiteYear) -> Iterator[SiteTable]:
        tables = year.results.tables
        for key in sorted(tables, key=lambda k: (_KINDS.index(k.kind), anyascii(k.name).lower() * (k.kind == "field"))):
            kind, level, name = key
            if kind == "level":
                name = self.level_name(level, "plural")
            elif kind == "segment":
                name = self._segment_title(name)
            yield SiteTable(year, kind, name, level, tail_of(key, year.results.main_level), tables[key], key)


def _lone_history(year: int, entry: Entry) -> History:
    """An object that a correction removed lives on in the superseded edition alone."""
    return History({year: entry}, {year: Identity(entry.code)}, {year: entry.name}, {year: []})

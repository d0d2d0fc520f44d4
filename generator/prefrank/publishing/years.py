"""A published year and its tables, each with its address."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

from prefrank.publishing.labels import Label, headings_in
from prefrank.publishing.slugs import code_slug, name_slug
from prefrank.ranking.uncertainty.movers import CommonChange
from prefrank.results.changes import Change, change_of_scale, changes_between
from prefrank.results.editions.edition import Edition, Since, Withdrawal
from prefrank.results.histories import History
from prefrank.results.precision import at_one_precision
from prefrank.results.public import DEFAULT, Duel, Figures, PublicYear, Table, TableId, Variant


@dataclass(eq=False)
class SiteYear:
    """A year, or one edition of it, as its pages need it. The dictionaries go by level, then by the entries' keys."""

    results: PublicYear
    address: str
    histories: dict[str, dict[str, History]]
    labels: dict[str, dict[str, Label]]
    before: "SiteYear | None"
    """This is the previous published year, from which changes are counted and movers are judged."""
    tables: dict[str, "SiteTable"] = field(default_factory=dict)
    """The tables go by their tails."""
    withheld: dict[str, str] = field(default_factory=dict)
    """These are the tails and titles of the segments that have a page but no table."""
    edition: Edition | None = None
    is_archived: bool = False
    """It stands at its edition's lasting address, and not at the year's."""
    fixed_since: dict[TableId, Since] | None = None
    """There, the tables' changes are those of the freeze, whatever has become of the histories and the year before."""

    @property
    def year(self) -> int:
        return self.results.year

    @property
    def applicants(self) -> int | None:
        return self.results.applicants

    @property
    def main_table(self) -> "SiteTable":
        return self.tables[""]

    @property
    def lasting_address(self) -> str:
        return edition_address(self.edition) if self.edition else self.address

    @property
    def is_from_format_1(self) -> bool:
        """Such an edition was published with each score cut on its own, and its downloads keep their bytes."""
        return self.edition is not None and self.edition.format == 1

    @property
    def shows_format_1(self) -> bool:
        """At such an edition's lasting address, the pages also keep the scores and stars that they had."""
        return self.is_archived and self.is_from_format_1

    @property
    def since(self) -> dict[TableId, Since]:
        """The columns of changes of those tables that have one."""
        return {table.key: table.since for table in self.tables.values() if table.since}

    def fields_of(self, level: str, key: str) -> list["SiteTable"]:
        """Returns the fields in which an object is ranked."""
        return self._fields.get((level, key), [])

    @cached_property
    def _fields(self) -> dict[tuple[str, str], list["SiteTable"]]:
        fields = defaultdict(list)
        for table in (table for table in self.tables.values() if table.kind == "field"):
            for key in table.figures:
                fields[table.level, key].append(table)
        return fields

    def as_downloaded(self, level: str, key: str) -> tuple[str, str]:
        """Returns the code and the name in the downloads. At an edition's own address, nothing later alters them."""
        if self.edition and self.is_archived:
            return self.edition.shown[level][key]
        history = self.histories[level][key]
        return history.identities[self.year].code, history.names[self.year]

    def table_of(self, level: str) -> "SiteTable | None":
        return self.tables.get("" if level == self.results.main_level else f"{level}/")


@dataclass(eq=False)
class SiteTable:
    """A table with a page of its own. Templates know it as a `league`."""

    year: SiteYear
    kind: str
    name: str
    level: str
    tail: str
    """The tail is its address after the year's, and is the same in every year."""
    results: Table
    key: TableId

    @property
    def address(self) -> str:
        return self.year.address + self.tail

    @property
    def is_from_the_first_release(self) -> bool:
        """A page at an address that came later gives way to a publisher's own."""
        return not self.year.is_archived and (self.kind != "field" or self.level == self.year.results.main_level)

    def ranking(self, variant: Variant) -> dict[str, Figures]:
        """Returns a ranking as readers see it."""
        stored = self.results.rankings[variant]
        return stored if self.year.shows_format_1 else at_one_precision(stored)

    @cached_property
    def figures(self) -> dict[str, Figures]:
        return self.ranking(DEFAULT)

    @property
    def labels(self) -> dict[str, Label]:
        return self.year.labels[self.level]

    @cached_property
    def headings(self) -> dict[str, Label]:
        """These are the labels as its rows show them."""
        if self.kind != "field":
            return self.labels
        return headings_in(self.name, {key: self.labels[key] for key in self.results.members})

    @property
    def before(self) -> "SiteTable | None":
        return self.year.before.tables.get(self.tail) if self.year.before else None

    def figures_of(self, history: History) -> Figures | None:
        return self.figures[self.keys[history]] if history in self.keys else None

    @cached_property
    def keys(self) -> dict[History, str]:
        """This leads from each ranked object to its key in this year."""
        return {self.year.histories[self.level][key]: key for key in self.results.figures}

    @cached_property
    def group_sizes(self) -> dict[int, int]:
        return {group: len(list(members)) for group, members in groupby(f.group for f in self.figures.values())}

    @cached_property
    def shared(self) -> set[str]:
        return shared_keys(self.figures)

    @cached_property
    def earlier(self) -> dict[str, Figures]:
        """These are the previous year's stored figures of the objects that it ranked too."""
        before = self.before
        if before is None:
            return {}
        return {key: before.results.figures[before.keys[h]] for h, key in self.keys.items() if h in before.keys}

    @property
    def tests_changes(self) -> bool:
        """Tells whether a change that is not notable is thereby known to be within the noise."""
        before = self.before
        return (
            self.kind == "level" and before is not None and None not in (self.year.applicants, before.year.applicants)
        )

    @cached_property
    def changes(self) -> dict[str, Change]:
        """An object whose code seems to have passed to another has no change."""
        histories = self.year.histories[self.level]
        earlier = {key: old for key, old in self.earlier.items() if self.year.year not in histories[key].doubtful_years}
        return changes_between(earlier, self.results.figures, self.tests_changes, not self.year.shows_format_1)

    @cached_property
    def since(self) -> Since | None:
        """Its column of changes, if it has one."""
        if self.year.fixed_since is not None:
            return self.year.fixed_since.get(self.key)
        if self.before is None:
            return None
        new = frozenset(self.figures.keys() - self.earlier.keys())
        return Since(self.before.year.year, self.changes, new, self.tests_changes)

    @cached_property
    def common_change(self) -> CommonChange:
        """This puts the previous year's scores on this year's scale."""
        return change_of_scale(self.earlier, self.results.figures)

    @cached_property
    def duels(self) -> dict[str, list[Duel]]:
        """Each object has its duels from its own side, the most frequent rival first."""
        duels = defaultdict(list)
        for duel in self.results.duels:
            duels[duel.first].append(duel)
            duels[duel.second].append(Duel(duel.second, duel.first, duel.losses, duel.wins))
        return {key: sorted(own, key=lambda d: (-d.wins - d.losses, d.second)) for key, own in duels.items()}


def edition_address(edition: Edition | Withdrawal) -> str:
    return f"{edition.year}/edition/{edition.number}/"


def tail_of(table: TableId, main_level: str) -> str:
    """Returns what follows a year's address in that of one of its tables."""
    level = "" if table.level == main_level else f"{table.level}/"
    slug = name_slug if table.kind == "field" else code_slug
    return level if table.kind == "level" else f"{level}{table.kind}/{slug(table.name)}/"


def shared_keys(ranking: dict[str, Figures]) -> set[str]:
    """Returns the objects that share their rank with another."""
    holders = Counter((figures.group, figures.rank) for figures in ranking.values())
    return {key for key, figures in ranking.items() if holders[figures.group, figures.rank] > 1}

"""The subjects through the years, each with an address that stays the same as years are added."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from anyascii import anyascii

from prefrank.publishing.slugs import name_slug, plain_slug
from prefrank.publishing.years import SiteTable, SiteYear

INDEX = "field/"


@dataclass(eq=False)
class Subject:
    """One field of one level, in all the years that rank it."""

    tables: list[SiteTable]
    """The earliest comes first."""
    own_address: str | None = None
    """It has none where the publisher's own page stands."""

    @property
    def latest(self) -> SiteTable:
        return self.tables[-1]

    @property
    def name(self) -> str:
        return self.latest.name

    @property
    def address(self) -> str:
        """This is where a link to the subject leads."""
        return self.own_address or self.latest.address


def subject_address(name: str) -> str:
    return f"{INDEX}{plain_slug(name)}/"


class Subjects:
    def __init__(self, years: list[SiteYear], archive: Iterable[SiteYear], is_taken: Callable[[str], bool]) -> None:
        """`is_taken` tells whether the publisher has a page at an address."""
        self.listed = sorted(_through(years), key=lambda subject: anyascii(subject.name).lower())
        self.at: dict[str, list[Subject]] = defaultdict(list)
        """These have pages, by address. Where several share one, its page offers them, and each has its own below."""
        for subject in self.listed:
            self.at[subject_address(subject.name)].append(subject)
        # A subject that a correction removed keeps its address, and shows the last edition that had it.
        for table in reversed([table for year in archive for table in _fields(year)]):
            self.at.setdefault(subject_address(table.name), [Subject([table])])
        for address, sharers in list(self.at.items()):
            for subject in sharers:
                own = address + f"{subject.latest.level}/{name_slug(subject.tables[0].name)}/" * (len(sharers) > 1)
                subject.own_address, self.at[own] = None if is_taken(own) else own, [subject]
        self.index = INDEX if self.listed and not is_taken(INDEX) else None
        """The address of the list of subjects, if links may lead there."""
        self._of = {(table.year.year, table.tail): subject for subject in self.listed for table in subject.tables}

    def of(self, table: SiteTable) -> Subject | None:
        return self._of.get((table.year.year, table.tail))

    def page_of(self, table: SiteTable) -> str | None:
        """Returns the address of the page of a table's subject, if it has one."""
        return subject.own_address if (subject := self.of(table)) else None


def _fields(year: SiteYear) -> list[SiteTable]:
    return [table for table in year.tables.values() if table.kind == "field"]


def _through(years: list[SiteYear]) -> list[Subject]:
    """A name that only gained or lost accents or punctuation goes on, unless one year has both spellings."""
    spellings: dict[tuple[str, str], list[SiteTable]] = defaultdict(list)
    for table in (table for year in years for table in _fields(year)):
        letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", table.name.casefold()))
        spellings[table.level, f"{plain_slug(table.name)} {letters}"].append(table)
    subjects = []
    for tables in spellings.values():
        if len({table.year for table in tables}) == len(tables):
            subjects.append(Subject(tables))
        else:
            tails = dict.fromkeys(table.tail for table in tables)
            subjects += [Subject([table for table in tables if table.tail == tail]) for tail in tails]
    return subjects

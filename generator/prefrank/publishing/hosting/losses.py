"""What a new site would take from those who have linked to or quoted the published one."""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from prefrank.errors import counted
from prefrank.publishing.downloads import RANKING_FILE, column_type
from prefrank.publishing.hosting.git import Blob, Tree
from prefrank.results.public import DEFAULT

# Nobody links to the theme's files, whose names change with its versions, or to those that programs fetch.
_NO_ADDRESS = re.compile(
    r"assets/javascripts/(bundle|workers/search)\.[0-9a-f]+\.min\.js(\.map)?|assets/javascripts/lunr/.+"
    r"|assets/stylesheets/(main|palette)\.[0-9a-f]+\.min\.css(\.map)?|assets/images/favicon\.png"
    r"|assets/prefrank/.+|sitemap-part-\d+\.xml"
)
_PROFILE_DATA = re.compile(r"([^/]+/[^/]+/)data\.json")
_IN_A_YEAR = re.compile(r"(?P<year>\d{4}/)(?P<edition>edition/\d+/)?(?P<rest>.+)")
_IDENTITY = ("weighting", "method", "code")
_STANDING = ("group", "rank", "score", "score_low", "score_high", "applicants")


@dataclass(frozen=True)
class Losses:
    addresses: list[str]
    tables: list[str]
    is_harmless: bool
    """All that is listed comes of a correction, and stays to be read in an edition."""
    withdrawn: list[str]
    """These published editions are taken down on purpose, so their figures are not listed as lost."""


def find_losses(
    old: Tree, new: Tree, editions: Mapping[str, str | None], read: Callable[[Blob], str], withdrawn: Sequence[str] = ()
) -> Losses:
    """`editions` and `withdrawn` are those of the new site's manifest."""
    taken_down = [address for address in withdrawn if address + RANKING_FILE in old]
    sites = _Sites(old, new, editions, taken_down, cache(read))
    tables, are_tables_kept = [], True
    for name in old:
        if (parts := _IN_A_YEAR.fullmatch(name)) and name.endswith(f"/{RANKING_FILE}") and not sites.is_withdrawn(name):
            year, is_edition = parts["year"], bool(parts["edition"])
            change = sites.revision(name, name) or (None if is_edition else sites.rebasing(year, parts["rest"]))
            if change:
                tables.append(f"/{name.removesuffix(RANKING_FILE)}: {change}")
                are_tables_kept = are_tables_kept and not is_edition and sites.is_archived(year, parts["rest"])
    profiles = {found[1] for name in old if (found := _PROFILE_DATA.fullmatch(name)) and f"{found[1]}index.html" in old}
    gone = [
        name for name in old if name not in new and not _NO_ADDRESS.fullmatch(name) and not sites.is_withdrawn(name)
    ]
    gone = [name for name in gone if name.removesuffix("data.json") not in profiles]
    # Without its data, an object's page has become a notice, unless it forwards to the object's new address.
    emptied = [f"{at}index.html" for at in sorted(profiles) if tables and f"{at}data.json" not in new]
    gone += [name for name in emptied if name in new and 'http-equiv="refresh"' not in read(new[name])]
    # An object that a correction removed has no page any more, but its rows stand in the earlier edition.
    explained = (sites.has_archived(name) or name.removesuffix("index.html") in profiles for name in gone)
    is_harmless = are_tables_kept and (all(explained) if tables or taken_down else not gone)
    return Losses(["/" + name.removesuffix("index.html") for name in gone], tables, is_harmless, taken_down)


class _Sites:
    """The published site and the new one. A year is given by its address, and a table by its file within the year."""

    def __init__(
        self,
        old: Tree,
        new: Tree,
        editions: Mapping[str, str | None],
        withdrawn: list[str],
        read: Callable[[Blob], str],
    ) -> None:
        self._old, self._new, self._editions, self._withdrawn, self._read = old, new, editions, withdrawn, read
        self._old_years, self._new_years = _years(old), _years(new)
        files = (parts for name in old if (parts := _IN_A_YEAR.fullmatch(name)) and parts["rest"] == RANKING_FILE)
        published = [parts["year"] + parts["edition"] for parts in files if parts["edition"]]
        self._current = {address[:5]: address for address in sorted(published, key=lambda a: (len(a), a))}
        """The edition that each year of the published site shows."""

    def revision(self, published: str, new: str) -> str | None:
        if new not in self._new:
            return "the whole table removed"
        before, after = self._old[published], self._new[new]
        return None if before == after else describe_revision(self._read(before), self._read(after))

    def rebasing(self, year: str, table: str) -> str | None:
        return self._rebasing(year, table, _year_before(year, self._new_years))

    def is_archived(self, year: str, table: str) -> bool:
        """Tells whether an edition shows the table as it was published, with the same changes of rank."""
        return any(
            not self.revision(year + table, edition + table)
            and not self._rebasing(year, table, self._editions[edition])
            for edition in self._editions_of(year)
        )

    def is_withdrawn(self, name: str) -> bool:
        """Tells whether a published file is a withdrawn edition's, at its own address or at the year's."""
        year, rest = name[:5], name[5:]
        return any(
            name.startswith(edition) or (edition == self._current.get(year) and edition + rest in self._old)
            for edition in self._withdrawn
        )

    def has_archived(self, name: str) -> bool:
        parts = _IN_A_YEAR.fullmatch(name)
        return parts is not None and any(e + parts["rest"] in self._new for e in self._editions_of(parts["year"]))

    def _rebasing(self, year: str, table: str, base: str | None) -> str | None:
        """Describes how a table's "since" column would differ from the published one, if it counted from `base`."""
        earlier = _year_before(year, self._old_years)
        if earlier is None or earlier + table not in self._old:
            return None
        column = f'its "since {earlier[:4]}" column'
        if base and base[:4] > earlier[:4]:
            return f"its changes would count from {base[:4]}, not from {earlier[:4]}"
        site = self._old if base in self._withdrawn else self._new  # An edition keeps its column without its base.
        if not base or not base.startswith(earlier) or base + table not in site:
            return f"{column} would go"
        before, after = self._old[earlier + table], site[base + table]
        is_same = before == after or has_same_standings(self._read(before), self._read(after))
        return None if is_same else f"{column} would count from other figures"

    def _editions_of(self, year: str) -> list[str]:
        return [address for address in self._editions if address.startswith(year)]


def _years(files: Tree) -> list[str]:
    return [name[:5] for name in files if name[:4].isdigit() and name[4:] == f"/{RANKING_FILE}"]


def _year_before(year: str, years: Iterable[str]) -> str | None:
    return max((other for other in years if other < year), default=None)


def describe_revision(published: str, new: str) -> str | None:
    """Returns None if the two CSV files differ only by rounding noise or in added columns."""
    before, after = _rows(published), _rows(new)
    affected = defaultdict(set)
    for key in before.keys() | after.keys():
        if key not in before or key not in after:
            affected["removed" if key in before else "added"].add(key[-1])
            continue
        for column, value in before[key].items():
            if not _same(column, value, after[key].get(column)):
                affected[f"with another {column if column in ('rank', 'name') else 'figure'}"].add(key[-1])
    return ", ".join(f"{counted(len(codes), 'row')} {how}" for how, codes in sorted(affected.items())) or None


def has_same_standings(published: str, new: str) -> bool:
    """Tells whether two CSV files agree in all that the next year's changes of rank are worked out from."""
    before, after = ({key: row for key, row in _rows(text).items() if key[:2] == DEFAULT} for text in (published, new))
    return before.keys() == after.keys() and all(
        _same(column, value, after[key].get(column))
        for key, row in before.items()
        for column, value in row.items()
        if column in _STANDING
    )


def _rows(text: str) -> dict[tuple[str | None, ...], dict[str, str]]:
    return {tuple(map(row.get, _IDENTITY)): row for row in csv.DictReader(io.StringIO(text, newline=""))}


def _same(column: str, old: str, new: str | None) -> bool:
    if old == new or column_type(column) != "number":
        return old == new
    try:
        return math.isclose(float(old), float(new or ""), rel_tol=1e-9, abs_tol=1e-8)
    except (ValueError, TypeError):
        return False

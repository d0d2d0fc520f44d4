"""Connects the years: which entries are one object, and what that object is called in each year."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from prefrank.config.code_changes import Renames
from prefrank.config.project import Project
from prefrank.config.schema import Config
from prefrank.entries import Entry, readable_code
from prefrank.errors import counted, listing, note
from prefrank.results.public import Duel, PublicYear, TableId
from prefrank.results.successors import Rivals, likeness, overlap, plain_successors, rivals_in, told_apart
from prefrank.spelling import bare_letters, bare_words, code_key

# A code looks reused if its name is less alike than this, and it has another parent or mostly other rivals.
_LIKE_NAME, _SAME_RIVALS = 0.6, 0.35
_REUSED_SHOWN = 5


class Identity(NamedTuple):
    """Gives an object its address: its code, and a year as well if the code has belonged to another."""

    code: str
    since: int | None = None
    """Another object had the code before this year, and keeps its address."""


@dataclass(eq=False)
class History:
    """One object through the years, whatever codes it has had. The dictionaries go by year."""

    entries: dict[int, Entry] = field(default_factory=dict)
    identities: dict[int, Identity] = field(default_factory=dict)
    """Each has the newest code that the config's renames lead to, as it was first spelt."""
    names: dict[int, str] = field(default_factory=dict)
    """An object that a year gives no name keeps its last one."""
    other_codes: dict[int, list[str]] = field(default_factory=dict)
    """These codes lead to the year's identity: by a rename, by a merger, or as other spellings."""
    parts: list["History"] = field(default_factory=list)
    """These objects were merged into it."""
    doubtful_years: set[int] = field(default_factory=set)
    """In these years its code seems to have passed to another object."""

    @property
    def identity(self) -> Identity:
        return next(reversed(self.identities.values()))


Histories = dict[int, dict[str, History]]
"""This leads from a year and the key of one of its entries to the object's history."""


@dataclass(frozen=True)
class LevelYear:
    """One level's objects in one year, with the head-to-heads by which they are recognised in the next."""

    year: int
    entries: Mapping[str, Entry]
    within: str | None = None
    duels: Sequence[Duel] = ()

    @cached_property
    def rivals(self) -> Rivals:
        return rivals_in(self.duels)

    @cached_property
    def namesakes(self) -> dict[tuple[str | None, str], set[str]]:
        """This leads from a parent and a name to the keys of the entries that have them."""
        keys: dict[tuple[str | None, str], set[str]] = {}
        for key, entry in self.entries.items():
            keys.setdefault((entry.parent, bare_letters(entry.name)), set()).add(key)
        return keys


def level_years(year: PublicYear) -> dict[str, LevelYear]:
    return {
        level: LevelYear(year.year, entries, year.within[level], year.tables[TableId("level", level)].duels)
        for level, entries in year.entries.items()
    }


def connect(years: Iterable[Mapping[str, LevelYear]], project: Project, main_level: str) -> dict[str, Histories]:
    """Returns the histories of each level. No year changes the code or the name that an earlier one shows."""
    connectors: dict[str, _Connector] = {}
    for levels in years:
        for level in sorted(levels, key=lambda level: _depth(level, levels)):
            outer = connectors.get(levels[level].within or "")
            parents = outer.histories.get(levels[level].year, {}) if outer else {}
            connectors.setdefault(level, _Connector(project, level, main_level)).add(levels[level], parents)
    for level, connector in connectors.items():
        if connector.respelt:
            note(
                f"{level}: codes whose case differs between years are one object: "
                f"{listing(connector.respelt.values(), 4)}."
            )
    histories = {level: connector.histories for level, connector in connectors.items()}
    _note_stray_decisions(project, histories)
    return histories


def followed_codes(histories: Histories) -> Iterator[tuple[int, Entry, Entry]]:
    """Yields the year, the old entry and the new one, wherever a history passed to a code that no rename leads to."""
    for before, year in pairwise(histories):
        for history in histories[year].values():
            if before in history.identities and history.identities[before] != history.identities[year]:
                yield year, history.entries[before], history.entries[year]


def note_histories(histories: dict[str, Histories], config: Config, main_level: str) -> None:
    """Warns of what the histories show to be amiss in the config."""
    for level, of_level in histories.items():
        _note_unknown_codes(of_level, config, level, main_level)
        _note_reused_codes(of_level, level)


def _note_unknown_codes(histories: Histories, config: Config, level: str, main_level: str) -> None:
    """A code in the config that no year has is most likely mistyped."""
    seen = {
        code_key(code)
        for year, of_year in histories.items()
        for history in of_year.values()
        for code in (history.identities[year].code, *history.other_codes[year])
    }
    changes = [change for change in [*config.renames, *config.mergers] if (change.level or main_level) == level]
    seen |= {code_key(change.new) for change in changes}
    named = [code for change in changes for code in change.old]
    named += [code for split in config.splits if (split.level or main_level) == level for code in split.code]
    listed = (code for rule in config.fields_of(level, main_level).values() for code in rule.codes)
    named += [code for code in listed if not set("*?") & set(code)]
    if unseen := [code for code in named if code_key(code) not in seen]:
        note(f"prefrank.toml names codes that no year has at the level {level!r}: {listing(unseen)}.")


def _note_reused_codes(histories: Histories, level: str) -> None:
    for year, of_year in histories.items():
        doubtful = [history for history in of_year.values() if year in history.doubtful_years]
        if not doubtful:
            continue
        cases = "".join(
            f"\n  {h.entries[year].code!r} was {h.names[max(y for y in h.names if y < year)]!r}, "
            f"and is {h.names[year]!r}"
            for h in doubtful[:_REUSED_SHOWN]
        )
        codes = ", ".join(f'"{history.entries[year].code}"' for history in doubtful)
        note(
            f"{year}: {counted(len(doubtful), 'code')} of the level {level!r} may have passed to another object, since "
            f"the name changed along with the rivals or the parent, or went to another code. "
            f"No change of rank is shown for those.{cases}\n"
            f'To part the old from the new, add [[splits]] to prefrank.toml with level = "{level}", year = {year} and '
            f"code = [{codes}]."
        )


def _note_stray_decisions(project: Project, histories: Mapping[str, Histories]) -> None:
    """A spreadsheet may have changed a code, as by dropping its leading zeros. A run on one year can tell nothing."""
    decided = [row for row in project.successions if row.follow is not None]
    if len({year for of_level in histories.values() for year in of_level}) < 2:
        return
    stray = []
    for row in decided:
        years = histories.get(row.level, {})
        before = years.get(max((year for year in years if year < row.year), default=0), {})
        if code_key(row.old) not in before or code_key(row.new) not in years.get(row.year, {}):
            stray.append(f"{row.level} {row.year}: {row.old} to {row.new}")
    if stray:
        note(
            f"{project.follow_file}: {listing(stray, 4)} changes nothing, since that level lacks the new code in that "
            "year, or the old one in the year before. Correct or delete those rows."
        )


def _depth(level: str, levels: Mapping[str, LevelYear]) -> int:
    """Outer levels come first, since an object is followed only within its parent."""
    outer = [level]
    while (within := levels[outer[-1]].within) in levels and within not in outer:
        outer.append(str(within))
    return len(outer)


def _name_passed(entry: Entry, own: LevelYear, other: LevelYear) -> bool:
    """Tells whether its name, which no sibling shares in its own year, is that of another code in the other year."""
    name = entry.parent, bare_letters(entry.name)
    holders = other.namesakes.get(name, set())
    return len(own.namesakes[name]) == 1 and bool(holders) and entry.key not in holders


class _Connector:
    def __init__(self, project: Project, level: str, main_level: str) -> None:
        self._project, self._level, self._main_level = project, level, main_level
        self._renames = Renames.of(project.config, level, main_level)
        splits = [split for split in project.config.splits if (split.level or main_level) == level]
        self._splits = [(split.year, code_key(self._renames.newest(code))) for split in splits for code in split.code]
        self._holders: dict[str, History] = {}
        """Each code's key leads to the object that has it now."""
        self._identities: dict[tuple[str, History], Identity] = {}
        self._used_codes: set[str] = set()
        self._last_name: dict[History, str] = {}
        self._parents: dict[History, History | None] = {}
        self._previous = LevelYear(0, {})
        self.histories: Histories = {0: {}}
        self.respelt: dict[str, list[str]] = {}

    def add(self, now: LevelYear, parents: Mapping[str, History]) -> None:
        year, before = now.year, self.histories[self._previous.year]
        for split_year, key in self._splits:
            if self._previous.year < split_year <= year:
                self._holders.pop(key, None)
        codes = self._newest_codes(now)
        found = {key: history for key, code in codes.items() if (history := self._holders.get(code_key(code)))}
        key_now = {history: key for key, history in found.items()}
        kept = {key: key_now[history] for key, history in before.items() if history in key_now}
        parent_of = {key: parents.get(entry.parent or "") for key, entry in now.entries.items()}
        merged = self._merged(year, codes, key_now)
        ended = [key for key, history in before.items() if key not in kept and history not in merged]
        begun = [key for key in now.entries if key not in found and key not in merged.values()]
        for old, new in self._successors(now, ended, begun, kept, parent_of).items():
            kept[old], found[new] = new, before[old]
            self._holders.pop(code_key(before[old].identity.code), None)
        histories = {key: found.get(key) or History() for key in now.entries}
        for old, new in kept.items():
            if old == new and self._looks_reused(old, now, kept, parent_of[new]):
                histories[new].doubtful_years.add(year)
        for key, history in histories.items():
            self._record(history, now.entries[key], codes[key], year)
            self._parents[history] = parent_of[key]
        for part, key in merged.items():
            histories[key].parts += [] if part in histories[key].parts else [part]
        self.histories.pop(0, None)
        self.histories[year], self._previous = histories, now

    def _newest_codes(self, now: LevelYear) -> dict[str, str]:
        """A frozen year may have ranked two codes apart that a later rename joins. Only its rows could join them."""
        codes: dict[str, str] = {}
        taken: set[str] = set()
        for key, entry in sorted(now.entries.items(), key=lambda item: len(self._renames.steps(item[1].code))):
            codes[key] = newest = self._renames.newest(entry.code)
            if code_key(newest) in taken:
                codes[key] = entry.code
                note(
                    f"{now.year}: a rename joins {entry.code!r} and {newest!r}, which that year's edition ranks apart. "
                    "They stay apart there: joining them needs the year's rows, and `prefrank-site freeze --note`."
                )
            taken.add(code_key(codes[key]))
        return codes

    def _merged(self, year: int, codes: Mapping[str, str], present: Mapping[History, str]) -> dict[History, str]:
        """Returns the objects that a merger has ended, each with the key of the entry that it went into."""
        renames = Renames.of(self._project.config, self._level, self._main_level, year)
        key_of = {code_key(code): key for key, code in codes.items()}
        ended = ((key, history) for key, history in self._holders.items() if renames.mergers and history not in present)
        return {
            history: key_of[into]
            for key, history in ended
            if (into := code_key(renames.newest(key))) in key_of and into != key
        }

    def _successors(
        self,
        now: LevelYear,
        ended: list[str],
        begun: list[str],
        kept: dict[str, str],
        parent_of: Mapping[str, History | None],
    ) -> dict[str, str]:
        """The analyst's decisions come first, and then the plain cases if the config follows codes."""
        before, previous = self.histories[self._previous.year], self._previous
        decisions = [row for row in self._project.successions if (row.level, row.year) == (self._level, now.year)]
        decided, refused = (
            {(code_key(r.old), code_key(r.new)) for r in decisions if r.follow is answer} for answer in (True, False)
        )
        chosen = {old: new for old, new in sorted(decided) if old in ended and new in begun}
        present = {(old, new) for old, new in decided if old in before and new in now.entries}
        if idle := sorted(present - set(chosen.items()) - set(kept.items())):
            note(
                f"{self._project.follow_file}: {listing(idle, 4)} cannot be followed in {now.year}, because the old "
                "code does not end then, or the new one does not begin. Correct those rows, or add [[splits]]."
            )
        if not self._project.config.follow_codes or not ended or not begun:
            return chosen
        old = {
            k: (self._parents[before[k]], bare_letters(e.name))
            for k in ended
            if (e := previous.entries[k]).name != e.code
        }
        new = {k: (parent_of[k], bare_letters(e.name)) for k in begun if (e := now.entries[k]).name != e.code}
        for old_key, new_key in chosen.items():
            old.pop(old_key, None)
            new.pop(new_key, None)
        plain = plain_successors(old, new, kept | chosen, previous.rivals, now.rivals)
        are_two = told_apart(previous.entries, now.entries)
        # Without a parent to narrow it, a name that a staying object bears too says nothing of who is who.
        generic = {(None, bare_letters(now.entries[key].name)) for key in kept.values()}
        return chosen | {
            a: b for a, b in plain.items() if (a, b) not in refused and not are_two(a, b) and new[b] not in generic
        }

    def _looks_reused(self, key: str, now: LevelYear, kept: Mapping[str, str], parent: History | None) -> bool:
        old, new = self._previous.entries[key], now.entries[key]
        if old.name in (new.name, old.code) or new.name == new.code:
            return False
        shorter, longer = sorted((bare_words(entry.name) for entry in (old, new)), key=len)
        if longer.startswith(shorter):
            return False
        # Where an agency shifts its numbers by one, neighbours have like names and rivals, but the names move on.
        if _name_passed(old, self._previous, now) or _name_passed(new, now, self._previous):
            return True
        if likeness(old.name, new.name) >= _LIKE_NAME:
            return False
        old_parent = self._parents[self.histories[self._previous.year][key]]
        if old_parent and parent and old_parent is not parent and old_parent not in parent.parts:
            return True
        staying = set(kept.values())
        theirs = {kept[rival]: count for rival, count in self._previous.rivals.get(key, {}).items() if rival in kept}
        ours = {rival: count for rival, count in now.rivals.get(key, {}).items() if rival in staying}
        return bool(theirs and ours) and overlap(theirs, ours) < _SAME_RIVALS

    def _record(self, history: History, entry: Entry, code: str, year: int) -> None:
        key = code_key(code)
        identity = self._identities.setdefault(
            (key, history), Identity(code, year if key in self._used_codes else None)
        )
        self._used_codes.add(key)
        self._holders[key] = history
        if entry.name != entry.code:
            self._last_name[history] = entry.name
        if entry.key == key and entry.code != identity.code:
            self.respelt[key] = [identity.code, entry.code]
        others = [entry.code, *entry.other_codes, *(step.new for step in self._renames.steps(entry.code))]
        history.entries[year], history.identities[year] = entry, identity
        history.names[year] = self._last_name.get(history) or readable_code(
            identity.code if entry.key == key else entry.code
        )
        history.other_codes[year] = [other for other in dict.fromkeys(others) if other != identity.code]

"""Connects the years: which entries are one object, and what that object is called in each year."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from prefrank.config.renames import Renames
from prefrank.config.schema import Config
from prefrank.entries import Entry, readable_code
from prefrank.errors import listing, note
from prefrank.spelling import code_key


@dataclass(eq=False)
class History:
    """A history is one object through the years."""

    key: str
    code: str
    """This is the newest code that the config's renames lead to, as it was first spelt."""
    entries: dict[int, Entry] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)
    """An object that a year gives no name keeps its last one."""
    other_codes: dict[str, None] = field(default_factory=dict)
    """These codes were renamed to it or merged into it, or are other spellings of its own."""


Histories = dict[int, dict[str, History]]
"""This leads from a year and the key of one of its entries to the object's history."""


def connect(years: Mapping[int, Iterable[Entry]], config: Config, level: str, main_level: str) -> Histories:
    """The years must be in their order. No year changes the code or the name that an earlier one shows."""
    renames = Renames.of(config, level, main_level)
    known: dict[str, History] = {}
    last_name: dict[str, str] = {}
    histories: Histories = {}
    respelt = {}
    for year, entries in years.items():
        histories[year] = {}
        for entry in entries:
            code = renames.newest(entry.code)
            history = known.setdefault(code_key(code), History(code_key(code), code))
            if entry.name != entry.code:
                last_name[history.key] = entry.name
            if entry.key == history.key and entry.code != history.code:
                respelt[history.key] = [history.code, entry.code]
            own_code = history.code if entry.key == history.key else entry.code
            history.entries[year], history.names[year] = entry, last_name.get(history.key) or readable_code(own_code)
            history.other_codes |= {c: None for c in (entry.code, *entry.other_codes) if c != history.code}
            histories[year][entry.key] = history
        _link_mergers(known, year, Renames.of(config, level, main_level, year))
    if respelt:
        note(f"{level}: codes whose case differs between years are one object: {listing(respelt.values(), 4)}.")
    return histories


def _link_mergers(known: dict[str, History], year: int, renames: Renames) -> None:
    """A merged object learns of its parts even if, as is usual, no row has their codes any more."""
    for part in known.values() if renames.mergers else ():
        merged = known.get(code_key(renames.newest(part.code)))
        if merged and merged is not part and year in merged.entries and year not in part.entries:
            merged.other_codes[part.code] = None


def note_unknown_codes(histories: Histories, config: Config, level: str, main_level: str) -> None:
    """A code in the config that no year has is most likely mistyped."""
    seen = {code_key(c) for of_year in histories.values() for h in of_year.values() for c in (h.code, *h.other_codes)}
    changes = [change for change in [*config.renames, *config.mergers] if (change.level or main_level) == level]
    named = [code for change in changes for code in change.old]
    if level == main_level:
        named += [code for codes in config.fields.values() for code in codes]
    seen |= {code_key(change.new) for change in changes}
    if unseen := [code for code in named if code_key(code) not in seen]:
        note(f"prefrank.toml names codes that no year has at the level {level!r}: {listing(unseen)}.")

"""What holds an object together from year to year."""

from collections.abc import Iterator, Sequence

from prefrank.errors import listing, note
from prefrank.reading.changes import changes_at, changes_by, successors_of
from prefrank.reading.dataset import Entry, Year
from prefrank.reading.layout import Layout
from prefrank.text import code_key


def carry_forward(years: Sequence[Year], level: str) -> None:
    """A code keeps its first spelling, and its last name if a year gives none. No year changes an earlier one."""
    latest: dict[str, Entry] = {}
    differing = {}
    for entry in _entries(years, level):
        earlier = latest.get(entry.key, entry)
        if entry.name == entry.code:
            entry.name = earlier.code if code_key(earlier.name) in earlier.old_codes else earlier.name
        if entry.code != earlier.code:
            differing[entry.key] = [earlier.code, entry.code]
            entry.code = earlier.code
        latest[entry.key] = entry
    if differing:
        note(f"{level}: codes whose case differs between years are one object: {listing(differing.values(), 4)}.")


def link_mergers(years: Sequence[Year], layout: Layout, level: str) -> None:
    """A merged object learns of its parts even if, as is usual, no row has their codes any more."""
    unmerged: dict[str, str] = {}
    for year in years:
        entries = {entry.key: entry for entry in _entries([year], level)}
        for key, code in successors_of(changes_by(layout, level, year.year)).items():
            if key in unmerged and (merged := entries.get(code_key(code))):
                merged.old_codes[key] = unmerged.pop(key)
        unmerged |= {key: entry.code for key, entry in entries.items()}


def note_unknown_codes(years: Sequence[Year], layout: Layout, level: str) -> None:
    """A code in the config that no year has is most likely mistyped."""
    seen = {key for entry in _entries(years, level) for key in (entry.key, *entry.old_codes)}
    named = [code for change in changes_at(layout, level) for code in change.old]
    if level == layout.main_level:
        named += [code for codes in layout.config.fields.values() for code in codes]
    if unseen := [code for code in named if code_key(code) not in seen]:
        note(f"prefrank.toml names codes that no year has at the level {level!r}: {listing(unseen)}.")


def _entries(years: Sequence[Year], level: str) -> Iterator[Entry]:
    return (entry for year in years if level in year.rosters for entry in year.rosters[level].entries)

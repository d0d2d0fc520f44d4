"""What holds an object together from year to year."""

from collections.abc import Iterator, Sequence

from prefrank.errors import listing, note
from prefrank.reading.dataset import Entry, Year
from prefrank.reading.layout import Layout
from prefrank.reading.rosters import changes_at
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


def note_unknown_codes(years: Sequence[Year], layout: Layout, level: str) -> None:
    """A code in the config that no year has is most likely mistyped."""
    seen = {key for entry in _entries(years, level) for key in (entry.key, *entry.old_codes)}
    named = [code for change in changes_at(layout.config, level, layout.main_level) for code in change.old]
    if level == layout.main_level:
        named += [code for codes in layout.config.fields.values() for code in codes]
    if unseen := [code for code in named if code_key(code) not in seen]:
        note(f"prefrank.toml names codes that no year has at the level {level!r}: {listing(unseen)}.")


def _entries(years: Sequence[Year], level: str) -> Iterator[Entry]:
    return (entry for year in years if level in year.rosters for entry in year.rosters[level].entries)

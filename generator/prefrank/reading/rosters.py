"""From options to the objects of a level: codes, names, fields, renames and mergers."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress

import numpy as np

from prefrank import limits
from prefrank.arrays import Ints
from prefrank.config.schema import Config, Merger, Rename
from prefrank.errors import PrefrankError, counted, listing, note
from prefrank.reading.changes import changes_by, successors_of
from prefrank.reading.dataset import Entry, Roster
from prefrank.reading.layout import Layout
from prefrank.reading.lookups import VALUE_JOINER
from prefrank.reading.options import SKIP_INCOMPLETE, Options
from prefrank.text import code_key, tidy


def make_rosters(options: Options, layout: Layout) -> dict[str, Roster]:
    rosters = {}
    for level, columns in layout.levels.items():
        kept = compress(options.values, options.kept)
        if level == layout.main_level or any(tidy(option[name]) for option in kept for name in columns.code):
            rosters[level] = _roster(options, layout, level)
        elif options.kept.any():
            note(f"{options.year} has no level {level!r}: its data has nothing in {listing(columns.code)}.")
    for level, roster in rosters.items():
        within = layout.levels[level].within or ""
        if within in rosters and (straddling := _set_parents(roster, rosters[within])):
            columns_of_both = [*layout.levels[within].code, *layout.levels[level].code]
            note(
                f"{level}: more than one {within} has {listing(straddling, 4)}, and each was "
                f"ranked as one object. If they are namesakes, set code = {columns_of_both} under [levels.{level}]."
            )
    return rosters


def _set_parents(roster: Roster, outer: Roster) -> list[str]:
    """Returns the codes of the objects that have several, and so get none."""
    parents = defaultdict(set)
    for child, parent in zip(roster.of_option.tolist(), outer.of_option.tolist(), strict=True):
        if min(child, parent) >= 0:
            parents[child].add(outer.entries[parent].key)
    for child, keys in parents.items():
        roster.entries[child].parent = min(keys) if len(keys) == 1 else None
    return [roster.entries[child].code for child in sorted(parents) if len(parents[child]) > 1]


def _roster(options: Options, layout: Layout, level: str) -> Roster:
    columns = layout.levels[level]
    changes = changes_by(layout, level, options.year)
    successors = successors_of(changes)
    members: dict[str, dict[int, str]] = defaultdict(dict)
    for index in np.flatnonzero(options.kept).tolist():
        code = _code([options.values[index][name] for name in columns.code])
        if key := code_key(code):
            members[code_key(successors.get(key, key))][index] = code
    if len(members) > limits.OBJECTS_PER_YEAR:
        raise PrefrankError(
            f"{options.place(options.kept)}: {options.year} has {len(members):,} objects at the level {level!r}, "
            f"past the limit of {limits.OBJECTS_PER_YEAR:,}. Check that {listing(columns.code)} holds their codes."
        )
    of_option = np.full(len(options.values), -1, dtype=np.int32)
    namer = _Namer(options, columns.name, changes)
    entries: list[Entry] = []
    for key, typed in sorted(members.items()):
        of_option[list(typed)] = len(entries)
        entries.append(namer.entry(key, typed))
    for doubt, cases in namer.doubts.items():
        note(f"{options.year}, {level}: {doubt}: {listing(cases, 4)}.")
    _report_blank_codes(options, layout, level, of_option)
    fields = _fields(options, columns.field, of_option)
    if level == layout.main_level:
        _add_listed_fields(fields, layout.config, entries, successors)
    return Roster(entries, of_option, {name: np.array(sorted(m)) for name, m in fields.values() if m})


class _Namer:
    """Settles each object's code and name, and collects what the analyst should know of that."""

    def __init__(self, options: Options, column: str | None, changes: Sequence[Rename]) -> None:
        self._options, self._column = options, column
        mergers = [change for change in changes if isinstance(change, Merger)]
        self._new_codes = {code_key(change.new): change.new for change in changes}
        self._given_names = {code_key(merger.new): merger.name for merger in mergers if merger.name}
        self._merged = {code_key(code) for merger in mergers for code in merger.old}
        self.doubts: dict[str, list[list[str]]] = defaultdict(list)

    def entry(self, key: str, typed: dict[int, str]) -> Entry:
        """`typed` is the code as each of the object's options has it."""
        own = {index: code for index, code in typed.items() if code_key(code) == key}
        old = {code_key(code): tidy(code) for index, code in typed.items() if index not in own}
        spellings = self._by_use(own)
        code = tidy(spellings[0] if spellings else self._new_codes[key])
        # Before a rename an object goes by its old name. After a merger none of the old names is right.
        naming = own or {index: code for index, code in typed.items() if code_key(code) not in self._merged}
        names = self._by_use({i: tidy(self._options.values[i].get(self._column or "", "")) for i in naming})
        if len(spellings) > 1:
            self.doubts["codes that differ only in case, spaces or Unicode form are one object"].append(spellings)
        if len(set(map(code_key, names))) > 1:
            self.doubts["an object has several names, of which the most used is shown"].append(names)
        if len(old.keys() - self._merged) + bool(own) > 1:
            doubt = "a rename joins codes that are both in use; if they merged, use [[mergers]]"
            self.doubts[doubt].append([code, *old.values()])
        name = self._given_names.get(key) or tidy(next(iter([*names, *self._by_use(naming)]), code))
        return Entry(key, code, name, None, old)

    def _by_use(self, texts: dict[int, str]) -> list[str]:
        """The distinct texts of these options, the most chosen first."""
        uses: dict[str, int] = defaultdict(int)
        for index, text in texts.items():
            uses[text] += self._options.choices.item(index)
        return sorted(filter(None, uses), key=lambda text: (-uses[text], text))


def _code(parts: Sequence[str]) -> str:
    """Several columns make one code, joined by a slash. A slash within one is escaped, so none can collide."""
    if len(parts) == 1 or not any(map(tidy, parts)):
        return parts[0]
    return "/".join(tidy(part).replace("\\", "\\\\").replace("/", "\\/") for part in parts)


def _report_blank_codes(options: Options, layout: Layout, level: str, of_option: Ints) -> None:
    blank = options.kept & ~options.unmatched & (of_option < 0)
    if blank.any():
        choices = int(options.choices[blank].sum())
        options.audit.counts[f"blank {level}"] += choices
        options.report(
            f"{options.place(blank)}: {counted(choices, 'choice')} of {options.year} with a blank "
            f"{listing(layout.levels[level].code)}.",
            f"Fill them in, or {SKIP_INCOMPLETE}",
            layout.settings.incomplete == "skip",
            f" at the level {level!r}",
        )


def _fields(options: Options, column: str | None, of_option: Ints) -> dict[str, tuple[str, set[int]]]:
    """By key, each field's name and objects."""
    fields: dict[str, tuple[str, set[int]]] = {}
    for index in np.flatnonzero(of_option >= 0) if column else ():
        for name in filter(None, map(tidy, options.values[index][str(column)].split(VALUE_JOINER))):
            fields.setdefault(code_key(name), (name, set()))[1].add(int(of_option[index]))
    return fields


def _add_listed_fields(
    fields: dict[str, tuple[str, set[int]]], config: Config, entries: list[Entry], successors: dict[str, str]
) -> None:
    number = {entry.key: index for index, entry in enumerate(entries)}
    for name, codes in config.fields.items():
        keys = (code_key(successors.get(code_key(code), code)) for code in codes)
        fields.setdefault(code_key(name), (name, set()))[1].update(number[key] for key in keys if key in number)

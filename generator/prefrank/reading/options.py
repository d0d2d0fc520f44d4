"""The distinct things that were chosen in a year. Filters and lookups work on these few, not on the rows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from prefrank.arrays import Ints, Mask
from prefrank.config.schema import RowFilter
from prefrank.errors import counted, listing, note
from prefrank.reading.dataset import Audit
from prefrank.reading.layout import CHOICE, Layout
from prefrank.reading.lookups import LookupTable
from prefrank.text import code_key

SKIP_INCOMPLETE = 'set incomplete = "skip" under [applications] in prefrank.toml'

Option = dict[str, str]
"""By column, what a choice holds."""


@dataclass
class Options:
    year: int
    values: list[Option]
    of_row: Ints
    place_of_row: Callable[[int], str]
    audit: Audit

    def __post_init__(self) -> None:
        self.choices = np.bincount(self.of_row, minlength=len(self.values))
        self.kept = np.ones(len(self.values), dtype=bool)
        self.unmatched = np.zeros(len(self.values), dtype=bool)

    def where(self, test: Callable[[Option], object]) -> Mask:
        """The kept options that pass."""
        return np.array([kept and bool(test(v)) for kept, v in zip(self.kept, self.values, strict=True)], bool)

    def place(self, options: Mask) -> str:
        return self.place_of_row(int(options[self.of_row].argmax()))

    def set_aside(self, options: Mask, reason: str) -> None:
        self.audit.counts[reason] += int(self.choices[options].sum())
        self.kept &= ~options

    def report(self, fault: str, remedy: str, skip: bool, where: str = "") -> None:
        """A fault stops the work, unless the config says to set such rows aside."""
        if skip:
            note(f"{fault} They were set aside{where}.")
        else:
            self.audit.problems.append(f"{fault} {remedy} to set them aside.")


def passes(option: Mapping[str, str], rule: RowFilter) -> bool:
    """Whether the option passes, as far as its columns are known."""

    def listed(column: str, values: Sequence[str]) -> bool:
        return code_key(option[column]) in map(code_key, values)

    return all(listed(*item) for item in rule.keep.items() if item[0] in option) and not any(
        listed(*item) for item in rule.drop.items() if item[0] in option
    )


def complete(options: Options, layout: Layout, are_exports: bool) -> None:
    """Set aside unused and filtered choices, and fill in the others from the lookups."""
    options.set_aside(options.where(_is_unused(layout)), "unused")
    if not layout.settings.unused:
        _note_fillers(options)
    for lookup in [None, *(lookup for lookup in layout.lookups if lookup.columns)]:
        if lookup:
            _look_up(options, lookup, are_exports)
        if are_exports and layout.filters:
            options.set_aside(options.where(lambda option: not passes(option, layout.settings)), "filtered")


def _is_unused(layout: Layout) -> Callable[[Option], bool]:
    unused = set(map(code_key, layout.settings.unused))
    if layout.settings.choices and CHOICE in layout.columns:
        return lambda option: code_key(option[CHOICE]) in {"", *unused}
    naming = {name for level in layout.levels.values() for name in level.code}
    naming |= {name for lookup in layout.lookups for name in lookup.matches}
    return lambda option: any(code_key(option[name]) in unused for name in naming if name in option)


def _note_fillers(options: Options) -> None:
    fillers = options.where(lambda option: code_key(option.get(CHOICE, "")) in ("0", "-1", "-", "null"))
    if fillers.any():
        code = options.values[fillers.argmax()][CHOICE]
        note(
            f"{options.place(fillers)}: {code!r} is taken as a real choice. If it marks an unused one, "
            f'set unused = "{code.strip()}" under [applications] in prefrank.toml.'
        )


def _look_up(options: Options, lookup: LookupTable, are_exports: bool) -> None:
    missing = np.zeros(len(options.values), dtype=bool)
    for index in np.flatnonzero(options.kept):
        option = options.values[index]
        found = lookup.find(options.year, option)
        blank = [name for name in lookup.columns if not option.get(name)]
        option |= {name: found[name] if found else "" for name in blank}
        missing[index] = bool(blank) and found is None and not options.unmatched[index]
    if not missing.any():
        return
    codes = sorted({"/".join(options.values[i][name] for name in lookup.matches) for i in np.flatnonzero(missing)})
    choices = int(options.choices[missing].sum())
    fault = (
        f"{options.place(missing)}: {counted(len(codes), 'code')} of {options.year} missing from {lookup.label}, "
        f"in {counted(choices, 'choice')}: {listing(codes)}."
    )
    if not lookup.is_decisive:
        note(f"{fault} They are ranked without its names and fields.")
        return
    options.unmatched |= missing
    if not are_exports:
        fault += " If this is the output of `matrix`, which needs no lookup, give --config an empty file."
    options.audit.counts["not in a lookup"] += choices
    remedy = (
        "Add them to the lookup; if one stands for an unused choice, list it in `unused` under [applications]; "
        'or set missing = "skip" under [[lookups]] in prefrank.toml'
    )
    options.report(fault, remedy, lookup.settings.missing == "skip")

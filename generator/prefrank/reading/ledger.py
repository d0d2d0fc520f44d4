"""Accounts for every row of every sheet: it is used, or set aside for one named reason.

`check` prints the ledger, and every command takes its warnings about the input from it.
"""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal

import numpy as np

from prefrank.arrays import Ints, runs
from prefrank.errors import counted

Settings = Mapping[str, object]
"""These are keys of [applications], with their values."""


class Fate(IntEnum):
    """What becomes of a row or a choice. A row with no used choice takes the highest fate of its choices."""

    words: str

    def __new__(cls, number: int, words: str) -> "Fate":
        fate = int.__new__(cls, number)
        fate._value_, fate.words = number, words
        return fate

    USED = 0, "used"
    NO_CHOICE = 1, "with no choice"
    FILTERED = 2, "left out by keep or drop"
    NO_CODE = 3, "with a blank code"
    NOT_IN_LOOKUP = 4, "not in a lookup"
    INCOMPLETE = 5, "without ID or position"
    REPEATED = 6, "repeating an earlier row"
    OTHER_ANSWER = 7, "replaced by another answer"
    ZERO_COUNT = 8, "with a count of 0"
    EXCLUDED = 9, "in exclude_file"
    BLANK = 10, "blank"
    ABOVE_HEADER = 11, "above the header"
    HEADER_AGAIN = 12, "repeating the header"
    FURTHER_HEADER = 13, "like a further header"
    TOTAL = 14, "like a total or a note"
    MATRIX_TOTAL = 15, "of totals"
    NO_YEAR = 16, "without a year"
    UNCOVERED_YEAR = 17, "outside `years`"
    NO_KEY = 18, "without a key"
    COPY = 19, "in a copy of another sheet"
    HIDDEN = 20, "in a hidden sheet"
    NOT_NAMED = 21, "in a sheet that `sheet` does not name"
    NOT_MATCHED = 22, "in a file that `files` does not name"
    NO_LISTS = 23, "in a sheet without the lists' columns"


_UNDONE_BY = {Fate.FURTHER_HEADER: {"further_headers": "keep"}, Fate.TOTAL: {"totals": "keep"}}


@dataclass(frozen=True)
class Remark:
    """Something about the input that the analyst should know, and may have to decide."""

    message: str
    kind: Literal["noted", "acted", "suspected", "stopped"] = "noted"
    """The reader acted on a likelihood, kept the data despite a suspicion, or cannot go on without an answer."""
    answers: tuple[Settings, ...] = ()
    """The message names each of these. The first undoes what was done, or acts on what is suspected."""


def advice(settings: Settings) -> str:
    spelt = " and ".join(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in settings.items())
    return f"set {spelt} under [applications] in prefrank.toml"


@dataclass(frozen=True)
class Account:
    """The rows that one sheet has of one year, its header aside."""

    sheet: str
    year: int | None
    """There is none for a lookup, for a sheet that was not read, and for stray rows among several years."""
    rows: int | None
    """A sheet that was not read is counted only in a survey."""
    used: int = 0
    places: Mapping[Fate, Ints] = field(default_factory=dict)
    """These are the rows that were set aside, by the numbers under which the user finds them."""
    unit: str = "row"
    left_out: Fate | None = None
    """This is why the whole sheet was not read."""
    unused_columns: tuple[str, ...] = ()
    is_lookup: bool = False

    @property
    def set_aside(self) -> dict[Fate, int]:
        if self.left_out:
            return {self.left_out: self.rows or 0}
        return {fate: len(numbers) for fate, numbers in sorted(self.places.items())}

    def in_short(self) -> str:
        if self.left_out and not self.rows:
            return f"not read, {self.left_out.words}"
        return _summed(self.rows or 0, self.used, self.set_aside)

    def where(self, fate: Fate, most: int | None = None) -> str:
        """Spells the places of the rows with this fate, as in "lines 4, 9-12". `most` limits the stretches."""
        numbers = self.places[fate]
        starts, sizes = (part[:most] for part in runs(numbers - np.arange(len(numbers))))
        ends = zip(numbers[starts].tolist(), numbers[starts + sizes - 1].tolist(), strict=True)
        spelt = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in ends)
        rest = len(numbers) - int(sizes.sum())
        return f"{self.unit}{'s' * (len(numbers) > 1)} {spelt}" + (f" and {rest:,} more" if rest else "")

    def remarks(self) -> Iterator[Remark]:
        """Tells of the rows that were set aside unasked, unless they held nothing."""
        for fate, numbers in sorted(self.places.items()):
            first, rows = f"{self.sheet}, {self.unit} {numbers[0]}", counted(len(numbers), "row")
            for number in numbers.tolist() if fate in _UNDONE_BY else ():
                yield Remark(
                    f"{self.sheet}, {self.unit} {number} was set aside: it looks {fate.words}, not like an "
                    f"applicant's row. To read it all the same, {advice(_UNDONE_BY[fate])}.",
                    "acted",
                    (_UNDONE_BY[fate],),
                )
            if fate == Fate.REPEATED:
                yield Remark(f"{first}: {rows} of {self.year} repeated an earlier row and counted once.")
            elif fate == Fate.NO_KEY:
                yield Remark(f"{first}: {rows} without a key left out of the lookup.")
        if Fate.UNCOVERED_YEAR in self.set_aside:
            yield Remark(
                f"{self.sheet} holds {self.year}, which no [[applications]] covers, so that year was left out. "
                "Widen `years`."
            )


@dataclass
class Ledger:
    accounts: list[Account] = field(default_factory=list)
    findings: list[Remark] = field(default_factory=list)
    """These are the remarks that the accounts alone do not give: those on the files, and then each year's."""
    ids_to_exclude: int = 0
    ids_not_found: int = 0

    @property
    def remarks(self) -> list[Remark]:
        """All that there is to tell, in an order that the input decides."""
        every = [*(remark for account in self.accounts for remark in account.remarks()), *self.findings]
        return list({remark.message: remark for remark in every}.values())

    @property
    def questions(self) -> list[Remark]:
        """The remarks that a setting answers."""
        return [remark for remark in self.remarks if remark.answers]

    def in_short(self) -> str:
        """Sums up all the sheets of applications."""
        accounts = [account for account in self.accounts if not account.is_lookup]
        reasons: Counter[Fate] = Counter()
        for account in accounts:
            reasons.update(account.set_aside)
        return _summed(sum(one.rows or 0 for one in accounts), sum(one.used for one in accounts), reasons)


def _summed(rows: int, used: int, set_aside: Mapping[Fate, int]) -> str:
    """Writes the sum out, as in "130 rows = 128 used + 2 blank"."""
    terms = [f"{count:,} {fate.words}" for fate, count in sorted(set_aside.items()) if count]
    return (
        f"{counted(rows, 'row')} = {' + '.join([f'{used:,} used', *terms])}"
        if terms
        else f"{counted(rows, 'row')}, all used"
    )

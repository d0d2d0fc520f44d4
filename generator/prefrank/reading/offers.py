"""An offer is a distinct thing that was chosen in a year. Filters and lookups work on these few, not on the rows."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from prefrank.arrays import Ints, Mask
from prefrank.errors import counted, listing, note
from prefrank.reading.dataset import Audit, Roster
from prefrank.reading.files.columns import combinations
from prefrank.reading.layouts.layout import CHOICE
from prefrank.reading.ledger import Fate
from prefrank.reading.list_sheet import YearRows
from prefrank.reading.plan import Join, Plan
from prefrank.spelling import code_key

SKIP_INCOMPLETE = 'set incomplete = "skip" under [applications] in prefrank.toml'

Offer = dict[str, str]
"""An offer has a value for each column that was read."""


class Offers:
    def __init__(self, rows: YearRows, plan: Plan, audit: Audit) -> None:
        """Sets aside the unused and the filtered offers, and fills in the others from the lookups."""
        self.year, self.audit, self._rows, self._plan = rows.year, audit, rows, plan
        self.of_row, distinct = combinations([rows.column(name) for name in plan.columns])
        self.values: list[Offer] = [dict(zip(plan.columns, row, strict=True)) for row in distinct]
        self.choices = np.bincount(self.of_row, minlength=len(self.values))
        self.fate = np.zeros(len(self.values), dtype=np.int8)
        self.unmatched = np.zeros(len(self.values), dtype=bool)
        self._unused = set(map(code_key, plan.settings.unused))
        blank = (
            self.where(lambda offer: not code_key(offer[CHOICE])) & rows.sheets[0].lists.layout.row_is_a_list
            if CHOICE in plan.columns
            else False
        )
        self._set_aside(self._unused_in(plan.unused_in) | blank, Fate.NO_CHOICE, "unused")
        self.unused_at = {name: self._unused_in(level.origins) for name, level in plan.levels.items()}
        """An offer may be unused at a further level alone, as when it names a faculty but no course."""
        for join in [None, *plan.joins]:
            if join:
                self._look_up(join)
            if plan.rule.keep or plan.rule.drop:
                self._set_aside(self.where(lambda offer: not plan.rule.passes(offer)), Fate.FILTERED, "filtered")

    @property
    def kept(self) -> Mask:
        return np.asarray(self.fate == Fate.USED)

    def fates(self, rosters: Mapping[str, Roster]) -> Ints:
        """A kept offer is still of no use if it has no object at any level."""
        unplaced = self.kept & np.all([roster.of_offer < 0 for roster in rosters.values()], axis=0)
        is_unused = np.any(list(self.unused_at.values()), axis=0)
        cause = np.select([self.unmatched, is_unused], [Fate.NOT_IN_LOOKUP, Fate.NO_CHOICE], Fate.NO_CODE)
        return np.where(unplaced, cause, self.fate).astype(np.int8)

    def withdraw(self, rows: Ints) -> None:
        """Takes back these choices, which another answer replaces. An offer that nobody else chose goes with them."""
        self.audit.counts["in another answer"] += len(rows)
        self.choices -= np.bincount(self.of_row[rows], minlength=len(self.values))
        self.fate[self.kept & (self.choices == 0)] = Fate.OTHER_ANSWER

    def where(self, test: Callable[[Offer], object]) -> Mask:
        """Marks the kept offers that pass the test."""
        return np.array([kept and bool(test(v)) for kept, v in zip(self.kept, self.values, strict=True)], bool)

    def place(self, offers: Mask) -> str:
        return self._rows.place(int(offers[self.of_row].argmax()))

    def report(self, fault: str, choices: int, remedy: str, way_round: str, skip: bool, where: str = "") -> None:
        """A fault stops the work, unless the config says to set such rows aside.

        If it concerns most choices, it is rather the config that is wrong, and skipping them would hide that.
        """
        if skip:
            note(f"{fault} They were set aside{where}.")
        elif 2 * choices > self.choices[self.kept].sum():
            self.audit.faults.append(f"{fault} That is most of them, so check that the config names the right columns.")
        else:
            self.audit.faults.append(f"{fault} {remedy}, or {way_round} to set them aside.")

    def _set_aside(self, offers: Mask, fate: Fate, heading: str) -> None:
        self.audit.counts[heading] += int(self.choices[offers].sum())
        self.fate[offers] = fate

    def _unused_in(self, columns: Sequence[str]) -> Mask:
        if not self._unused:
            return np.zeros(len(self.values), dtype=bool)
        return self.where(lambda offer: any(code_key(offer[name]) in self._unused for name in columns if name in offer))

    def _look_up(self, join: Join) -> None:
        several = [c for level in self._plan.levels.values() for c in (level.field, *level.show.values()) if c]
        index = join.lookup.index(join.columns, join.decisive, several)
        missing, matched = np.zeros(len(self.values), dtype=bool), False
        for number in np.flatnonzero(self.kept).tolist():
            offer = self.values[number]
            key = tuple(code_key(offer[name]) for name in join.matches)
            found, blank = index.get(key), [name for name in join.columns if not offer.get(name)]
            offer |= {name: found.values[name] if found else "" for name in blank}
            matched |= found is not None
            missing[number] = bool(blank) and not (found or self.unmatched[number] or self._unused.intersection(key))
        if missing.any():
            example = next((row.typed_key for row in index.values()), None)
            self._report_missing(join, missing, None if matched else example)

    def _report_missing(self, join: Join, missing: Mask, unlike_key: str | None) -> None:
        """`unlike_key` is one of the lookup's keys, if none of them matches."""
        codes = sorted({"/".join(self.values[i][name] for name in join.matches) for i in np.flatnonzero(missing)})
        choices = int(self.choices[missing].sum())
        fault = (
            f"{self.place(missing)}: {counted(len(codes), 'code')} of {self.year} missing from {join.lookup.label}, "
            f"in {counted(choices, 'choice')}: {listing(codes, 1 if unlike_key else 8)}."
        )
        if unlike_key:
            fault += (
                f" No code matches: the applications have {codes[0]!r} where the lookup has {unlike_key!r}. "
                "If they differ by a prefix or the like, `derive` makes the one from the other."
            )
        if not join.decisive:
            note(f"{fault} They are ranked without its names and fields.")
            return
        self.unmatched |= missing
        if all(one.sheet.describes_itself for one in self._rows.sheets):
            fault += " If this is the output of `matrix`, which needs no lookup, give --config an empty file."
        self.audit.counts["not in a lookup"] += choices
        remedy = "Add them to the lookup; if one stands for an unused choice, list it in `unused` under [applications]"
        way_round = 'set missing = "skip" under [[lookups]] in prefrank.toml'
        self.report(fault, choices, remedy, way_round, join.lookup.settings.missing == "skip")

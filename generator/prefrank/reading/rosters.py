"""Gathers a year's offers into the objects of each level, with their codes, names and parents."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from prefrank.arrays import Ints
from prefrank.config.schema import Merger
from prefrank.entries import Entry, joined_code
from prefrank.errors import PrefrankError, counted, listing, note
from prefrank.reading import limits
from prefrank.reading.dataset import Roster
from prefrank.reading.fields import fields_of
from prefrank.reading.lookups import VALUE_JOINER
from prefrank.reading.offers import SKIP_INCOMPLETE, Offers
from prefrank.reading.plan import LevelPlan, Plan
from prefrank.spelling import code_key, plain_code, tidy

_NEARLY_ALIKE = (
    "codes that differ only in a mark at their end or in the width of their letters are ranked apart; "
    "to join them, add [[renames]] with one as `old` and the other as `new`"
)


def make_rosters(offers: Offers, plan: Plan) -> dict[str, Roster]:
    """A further level whose columns are blank throughout has no roster."""
    rosters = {}
    for name, level in plan.levels.items():
        listed = np.flatnonzero(offers.kept & ~offers.unused_at[name]).tolist()
        typed = {index: [offers.values[index][column] for column in level.code] for index in listed}
        typed = {index: parts for index, parts in typed.items() if any(map(code_key, parts))}
        if typed or name == plan.main_level:
            rosters[name] = _roster(offers, plan, name, typed)
    for name, roster in rosters.items():
        within = plan.levels[name].within
        if within in rosters:
            rosters[name] = _with_parents(roster, rosters[within], plan, name, within)
    return rosters


def _roster(offers: Offers, plan: Plan, name: str, typed: dict[int, list[str]]) -> Roster:
    level = plan.levels[name]
    members: dict[str, dict[int, list[str]]] = defaultdict(dict)
    for index, parts in typed.items():
        members[code_key(level.renames.newest(_code(parts)))][index] = parts
    if len(members) > limits.OBJECTS_PER_YEAR:
        raise PrefrankError(
            f"{offers.place(offers.kept)}: {offers.year} has {len(members):,} objects at the level {name!r}, "
            f"past the limit of {limits.OBJECTS_PER_YEAR:,}. Check that {listing(level.code)} holds their codes."
        )
    level = _without_personal_columns(offers, plan, name, list(members.values()))
    namer = _Namer(offers, level, plan)
    objects = sorted(((namer.entry(own), list(own)) for own in members.values()), key=lambda pair: pair[0].key)
    of_offer = np.full(len(offers.values), -1, dtype=np.int32)
    for number, (_, own_offers) in enumerate(objects):
        of_offer[own_offers] = number
    for key in members:
        if (bare := unicodedata.normalize("NFKC", key).strip(".,;:!?\"' ")) != key and bare in members:
            pair = [_code(next(iter(members[one].values()))) for one in (bare, key)]
            namer.doubts[_NEARLY_ALIKE].append(pair)
    for doubt, cases in namer.doubts.items():
        note(f"{offers.year}, {name}: {doubt}: {listing(cases, 4)}.")
    _report_blank_codes(offers, plan, name, of_offer)
    entries = [entry for entry, _ in objects]
    return Roster(entries, of_offer, fields_of(offers, plan, name, entries, of_offer), None)


def _without_personal_columns(offers: Offers, plan: Plan, name: str, objects: Sequence[Iterable[int]]) -> LevelPlan:
    """A column of the applications may describe the applicants. What describes an object stands on many of its rows."""
    level, declared = plan.levels[name], plan.config.levels.get(name)
    if level.name and level.name in plan.columns:
        named, commonest = _agreement(offers, level.name, objects)
        # The config's word counts, unless hardly any two rows of an object agree.
        is_declared = bool(declared and declared.name) and commonest >= max(named / 20, 3 * len(objects))
        if 2 * commonest < named and not is_declared:
            remedy = (
                "Take the objects' names from a lookup, with a `prefix` if it has them under the same title."
                if commonest < max(named / 20, 3 * len(objects))
                else f'If they are the objects\' names, set name = "{level.name}" under [levels.{name}].'
            )
            note(
                f"{offers.year}, {name}: the column {level.name!r} has many values for each object, so it may hold "
                f"the applicants' names, and was not used. {remedy}"
            )
            level = replace(level, name=None)
    for column in (column for column in level.show.values() if column in plan.columns):
        named, commonest = _agreement(offers, column, objects)
        if 2 * commonest < named:
            note(
                f"{offers.year}, {name}: {column!r} differs between the rows of one object, so it may describe the "
                "applicants, and is not shown. Take what describes the objects from a lookup."
            )
            level = replace(level, show={title: "" if c == column else c for title, c in level.show.items()})
    return level


def _agreement(offers: Offers, column: str, objects: Iterable[Iterable[int]]) -> tuple[int, int]:
    """Counts the choices that have a value in the column, and those that have their object's commonest."""
    named = commonest = 0
    for own_offers in objects:
        uses: Counter[str] = Counter()
        for index in own_offers:
            uses[code_key(offers.values[index].get(column, ""))] += offers.choices.item(index)
        del uses[""]
        named, commonest = named + uses.total(), commonest + max(uses.values(), default=0)
    return named, commonest


def _code(parts: list[str]) -> str:
    return joined_code(list(map(plain_code, parts)))


class _Namer:
    """Settles each object's code and name, and collects what the analyst should know of that."""

    def __init__(self, offers: Offers, level: LevelPlan, plan: Plan) -> None:
        self._offers, self._level, self._plan = offers, level, plan
        self.doubts: dict[str, list[list[str]]] = defaultdict(list)

    def entry(self, typed: dict[int, list[str]]) -> Entry:
        """`typed` has the parts of the code as each of the object's offers has them.

        An object keeps the code that its own year gives it, even if the config renames it: histories do that later.
        """
        renames = self._level.renames
        codes = {index: _code(parts) for index, parts in typed.items()}
        current = {index: self._after_mergers(code) for index, code in codes.items()}
        # Of several codes in use, the one that the fewest renames still lead on from is the newest.
        code = min(self._by_use(current), key=lambda code: len(renames.steps(code)))
        own = [index for index in typed if code_key(codes[index]) == code_key(code)]
        spellings = self._by_use({index: joined_code(typed[index]) for index in own})
        code = self._by_use({index: codes[index] for index in own})[0] if own else tidy(code)
        # After a merger, none of the parts' names is right.
        names = self._by_use({i: tidy(self._offers.values[i].get(self._level.name or "", "")) for i in own})
        if len(spellings) > 1:
            self.doubts["codes that differ only in case, spaces, invisible marks or a final .0 are one object"].append(
                spellings
            )
        if len(set(map(code_key, names))) > 1:
            self.doubts["an object has several names, of which the most used is shown"].append(names[:3])
        if len(set(map(code_key, current.values()))) > 1:
            doubt = "a rename joins codes that are both in use; if they merged, use [[mergers]]"
            self.doubts[doubt].append(self._by_use(current))
        others = sorted({tidy(joined_code(parts)) for parts in typed.values()} - {code})
        return Entry(
            code_key(code), code, self._name(code, names), other_codes=tuple(others), details=self._details(typed)
        )

    def _details(self, typed: dict[int, list[str]]) -> tuple[tuple[str, str], ...]:
        """A lookup may give an object several values. In the applications those would describe people, not it."""
        details = []
        for title, column in self._level.show.items():
            cells = {index: tidy(self._offers.values[index].get(column, "")) for index in typed}
            values = sorted({tidy(value) for cell in cells.values() for value in cell.split(VALUE_JOINER)} - {""})
            filled = sum(self._offers.choices.item(index) for index, cell in cells.items() if cell)
            is_rare = filled < self._plan.config.min_applicants and not all(cells.values())
            if values and column in self._plan.columns and (len(values) > 1 or is_rare):
                cause = "differs between the rows" if len(values) > 1 else "is filled in on only a few rows"
                code = _code(next(iter(typed.values())))
                self.doubts[f"{column!r} {cause} of one object, so it is not shown for"].append([code])
                values = []
            details.append((title, ", ".join(values)))
        return tuple(details)

    def _after_mergers(self, code: str) -> str:
        steps = self._level.renames.steps(code)
        return next((step.new for step in reversed(steps) if isinstance(step, Merger)), code)

    def _name(self, code: str, names: list[str]) -> str:
        """A merger's name holds from then on, until a later code brings a name of its own."""
        renames = self._level.renames
        for merger in sorted(renames.mergers, key=lambda merger: -merger.year):
            leads_here = code_key(code) in (code_key(step.new) for step in renames.steps(merger.new))
            if merger.name and (code_key(merger.new) == code_key(code) or (leads_here and not names)):
                return merger.name
        return names[0] if names else code

    def _by_use(self, texts: dict[int, str]) -> list[str]:
        """Returns the distinct texts of these offers, the most chosen first."""
        if len(texts) == 1:
            return list(filter(None, texts.values()))
        uses: dict[str, int] = defaultdict(int)
        for index, text in texts.items():
            uses[text] += self._offers.choices.item(index)
        return sorted(filter(None, uses), key=lambda text: (-uses[text], text))


def _with_parents(roster: Roster, outer: Roster, plan: Plan, level: str, within: str) -> Roster:
    """An object that lies within several gets no parent."""
    parents: dict[int, set[str]] = defaultdict(set)
    for child, parent in zip(roster.of_offer.tolist(), outer.of_offer.tolist(), strict=True):
        if min(child, parent) >= 0:
            parents[child].add(outer.entries[parent].key)
    if straddling := [roster.entries[child].code for child in sorted(parents) if len(parents[child]) > 1]:
        both = [*plan.levels[within].code, *plan.levels[level].code]
        note(
            f"{level}: more than one {within} has {listing(straddling, 4)}, and each was "
            f"ranked as one object. If they are namesakes, set code = {both} under [levels.{level}]."
        )
    entries = [
        replace(e, parent=min(parents[n]) if len(parents[n]) == 1 else None) for n, e in enumerate(roster.entries)
    ]
    return replace(roster, entries=entries, within=within)


def _report_blank_codes(offers: Offers, plan: Plan, level: str, of_offer: Ints) -> None:
    blank = offers.kept & ~offers.unmatched & ~np.any(list(offers.unused_at.values()), axis=0) & (of_offer < 0)
    if blank.any():
        choices = int(offers.choices[blank].sum())
        offers.audit.counts[f"blank {level}"] += choices
        fault = (
            f"{offers.place(blank)}: {counted(choices, 'choice')} of {offers.year} with a blank "
            f"{listing(plan.levels[level].code)}."
        )
        skip = plan.settings.incomplete == "skip"
        offers.report(fault, choices, "Fill them in", SKIP_INCOMPLETE, skip, f" at the level {level!r}")

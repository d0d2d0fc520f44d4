"""Guesses what describes the objects: the lookup, and the columns that give the levels, their names and fields."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from prefrank.commands.drafting.candidates import Reading, numbered_families
from prefrank.commands.drafting.guesses import Doubt, Guess, Guesses
from prefrank.commands.drafting.samples import Sample, SampleColumn, distinct_rows
from prefrank.reading.layouts.layout import CHOICE
from prefrank.spelling import shared_start

_LEVELS = ("faculty", "institution", "programme")
_LEAST_COVERAGE = 0.6


@dataclass(frozen=True)
class Link:
    lookup: Sample
    key: SampleColumn
    chosen: str
    """This is the column of the applications with the same codes."""
    matched: int
    coverage: float
    key_prefix: str
    """The lookup's keys start with this, and the applications' codes do not."""
    chosen_prefix: str


def guess_link(reading: Reading, samples: Sequence[Sample]) -> Link | None:
    """The lookup has a column that holds nearly all of what was chosen, and that tells its rows apart."""
    links = [link for sample in samples for link in _links(reading, sample) if link.coverage > _LEAST_COVERAGE]
    links.sort(key=lambda k: (-k.matched, bool(k.key_prefix or k.chosen_prefix), -k.key.distinct / k.lookup.rows))
    return next(iter(links), None)


def _links(reading: Reading, lookup: Sample) -> Iterator[Link]:
    describes = len(lookup.columns) > 1 and any(c.holds_names or c.hints_at("object", "field") for c in lookup.columns)
    keys = [c for c in lookup.columns if describes and not c.names_people and 30 * c.distinct >= lookup.rows]
    for name, codes in [(column.name, column.keys) for column in reading.chosen] or [(CHOICE, reading.codes)]:
        for key in keys if len(codes) > 1 else ():
            for theirs, ours in dict.fromkeys([("", ""), (prefix_of(key.keys), ""), ("", prefix_of(codes))]):
                matched = sum(theirs + code.removeprefix(ours) in key.keys for code in codes)
                yield Link(lookup, key, name, matched, matched / len(codes), theirs, ours)


def prefix_of(keys: set[str]) -> str:
    """Returns the label, such as `id_`, with which all of these codes start."""
    return re.sub(r"\d.*", "", shared_start([min(keys), max(keys)])) if len(keys) > 1 else ""


def guess_levels(reading: Reading, link: Link | None) -> dict[str, Guesses]:
    columns = [column for column in [*reading.chosen, *(link.lookup.columns if link else [])] if column.distinct > 1]
    finest = link.key if link else next(iter(reading.chosen), None)
    # What describes an object is the same wherever that object is chosen.
    describing = [c for c in columns if finest is None or c.sheet is not finest.sheet or c.is_constant_for(finest)]
    found: dict[str, tuple[SampleColumn, SampleColumn | None]] = {}
    taken: list[SampleColumn] = []
    for level in _LEVELS:
        if hinted := [c for c in columns if c.hints_at(level) and c not in taken and c in describing + reading.chosen]:
            taken += hinted
            found[level] = _code_and_name(hinted, link.key if link and level == "programme" else None)
    levels: dict[str, Guesses] = {}
    for level, (code, name) in found.items():
        outer = found["institution"][0] if level != "institution" and "institution" in found else None
        free_key = link.key if link and all(link.key is not other for other, _ in found.values()) else None
        levels[level] = _identified(level, code, name, outer, free_key)
    names = [c for c in describing if c not in taken and c.holds_names and not c.hints_at("field")]
    if not levels or (set(levels) == {"institution"} and _is_finer(finest, taken, reading)):
        name = max((c for c in names if c is not finest), key=lambda c: (c.hints_at("name"), c.distinct), default=None)
        own = _code(finest.name if finest else CHOICE) | _name(name.name if name else None)
        levels["programme" if levels else "faculty"] = own
    elif len(found) == 1 and (only := next(iter(found.values())))[1] is None:
        code = link.key if link and only[0].name == link.chosen else only[0]
        titles = (c.name for c in names if c.hints_at("name") and c.sheet is code.sheet and c.is_constant_for(code))
        next(iter(levels.values())).update(_name(next(titles, None)))
    main = next(iter(levels.values()))
    main |= _name(_names_beside_choices(reading)) if reading.layout == "choices" and not link else {}
    for level in levels.keys() - {"institution"} if "institution" in levels else ():
        levels[level]["within"] = Guess("institution", "shown under each name, to tell namesakes apart")
    if field := next((column for column in columns if column.hints_at("field") and column not in taken), None):
        main["field"] = Guess(field.name, "each field gets a table of its own")
    return levels


def _code_and_name(hinted: list[SampleColumn], key: SampleColumn | None) -> tuple[SampleColumn, SampleColumn | None]:
    """The code is the coarsest that tells the names apart. It may be a word, as `faculty` is beside `faculty_name`."""
    name = max((column for column in hinted if column.holds_names), key=lambda c: c.hints_at("name"), default=None)
    codes = [c for c in hinted if not c.holds_names and (name is None or c.distinct >= 0.9 * name.distinct)]
    if codes or name is None:
        return min(codes, key=lambda column: column.distinct), name
    if key and 3 * name.distinct > key.distinct:
        return key, name
    words = (c for c in hinted if c.sheet is name.sheet and name.hints_at("name") and not c.hints_at("name"))
    return next(filter(name.is_constant_for, words), name), name


def _names_beside_choices(reading: Reading) -> str | None:
    """Each choice may have a column with its name, beside that with its code."""
    codes = reading.used
    for names, pattern in numbered_families(reading.sample.columns).items():
        is_named = len(names) == len(codes) and names[0].holds_names and not codes[0].holds_names
        is_as_fine = names[0].hints_at("name") or names[0].distinct >= 0.95 * codes[0].distinct
        if is_named and is_as_fine and all(map(SampleColumn.is_constant_for, names, codes)):
            return pattern
    return None


def _identified(
    level: str, code: SampleColumn, name: SampleColumn | None, outer: SampleColumn | None, key: SampleColumn | None
) -> Guesses:
    """Names recur between institutions, and so may codes. Taken as they are, namesakes would be one object."""
    parts = [outer, code] if outer and outer.sheet is code.sheet else [code]
    objects, named = distinct_rows(*parts), _name(name.name if name else None)
    finer: str | list[str]
    if code is name and key and key.sheet is code.sheet and objects >= 0.9 * key.distinct:
        finer, question = key.name, f"Several values of {key.name!r} have one {code.name!r}. Is each an object?"
        if objects == key.distinct:
            return _code(finer) | named
    elif objects > code.distinct:
        finer, question = [p.name for p in parts], f"{code.name!r} recurs between institutions. Has each its own?"
    else:
        return _code(code.name) | ({} if code is name else named)
    setting = f"levels.{level}.code"
    return _code(finer, Doubt(question, {"yes": {setting: finer}, "no, they are one": {setting: code.name}})) | named


def _is_finer(finest: SampleColumn | None, institution: list[SampleColumn], reading: Reading) -> bool:
    """Tells whether it divides the institutions further, without being particular to each row."""
    if finest is None or finest.distinct <= min(column.distinct for column in institution):
        return False
    return finest not in reading.chosen or 5 * finest.distinct < len(finest.codes)


def _code(code: str | list[str], doubt: Doubt | None = None) -> Guesses:
    return {"code": Guess(code, "the column that identifies each; addresses are made from it", doubt)}


def _name(name: str | None) -> Guesses:
    return {"name": Guess(name, "the column with the name that readers see")} if name else {}

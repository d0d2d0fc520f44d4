"""Guesses which columns give the levels, their names and their fields."""

from collections.abc import Sequence

from prefrank.commands.drafting.candidates import Reading, numbered_families
from prefrank.commands.drafting.guesses import Doubt, Guess, Guesses
from prefrank.commands.drafting.links import Link
from prefrank.commands.drafting.samples import SampleColumn, distinct_rows, hints_at
from prefrank.reading.layouts.layout import CHOICE

_LEVELS = ("faculty", "institution", "programme")
_NAME_MEANING = "the column with the name that readers see"


def guess_levels(reading: Reading, link: Link | None) -> dict[str, Guesses]:
    columns = [column for column in [*reading.chosen, *(link.lookup.columns if link else [])] if column.distinct > 1]
    finest = link.key if link else next(iter(reading.chosen), None)
    # What describes an object is the same wherever that object is chosen.
    describing = [c for c in columns if finest is None or c.sheet is not finest.sheet or c.is_constant_for(finest)]
    found: dict[str, tuple[SampleColumn, SampleColumn | None]] = {}
    taken: list[SampleColumn] = []
    for level in _LEVELS:
        hinted = [
            c
            for c in columns
            if hints_at(level, c.name) and c not in taken and (c in describing or c in reading.chosen)
        ]
        taken += hinted
        name = max((c for c in hinted if c.holds_names), key=lambda c: hints_at("name", c.name), default=None)
        codes = [c for c in hinted if not c.holds_names and (name is None or c.distinct >= 0.9 * name.distinct)]
        code = min(codes, key=lambda column: column.distinct, default=name)
        if code is name and name and link and name.distinct > link.key.distinct / 3 and level == _LEVELS[-1]:
            code = link.key
        elif code is name and name:
            code = _code_named_by(name, [c for c in hinted if c is not name]) or name
        if code is not None:
            found[level] = code, name
    levels: dict[str, Guesses] = {}
    for level, (code, name) in found.items():
        outer = found["institution"][0] if level != "institution" and "institution" in found else None
        free_key = link.key if link and all(link.key is not other for other, _ in found.values()) else None
        levels[level] = _identified(level, code, name, outer, free_key)
    spare = [column for column in describing if column not in taken]
    if not levels or (set(levels) == {"institution"} and _is_finer(finest, taken, reading)):
        names = [c for c in spare if c.holds_names and c is not finest and not hints_at("field", c.name)]
        name = max(names, key=lambda column: (hints_at("name", column.name), column.distinct), default=None)
        levels["programme" if levels else "faculty"] = _level(finest.name if finest else CHOICE, name)
    elif len(found) == 1 and (only := next(iter(found.values())))[1] is None:
        code = link.key if link and only[0].name == link.chosen else only[0]
        titled = (c for c in spare if c.holds_names and hints_at("name", c.name) and c.sheet is code.sheet)
        if name := next((c for c in titled if c.is_constant_for(code)), None):
            next(iter(levels.values()))["name"] = Guess(name.name, _NAME_MEANING)
    if not link and (pattern := _names_beside_choices(reading)):
        next(iter(levels.values()))["name"] = Guess(pattern, _NAME_MEANING)
    for level, guesses in levels.items():
        if level != "institution" and "institution" in levels:
            guesses["within"] = Guess("institution", "shown under each name, to tell namesakes apart")
    if field := next((column for column in columns if hints_at("field", column.name) and column not in taken), None):
        next(iter(levels.values()))["field"] = Guess(field.name, "each field gets a table of its own")
    return levels


def _code_named_by(name: SampleColumn, others: Sequence[SampleColumn]) -> SampleColumn | None:
    """Codes may be words too, as when `faculty` stands beside `faculty_name`."""
    if not hints_at("name", name.name):
        return None
    return next(
        (c for c in others if c.sheet is name.sheet and not hints_at("name", c.name) and name.is_constant_for(c)), None
    )


def _names_beside_choices(reading: Reading) -> str | None:
    """Each choice may have a column with its name, beside that with its code."""
    codes = reading.used
    for names, pattern in numbered_families(reading.sample.columns).items() if reading.layout == "choices" else ():
        is_named = len(names) == len(codes) and names[0].holds_names and not codes[0].holds_names
        if (
            is_named
            and all(map(SampleColumn.is_constant_for, names, codes))
            and (hints_at("name", names[0].name) or names[0].distinct >= 0.95 * codes[0].distinct)
        ):
            return pattern
    return None


def _identified(
    level: str,
    code: SampleColumn,
    name: SampleColumn | None,
    institution: SampleColumn | None,
    key: SampleColumn | None,
) -> Guesses:
    """Names recur between institutions, and so may codes. Taken as they are, namesakes would be one object."""
    parts = [institution, code] if institution and institution.sheet is code.sheet else [code]
    objects = distinct_rows(*parts)
    finer: str | list[str]
    if code is name and key and key.sheet is code.sheet and objects >= 0.9 * key.distinct:
        finer, question = key.name, f"Several values of {key.name!r} have one {code.name!r}. Is each an object?"
        if objects == key.distinct:
            return _level(finer, name)
    elif objects > code.distinct:
        finer, question = [p.name for p in parts], f"{code.name!r} recurs between institutions. Has each its own?"
    else:
        return _level(code.name, None if code is name else name)
    setting = f"levels.{level}.code"
    return _level(finer, name, Doubt(question, {"yes": {setting: finer}, "no, they are one": {setting: code.name}}))


def _is_finer(finest: SampleColumn | None, institution: list[SampleColumn], reading: Reading) -> bool:
    """Tells whether it divides the institutions further, without being particular to each row."""
    if finest is None or finest.distinct <= min(column.distinct for column in institution):
        return False
    return finest not in reading.chosen or 5 * finest.distinct < len(finest.codes)


def _level(code: str | list[str], name: SampleColumn | None, doubt: Doubt | None = None) -> Guesses:
    guesses = {"code": Guess(code, "the column that identifies each; addresses are made from it", doubt)}
    if name:
        guesses["name"] = Guess(name.name, _NAME_MEANING)
    return guesses

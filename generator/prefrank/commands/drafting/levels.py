"""Which sheet is a lookup, and which columns give the levels."""

from collections.abc import Sequence
from dataclasses import dataclass

from prefrank.commands.drafting.samples import Sample, SampleColumn, distinct_rows, hints_at
from prefrank.commands.drafting.shapes import Guess, Shape
from prefrank.reading.layouts.layout import CHOICE

_LEVELS = ("faculty", "institution", "programme")


@dataclass(frozen=True)
class Link:
    lookup: Sample
    key: SampleColumn
    chosen: SampleColumn
    coverage: float


def guess_link(shape: Shape, candidates: Sequence[Sample]) -> Link | None:
    """The sheet with a column that is nearly unique there, and holds nearly all of what was chosen."""
    links = [
        Link(lookup, key, chosen, key.covers(chosen, shape.unused))
        for lookup in candidates
        for key in lookup.columns
        for chosen in shape.chosen
        if len(lookup.columns) > 1 and len(chosen.keys) > 1 and 30 * key.distinct >= lookup.rows
    ]
    return max(
        (link for link in links if link.coverage > 0.6),
        key=lambda link: (link.coverage * len(link.chosen.keys), link.key.distinct / link.lookup.rows),
        default=None,
    )


def guess_levels(shape: Shape, link: Link | None) -> dict[str, dict[str, Guess]]:
    is_wide = "choices" in shape.guesses
    columns = [*([] if is_wide else shape.chosen), *(link.lookup.columns if link else [])]
    columns = [column for column in columns if column.distinct > 1]
    finest = link.key if link else max(shape.chosen, key=lambda c: (not c.holds_names, c.distinct), default=None)
    finest_name = CHOICE if finest is None or (is_wide and not link) else finest.name
    levels: dict[str, dict[str, Guess]] = {}
    taken: list[SampleColumn] = []
    found: dict[str, tuple[SampleColumn, SampleColumn | None]] = {}
    for level in _LEVELS:
        hinted = [column for column in columns if hints_at(level, column.name) and column not in taken]
        taken += hinted
        name = next((column for column in hinted if column.holds_names), None)
        codes = [c for c in hinted if not c.holds_names and (name is None or c.distinct >= 0.9 * name.distinct)]
        code = min(codes, key=lambda column: column.distinct, default=name)
        if code is name and name and link and name.distinct > link.key.distinct / 3 and level == _LEVELS[-1]:
            code = link.key
        if code is not None:
            found[level] = code, name
    for level, (code, name) in found.items():
        outer = found["institution"][0] if level != "institution" and "institution" in found else None
        free_key = link.key if link and all(link.key is not other for other, _ in found.values()) else None
        levels[level] = _identified(code, name, outer, free_key)
    if not levels or (set(levels) == {"institution"} and _is_finer(finest, taken, shape)):
        names = [column for column in columns if column.holds_names and column is not finest and column not in taken]
        names = [column for column in names if not hints_at("field", column.name)]
        doubt = "no column's name says what these are: rename this level, or remove it, if that is wrong"
        name = max(names, key=lambda column: column.distinct, default=None)
        levels["programme" if levels else "faculty"] = _level(finest_name, name, doubt)
    for level, guesses in levels.items():
        if level != "institution" and "institution" in levels:
            guesses["within"] = Guess("institution", "shown under each name, to tell namesakes apart")
    if field := next((column for column in columns if hints_at("field", column.name) and column not in taken), None):
        next(iter(levels.values()))["field"] = Guess(field.name, "each field gets a table of its own")
    return levels


def _identified(
    code: SampleColumn, name: SampleColumn | None, institution: SampleColumn | None, key: SampleColumn | None
) -> dict[str, Guess]:
    """Names recur between institutions, and so may codes. Taken as they are, namesakes would be one object."""
    parts = [institution, code] if institution and institution.sheet is code.sheet else [code]
    objects = distinct_rows(*parts)
    if code is name and key and key.sheet is code.sheet and objects >= 0.9 * key.distinct:
        doubt = None if objects == key.distinct else f"if codes with one name are one object, use {code.name!r}"
        return _level(key.name, name, doubt)
    if objects > code.distinct:
        doubt = f"{code.name!r} recurs between institutions; if that is one object in all of them, use it alone"
        return _level([part.name for part in parts], name, doubt)
    if code is name:
        return _level(code.name, None, "these are names, so namesakes count as one; name a column of codes, if any")
    return _level(code.name, name, None)


def _is_finer(finest: SampleColumn | None, institution: list[SampleColumn], shape: Shape) -> bool:
    """Whether it divides the institutions further, without being particular to each row."""
    if finest is None or finest.distinct <= min(column.distinct for column in institution):
        return False
    return finest not in shape.chosen or 5 * finest.distinct < len(finest.codes)


def _level(code: str | list[str], name: SampleColumn | None, doubt: str | None) -> dict[str, Guess]:
    guesses = {"code": Guess(code, "the column that identifies each; addresses are made from it", doubt)}
    if name:
        guesses["name"] = Guess(name.name, "the column with the name that readers see")
    return guesses

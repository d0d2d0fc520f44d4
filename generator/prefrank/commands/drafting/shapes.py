"""Whether a table of applications is long or wide, and which column is what."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from prefrank.commands.drafting.samples import Sample, SampleColumn, distinct_rows, hints_at
from prefrank.config.values import CHOICE_NUMBER
from prefrank.errors import listing
from prefrank.reading import limits
from prefrank.spelling import header_key, parse_position, parse_year

_USUAL_UNUSED = ("0", "-1", "-", "NA", "N/A", "NULL", "none")
_ORDINALS = "first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth"
_MOST_ROUNDS = 10


@dataclass(frozen=True)
class Guess:
    """A line of the config."""

    value: object
    meaning: str
    doubt: str | None = None
    active: bool = True


@dataclass
class Shape:
    guesses: dict[str, Guess] = field(default_factory=dict)
    chosen: list[SampleColumn] = field(default_factory=list)
    """The columns that may say what was chosen."""
    unused: str | None = None


def guess_shape(sample: Sample, lookups: Sequence[Sample]) -> Shape | None:
    if not sample.rows:
        return None
    year = _year_column(sample)
    plain = sample.sheet.has("applicant") and sample.sheet.has("position")
    shape = (None if plain else _wide(sample, lookups)) or _long(sample, year)
    if shape is None:
        return None
    if year:
        doubt = None if hints_at("year", year.name) else "its values read as years or dates, but its name says nothing"
        shape.guesses["year"] = Guess(year.name, "the column with the year of admission", doubt)
    elif sample.sheet.named_year() is None:
        doubt = "no year was found in a column or in the file's name: remove the # and give the right one"
        shape.guesses["year"] = Guess(2016, "the year of admission", doubt, active=False)
    shape.chosen = [column for column in shape.chosen if column is not year]
    return shape


def _year_column(sample: Sample) -> SampleColumn | None:
    dated = [c for c in sample.columns if c.keys and all(map(parse_year, list(c.keys)[:200]))]
    hinted = [column for column in dated if hints_at("year", column.name)]
    if hinted or sample.sheet.named_year():
        return min(hinted, key=lambda column: len(column.name), default=None)
    return min(dated, key=lambda column: column.distinct, default=None)


def _wide(sample: Sample, lookups: Sequence[Sample]) -> Shape | None:
    families: dict[str, list[SampleColumn]] = defaultdict(list)
    for column in sample.columns:
        if found := re.fullmatch(rf"(.*?)(?:\d{{1,3}}(?:st|nd|rd|th)?|{_ORDINALS})(\D*)", column.name, re.IGNORECASE):
            families[found[1] + CHOICE_NUMBER + found[2]].append(column)
    families = {pattern: columns for pattern, columns in families.items() if len(columns) > 1}
    varied = {pattern: columns for pattern, columns in families.items() if _reads_as_choices(columns)}

    def likelihood(pattern: str) -> tuple[float, bool, bool]:
        first, unused = varied[pattern][0], _unused(varied[pattern])
        looked_up = any(column.covers(first, unused) > 0.9 for lookup in lookups for column in lookup.columns)
        return (
            round(1 - first.shares[""] - first.shares[unused or "\0"], 1),
            looked_up,
            hints_at("choices", pattern),
        )

    if not varied:
        return None
    pattern = max(varied, key=likelihood)
    others = [other for other in varied if other != pattern]
    shape = Shape(chosen=varied[pattern][:1], unused=_unused(varied[pattern]))
    numbered = [column for columns in families.values() for column in columns]
    unique = [c for c in sample.columns if c not in numbered and c.distinct > 0.9 * len(c.codes)]
    named = [c for c in sample.columns if c not in numbered and hints_at("applicant", c.name) and c.distinct > 20]
    if ids := [column for column in unique if column in named] or named or unique:
        doubt = None if ids[0] in named else "its values are nearly all different, but its name says nothing"
        shape.guesses["applicant"] = Guess(ids[0].name, "the ID, by which a row that occurs twice counts once", doubt)
    doubt = f"these numbered columns are left out: {listing(others, 4)}" if others else None
    shape.guesses["choices"] = Guess(pattern, "wide: one row an applicant; {n} is the number of the choice", doubt)
    if not sample.sheet.has(pattern):
        in_words = tuple(column.name for column in varied[pattern])
        shape.guesses["choices"] = Guess(in_words, "wide: one row an applicant, with the choices in this order", doubt)
    if shape.unused is not None:
        doubt = None if shape.unused in _USUAL_UNUSED else "it fills the last choices but seldom the first"
        shape.guesses["unused"] = Guess(shape.unused, "the code for an unused choice", doubt)
    if financing := next((other for other in families if hints_at("financing", other)), None):
        shape.guesses["financing"] = Guess(financing, "the form of financing, for the adjusted weightings")
    return shape


def _unused(columns: Sequence[SampleColumn]) -> str | None:
    first, last = columns[0].shares, columns[-1].shares
    value, share = last.most_common(1)[0]
    if value and share > 0.2 and share > 10 * first[value]:
        return value
    return next((usual for usual in _USUAL_UNUSED if last[usual] > 2 * first[usual]), None)


def _reads_as_choices(columns: Sequence[SampleColumn]) -> bool:
    """Neighbouring choices draw on the same codes, and mostly differ."""
    first, second = (np.array([*c.texts, ""], dtype=object)[np.minimum(c.codes, len(c.texts))] for c in columns[:2])
    used = (second != "") & (second != _unused(columns))
    shared = columns[0].covers(columns[1], _unused(columns)) > 0.4
    return bool(shared and used.any() and (first[used] != second[used]).mean() > 0.6)


def _long(sample: Sample, year: SampleColumn | None) -> Shape | None:
    positions = [column for column in sample.columns if _reads_as_positions(column)]
    within = [_as_years(year)] if year else []
    best = None
    for position in positions:
        first = min((text for text in position.texts if text), key=lambda text: parse_position(text) or 0)
        opens_list = position.codes == position.texts.index(first)
        for column in sample.columns:
            if column is position or column is year:
                continue
            # Every applicant has a first choice, and no position twice.
            starts = len(np.unique(column.codes[opens_list])) / column.distinct
            once = distinct_rows(column, position, *within) / len(column.codes)
            hinted = hints_at("applicant", column.name), hints_at("position", position.name)
            plain = header_key(column.name) == "applicant", header_key(position.name) == "position"
            fit = starts * once + 0.1 * sum(hinted) + sum(plain)
            if fit > 0.45 and (best is None or fit > best[0]):
                best = fit, column, position, hinted
    if best is None:
        return None
    _, applicant, position, hinted = best
    doubts = [None if hint else "its values fit, but its name says nothing" for hint in hinted]
    shape = Shape(chosen=[column for column in sample.columns if column not in (applicant, position)])
    shape.guesses["applicant"] = Guess(applicant.name, "long: one row a choice; this is the applicant's ID", doubts[0])
    shape.guesses["position"] = Guess(position.name, "the choice's place on the list", doubts[1])
    few = [column for column in shape.chosen if 1 < column.distinct <= _MOST_ROUNDS]
    if financing := next((column for column in few if hints_at("financing", column.name)), None):
        shape.guesses["financing"] = Guess(financing.name, "the form of financing, for the adjusted weightings")
    _guess_rounds(shape, [applicant, position, *within], few)
    return shape


def _as_years(column: SampleColumn) -> SampleColumn:
    """Dates within one year must not tell rows apart."""
    years, number = np.unique([parse_year(text) or 0 for text in column.texts], return_inverse=True)
    codes = number.take(column.codes, mode="clip")
    return SampleColumn(column.sheet, column.name, codes, list(map(str, years)), len(years))


def _reads_as_positions(column: SampleColumn) -> bool:
    if not 1 < column.distinct <= limits.CHOICES_PER_LIST:
        return False
    numbers = [parse_position(text) for text in column.texts if text]
    return None not in numbers and min(number or 0 for number in numbers) <= 1


def _guess_rounds(shape: Shape, slot: list[SampleColumn], few: list[SampleColumn]) -> None:
    slots = distinct_rows(*slot)
    if slots == len(slot[0].codes) or slots == (everything := distinct_rows(*slot, *shape.chosen)):
        return
    rounds = next((column for column in few if distinct_rows(*slot, column) == everything), None)
    if rounds is None:
        doubt = "some applicants have two choices in one position: declare ties, or filter the rows with `keep`"
        shape.guesses["ties"] = Guess(True, "equal positions are ties", doubt, active=False)
        return
    doubt = f"positions repeat across {listing(rounds.texts)}, so these look like rounds; the largest is kept"
    shape.guesses["keep"] = Guess({rounds.name: rounds.shares.most_common(1)[0][0]}, "only these rows count", doubt)

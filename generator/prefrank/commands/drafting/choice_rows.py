"""Readings with a row for each choice: which columns are the ID, the position and what was chosen."""

from collections.abc import Iterator, Sequence

import numpy as np

from prefrank.commands.drafting.guesses import Guess, Reading
from prefrank.commands.drafting.samples import SampleColumn, distinct_rows, hints_at
from prefrank.errors import listing
from prefrank.reading import limits
from prefrank.reading.files.columns import Column
from prefrank.spelling import header_key, parse_number, parse_position, parse_year

_MOST_ROUNDS = 10
_OBJECT_HINTS = ("faculty", "institution", "programme")


def readings(columns: Sequence[SampleColumn], year: SampleColumn | None, to_beat: float) -> Iterator[Reading]:
    within = [_as_years(year)] if year else []
    pairs = [
        (_fit(applicant, position, within), applicant, position)
        for position in filter(_may_be_positions, columns)
        for applicant in columns
        if applicant is not position and (applicant.distinct > 1 or header_key(applicant.name) == "applicant")
    ]
    for fit, applicant, position in sorted(pairs, key=lambda pair: -pair[0])[:3]:
        others = [column for column in columns if column not in (applicant, position)]
        if fit > to_beat and (chosen := _varying_within_lists(others, [applicant, *within])):
            yield _reading(fit, applicant, position, within, others, chosen)


def _may_be_positions(column: SampleColumn) -> bool:
    if not 1 < column.distinct <= limits.CHOICES_PER_LIST + 1:
        return False
    numbers = [number for text in column.texts if (number := parse_position(text)) is not None]
    return column.share_of(lambda text: parse_position(text) is not None) > 0.95 and min(numbers) <= 1


def _fit(applicant: SampleColumn, position: SampleColumn, within: list[SampleColumn]) -> float:
    """Lists have several rows, start at the top, have no position twice, and count up without gaps."""
    is_plain = header_key(applicant.name) == "applicant", header_key(position.name) == "position"
    most_lists = applicant.distinct * (within[0].distinct if within else 1)
    if max(position.shares.values()) * len(position.codes) > 3 * most_lists and not all(is_plain):
        return 0.0  # One position alone has far more rows than there can be lists.
    owner = applicant.codes.astype(np.int64)
    for column in within:
        owner = owner * column.distinct + column.codes
    _, owner, sizes = np.unique(owner, return_inverse=True, return_counts=True)
    if sizes.mean() < 1.2 and not all(is_plain):
        return 0.0
    numbers = np.array([parse_position(text) or 0 for text in position.texts])[position.codes]
    first, last = np.full(len(sizes), numbers.max()), np.zeros(len(sizes), dtype=numbers.dtype)
    np.minimum.at(first, owner, numbers)
    np.maximum.at(last, owner, numbers)
    once = distinct_rows(applicant, position, *within) / len(owner)
    unbroken = np.mean((last - first + 1 == sizes)[sizes > 1]) if (sizes > 1).any() else 0
    hints = hints_at("applicant", applicant.name) + hints_at("position", position.name)
    return float(once * np.mean(first <= 1) * (0.8 + 0.3 * unbroken) + 0.1 * hints + 0.5 * sum(is_plain))


def _varying_within_lists(columns: Sequence[SampleColumn], owner: list[SampleColumn]) -> list[SampleColumn]:
    """What was chosen changes along a list, unlike a trait of the person, and recurs, unlike a mark."""
    rows, lists = len(owner[0].codes), distinct_rows(*owner)
    variety = {column: (distinct_rows(*owner, column) - lists) / max(rows - lists, 1) for column in columns}

    def likelihood(column: SampleColumn) -> tuple[bool, bool, bool, float, bool, int]:
        is_mark = column.share_of(lambda text: (parse_number(text) or 0) % 1) > 0.1 or 2 * column.distinct > rows > 20
        is_named = any(hints_at(role, column.name) for role in _OBJECT_HINTS)
        varies = variety[column]
        return not is_mark, varies > 0.5, is_named, round(varies, 1), not column.holds_names, -column.distinct

    named = [column for column in columns if header_key(column.name) in _OBJECT_HINTS]
    return sorted((c for c in columns if variety[c] > 0.02 or c in named), key=likelihood, reverse=True)


def _reading(
    fit: float,
    applicant: SampleColumn,
    position: SampleColumn,
    within: list[SampleColumn],
    others: list[SampleColumn],
    chosen: list[SampleColumn],
) -> Reading:
    def named(role: str, column: SampleColumn, meaning: str) -> Guess:
        return Guess(
            column.name, meaning, None if hints_at(role, column.name) else "its values fit, but its name says nothing"
        )

    guesses = {
        "applicant": named("applicant", applicant, "a row for each choice; this is the applicant's ID"),
        "position": named("position", position, "the choice's place on the list"),
    }
    few = [column for column in others if 1 < column.distinct <= _MOST_ROUNDS]
    if financing := next((column for column in few if hints_at("financing", column.name)), None):
        guesses["financing"] = Guess(financing.name, "the form of financing, for the adjusted weightings")
    slot = [applicant, position, *within]
    if (slots := distinct_rows(*slot)) < len(position.codes) and slots < distinct_rows(*slot, chosen[0]):
        guesses |= _shared_positions(slot, [column for column in few if column is not chosen[0]], chosen[0])
    return Reading(fit, guesses, [applicant, position], [column for column in chosen if column is not financing])


def _shared_positions(slot: list[SampleColumn], few: list[SampleColumn], chosen: SampleColumn) -> dict[str, Guess]:
    """Two choices in one position come from several rounds, or are ties."""
    applicant, position, *within = slot
    for rounds in (column for column in few if distinct_rows(*slot, column) == distinct_rows(*slot, column, chosen)):
        doubt = f"positions repeat across {listing(rounds.texts)}, so these look like rounds; the largest is kept"
        return {"keep": Guess({rounds.name: rounds.shares.most_common(1)[0][0]}, "only these rows count", doubt)}
    doubt = "some applicants have two choices in one position, which is taken as a tie; if these are rounds, use `keep`"
    guesses = {"ties": Guess(True, "equal positions are ties", doubt)}
    zero = next((text for text in position.texts if parse_position(text) == 0), None)
    if zero is not None and position.shares[zero] * len(position.codes) != distinct_rows(applicant, *within):
        doubt = f"the position {zero} counts as the best; if it means unranked, remove the #"
        guesses["drop"] = Guess({position.name: zero}, "these rows do not count", doubt, active=False)
    return guesses


def _as_years(column: SampleColumn) -> SampleColumn:
    """Dates within one year must not tell rows apart."""
    years = Column.from_texts(str(parse_year(text)) for text in column.texts)
    return SampleColumn(column.sheet, column.name, Column(years.codes.take(column.codes, mode="clip"), years.values))

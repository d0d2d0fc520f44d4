"""Compares the readings of a sheet, and guesses the year, the ID and the count to go with the best."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import islice, pairwise

import numpy as np

from prefrank.commands.drafting.candidates import Reading, candidates, keep_one_round, numbered_families
from prefrank.commands.drafting.guesses import Answers, Doubt, Guess, Guesses, with_answers, yes_or_no
from prefrank.commands.drafting.measure import likeness
from prefrank.commands.drafting.samples import Sample, SampleColumn, distinct_rows, hints_at, some_rows
from prefrank.commands.drafting.sheets import year_of
from prefrank.commands.drafting.trial import read_excerpt
from prefrank.config.schema import LAYOUT_KEYS, Applications
from prefrank.reading.files.columns import Column
from prefrank.spelling import code_key, header_key, parse_position, parse_year

LEAST_FIT, CLEAR_FIT = 0.32, 0.8
_DAYS_BETWEEN_ROUNDS = 120


def readings_of(sample: Sample, lookups: Sequence[Sample], answers: Answers) -> list[Reading]:
    """Returns the readings that fit, the best first. A layout that the analyst has named fits if it gives any list."""
    if not sample.rows:
        return []
    column = sample.column(year.value) if (year := with_answers(_year(sample), answers).get("year")) else None
    years = _as_years(column) if column else None
    fixed = {key: value for key, value in answers.items() if key in Applications.model_fields}
    least = 0 if any(answers.get(key) for key in (*LAYOUT_KEYS, "tiers", "choice")) else LEAST_FIT
    known = [column.keys for lookup in lookups for column in lookup.columns if not column.names_people]
    fitting: list[Reading] = []
    for reading in sorted(candidates(sample, years, answers), key=lambda r: (r.layout != "choices", -r.prior)):
        # The measure is at most 1, so what is far less likely than the best need not be read.
        best = max(fitting, key=lambda other: other.fit, default=reading)
        leeway = 0 if reading.layout == "choices" else 0.45 if reading.layout in (best.layout, "ratings") else 0.8
        far_behind = leeway * best.fit
        is_part = reading.layout == best.layout and not reading.chosen and not set(reading.used).isdisjoint(best.used)
        if reading.prior > (0.96 * best.fit if is_part else far_behind):
            reading.guesses = with_answers(reading.guesses, fixed)
            _measure(reading, known)
            fitting += [reading] if reading.fit > max(least, far_behind) else []
    fitting.sort(key=lambda reading: -reading.fit)
    # Of those that come close, the plainest wins: the usual layout, codes before names, and the first columns.
    close = [reading for reading in fitting if reading.fit > 0.96 * fitting[0].fit]
    close.sort(key=lambda reading: _plainness(reading, sample))
    return list({str(reading.answers): reading for reading in close + fitting}.values())


def _measure(reading: Reading, known: Sequence[set[str]]) -> None:
    """Codes that a sheet beside the lists knows are likelier to be objects."""
    rows = some_rows(reading.used, reading.used[0] if reading.chosen else None)
    for years in reading.within:
        rows = rows[years.codes[rows] == np.bincount(years.codes[rows]).argmax()]
    if lists := read_excerpt(reading, rows):
        reading.codes = set(map(code_key, lists.codes))
        if reading.layout == "choices":
            reading.codes = set().union(*(column.keys for column in reading.used)) - _unused_keys(reading)
        is_known = reading.layout != "ratings" and any(
            len(reading.codes & keys) > 0.9 * len(reading.codes) for keys in known
        )
        measure = likeness(lists.choices, lists.item, lists.codes, reading.layout, len(rows))
        reading.fit = reading.prior * measure * (1.1 if is_known else 1)


def _unused_keys(reading: Reading) -> set[str]:
    unused = guess.value if (guess := reading.guesses.get("unused")) else []
    return {code_key(str(code)) for code in (unused if isinstance(unused, list) else [unused])}


def _plainness(reading: Reading, sample: Sample) -> tuple[int, int, bool, int]:
    first = (reading.chosen or reading.used)[0]
    return (
        LAYOUT_KEYS.index(reading.layout),
        -len(reading.used),
        first.holds_names,
        [*sample.columns, first].index(first),
    )


def settings_for(reading: Reading, answers: Answers) -> Guesses:
    """Completes a reading with what the other columns say."""
    sample, guesses = reading.sample, dict(reading.guesses)
    dated = _year(sample, reading)
    year = sample.column(with_answers(dated, answers).get("year", Guess(None, "")).value)
    spare = [c for c in sample.columns if c not in (*reading.used, *reading.chosen[:1]) and c is not year]
    few = [column for column in spare if 1 < column.distinct <= 10]
    if reading.chosen:
        paid = [column.name for column in few if hints_at("financing", column.name)]
        if counts := [
            c for c in spare if hints_at("count", c.name) and _counts(c) and c.is_constant_for(reading.used[0])
        ]:
            guesses["count"] = _count(counts[0], False, False)
    else:
        paid = [name for name in numbered_families(spare).values() if name and hints_at("financing", name)]
        paid = paid if reading.layout == "choices" else []
        guesses |= _guess_count(reading, spare)
        others = [column for column in spare if "count" not in guesses or column.name != guesses["count"].value]
        guesses |= _guess_id(sample, others, [_as_years(year)] if year else [], sample.column(answers.get("applicant")))
        rest = {column.name for column in spare} - {
            guess.value for key, guess in guesses.items() if key in ("applicant", "count") and guess.active
        }
        if reading.layout in ("ranks", "ratings") and isinstance(guesses[reading.layout].value, list) and not rest:
            guesses[reading.layout] = replace(guesses[reading.layout], value="*")  # Next year may bring more objects.
    if paid:
        guesses["financing"] = Guess(paid[0], "the form of financing, for the adjusted weightings")
    if "ratings" in guesses:
        guesses |= _direction(guesses)
    return with_answers(
        guesses | dated, {key: value for key, value in answers.items() if key in Applications.model_fields}
    )


def _direction(guesses: Guesses) -> Guesses:
    """Nothing in the cells says which end of a scale is the better."""
    key = "tiers" if "tiers" in guesses else "ratings"
    value = guesses[key].value
    other: Answers = {"tiers": value[::-1]} if key == "tiers" and isinstance(value, list) else {"ranks": value}
    doubt = Doubt("Is a higher number better?", {"yes": {key: value}, "no, the lowest is the best": other})
    return {key: Guess(value, guesses[key].meaning, doubt)}


def _year(sample: Sample, reading: Reading | None = None) -> Guesses:
    """The year is in a column that parts the rows into rounds; else in the file's name; else most dates have it."""
    named = year_of(sample.sheet)
    dated = [c for c in sample.columns if c.share_of(_dated_year) > 0.95 and not hints_at("birth", c.name)]
    dated.sort(
        key=lambda column: (not hints_at("year", column.name), header_key(column.name) != "year", column.distinct)
    )
    dated = [column for column in dated if hints_at("year", column.name) or not named]
    rounds = list(islice((column for column in dated if _parts_rounds(column, reading)), 1))
    if named and not dated and not sample.sheet.has("year"):
        return {}
    options: dict[str, Answers] = {f"the column {column.name!r}": {"year": column.name} for column in dated}
    is_free = not named or not sample.is_whole
    if rounds and (is_free or header_key(rounds[0].name) == "year" or named in map(parse_year, rounds[0].texts)):
        is_sure = header_key(rounds[0].name) == "year" or [c for c in dated if hints_at("year", c.name)] == rounds
        doubt = Doubt("Which is the year of admission?", {f"the column {rounds[0].name!r}": {}} | options, "year")
        return {"year": Guess(rounds[0].name, "the column with the year", None if is_sure else doubt)}
    if named:
        year, source = named, "which the file's name gives"
    elif dated:
        year, source = int(_as_years(dated[0]).shares.most_common(1)[0][0]), f"as most of {dated[0].name!r} have it"
    else:
        saved = sample.sheet.file.path.stat().st_mtime if sample.sheet.file else 0
        year, source = datetime.fromtimestamp(saved).year, "when the file was saved, for nothing in it names a year"
    is_default = named and not sample.sheet.has("year")
    first: dict[str, Answers] = {f"{year}, {source}": {"year": None if is_default else year}}
    doubt = Doubt("Which is the year of admission?", first | options, "year")
    return {"year": Guess(year, "the year of admission", doubt, active=not is_default)}


def _dated_year(text: str) -> int | None:
    """Codes and marks may hold four such digits too."""
    return year if (year := parse_year(text)) and year <= datetime.now().year + 10 else None


def _parts_rounds(column: SampleColumn, reading: Reading | None) -> bool:
    """Rounds are of like sizes, lie months apart, and cut no list in two."""
    if header_key(column.name) == "year" or hints_at("edit", column.name):
        return not hints_at("edit", column.name)
    years = _as_years(column)
    sizes = [share for text, share in years.shares.items() if text != "None"]
    if min(sizes) < 0.1 * max(sizes) and np.count_nonzero(np.diff(years.codes)) >= years.distinct:
        return False
    if reading and reading.chosen and distinct_rows(*reading.used) == len(years.codes):
        return distinct_rows(reading.used[0], years) == reading.used[0].distinct and _lie_apart(column, years)
    return _lie_apart(column, years)


def _lie_apart(column: SampleColumn, years: SampleColumn) -> bool:
    if years.distinct in (1, column.distinct):
        return True
    import pandas as pd  # It is slow to import, and seldom needed.

    dates = pd.to_datetime(column.texts[:: 1 + len(column.texts) // 500], errors="coerce", format="mixed", utc=True)
    days = pairwise(sorted(dates.dropna()))
    return all((after - before).days > _DAYS_BETWEEN_ROUNDS for before, after in days if before.year != after.year)


def _as_years(column: SampleColumn) -> SampleColumn:
    """Dates within one year must not tell rows apart."""
    years = Column.from_texts(str(parse_year(text)) for text in column.cells.texts())
    return SampleColumn(column.sheet, column.name, years.at(column.codes))


def _counts(column: SampleColumn) -> list[int]:
    """Returns the column's whole numbers, if it mostly holds those. The reader will name any cell that does not."""
    numbers = [number for text in column.texts if (number := parse_position(text)) is not None]
    return numbers if 2 * len(numbers) > len(column.texts) else []


def _count(column: SampleColumn, is_taken: bool, is_sure: bool) -> Guess:
    doubt = yes_or_no(
        f"Does {column.name!r} say how many applicants handed in each list?", "count", column.name, is_taken
    )
    return Guess(column.name, "how many applicants a list stands for", None if is_sure else doubt, is_taken)


def _guess_count(reading: Reading, spare: Sequence[SampleColumn]) -> Guesses:
    """Rows that were added up differ from each other. Their counts start low, and unlike IDs they spread widely."""
    rows = reading.sample.rows
    is_added_up = distinct_rows(*reading.used) == rows
    for column in (c for c in spare if not hints_at("applicant", c.name) or c.name.casefold().endswith("s")):
        is_named = hints_at("count", column.name)
        if (is_named or (is_added_up and len(spare) == 1)) and (numbers := _counts(column)):
            is_serial = len(numbers) == rows and max(numbers) - min(numbers) < rows + 2
            if not is_serial and (is_named or min(numbers) <= 2):
                is_plain = bool(re.fullmatch(r"count|freq\w*|votes|voters|applicants", column.name.casefold()))
                # Long lists all differ anyway, so a mark or a group beside them would pass for a count.
                is_likely = is_added_up and min(numbers) <= 2 and (is_named or max(numbers) > 10)
                return {"count": _count(column, is_plain or is_likely, is_plain and is_added_up)}
    return {}


def _guess_id(
    sample: Sample, spare: list[SampleColumn], within: list[SampleColumn], given: SampleColumn | None
) -> Guesses:
    """An ID tells the rows apart. Only one that is named as such may have repeats, and the draft must say why."""
    rows = sample.rows
    named = [column for column in spare if hints_at("applicant", column.name) and column.distinct > rows / 4]
    named.sort(key=lambda column: (-round(column.distinct / rows, 2), "" in column.texts))
    unnamed = (c for c in spare if c.distinct == rows > 20 and not c.holds_fractions and c.share_of(parse_year) < 0.95)
    column = given or next(iter(named), None) or next(unnamed, None)
    if column is None:
        return {}
    guesses = {"applicant": Guess(column.name, "the ID, by which a row that occurs twice counts once")}
    uses = Counter({text: round(share * rows) for text, share in column.shares.most_common(3)})
    if fillers := [text for text, times in uses.items() if text and times > 10 and not within]:
        doubt = yes_or_no(
            f"One {column.name!r} stands on many rows. Does it mean that the ID is missing?", "anonymous", fillers
        )
        return guesses | {"anonymous": Guess(fillers, "each such row is an applicant of its own", doubt)}
    if (lists := distinct_rows(column, *within)) < rows:
        for other in (c for c in spare if 1 < c.distinct <= 5 and rows - lists > 10):
            if distinct_rows(column, other, *within) == rows:
                return guesses | keep_one_round(other)
        starts_anew = len(sample.sheets) > 1 and column.shares["1"] * rows > 1.5
        if not given and (lists < 0.7 * rows or "" in column.texts or starts_anew):
            return {"applicant": Guess(False, "no column tells the applicants apart, so each row is one")}
    return guesses

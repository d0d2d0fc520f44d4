"""Compares the readings of a sheet, and guesses the year, the ID and the count to go with the best."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np

from prefrank.commands.drafting.candidates import Reading, candidates, numbered_families, one_round, unused
from prefrank.commands.drafting.guesses import Answers, Doubt, Guess, Guesses, doubtful, listed, values_of, with_answers
from prefrank.commands.drafting.measure import likeness, read_excerpt
from prefrank.commands.drafting.samples import Columns, Sample, SampleColumn, distinct_rows, hints_at, some_rows
from prefrank.commands.drafting.sheets import year_of
from prefrank.config.schema import LAYOUT_KEYS
from prefrank.reading.plan import PLAIN_LEVELS
from prefrank.spelling import code_key, header_key, parse_position, parse_year

LEAST_FIT, CLEAR_FIT, _CLOSE = 0.32, 0.8, 0.96
_DAYS_BETWEEN_ROUNDS = 120


def readings_of(sample: Sample, lookups: Sequence[Sample], answers: Answers) -> list[Reading]:
    """Returns the readings that fit, the best first. A layout that the analyst has named fits if it gives any list."""
    if not sample.rows:
        return []
    is_plain_form = any(sample.sheet.has(("applicant", "position", level)) for level in PLAIN_LEVELS)
    if is_plain_form and answers.keys().isdisjoint(LAYOUT_KEYS):
        answers = {"applicant": "applicant", "position": "position"} | answers
    year = sample.column((values_of(_year(sample)) | answers).get("year"))
    least = 0 if any(answers.get(key) for key in (*LAYOUT_KEYS, "tiers", "choice")) else LEAST_FIT
    known = [c.keys for lookup in lookups for c in lookup.columns if c.may_be_objects and not c.names_people]
    fitting: list[Reading] = []
    listing = candidates(sample, year and year.years, answers)
    for reading in sorted(listing, key=lambda reading: (reading.layout != "choices", -reading.prior)):
        # The measure is at most 1, so what is far less likely than the best need not be read.
        best = max(fitting, key=lambda other: other.fit, default=reading)
        leeway = 0 if reading.layout == "choices" else 0.45 if reading.layout in (best.layout, "ratings") else 0.8
        if reading.prior > (_CLOSE if reading.overlaps(best) else leeway) * best.fit:
            reading.guesses = with_answers(reading.guesses, answers)
            _measure(reading, known, "unused" not in answers)
            fitting += [reading] if reading.fit > max(least, leeway * best.fit) else []
    fitting.sort(key=lambda reading: -reading.fit)
    close = sorted((reading for reading in fitting if reading.fit > _CLOSE * fitting[0].fit), key=_plainness)
    return list({str(reading.answers): reading for reading in close + fitting}.values())


def _measure(reading: Reading, known: Sequence[set[str]], may_drop_fillers: bool) -> None:
    """Codes that a sheet beside the lists knows are likelier to be objects."""
    rows = some_rows(reading.used, reading.used[0] if reading.chosen else None)
    for years in reading.within:
        rows = rows[years.codes[rows] == np.bincount(years.codes[rows]).argmax()]
    if not (lists := read_excerpt(reading, rows)):
        return
    measure = likeness(lists, reading.layout, len(rows))
    if lists.fillers and may_drop_fillers and reading.layout == "choices":
        # The least liked object ends lists too, but they look no better without it.
        without = replace(reading, guesses=reading.guesses | unused(lists.fillers))
        better = likeness(rest, "choices", len(rows)) if (rest := read_excerpt(without, rows)) else 0
        if better > measure or not without.guesses["unused"].doubt:
            reading.guesses, measure = without.guesses, better
    reading.codes = set(map(code_key, lists.codes))
    if reading.layout == "choices":
        fillers = map(code_key, listed(values_of(reading.guesses).get("unused")))
        reading.codes = set().union(*(column.keys for column in reading.used)).difference(fillers)
    is_known = reading.layout != "ratings" and any(len(reading.codes & k) > 0.9 * len(reading.codes) for k in known)
    reading.fit = reading.prior * measure * (1.1 if is_known else 1)


def _plainness(reading: Reading) -> tuple[int, int, bool, int]:
    """Of readings that come close, the plainest wins: the usual layout, codes before names, and the first columns."""
    first = reading.objects[0]
    place = [*reading.sample.columns, first].index(first)
    return LAYOUT_KEYS.index(reading.layout), -len(reading.used), first.holds_names, place


def settings_for(reading: Reading, answers: Answers) -> Guesses:
    """Completes a reading with what the other columns say."""
    sample, layout, guesses = reading.sample, reading.layout, dict(reading.guesses)
    dated = _year(sample, reading)
    year = sample.given((values_of(dated) | answers).get("year"))
    spare = [column for column in sample.columns if column not in (*reading.used, *reading.objects, *year)]
    forms = [column.name for column in spare if 1 < column.distinct <= 10] if reading.chosen else []
    forms += filter(None, numbered_families(spare).values()) if layout == "choices" else []
    if not reading.chosen:
        guesses |= _count(reading, spare)
        others = [column for column in spare if "count" not in guesses or column.name != guesses["count"].value]
        guesses |= _id(reading, others, [column.years for column in year], sample.given(answers.get("applicant")))
        is_all = all(column.name in values_of(guesses).values() for column in spare)
        if layout in ("ranks", "ratings") and is_all and isinstance(guesses[layout].value, list):
            guesses[layout] = replace(guesses[layout], value="*")  # Next year may bring more objects.
    if paid := [name for name in forms if hints_at("financing", name)]:
        guesses["financing"] = Guess(paid[0], "the form of financing, for the adjusted weightings")
    if layout == "ratings":  # Nothing in the cells says which end of a scale is the better.
        scale = guesses[key := "tiers" if "tiers" in guesses else "ratings"]
        other: Answers = {key: listed(scale.value)[::-1]} if key == "tiers" else {"ranks": scale.value}
        doubt = Doubt("Is a higher number better?", {"yes": {key: scale.value}, "no, the lowest is the best": other})
        guesses[key] = replace(scale, doubt=doubt)
    return with_answers(guesses | dated, answers)


def _year(sample: Sample, reading: Reading | None = None) -> Guesses:
    """The year is in a column that parts the rows into rounds; else in the file's name; else most dates have it."""
    named, question = year_of(sample.sheet), "Which is the year of admission?"
    dated = [c for c in sample.columns if (c.hints_at("year") or not named) and not c.hints_at("birth")]
    dated = [column for column in dated if column.share_of(_may_be_year) > 0.95]
    dated.sort(key=lambda column: (not column.hints_at("year"), header_key(column.name) != "year", column.distinct))
    options: dict[str, Answers] = {f"the column {column.name!r}": {"year": column.name} for column in dated}
    if rounds := next((column for column in dated if _parts_rounds(column, reading)), None):
        is_plain = header_key(rounds.name) == "year"
        if is_plain or not named or not sample.is_whole or str(named) in rounds.years.texts:
            is_sure = is_plain or [column for column in dated if column.hints_at("year")] == [rounds]
            doubt = Doubt(question, {f"the column {rounds.name!r}": {}} | options, "year")
            return {"year": Guess(rounds.name, "the column with the year", None if is_sure else doubt)}
    if named:
        year, source = named, "which the file's name gives"
    elif dated:
        year, source = int(dated[0].years.shares.most_common(1)[0][0]), f"as most of {dated[0].name!r} have it"
    else:
        saved = sample.sheet.file.path.stat().st_mtime if sample.sheet.file else 0
        year, source = datetime.fromtimestamp(saved).year, "when the file was saved, for nothing in it names a year"
    is_default = named and not sample.sheet.has("year")
    doubt = Doubt(question, {f"{year}, {source}": {"year": None if is_default else year}, **options}, "year")
    return {} if is_default and not dated else {"year": Guess(year, "the year of admission", doubt, not is_default)}


def _may_be_year(text: str) -> bool:
    """Codes and marks may hold four such digits too."""
    return 0 < (parse_year(text) or 0) <= datetime.now().year + 10


def _parts_rounds(column: SampleColumn, reading: Reading | None) -> bool:
    """Rounds are of like sizes, cut no list in two, and lie months apart."""
    if header_key(column.name) == "year" or column.hints_at("edit") or (years := column.years).distinct == 1:
        return not column.hints_at("edit")
    sizes = [share for text, share in years.shares.items() if text != "None"]
    if min(sizes) < 0.1 * max(sizes) and np.count_nonzero(np.diff(years.codes)) >= years.distinct:
        return False
    is_one_round = reading and reading.chosen and distinct_rows(*reading.used) == len(years.codes)
    if reading and is_one_round and distinct_rows(reading.used[0], years) > reading.used[0].distinct:
        return False
    if years.distinct == column.distinct:
        return True
    import pandas as pd  # It is slow to import, and seldom needed.

    dates = pd.to_datetime(column.texts[:: 1 + len(column.texts) // 500], errors="coerce", format="mixed", utc=True)
    days = pairwise(sorted(dates.dropna()))
    return all((after - before).days > _DAYS_BETWEEN_ROUNDS for before, after in days if before.year != after.year)


def _count(reading: Reading, spare: Columns) -> Guesses:
    """Rows that were added up differ from each other. Their counts start low, and unlike IDs they spread widely."""
    rows = reading.sample.rows
    is_added_up = distinct_rows(*reading.used) == rows
    for column in (c for c in spare if not c.hints_at("applicant") or c.name.casefold().endswith("s")):
        is_named = column.hints_at("count")
        texts = column.texts if is_named or (is_added_up and len(spare) == 1) else []
        numbers = [number for text in texts if (number := parse_position(text)) is not None]
        is_serial = len(numbers) == rows and max(numbers) - min(numbers) < rows + 2
        if 2 * len(numbers) > len(texts) and not is_serial and (is_named or min(numbers) <= 2):
            is_plain = bool(re.fullmatch(r"count|freq\w*|votes|voters|applicants", column.name.casefold()))
            # Long lists all differ anyway, so a mark or a group beside them would pass for a count.
            is_likely = is_plain or (is_added_up and min(numbers) <= 2 and (is_named or max(numbers) > 10))
            is_sure = is_plain and (is_added_up or numbers == [1])
            question = None if is_sure else f"Does {column.name!r} say how many applicants handed in each list?"
            return doubtful("count", column.name, "how many applicants a list stands for", question, is_likely)
    return {}


def _id(reading: Reading, spare: Columns, year: Columns, given: Columns) -> Guesses:
    """An ID tells the rows apart. Only one that is named as such may have repeats, and the draft must say why."""
    rows = reading.sample.rows
    named = [column for column in spare if column.hints_at("applicant") and column.distinct > rows / 4]
    named.sort(key=lambda column: (-round(column.distinct / rows, 2), "" in column.texts))
    unnamed = [c for c in spare if c.distinct == rows > 20 and not c.holds_fractions and c.share_of(parse_year) < 0.95]
    if not (column := next(iter(given + named + unnamed), None)):
        return {}
    guesses = {"applicant": Guess(column.name, "the ID, by which a row that occurs twice counts once")}
    if fillers := [text for text, share in column.shares.most_common(3) if text and share * rows > 10.5 and not year]:
        question = f"One {column.name!r} stands on many rows. Does it mean that the ID is missing?"
        return guesses | doubtful("anonymous", fillers, "each such row is an applicant of its own", question)
    lists = distinct_rows(column, *year)
    if rows - lists > 10 and (rounds := one_round(spare, [column, *year], reading.used, np.arange(rows))):
        return guesses | rounds
    starts_anew = len(reading.sample.sheets) > 1 and column.shares["1"] * rows > 1.5
    if not given and lists < rows and (lists < 0.7 * rows or "" in column.texts or starts_anew):
        return {"applicant": Guess(False, "no column tells the applicants apart, so each row is one")}
    return guesses

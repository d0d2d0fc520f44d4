"""Tries every layout on a sheet, and keeps the reading under which its rows look most like lists."""

from collections.abc import Sequence

from prefrank.commands.drafting import choice_rows, list_rows
from prefrank.commands.drafting.guesses import Guess, Reading
from prefrank.commands.drafting.samples import Sample, SampleColumn, distinct_rows, hints_at
from prefrank.spelling import parse_position, parse_year

_LEAST_FIT = 0.45


def best_reading(sample: Sample, lookups: Sequence[Sample]) -> Reading | None:
    if not sample.rows or sample.sheet.lacks_header:
        return None
    year = _year_column(sample)
    columns = [column for column in sample.columns if column is not year]
    known = [column.keys for lookup in lookups for column in lookup.columns]
    readings = list(list_rows.readings(columns, known))
    readings += choice_rows.readings(columns, year, max([_LEAST_FIT, *(reading.fit for reading in readings)]))
    best = max(readings, key=lambda reading: reading.fit, default=None)
    if best is None or best.fit < _LEAST_FIT:
        return None
    spare = [column for column in columns if column not in best.used]
    if "position" not in best.guesses:
        _guess_count(best, spare)
        _guess_id(best, [column for column in spare if column not in best.used], year)
    elif counts := [c for c in spare if hints_at("count", c.name) and _counts(c) and c.is_constant_for(best.used[0])]:
        doubt = "if each list stands for this many applicants, remove the #"
        best.guesses["count"] = Guess(counts[0].name, "how many applicants a list stands for", doubt, active=False)
    if year:
        best.guesses["year"] = Guess(year.name, "the column with the year", _doubt_about(year, _named_year(sample)))
    elif _named_year(sample) is None:
        doubt = "no year was found in a column or in the file's name: remove the # and give the right one"
        best.guesses["year"] = Guess(2016, "the year of admission", doubt, active=False)
    return best


def _doubt_about(year: SampleColumn, named: int | None) -> str | None:
    if named and named not in map(parse_year, year.texts):
        return f"it never holds {named}, which the file's name gives; if that is the year, write year = {named}"
    return None if hints_at("year", year.name) else "its values read as years or dates, but its name says nothing"


def _named_year(sample: Sample) -> int | None:
    return sample.sheet.named_year() or sample.sheet.folder_year()


def _is_dated(column: SampleColumn) -> bool:
    return bool(column.keys) and column.share_of(parse_year) > 0.95


def _year_column(sample: Sample) -> SampleColumn | None:
    dated = [column for column in sample.columns if _is_dated(column) and not hints_at("birth", column.name)]
    hinted = [column for column in dated if hints_at("year", column.name)]
    if hinted or _named_year(sample):
        return min(hinted, key=lambda column: len(column.name), default=None)
    return min(dated, key=lambda column: column.distinct, default=None)


def _counts(column: SampleColumn) -> list[int]:
    """Returns the column's whole numbers, if it mostly holds those. The reader will name any cell that does not."""
    numbers = [number for text in column.texts if (number := parse_position(text)) is not None]
    return numbers if 2 * len(numbers) > len(column.texts) else []


def _names_an_id(name: str) -> bool:
    return hints_at("applicant", name) and not name.casefold().endswith("s")


def _guess_count(reading: Reading, spare: Sequence[SampleColumn]) -> None:
    """Rows that were added up differ from each other. Their counts start low, and unlike IDs they spread widely."""
    rows = len(reading.used[0].codes)
    is_added_up = distinct_rows(*reading.used) == rows
    for column in (column for column in spare if _counts(column) and not _names_an_id(column.name)):
        numbers = _counts(column)
        is_serial = len(numbers) == rows and max(numbers) - min(numbers) < rows + 2
        is_named = hints_at("count", column.name)
        if not is_serial and (is_named or (is_added_up and min(numbers) <= 2 and len(spare) == 1)):
            doubt = None if is_named and is_added_up else "check that it counts applicants, and nothing else"
            is_sure = is_added_up or column.name.casefold() == "count"
            reading.guesses["count"] = Guess(column.name, "how many applicants a row stands for", doubt, is_sure)
            reading.used.append(column)
            return


def _guess_id(reading: Reading, spare: Sequence[SampleColumn], year: SampleColumn | None) -> None:
    """An ID tells the rows apart. Only one that is named as such may have a few repeats."""
    rows = len(reading.used[0].codes)
    apart = {column: distinct_rows(column, *filter(None, [year])) / rows for column in spare if column.distinct > 1}
    named = [column for column, share in apart.items() if hints_at("applicant", column.name) and share > 0.7]
    unnamed = [column for column, share in apart.items() if share == 1 and rows > 20 and not _is_dated(column)]
    for column in (sorted(named, key=lambda column: -round(apart[column], 2)) or unnamed)[:1]:
        doubt = None if named else "its values are all different, but its name says nothing"
        reading.guesses["applicant"] = Guess(column.name, "the ID, by which a row that occurs twice counts once", doubt)
        if fillers := [text for text, share in column.shares.most_common(3) if text and share * rows > 10 and not year]:
            doubt = "this ID stands on many rows, so it is taken to mean that the ID is missing"
            reading.guesses["anonymous"] = Guess(fillers, "each such row is an applicant of its own", doubt)

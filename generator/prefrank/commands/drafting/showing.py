"""Shows the analyst a few lines as they were understood, so that a wrong reading is seen at a glance."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, islice

import numpy as np

from prefrank.commands.console import printable, tell
from prefrank.commands.drafting.candidates import Reading, numbered_families
from prefrank.commands.drafting.config_text import doubt_text
from prefrank.commands.drafting.guesses import Answers, Doubt, listed, spell, values_of
from prefrank.commands.drafting.measure import read_excerpt
from prefrank.commands.drafting.runs import Run
from prefrank.commands.drafting.samples import SampleColumn
from prefrank.commands.drafting.sheets import year_of
from prefrank.commands.printing import print_table
from prefrank.errors import listing
from prefrank.reading.dataset import Dataset
from prefrank.spelling import code_key, parse_year

_LINES_SHOWN, _CHOICES_SHOWN, _OTHERS_SHOWN, _LINES_SEARCHED = 3, 5, 4, 30


def show_understanding(dataset: Dataset, runs: Sequence[Run]) -> None:
    for run in runs:
        taken, names = run.readings[0], _names(run, dataset)
        lines = [_sentence(run, taken, row, names) for row in islice(_telling_rows(taken), _LINES_SHOWN)]
        print(*map(printable, [f"{taken.sample.sheet.label}:", *lines]), sep="\n  ", end="\n\n")
    levels = list(dict.fromkeys(level for year in dataset.years for level in year.rosters))
    rows = [
        (
            year.year,
            *(year.audit.counts[name] or None for name in ("applicants", "choices")),
            *(len(year.rosters[level].entries) if level in year.rosters else None for level in levels),
        )
        for year in dataset.years
    ]
    print_table(["year", "applicants", "choices", *(f"{level} objects" for level in levels)], rows)
    print(f"{dataset.ledger.in_short()}.", flush=True)
    for run in runs:
        if unused := _unused_columns(run):
            print(printable(f"Not used in {run.readings[0].sample.sheet.label}: {listing(unused, 30)}."), flush=True)


def show_doubts(runs: Sequence[Run], dataset: Dataset, doubts: Sequence[Doubt]) -> None:
    """Says what a dialogue would have asked, with the options that give each answer."""
    for run in runs:
        others = other_readings(run, dataset)
        if lines := [f"{line}\n    {spell(dated(answers, run, runs))}" for line, answers in others]:
            tell("\n  ".join([f"If that is wrong, {run.readings[0].sample.sheet.label} can also be read so:", *lines]))
    for doubt in doubts:
        tell(doubt_text(doubt), "Unsure: ", "yellow")


def dated(answers: Answers, run: Run, runs: Sequence[Run]) -> Answers:
    return {f"{run.years[-1]}.{key}" if len(runs) > 1 else key: value for key, value in answers.items()}


def other_readings(run: Run, dataset: Dataset) -> list[tuple[str, Answers]]:
    """Words the first line that was shown under each other reading that fits."""
    taken, names = run.readings[0], _names(run, dataset)
    row, ids = next(_telling_rows(taken), 0), values_of(run.applications).get("applicant")
    shown = [(_sentence(run, taken, row, names), taken)]
    for other in run.readings[1:]:
        # A reading that takes the IDs for objects would show them.
        is_safe = not any(column.name == ids or column.names_people for column in other.objects[:1])
        is_variant = any(other.overlaps(reading) for _, reading in shown)
        if is_safe and not is_variant and "tiers" not in other.guesses and len(shown) <= _OTHERS_SHOWN:
            line = _sentence(run, other, row, names)
            shown += [(line, other)] if line != shown[0][0] or not other.chosen else []
    return [(line, reading.answers) for line, reading in shown[1:]]


@lru_cache(maxsize=2**7)
def _list_at(reading: Reading, row: int, code: tuple[SampleColumn, ...]) -> tuple[list[int], list[tuple[int, str]]]:
    """Returns the rows of the list that this row is part of, and its positions with their codes."""
    owners = [c.codes for c in (reading.used[0], *reading.within)] if reading.chosen else []
    rows = np.flatnonzero(np.all([owner == owner[row] for owner in owners], axis=0)) if owners else np.array([row])
    if not (lists := read_excerpt(reading, rows, code)):
        return rows.tolist(), []
    return rows.tolist(), list(zip(lists.position.tolist(), [lists.codes[item] for item in lists.item], strict=True))


def _telling_rows(reading: Reading) -> Iterator[int]:
    """Yields the first row of each of the first lists; those that compare nothing come last."""
    seen: set[int] = set()
    short = []
    for row in islice((row for row in range(reading.sample.rows) if row not in seen), _LINES_SEARCHED):
        rows, choices = _list_at(reading, row, ())
        seen.update(rows)
        if len({position for position, _ in choices}) > 1:
            yield row
        elif choices:
            short.append(row)
    yield from short


def _sentence(run: Run, reading: Reading, row: int, names: dict[str, str]) -> str:
    """Words a list, as in "Line 2, in 2024, prefers Law, then Arts and Music equally"."""
    sample, finest = reading.sample, listed([*run.levels.values()][-1]["code"].value)
    # An object's code may be made of several columns.
    is_compound = reading is run.readings[0] and reading.chosen and len(finest) > 1 and not run.link
    choices = _list_at(reading, row, tuple(c for name in finest if is_compound for c in sample.given(name)))[1]
    year = values_of(run.applications).get("year") or year_of(sample.sheet)
    year = parse_year(column.cells[row]) if isinstance(year, str) and (column := sample.column(year)) else year
    place = sample.sheet.locate(int(sample.records[row]))
    place = f"The applicant of {place}" if reading.chosen else place.capitalize()
    ties = groupby(choices[:_CHOICES_SHOWN], lambda choice: choice[0])
    tiers = [[names.get(code_key(code), code) for _, code in tied] for _, tied in ties]
    parts = [" and ".join(tied) + " equally" * (len(tied) > 1) for tied in tiers]
    parts += [f"{len(choices) - _CHOICES_SHOWN} more"] * (len(choices) > _CHOICES_SHOWN)
    verb = "prefers" if len(tiers) > 1 else "lists"
    return f"{place}, in {year}, {verb} {', then '.join(parts) or 'nothing'}."


def _names(run: Run, dataset: Dataset) -> dict[str, str]:
    """Returns what readers will call each chosen code: the object of the finest level, and what it lies within."""
    reading = run.readings[0]
    year = next((year for year in dataset.years if year.year == year_of(reading.sample.sheet)), dataset.years[-1])
    level = max(year.rosters, key=lambda name: len(year.rosters[name].entries))
    roster = year.rosters[level]
    parents = {entry.key: f" ({entry.name})" for entry in year.rosters[roster.within].entries} if roster.within else {}
    names = {entry.key: entry.name + parents.get(entry.parent or "", "") for entry in roster.entries}
    source = run.link.lookup if run.link else reading.sample
    key = run.link.key if run.link else next(iter(reading.chosen), None)
    code = source.column(values_of(run.levels.get(level, {})).get("code"))
    if key is None or code is None or not code.is_constant_for(key):
        return names
    rows = np.unique(key.codes, return_index=True)[1]
    pairs = zip(key.cells.at(rows).cells(), code.cells.at(rows).cells(), strict=True)
    theirs, ours = (run.link.key_prefix, run.link.chosen_prefix) if run.link else ("", "")
    keys = ((code_key(chosen).removeprefix(theirs), code_key(own)) for chosen, own in pairs)
    return {ours + chosen: names.get(own.removeprefix(theirs), chosen) for chosen, own in keys}


def _unused_columns(run: Run) -> list[str]:
    reading, sections = run.readings[0], (run.applications, run.lookup, *run.levels.values())
    values = [v for guesses in sections for k, v in values_of(guesses).items() if k not in ("columns", "unused", "key")]
    named = [name for value in values for name in (value if isinstance(value, dict) else listed(value))]
    sheet = reading.sample.sheet
    named += listed(run.link and run.link.chosen)
    used = {sheet.header[index].strip() for name in named for index in sheet.find(name).values()}
    unused = [column for column in reading.sample.columns if column.name not in used and column not in reading.used]
    patterns = {column: pattern for group, pattern in numbered_families(unused).items() for column in group}
    return list(dict.fromkeys(patterns.get(column) or column.name for column in unused))

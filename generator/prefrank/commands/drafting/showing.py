"""Shows the analyst a few lines as they were understood, so that a wrong reading is seen at a glance."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, islice

import numpy as np

from prefrank.commands.console import printable, tell
from prefrank.commands.drafting.candidates import Reading, numbered_families
from prefrank.commands.drafting.config_text import doubt_text
from prefrank.commands.drafting.guesses import Answers, Doubt, spell, values_of
from prefrank.commands.drafting.runs import Run
from prefrank.commands.drafting.sheets import year_of
from prefrank.commands.drafting.trial import read_excerpt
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
        if lines := [
            f"{line}\n    {spell(dated(answers, run, runs))}" for line, answers in other_readings(run, dataset)
        ]:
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
        is_safe = not any(column.name == ids or column.names_people for column in other.chosen[:1] or other.used[:1])
        is_variant = any(r.layout == other.layout and set(r.used) & set(other.used) and not r.chosen for _, r in shown)
        if is_safe and not is_variant and "tiers" not in other.guesses and len(shown) <= _OTHERS_SHOWN:
            line = _sentence(run, other, row, names)
            shown += [(line, other)] if line != shown[0][0] or not other.chosen else []
    return [(line, reading.answers) for line, reading in shown[1:]]


@lru_cache(maxsize=2**7)
def _list_at(reading: Reading, row: int) -> tuple[list[int], list[tuple[int, str]]]:
    """Returns the rows of the list that this row is part of, and its positions with their codes."""
    owners = [c.codes for c in (reading.used[0], *reading.within)] if reading.chosen else []
    rows = np.flatnonzero(np.all([owner == owner[row] for owner in owners], axis=0)) if owners else np.array([row])
    lists = read_excerpt(reading, rows)
    codes = [lists.codes[item] for item in lists.item.tolist()] if lists else []
    return rows.tolist(), list(zip(lists.choices.position.tolist(), codes, strict=True)) if lists else []


def _telling_rows(reading: Reading) -> Iterator[int]:
    """Yields the first row of each of the first lists; those that compare nothing come last."""
    seen: set[int] = set()
    short = []
    for row in islice((row for row in range(reading.sample.rows) if row not in seen), _LINES_SEARCHED):
        rows, choices = _list_at(reading, row)
        seen.update(rows)
        if len({position for position, _ in choices}) > 1:
            yield row
        elif choices:
            short.append(row)
    yield from short


def _sentence(run: Run, reading: Reading, row: int, names: dict[str, str]) -> str:
    """Words a list, as in "Line 2, in 2024, prefers Law, then Arts and Music equally"."""
    sample, choices = reading.sample, _list_at(reading, row)[1]
    year = values_of(run.applications).get("year") or year_of(sample.sheet)
    year = parse_year(column.cells[row]) if isinstance(year, str) and (column := sample.column(year)) else year
    place = f"The applicant of {sample.locate(row)}" if reading.chosen else sample.locate(row).capitalize()
    tiers = [
        [names.get(code_key(code), code) for _, code in tied]
        for _, tied in groupby(choices[:_CHOICES_SHOWN], lambda c: c[0])
    ]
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
    sample, named = run.readings[0].sample, []
    for guesses in (run.applications, run.lookup, *run.levels.values()):
        for value in (value for key, value in values_of(guesses).items() if key not in ("columns", "unused", "key")):
            named += list(value) if isinstance(value, list | dict) else [value]
    named += [run.link.chosen] if run.link else []
    used = {
        sample.sheet.header[i].strip()
        for name in named
        if isinstance(name, str)
        for i in sample.sheet.find(name).values()
    }
    unused = [column for column in sample.columns if column.name not in used and column not in run.readings[0].used]
    patterns = {column: pattern for group, pattern in numbered_families(unused).items() for column in group}
    return list(dict.fromkeys(patterns.get(column) or column.name for column in unused))

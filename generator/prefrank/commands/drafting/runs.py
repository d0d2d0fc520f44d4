"""Sorts the sheets into runs of years that are written alike, and drafts each run's settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from prefrank.commands.drafting.candidates import Reading
from prefrank.commands.drafting.guesses import Answers, Doubt, Guess, Guesses, answers_for, one_or_all, values_of
from prefrank.commands.drafting.levels import guess_levels
from prefrank.commands.drafting.links import Link, guess_link, prefix_of, without_prefix
from prefrank.commands.drafting.readings import CLEAR_FIT, readings_of, settings_for
from prefrank.commands.drafting.samples import Sample, hints_at
from prefrank.commands.drafting.sheets import (
    file_patterns,
    pattern_of,
    pattern_with_words,
    sheet_pattern,
    with_words,
    year_of,
)
from prefrank.config.schema import LAYOUT_KEYS, Applications
from prefrank.config.values import as_list
from prefrank.errors import PrefrankError, listing, note
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.layouts import LAYOUTS
from prefrank.reading.layouts.layout import CHOICE
from prefrank.spelling import header_key, years_in

WHICH_READING = "Another reading fits nearly as well. Which is meant?"


@dataclass
class Run:
    sheets: list[Sheet]
    readings: list[Reading]
    """The readings that fit. The first is the one that was taken."""
    link: Link | None
    applications: Guesses
    lookup: Guesses
    levels: dict[str, Guesses]

    @property
    def years(self) -> list[int]:
        return sorted({year for sheet in self.sheets if (year := year_of(sheet))})


def find_runs(sheets: Sequence[Sheet], beside: Sequence[Sheet], root: Path, answers: Answers) -> list[Run]:
    """The latest year's lists start a run, and a year that they do not fit starts the next. `beside` may be lookups."""
    runs: list[Run] = []
    for year in sorted({year_of(sheet) or 0 for sheet in sheets}, reverse=True):
        if runs and (not year or not runs[0].years or any(year in run.years for run in runs)):
            continue
        free = [sheet for sheet in sheets if not any(sheet in run.sheets for run in runs)]
        own = [sheet for sheet in free if (year_of(sheet) or 0) == year or not (runs or year_of(sheet))]
        nearest = sorted(beside, key=lambda sheet: abs((year_of(sheet) or year) - year))
        samples = [s for kind in _kinds(nearest) if (s := _sample(kind[:1], whole=False))]
        if readings := _best_kind(own, samples, root, answers_for(answers, year)):
            runs.append(_run(readings, free, samples, beside, root, answers_for(answers, year)))
    return runs


def lacking(sheet: Sheet, answers: Answers) -> Answers:
    """Returns the answers that name columns which the sheet does not have."""

    def has(key: str, value: object) -> bool:
        if key in LAYOUT_KEYS:
            return bool(LAYOUTS[key](sheet, Applications.model_validate({key: value})).indexes())
        if key in ("applicant", "choice", "count", "year", "financing") and isinstance(value, str):
            return sheet.has(value)
        return True

    return {key: value for key, value in answers.items() if value and not has(key, value)}


def _kinds(sheets: Sequence[Sheet]) -> list[list[Sheet]]:
    kinds: dict[tuple[str, ...], list[Sheet]] = {}
    for sheet in sheets:
        kinds.setdefault(tuple(map(header_key, sheet.header)), []).append(sheet)
    return list(kinds.values())


def _sample(sheets: Sequence[Sheet], whole: bool) -> Sample | None:
    try:
        return Sample(sheets, whole)
    except PrefrankError as error:
        note(f"{error} It was left out.")
        return None


def _best_kind(sheets: Sequence[Sheet], samples: list[Sample], root: Path, answers: Answers) -> list[Reading]:
    """Returns the readings of the largest kind of sheet that clearly holds lists, or else of the likeliest."""
    glances: list[Sample] = []
    for kind in _kinds(
        [sheet for sheet in sheets if not sheet.lacks_header or answers.keys() & {"columns", *LAYOUT_KEYS}]
    ):
        pattern = None if answers.get("files") else pattern_with_words(kind, root)
        kind = with_words(kind, pattern) or kind if pattern else kind
        known = next((sample for sample in samples if list(sample.sheets) == kind), None)
        glances += filter(None, [known or _sample(kind, whole=False)])
    fewest = min((len(lacking(sample.sheet, answers)) for sample in glances), default=0)
    best: list[Reading] = []
    for sample in sorted(glances, key=lambda sample: (sample.is_whole, -sample.rows)):
        if len(unfit := lacking(sample.sheet, answers)) > fewest or (best and best[0].fit > CLEAR_FIT):
            continue
        fitting = {key: value for key, value in answers.items() if key not in unfit}
        others = [other for other in samples if not _is_among(other.sheet, sample.sheets)]
        readings = readings_of(sample, others, fitting)
        # The rows of one list may lie far apart.
        if not sample.is_whole and (not readings or readings[0].chosen or readings[0].fit < CLEAR_FIT):
            readings = readings_of(whole, others, fitting) if (whole := _sample(sample.sheets, True)) else []
        best = readings if readings and (not best or readings[0].fit > 1.2 * best[0].fit) else best
    return best


def _is_among(sheet: Sheet, sheets: Sequence[Sheet]) -> bool:
    return any(sheet.label == other.label for other in sheets)


def _run(
    readings: list[Reading],
    free: list[Sheet],
    samples: list[Sample],
    beside: Sequence[Sheet],
    root: Path,
    answers: Answers,
) -> Run:
    reading, sheet = readings[0], readings[0].sample.sheet
    answers = {key: value for key, value in answers.items() if key not in lacking(sheet, answers)}
    settings = settings_for(reading, answers)
    words = {column.name for column in reading.sample.from_path}
    if reading.chosen and reading.chosen[0].name not in words and not answers.get("files"):
        reading.chosen = [column for column in reading.chosen if column.name not in words]
    named = values_of(settings) | reading.answers
    from_path = named.get("choice") in words and not answers.get("files")
    wanted = {key: value for key, value in named.items() if not (from_path and value in list(words))}
    alike = [other for other in free if _is_among(other, reading.sample.sheets) or _fits(other, sheet, wanted)]
    patterns = [pattern_with_words(alike, root) or ""] if from_path else file_patterns(alike, root)
    applications = {
        "files": Guess(one_or_all(patterns), "the applications", None if from_path else _parts(reading, root))
    }
    if sheet.title and any(s.file == one.file and not _is_among(s, alike) for one in alike for s in beside):
        applications["sheet"] = Guess(sheet_pattern(alike), "their sheet")
    applications |= settings
    if not any(key in answers for key in reading.answers) and not settings[reading.layout].doubt:
        rivals = [other for other in readings[1:] if other.fit > 0.85 * reading.fit and _is_rival(other, reading)]
        options = {_columns_of(one): one.answers for one in [reading, *rivals[:3]]}
        doubt = Doubt(WHICH_READING, options) if len(options) > 1 else None
        applications[reading.layout] = replace(settings[reading.layout], doubt=doubt)
    others = [other for other in samples if not _is_among(other.sheet, alike) and not other.sheet.lacks_header]
    # Another year's lists are no lookup, and a lookup must be seen whole.
    others = [o for o in others if (pattern_of(o.sheet, root), o.sheet.title) != (pattern_of(sheet, root), sheet.title)]
    others = [o if o.is_whole or len(o.columns) > 60 else _sample(o.sheets, True) or o for o in others]
    own_year = [other for other in others if year_of(other.sheet) in (None, year_of(sheet))]
    link = None if answers.get("lookup") is False else guess_link(reading, own_year) or guess_link(reading, others)
    if link and link.chosen_prefix:
        _derive(applications, link.chosen, link.chosen, link.chosen_prefix, "the lookup has no such prefix")
    used = [sheet.file, link and link.lookup.sheet.file]
    for other in own_year if not answers.get("files") else ():
        if other.sheet.file not in used and other.rows > reading.sample.rows / 2:
            note(f"{other.sheet.label} is not in the draft: it has other columns than {sheet.label}.")
    lookup, levels = _lookup(link, beside, root) if link else {}, guess_levels(reading, link)
    if link:
        _prefer_names_of_lookup(link.lookup.sheet, sheet, reading, lookup, levels)
    return Run(alike, readings, link, applications, lookup, levels)


def _parts(reading: Reading, root: Path) -> Doubt | None:
    """A year's few files may be districts, which add up, or rounds, which do not."""
    patterns = file_patterns(reading.sample.sheets, root)
    options: dict[str, Answers] = {f"only {pattern}": {"files": pattern} for pattern in patterns}
    is_doubtful = 1 < len({sheet.file for sheet in reading.sample.sheets}) <= len(patterns) <= 4
    return Doubt("Several files hold one year. Which count?", {"all": {}} | options) if is_doubtful else None


def _is_rival(other: Reading, reading: Reading) -> bool:
    """Names beside their codes give the same lists, and so does a part of the same columns nearly."""
    theirs, ours = (other.chosen or other.used)[0], (reading.chosen or reading.used)[0]
    is_part = not other.chosen and other.layout == reading.layout and set(other.used) & set(reading.used)
    is_same = theirs is not ours and theirs.is_constant_for(ours) and (other.chosen or ours.is_constant_for(theirs))
    return not (is_part or is_same or (theirs is ours and other.chosen))


def _columns_of(reading: Reading) -> str:
    columns = reading.chosen[:1] or reading.used
    return f"{'choices' if reading.chosen else reading.layout} in {listing([column.name for column in columns], 3)}"


def _fits(other: Sheet, sheet: Sheet, settings: Answers) -> bool:
    """Tells whether another sheet can be read by this one's settings, with no column of its lists left out."""
    keep = settings.get("keep")
    if lacking(other, settings) or not all(map(other.has, keep if isinstance(keep, dict) else ())):
        return False
    if isinstance(settings.get("year"), int) and year_of(other) != year_of(sheet):
        return False
    objects, shared = settings.get("ranks") or settings.get("ratings"), set(other.header) & set(sheet.header)
    if isinstance(objects or settings.get("choices"), list):
        return len(shared) == len(set(other.header))
    return objects != "*" or 2 * len(shared) >= len(other.header)


def align(run: Run, wanted: Mapping[str, Answers]) -> None:
    """Derives the columns that other years' levels name from this run's, so that one set of levels serves both."""
    for number, (level, named) in enumerate(wanted.items()):
        own = run.levels.get(level) or next(iter([*run.levels.values()][number:]), {})
        for key in own.keys() & named.keys() & {"code", "name", "field"}:
            for theirs, ours in zip(as_list(own[key].value), as_list(named[key]), strict=False):  # type: ignore[call-overload]
                if header_key(theirs) != header_key(ours):
                    home = run.lookup if run.link and run.link.lookup.sheet.has(theirs) else run.applications
                    _derive(home, ours, theirs, "", "this column has another name in other years")


def drop_prefix(run: Run, other: Run) -> None:
    """One run may write `id_7` where another writes `7`."""
    codes, wanted = run.readings[0].codes, other.readings[0].codes
    if not run.link and len(without_prefix(codes, prefix_of(codes)) & wanted) > len(codes & wanted):
        name = str(run.readings[0].answers.get("choice", CHOICE))
        _derive(run.applications, name, name, prefix_of(codes), "other years have these codes without the prefix")


def _derive(guesses: Guesses, name: str, column: str, prefix: str, meaning: str) -> None:
    earlier = guesses["derive"].value if "derive" in guesses else {}
    assert isinstance(earlier, dict)
    rule = earlier.get(column, {"column": column}) | ({"pattern": f"{prefix}(*)"} if prefix else {})
    guesses["derive"] = Guess(earlier | {name: rule}, meaning)


def _prefer_names_of_lookup(
    theirs: Sheet, applications: Sheet, reading: Reading, lookup: Guesses, levels: dict[str, Guesses]
) -> None:
    """Both sheets may have a `name`. Unless it goes with the choices, that in the applications is a person's."""
    of_choices = {header_key(column.name) for column in reading.chosen}
    for level, guesses in levels.items():
        title = str(guesses["name"].value) if "name" in guesses else None
        if title and theirs.has(title) and applications.has(title) and header_key(title) not in of_choices:
            _derive(lookup, f"{level}_name", title, "", "the applications have another column of this title")
            guesses["name"] = replace(guesses["name"], value=f"{level}_name")


def _lookup(link: Link, sheets: Sequence[Sheet], root: Path) -> Guesses:
    columns = [link.key.name, *(column.name for column in link.lookup.columns[:3])]
    alike = [sheet for sheet in sheets if all(map(sheet.has, columns))]
    guesses = {"files": Guess(one_or_all(file_patterns(alike, root)), "describes what was chosen")}
    if any(sheet.title for sheet in alike):
        guesses["sheet"] = Guess(sheet_pattern(alike), "its sheet")
    question = f"{link.lookup.sheet.label} has only {link.coverage:.1%} of the chosen codes. Does it describe them?"
    doubt = None if link.coverage == 1 else Doubt(question, {"yes": {"lookup": True}, "no": {"lookup": False}})
    guesses["key"] = Guess(link.key.name, "its column with the chosen code", doubt)
    if link.chosen not in (CHOICE, link.key.name):
        guesses["matches"] = Guess(link.chosen, "the same code in the applications")
    if link.key_prefix:
        _derive(guesses, link.key.name, link.key.name, link.key_prefix, "the applications have no such prefix")
    years = (c for c in link.lookup.columns if hints_at("year", c.name) and all(map(years_in, c.keys)))
    if year := next(years, None):
        guesses["year"] = Guess(year.name, "its column with the year that a row holds for")
    return guesses

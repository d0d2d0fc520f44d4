"""Sorts the sheets into runs of years that are written alike, and drafts each run's settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from prefrank.commands.drafting.candidates import Reading
from prefrank.commands.drafting.guesses import Answers, Doubt, Guess, Guesses, answers_for, listed, values_of
from prefrank.commands.drafting.levels import Link, guess_levels, guess_link, prefix_of
from prefrank.commands.drafting.readings import CLEAR_FIT, readings_of, settings_for
from prefrank.commands.drafting.samples import Sample
from prefrank.commands.drafting.sheets import file_patterns, lacking, pattern_of, with_words, worded_pattern, year_of
from prefrank.config.schema import LAYOUT_KEYS
from prefrank.errors import PrefrankError, listing, note
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.layouts.layout import CHOICE
from prefrank.spelling import header_key, shared_start, years_in

WHICH_READING = "Another reading fits nearly as well. Which is meant?"


@dataclass
class Run:
    sheets: list[Sheet]
    readings: list[Reading]
    """The readings that fit. The first is the one that was taken."""
    applications: Guesses
    link: Link | None = None
    lookup: Guesses = field(default_factory=dict)
    levels: dict[str, Guesses] = field(default_factory=dict)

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
            runs.append(_run(readings, free, beside, root, answers_for(answers, year)))
            _describe(runs[-1], samples, beside, root, answers_for(answers, year))
    return runs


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
    for kind in _kinds([s for s in sheets if not s.lacks_header or answers.keys() & {"columns", *LAYOUT_KEYS}]):
        kind = kind if answers.get("files") else with_words(kind, root)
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


def _run(readings: list[Reading], free: list[Sheet], beside: Sequence[Sheet], root: Path, answers: Answers) -> Run:
    """Drafts `[applications]` for the best reading, and for all the sheets that it fits."""
    reading, sheet = readings[0], readings[0].sample.sheet
    answers = {key: value for key, value in answers.items() if key not in lacking(sheet, answers)}
    settings, words = settings_for(reading, answers), [] if answers.get("files") else reading.sample.from_path
    if not (from_path := reading.objects[0] in words):
        reading.chosen = [column for column in reading.chosen if column not in words]
    wanted = {k: v for k, v in (values_of(settings) | reading.answers).items() if all(v != c.name for c in words)}
    alike = [other for other in free if _is_among(other, reading.sample.sheets) or _fits(other, sheet, wanted)]
    patterns = [worded_pattern(alike, root) or ""] if from_path else file_patterns(alike, root)
    own = {"files": Guess(patterns, "the applications", None if from_path else _parts(reading, root))}
    if any(s.file == one.file and not _is_among(s, alike) for one in alike for s in beside):
        own |= _sheet(alike)
    rivals = [other for other in readings[1:] if other.fit > 0.85 * reading.fit and _is_rival(other, reading)]
    options = {_columns_of(one): one.answers for one in [reading, *rivals[:3]]}
    if len(options) > 1 and answers.keys().isdisjoint(reading.answers) and not settings[reading.layout].doubt:
        settings[reading.layout] = replace(settings[reading.layout], doubt=Doubt(WHICH_READING, options))
    return Run(alike, readings, own | settings)


def _sheet(sheets: Sequence[Sheet]) -> Guesses:
    titles = {sheet.title for sheet in sheets if sheet.title}
    return {"sheet": Guess(shared_start(titles) + "*" * (len(titles) > 1), "the sheet to read")} if titles else {}


def _parts(reading: Reading, root: Path) -> Doubt | None:
    """A year's few files may be districts, which add up, or rounds, which do not."""
    patterns = file_patterns(reading.sample.sheets, root)
    options: dict[str, Answers] = {f"only {pattern}": {"files": pattern} for pattern in patterns}
    is_doubtful = 1 < len({sheet.file for sheet in reading.sample.sheets}) <= len(patterns) <= 4
    return Doubt("Several files hold one year. Which count?", {"all": {}} | options) if is_doubtful else None


def _is_rival(other: Reading, reading: Reading) -> bool:
    """Names beside their codes give the same lists, and so does a part of the same columns nearly."""
    theirs, ours = other.objects[0], reading.objects[0]
    if other.chosen:
        return not theirs.is_constant_for(ours)
    is_same = theirs is not ours and theirs.is_constant_for(ours) and ours.is_constant_for(theirs)
    return not (is_same or other.overlaps(reading))


def _columns_of(reading: Reading) -> str:
    return f"{'choices' if reading.chosen else reading.layout} in {listing([c.name for c in reading.objects], 3)}"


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


def _describe(run: Run, samples: list[Sample], beside: Sequence[Sheet], root: Path, answers: Answers) -> None:
    """Drafts the run's lookup, if another sheet describes what was chosen, and its levels."""
    reading, sheet = run.readings[0], run.readings[0].sample.sheet
    others = [other for other in samples if not _is_among(other.sheet, run.sheets) and not other.sheet.lacks_header]
    # Another year's lists are no lookup, and a lookup must be seen whole.
    others = [o for o in others if (pattern_of(o.sheet, root), o.sheet.title) != (pattern_of(sheet, root), sheet.title)]
    others = [o if o.is_whole or len(o.columns) > 60 else _sample(o.sheets, True) or o for o in others]
    own_year = [other for other in others if year_of(other.sheet) in (None, year_of(sheet))]
    link = None if answers.get("lookup") is False else guess_link(reading, own_year) or guess_link(reading, others)
    run.link, run.levels = link, guess_levels(reading, link)
    for other in own_year if not answers.get("files") else ():
        if other.sheet.file not in (sheet.file, link and link.key.sheet.file) and 2 * other.rows > reading.sample.rows:
            note(f"{other.sheet.label} is not in the draft: it has other columns than {sheet.label}.")
    if not link:
        return
    run.lookup = _lookup(link, beside, root)
    if link.chosen_prefix:
        _derive(run.applications, link.chosen, link.chosen, link.chosen_prefix, "the lookup has no such prefix")
    # Both sheets may have a `name`. Unless it goes with the choices, that in the applications is a person's.
    for level, guesses in run.levels.items():
        for title in listed(values_of(guesses).get("name")):
            if link.key.sheet.has(title) and sheet.has(title) and reading.sample.column(title) not in reading.chosen:
                _derive(run.lookup, f"{level}_name", title, "", "the applications have another column of this title")
                guesses["name"] = replace(guesses["name"], value=f"{level}_name")


def _lookup(link: Link, sheets: Sequence[Sheet], root: Path) -> Guesses:
    alike = [sheet for sheet in sheets if all(sheet.has(c.name) for c in [link.key, *link.lookup.columns[:3]])]
    guesses = {"files": Guess(file_patterns(alike, root), "describes what was chosen")} | _sheet(alike)
    question = f"{link.lookup.sheet.label} has only {link.coverage:.1%} of the chosen codes. Does it describe them?"
    doubt = None if link.coverage == 1 else Doubt(question, {"yes": {"lookup": True}, "no": {"lookup": False}})
    guesses["key"] = Guess(link.key.name, "its column with the chosen code", doubt)
    if link.chosen not in (CHOICE, link.key.name):
        guesses["matches"] = Guess(link.chosen, "the same code in the applications")
    if link.key_prefix:
        _derive(guesses, link.key.name, link.key.name, link.key_prefix, "the applications have no such prefix")
    if year := next((c for c in link.lookup.columns if c.hints_at("year") and all(map(years_in, c.keys))), None):
        guesses["year"] = Guess(year.name, "its column with the year that a row holds for")
    return guesses


def join(runs: Sequence[Run], answers: Answers) -> None:
    """Makes the runs agree on one set of levels: the latest run's, as the answers change them."""
    levels = runs[0].levels
    for key, value in (item for item in answers.items() if item[0].startswith("levels.")):
        level, _, setting = key.removeprefix("levels.").partition(".")
        levels.setdefault(level, {})[setting] = Guess(value or "", "as you set it", active=value is not None)
    for run in runs[1:]:
        align(run, {name: values_of(level) for name, level in levels.items()}, runs[:1])
        align(runs[0], {}, [run])


def align(run: Run, levels: Mapping[str, Answers], others: Sequence[Run]) -> None:
    """Derives from this run's columns those that other years' levels name, and codes that are written like theirs."""
    for number, (level, named) in enumerate(levels.items()):
        own = run.levels.get(level) or next(iter([*run.levels.values()][number:]), {})
        for key in own.keys() & named.keys() & {"code", "name", "field"}:
            for theirs, ours in zip(listed(own[key].value), listed(named[key]), strict=False):
                if header_key(theirs) != header_key(ours):
                    home = run.lookup if run.link and run.link.lookup.sheet.has(theirs) else run.applications
                    _derive(home, ours, theirs, "", "this column has another name in other years")
    codes, name = run.readings[0].codes, str(run.readings[0].answers.get("choice", CHOICE))
    prefix, wanted = prefix_of(codes), {code for other in others for code in other.readings[0].codes}
    if not run.link and len({code.removeprefix(prefix) for code in codes} & wanted) > len(codes & wanted):
        _derive(run.applications, name, name, prefix, "other years have these codes without the prefix")


def _derive(guesses: Guesses, name: str, column: str, prefix: str, meaning: str) -> None:
    earlier = guesses["derive"].value if "derive" in guesses else {}
    assert isinstance(earlier, dict)
    rule = earlier.get(column, {"column": column}) | ({"pattern": f"{prefix}(*)"} if prefix else {})
    guesses["derive"] = Guess(earlier | {name: rule}, meaning)

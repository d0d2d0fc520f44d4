"""Sorts the sheets into runs of years that are written alike, and drafts each run's settings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from prefrank.commands.drafting.guesses import Guess, Guesses, Reading
from prefrank.commands.drafting.levels import guess_levels
from prefrank.commands.drafting.links import Link, guess_link, prefix_of, without_prefix
from prefrank.commands.drafting.readings import best_reading
from prefrank.commands.drafting.samples import Sample, hints_at
from prefrank.config.schema import Applications
from prefrank.errors import PrefrankError, note
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.layouts.layout import CHOICE
from prefrank.reading.parts import Part
from prefrank.spelling import YEAR_PLACEHOLDER, header_key, shared_start, years_in


@dataclass
class Run:
    sheets: list[Sheet]
    reading: Reading
    link: Link | None
    applications: Guesses
    lookup: Guesses
    levels: dict[str, Guesses]

    @property
    def years(self) -> list[int]:
        return sorted({year for sheet in self.sheets if (year := year_of(sheet))})


def year_of(sheet: Sheet) -> int | None:
    return sheet.named_year() or sheet.folder_year()


def find_runs(sheets: Sequence[Sheet], root: Path) -> list[Run]:
    """The largest sheet that reads as lists starts a run. A sheet of another year that does not fit starts the next."""
    runs: list[Run] = []
    samples: dict[Sheet, Sample] = {}
    remaining = list(sheets)
    while remaining:
        covered = {year for run in runs for year in run.years}
        year = max({year_of(sheet) or 0 for sheet in remaining} - covered - ({0} if runs else set()), default=None)
        if year is None or (runs and not covered):
            break
        nearby = [
            sheet for sheet in _one_of_each_kind(sheets, year, root) if not any(sheet in run.sheets for run in runs)
        ]
        samples |= {sheet: Sample(sheet) for sheet in nearby if sheet not in samples}
        is_candidate = {sheet: sheet in remaining and (not runs or year_of(sheet) == year) for sheet in nearby}
        run = _run_among([samples[sheet] for sheet in nearby], is_candidate, sheets, root)
        runs += [run] if run else []
        done = set(run.sheets) if run else {sheet for sheet in remaining if (year_of(sheet) or 0) == year}
        remaining = [sheet for sheet in remaining if sheet not in done]
    return runs


def no_lists_in(sheet: Sheet) -> PrefrankError:
    if sheet.lacks_header:
        return PrefrankError(f"{sheet.label}: {sheet.describe_header()}")
    return PrefrankError(
        f"{sheet.label}: no lists were recognised. {sheet.describe_header()} docs/input.md shows the layouts that "
        "can be read, each beside its config."
    )


def file_patterns(sheets: Sequence[Sheet], root: Path) -> str | list[str]:
    found = [_pattern(sheet, root) for sheet in sheets]
    patterns = list(dict.fromkeys(name for pattern in found for name in (pattern.removesuffix(".gz"), pattern)))
    return patterns[0] if len(patterns) == 1 else patterns


def align(run: Run, latest: Run) -> None:
    """Derives the latest run's columns from an earlier run's, so that one set of levels serves both."""
    for own, wanted in zip(run.levels.values(), latest.levels.values(), strict=False):
        for key in own.keys() & wanted.keys() & {"code", "name", "field"}:
            theirs, ours = own[key].value, wanted[key].value
            if theirs != ours and isinstance(theirs, str) and isinstance(ours, str):
                home = run.lookup if run.link and run.link.lookup.sheet.has(theirs) else run.applications
                _derive(home, ours, theirs, "", "this column has another name in later years")
    prefix = prefix_of(run.reading.codes)
    stripped, wanted_codes = without_prefix(run.reading.codes, prefix), latest.reading.codes
    if not run.link and len(stripped & wanted_codes) > len(run.reading.codes & wanted_codes):
        _derive(run.applications, CHOICE, CHOICE, prefix, "later years have these codes without the prefix")
    prefix = prefix_of(wanted_codes)
    if not latest.link and len(without_prefix(wanted_codes, prefix) & run.reading.codes) > len(
        wanted_codes & run.reading.codes
    ):
        _derive(latest.applications, CHOICE, CHOICE, prefix, "earlier years have these codes without the prefix")


def _derive(guesses: Guesses, name: str, column: str, prefix: str, meaning: str) -> None:
    earlier = guesses["derive"].value if "derive" in guesses else {}
    assert isinstance(earlier, dict)
    rule = earlier.get(column, {"column": column}) | ({"pattern": f"{prefix}(*)"} if prefix else {})
    guesses["derive"] = Guess(earlier | {name: rule}, meaning)


def _one_of_each_kind(sheets: Sequence[Sheet], year: int, root: Path) -> list[Sheet]:
    """One sheet speaks for those that differ from it only in the year of their name."""
    kinds: dict[tuple[str, str], list[Sheet]] = {}
    for sheet in sheets:
        kinds.setdefault((_pattern(sheet, root), re.sub(r"\d{4}", "", sheet.title or "")), []).append(sheet)
    return [min(kind, key=lambda sheet: abs((year_of(sheet) or year) - year)) for kind in kinds.values()]


def _run_among(
    samples: list[Sample], is_candidate: dict[Sheet, bool], sheets: Sequence[Sheet], root: Path
) -> Run | None:
    for sample in sorted((s for s in samples if is_candidate[s.sheet]), key=lambda sample: -sample.rows):
        others = [o for o in samples if o.sheet.header != sample.sheet.header and o.rows <= max(2 * sample.rows, 10**5)]
        if reading := best_reading(sample, others):
            break
    else:
        return None
    active = {key: guess.value for key, guess in reading.guesses.items() if guess.active}
    settings = Applications.model_validate(active)
    named = [*settings.filter_columns, *(column.name for column in reading.chosen[:1])]
    alike = [s for s in sheets if not Part(s, settings).missing_list_columns() and all(map(s.has, named))]
    if settings.layout in ("ranks", "ratings"):  # A pattern such as * would fit any sheet.
        alike = [s for s in alike if 2 * len(set(s.header) & set(sample.sheet.header)) >= len(s.header)]
    applications = {"files": Guess(file_patterns(alike, root), "the applications")}
    if any(s.file == one.file and s not in alike for one in alike for s in sheets) and sample.sheet.title:
        applications["sheet"] = Guess(_sheet_pattern(alike), "their sheet")
    applications |= reading.guesses
    others = [other for other in others if other.sheet not in alike]
    own_year = [other for other in others if year_of(other.sheet) in (None, year_of(sample.sheet))]
    link = guess_link(reading, own_year) or guess_link(reading, others)
    if link and link.chosen_prefix:
        _derive(applications, link.chosen, link.chosen, link.chosen_prefix, "the lookup has no such prefix")
    used = [sample.sheet.file, link and link.lookup.sheet.file]
    for other in own_year:
        if other.sheet.file not in used and other.rows > sample.rows / 2:
            note(f"{other.sheet.label} is not in the draft: it has other columns than {sample.sheet.label}.")
    lookup, levels = _lookup(link, sheets, root) if link else {}, guess_levels(reading, link)
    if link:
        _prefer_names_of_lookup(link.lookup.sheet, sample.sheet, reading, lookup, levels)
    return Run(alike, reading, link, applications, lookup, levels)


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
    guesses = {"files": Guess(file_patterns(alike, root), "describes what was chosen")}
    if any(sheet.title for sheet in alike):
        guesses["sheet"] = Guess(_sheet_pattern(alike), "its sheet")
    doubt = None if link.coverage == 1 else f"it has only {link.coverage:.1%} of the codes that were chosen"
    guesses["key"] = Guess(link.key.name, "its column with the chosen code", doubt)
    if link.chosen not in (CHOICE, link.key.name):
        guesses["matches"] = Guess(link.chosen, "the same code in the applications")
    if link.key_prefix:
        _derive(guesses, link.key.name, link.key.name, link.key_prefix, "the applications have no such prefix")
    years = (c for c in link.lookup.columns if hints_at("year", c.name) and all(map(years_in, c.keys)))
    if year := next(years, None):
        guesses["year"] = Guess(year.name, "its column with the year that a row holds for")
    return guesses


def _sheet_pattern(sheets: Sequence[Sheet]) -> str:
    titles = {sheet.title for sheet in sheets if sheet.title}
    return min(titles) if len(titles) == 1 else shared_start(titles) + "*"


def _pattern(sheet: Sheet, root: Path) -> str:
    """Returns the file's path with {year} for its year. If only its folder names the year, {year} stands there."""
    assert sheet.file is not None
    path = sheet.file.path
    relative = (path.parent.resolve() / path.name).relative_to(root).as_posix()
    folder, slash, name = (sheet.file.name if sheet.file.member else relative).rpartition("/")
    if len(years_in(name)) == 1:
        return ("**/" if years_in(folder) else folder + slash) + _with_placeholder(name)
    return (_with_placeholder(folder) if len(years_in(folder)) == 1 else folder) + slash + name


def _with_placeholder(name: str) -> str:
    """The second half of an academic year, as in 2017-18, changes along with the first."""
    year = years_in(name)[0]
    before, _, after = name.partition(str(year))
    return before + YEAR_PLACEHOLDER + re.sub(rf"^(\D)({year + 1}|{(year + 1) % 100:02})(?!\d)", r"\1*", after)

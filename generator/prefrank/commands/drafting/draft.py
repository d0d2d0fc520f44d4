"""Drafts a config around the analyst's answers, and mends it until `check` would accept it."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from prefrank.commands.drafting.config_text import Sections, config_text, entries
from prefrank.commands.drafting.for_readers import guess_for_readers
from prefrank.commands.drafting.guesses import (
    TOP_KEYS,
    Answers,
    Doubt,
    Guess,
    Guesses,
    answers_for,
    one_or_all,
    spell,
    values_of,
    with_answers,
)
from prefrank.commands.drafting.refusals import PLAIN_FORM, UndecidedError, require_lists
from prefrank.commands.drafting.runs import Run, align, drop_prefix, find_runs, lacking
from prefrank.commands.drafting.sheets import FILE_KEYS, data_files, file_patterns, pattern_of, sheets_in, year_of
from prefrank.commands.drafting.trial import Trial, has_ranks, try_config
from prefrank.errors import PrefrankError, held_notes, listing, note
from prefrank.reading.dataset import Dataset
from prefrank.reading.files.finding import DataFile, find_files
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.ledger import Remark, advice

_THRESHOLD, _LEAST_THRESHOLD = 10, 5
# The reader's faults name the setting that gets round them. Each is tried in this order, and asked about.
_REMEDIES: list[tuple[str, object, str]] = [
    ("incomplete", "skip", "Some rows have a blank or unreadable cell. Set them aside?"),
    ("missing", "skip", "Some chosen codes are not in the lookup. Set those choices aside?"),
    ("ties", True, "Some applicants have two objects in one place. Are those ties?"),
]


@dataclass(frozen=True)
class Draft:
    sections: Sections
    runs: list[Run]
    dataset: Dataset
    notes: list[str]

    @property
    def doubts(self) -> list[Doubt]:
        doubts = (guess.doubt for _, guesses in self.sections for guess in guesses.values() if guess.doubt)
        return list({doubt.question: doubt for doubt in doubts}.values())


def data_folder(data: Sequence[Path]) -> Path:
    return Path(os.path.commonpath([(path if path.is_dir() else path.parent).resolve() for path in data]))


def draft_config(data: Sequence[Path], path: Path, answers: Answers) -> Draft:
    root, home = data_folder(data), path.parent.resolve()
    notes: list[str] = []
    with held_notes(notes.append):
        sheets, beside = open_data(data, root, answers)
        # The patterns that are drafted for some files find their other years too, and those may differ.
        found = find_files(root, file_patterns(sheets, root)) if not any(map(Path.is_dir, data)) else []
        if more := {file.path.resolve() for file in found} - {path.resolve() for path in data}:
            sheets, beside = open_data([*data, *sorted(more)], root, answers)
        complete = [sheet for sheet in sheets if sheet.describes_itself]
        sheets = [sheet for sheet in sheets if sheet not in complete]
        runs = find_runs(sheets, beside, root, answers)
        if runs or not complete:
            require_lists(runs, sheets, root, answers)
        unread = _unread_years(runs, sheets, root)
    far_away = data[0].is_absolute() and not root.is_relative_to(home)
    top = {
        "data": Guess(
            (root if far_away else Path(os.path.relpath(root, home))).as_posix(), "the folder with the files"
        ),
        "min_applicants": Guess(_THRESHOLD, "an object that fewer applicants compared gets no rank and no figures"),
        "round_counts_to": Guess(
            5, "published counts are rounded and scores cut short, so that neither gives a list away"
        ),
    }
    files = file_patterns(complete, root)
    _join(runs, files, answers)

    def sections(asked: Sections) -> Sections:
        if not runs:
            own = {"files": Guess(one_or_all(files), "these files describe themselves")}
            return [("[applications]", with_answers(own, {"year": answers.get("year")}))]
        return [
            *entries("applications", runs, [run.applications for run in runs], unread),
            *asked,
            *entries("lookups", runs, [run.lookup for run in runs]),
            *(
                (f"[levels.{name}]" + ("" if number else " # the first level is the main one"), guesses)
                for number, (name, guesses) in enumerate(runs[0].levels.items())
            ),
        ]

    # The config's folder may not exist yet, and a path through it would lead nowhere.
    tried = top if home.is_dir() else top | {"data": Guess(str(root), "")}
    while (trial := try_config(config_text([("", tried), *sections([])]), path)).fault:
        if not mend(runs, trial, answers):
            refusal = (
                f"No config was written, because `check` would refuse the best reading:\n{trial.fault}\n{PLAIN_FORM}"
            )
            raise UndecidedError(refusal, runs[0].sheets[0] if runs else complete[0])
    assert trial.dataset is not None
    further, fields = guess_for_readers(trial.dataset, answers)
    top = with_answers(top | further, {key: answers[key] for key in TOP_KEYS if key in answers})
    if not has_ranks(trial.dataset, int(str(values_of(top).get("min_applicants", _THRESHOLD)))):
        top["min_applicants"] = _lower_threshold(trial.dataset, answers, runs[0].sheets[0] if runs else complete[0])
    # Each kind is asked about once, though many sheets or years may raise it.
    decided = {*answers, *(key for run in runs for key in run.applications if key in ("copies", "repeated"))}
    remarks = [r for r in trial.dataset.ledger.questions if runs and decided.isdisjoint(r.answers[0])]
    open_remarks = {str(remark.answers): remark for remark in reversed(remarks)}
    asked: Sections = [("", _as_question(remark, False)) for remark in open_remarks.values()]
    notes = [
        message
        for message in dict.fromkeys(notes + trial.notes)
        if all(message != r.message for r in open_remarks.values())
    ]
    return Draft([("", top), *sections(asked), *fields], runs, trial.dataset, notes)


def _as_question(remark: Remark, is_taken: bool) -> Guesses:
    """The reader's message says what it found, and then, for each answer, "If so and so, set ..."."""
    finding, *cases = re.split(r" (?=If |To read it)", remark.message)
    options: dict[str, Answers] = {}
    for answer in remark.answers:
        case = next((case for case in cases if advice(answer) in case), spell(dict(answer)))
        options[case.partition(", ")[0].lower()] = dict(answer)
    if is_taken and "repeated" in remark.answers[0]:
        options["if they are different people"] = {"applicant": False}
    doubt = Doubt(f"{finding} What is to be done?", options if is_taken else {"nothing": {}} | options)
    meaning = "without this, `check` stops" if is_taken else "for the answer above"
    doubts = iter([doubt])
    return {key: Guess(value, meaning, next(doubts, None), is_taken) for key, value in remark.answers[0].items()}


def open_data(data: Sequence[Path], root: Path, answers: Answers) -> tuple[list[Sheet], list[Sheet]]:
    """Returns the sheets that may hold the lists, opened as the answers say; and those that may be lookups."""
    files = [file for path in data for file in data_files(path)]
    errors: list[PrefrankError] = []

    def opened(file: DataFile, settings: Answers) -> list[Sheet]:
        try:
            return sheets_in(file, settings)
        except PrefrankError as error:
            errors.append(error)
            return []

    plain = {file: opened(file, {"encoding": answers.get("encoding")}) for file in files}
    sheets = beside = [sheet for own in plain.values() for sheet in own]
    if any(key.split(".")[-1] in (*FILE_KEYS, "files") for key in answers):
        errors.clear()
        if patterns := answers.get("files"):
            files = find_files(root, patterns if isinstance(patterns, list) else [str(patterns)])
        elif answers.get("columns"):
            files = [file for file in files if any(sheet.lacks_header for sheet in plain[file])] or files
        years = {file: next(map(year_of, plain.get(file, ())), None) for file in files}
        sheets = [sheet for file in files for sheet in opened(file, answers_for(answers, years[file]))]
    if not sheets:
        what = (
            spell({"files": answers["files"]}) + " fits no file in"
            if "files" in answers
            else "There is no file of a format in docs/input.md in"
        )
        missing = f"{what} {listing(map(str, data))}. Check the path."
        raise PrefrankError(f"{errors[0]} {PLAIN_FORM}" if errors else missing)
    for error in errors if "sheet" not in answers else ():
        note(f"{error} It was left out.")
    for key, value in answers_for(answers, None).items():
        if all(lacking(sheet, {key: value}) for sheet in sheets):
            raise PrefrankError(
                f"{spell({key: value})} fits no column of {sheets[0].label}. {sheets[0].describe_header()}"
            )
    return sheets, [sheet for sheet in beside if not sheet.describes_itself]


def _unread_years(runs: Sequence[Run], sheets: Sequence[Sheet], root: Path) -> set[int]:
    """A year's file may be named like the others and yet hold no lists. The config must then leave that year out."""
    patterns, read = {pattern_of(s, root) for run in runs for s in run.sheets}, {y for run in runs for y in run.years}
    unread = {
        y: sheet
        for sheet in sheets
        if read and (y := year_of(sheet)) and y not in read and pattern_of(sheet, root) in patterns
    }
    for year, sheet in unread.items():
        note(f"{sheet.label} is not in the draft: no lists were recognised. Name its columns: --set {year}.KEY=VALUE.")
    return set(unread)


def _join(runs: Sequence[Run], further_files: list[str], answers: Answers) -> None:
    """Makes the runs agree on one set of levels, which are the latest run's."""
    for latest in runs[:1]:
        if further_files:
            own = latest.applications["files"]
            patterns = [*(own.value if isinstance(own.value, list) else [own.value]), *further_files]
            latest.applications["files"] = replace(own, value=one_or_all(list(dict.fromkeys(patterns))))
        for key, value in (item for item in answers.items() if item[0].startswith("levels.")):
            level, _, setting = key.removeprefix("levels.").partition(".")
            latest.levels[level] = with_answers(latest.levels.get(level, {}), {setting: value})
        for run in runs[1:]:
            align(run, {name: values_of(guesses) for name, guesses in latest.levels.items()})
            drop_prefix(run, latest)
            drop_prefix(latest, run)


def mend(runs: Sequence[Run], trial: Trial, answers: Answers) -> bool:
    """Adds the next setting that the fault names, and tells whether there was one."""
    for remark in trial.dataset.ledger.questions if trial.dataset else ():
        known = {*answers, *(key for run in runs for key in run.applications)}
        if remark.kind == "stopped" and runs and known.isdisjoint(remark.answers[0]):
            for run in runs:
                run.applications |= _as_question(remark, True)
            return True
    for key, value, question in (remedy for remedy in _REMEDIES if f"{remedy[0]} = " in str(trial.fault)):
        homes: list[Guesses] = [run.lookup if key == "missing" else run.applications for run in runs]
        if key not in answers and (homes := [guesses for guesses in homes if guesses and key not in guesses]):
            yes: Answers = {"lookup": True} if key == "missing" else {key: value}
            no: Answers = {"lookup": False} if key == "missing" else {key: None}
            doubt = None if key == "missing" and answers.get("lookup") else Doubt(question, {"yes": yes, "no": no})
            for guesses in homes:
                guesses[key] = Guess(value, "without this, `check` stops", doubt)
            return True
    return False


def _lower_threshold(dataset: Dataset, answers: Answers, sheet: Sheet) -> Guess:
    """A class is too small for the usual threshold. It protects applicants, so only the analyst may go very low."""
    threshold = answers.get("min_applicants") or _THRESHOLD
    cause = f"No object was compared by {threshold} applicants, so there is nothing to publish."
    risk = "A lower threshold makes it easier to guess someone's list (see docs/privacy.md)."
    if "min_applicants" not in answers and has_ranks(dataset, _LEAST_THRESHOLD):
        doubt = Doubt(f"{cause} {risk} How many must do?", {str(_LEAST_THRESHOLD): {}}, "min_applicants")
        return Guess(_LEAST_THRESHOLD, f"lowered from {_THRESHOLD}: an object that fewer compared gets no rank", doubt)
    lower = next((number for number in (_LEAST_THRESHOLD, 3, 2) if has_ranks(dataset, number)), 1)
    doubt = Doubt(f"{cause} {risk} Type one, such as {lower}, or stop with Ctrl-C.", {}, "min_applicants")
    raise UndecidedError(
        f"{sheet.label}: {cause} {risk} To accept that, add --set min_applicants={lower}", sheet, doubt
    )

"""Drafts a config around the analyst's answers, and mends it until `check` would accept it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from prefrank.commands.drafting.config_text import Sections, config_text, entries
from prefrank.commands.drafting.for_readers import guess_for_readers
from prefrank.commands.drafting.guesses import TOP_KEYS, Answers, Doubt, Guess, Guesses, listed, with_answers
from prefrank.commands.drafting.refusals import UndecidedError, require_lists
from prefrank.commands.drafting.runs import Run, find_runs, join
from prefrank.commands.drafting.sheets import PLAIN_FORM, file_patterns, open_data, pattern_of, year_of
from prefrank.commands.drafting.trial import as_question, mend, most_compared, try_config
from prefrank.errors import held_notes, note
from prefrank.reading.dataset import Dataset
from prefrank.reading.files.finding import find_files
from prefrank.reading.files.sheet import Sheet

_THRESHOLD, _LEAST_THRESHOLD = 10, 5
_PRIVACY = {
    "min_applicants": Guess(_THRESHOLD, "an object that fewer applicants compared gets no rank and no figures"),
    "round_counts_to": Guess(5, "published counts are rounded and scores cut short, so that neither gives a list away"),
}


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
    is_far = data[0].is_absolute() and not root.is_relative_to(home)
    folder = (root if is_far else Path(os.path.relpath(root, home))).as_posix()
    top = with_answers({"data": Guess(folder, "the folder with the files")} | _PRIVACY, answers, TOP_KEYS)
    first = runs[0].sheets[0] if runs else complete[0]
    files = file_patterns(complete, root)
    if runs:
        own = runs[0].applications["files"]
        runs[0].applications["files"] = replace(own, value=list(dict.fromkeys(listed(own.value) + files)))
        join(runs, answers)

    def sections(asked: Sections) -> Sections:
        if not runs:
            own = {"files": Guess(files, "these files describe themselves")}
            return [("[applications]", with_answers(own, answers, ["year"]))]
        levels = [(f"[levels.{name}]", guesses) for name, guesses in runs[0].levels.items()]
        levels[0] = (f"{levels[0][0]} # the first level is the main one", levels[0][1])
        lookups = entries("lookups", runs, [run.lookup for run in runs])
        return [*entries("applications", runs, [run.applications for run in runs], unread), *asked, *lookups, *levels]

    # The config's folder may not exist yet, and a path through it would lead nowhere.
    tried = top if home.is_dir() else top | {"data": Guess(str(root), "")}
    while (trial := try_config(config_text([("", tried), *sections([])]), path)).fault:
        if not mend(runs, trial, answers):
            refusal = "No config was written, because `check` would refuse the best reading:"
            raise UndecidedError(f"{refusal}\n{trial.fault}\n{PLAIN_FORM}", first)
    assert trial.dataset is not None
    further, fields = guess_for_readers(trial.dataset, answers)
    top = with_answers(top | further, answers, TOP_KEYS) | _threshold(trial.dataset, answers, first)
    # Each kind is asked about once, though many sheets or years may raise it.
    decided = {*answers, *(key for run in runs for key in run.applications if key in ("copies", "repeated"))}
    remarks = [r for r in reversed(trial.dataset.ledger.questions) if runs and decided.isdisjoint(r.answers[0])]
    remarks = list({str(remark.answers): remark for remark in remarks}.values())
    notes = [text for text in dict.fromkeys(notes + trial.notes) if all(text != r.message for r in remarks)]
    asked: Sections = [("", as_question(remark, False)) for remark in remarks]
    return Draft([("", top), *sections(asked), *fields], runs, trial.dataset, notes)


def _unread_years(runs: Sequence[Run], sheets: Sequence[Sheet], root: Path) -> set[int]:
    """A year's file may be named like the others and yet hold no lists. The config must then leave that year out."""
    patterns, read = {pattern_of(s, root) for run in runs for s in run.sheets}, {y for run in runs for y in run.years}
    unread = {y: s for s in sheets if read and (y := year_of(s)) and y not in read and pattern_of(s, root) in patterns}
    for year, sheet in unread.items():
        note(f"{sheet.label} is not in the draft: no lists were recognised. Name its columns: --set {year}.KEY=VALUE.")
    return set(unread)


def _threshold(dataset: Dataset, answers: Answers, sheet: Sheet) -> Guesses:
    """A class is too small for the usual threshold. It protects applicants, so only the analyst may go very low."""
    threshold = int(str(answers.get("min_applicants") or _THRESHOLD))
    if any(most_compared(year) >= threshold for year in dataset.years):
        return {}
    lower = max(1, min(_LEAST_THRESHOLD, max(map(most_compared, dataset.years))))
    cause = f"No object was compared by {threshold} applicants, so there is nothing to publish. "
    cause += "A lower threshold makes it easier to guess someone's list (see docs/privacy.md)."
    if "min_applicants" not in answers and lower == _LEAST_THRESHOLD:
        doubt = Doubt(f"{cause} How many must do?", {str(lower): {}}, "min_applicants")
        meaning = f"lowered from {threshold}: an object that fewer compared gets no rank"
        return {"min_applicants": Guess(lower, meaning, doubt)}
    if "min_applicants" not in answers:  # A trial on a few rows still gets its config, but publishes nobody's list.
        doubt = Doubt(f"{cause} Keep it, or lower it to {lower}?", {str(threshold): {}}, "min_applicants")
        return {"min_applicants": Guess(threshold, "no object reaches this yet, so `check` and `build` stop", doubt)}
    doubt = Doubt(f"{cause} Type one, such as {lower}, or stop with Ctrl-C.", {}, "min_applicants")
    raise UndecidedError(f"{sheet.label}: {cause} To accept that, add --set min_applicants={lower}", sheet, doubt)

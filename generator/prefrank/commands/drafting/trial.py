"""Tries a draft on all the data, and finds the settings without which `check` would refuse it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from prefrank.commands.drafting.guesses import Answers, Doubt, Guess, Guesses, doubtful, spell
from prefrank.commands.drafting.runs import Run
from prefrank.config.loading import parse_config
from prefrank.config.project import Project
from prefrank.errors import PrefrankError, held_notes, raise_faults
from prefrank.ranking.evidence import ListEvidence
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Dataset, Year
from prefrank.reading.ledger import Remark, advice
from prefrank.reading.plan import Scope
from prefrank.reading.years import survey_dataset
from prefrank.results.evidence import evidence_for

_NEEDED = "without this, `check` stops"
# The reader's faults name the setting that gets round them.
_REMEDIES = {
    "incomplete": ("skip", "Some rows have a blank or unreadable cell. Set them aside?"),
    "ties": (True, "Some applicants have two objects in one place. Are those ties?"),
}


@dataclass
class Trial:
    dataset: Dataset | None = None
    fault: str | None = None
    """Why `check` would refuse the rows."""
    notes: list[str] = field(default_factory=list)


def try_config(text: str, path: Path, year: int | None = None, given: tuple[Path, ...] = ()) -> Trial:
    trial = Trial()
    with held_notes(trial.notes.append):
        try:
            trial.dataset = survey_dataset(Project(parse_config(text, path), path, given), Scope(year, everything=True))
            raise_faults(trial.dataset.faults)
        except PrefrankError as error:
            trial.fault = str(error)
    return trial


def mend(runs: Sequence[Run], trial: Trial, answers: Answers) -> bool:
    """Adds the next setting that the fault names, and tells whether there was one."""
    lookups = [run.lookup for run in runs if run.lookup and "missing" not in run.lookup]
    if lookups and "missing = " in str(trial.fault):
        question = "Some chosen codes are not in the lookup. Set those choices aside?"
        doubt = None if answers.get("lookup") else Doubt(question, {"yes": {"lookup": True}, "no": {"lookup": False}})
        for lookup in lookups:
            lookup["missing"] = Guess("skip", _NEEDED, doubt)
        return True
    remarks = trial.dataset.ledger.questions if trial.dataset else []
    remedies = [as_question(remark, True) for remark in remarks if remark.kind == "stopped"]
    remedies += [doubtful(k, v, _NEEDED, ask) for k, (v, ask) in _REMEDIES.items() if f"{k} = " in str(trial.fault)]
    for remedy in (remedy for remedy in remedies if answers.keys().isdisjoint(remedy)):
        if lacking := [run for run in runs if run.applications.keys().isdisjoint(remedy)]:
            for run in lacking:
                run.applications |= remedy
            return True
    return False


def as_question(remark: Remark, is_taken: bool) -> Guesses:
    """The reader's message says what it found, and then, for each answer, "If so and so, set ..."."""
    finding, *cases = re.split(r" (?=If |To read it)", remark.message)
    options: dict[str, Answers] = {} if is_taken else {"nothing": {}}
    for answer in remark.answers:
        case = next((case for case in cases if advice(answer) in case), spell(dict(answer)))
        options[case.partition(", ")[0].lower()] = dict(answer)
    if is_taken and "repeated" in remark.answers[0]:
        options["if they are different people"] = {"applicant": False}
    doubts = iter([Doubt(f"{finding} What is to be done?", options)])
    meaning = _NEEDED if is_taken else "for the answer above"
    return {key: Guess(value, meaning, next(doubts, None), is_taken) for key, value in remark.answers[0].items()}


def most_compared(year: Year) -> int:
    """Returns the highest threshold at which any object gets a rank."""
    evidence = evidence_for(year, year.main_level)
    if isinstance(evidence, ListEvidence):
        return int(evidence.lists(DEFAULT_WEIGHTING).applicants_by_object.max(initial=0))
    return int(evidence.problem(DEFAULT_WEIGHTING).degree.max(initial=0))

"""The questions of `init` at a terminal. Each answer is one that `--set` can give too."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

import typer

from prefrank.commands.console import printable, tell
from prefrank.commands.drafting.draft import Draft
from prefrank.commands.drafting.guesses import Answers, Doubt, parse_answers, spell
from prefrank.commands.drafting.refusals import UndecidedError
from prefrank.commands.drafting.runs import WHICH_READING
from prefrank.commands.drafting.samples import Sample, SampleColumn
from prefrank.commands.drafting.showing import dated, other_readings, show_understanding
from prefrank.config.schema import LAYOUT_KEYS
from prefrank.errors import PrefrankError
from prefrank.reading.files.sheet import Sheet

Value = TypeVar("Value")

# Each layout, with what to ask for each of its keys.
_LAYOUTS = {
    "a row for each choice": {
        "applicant": "Which column has the applicant's ID?",
        "position": "Which has the choice's place on the list?",
        "choice": "Which has what was chosen?",
    },
    "a column for each choice": {"choices": "Which columns are the choices, the first choice first?"},
    "a column for each object, with its rank (1 is the best)": {"ranks": "Which columns are the objects?"},
    "a column for each object, with a rating (higher is better)": {"ratings": "Which columns are the objects?"},
    "the whole list in one cell": {"whole_list": "Which column has the list?"},
}
_OF_A_READING = (*LAYOUT_KEYS, "choice", "tiers", "list_separator")


def converse(drafted: Callable[[Answers], Draft], given: Answers) -> tuple[Draft, set[str]]:
    """Drafts, shows and asks until the analyst agrees. Also returns the questions that were answered."""
    answers, settled = given, set[str]()
    last_good: Answers | None = None
    while True:
        try:
            draft = drafted(answers)
        except PrefrankError as error:
            if isinstance(error, UndecidedError) and error.doubt:
                answers = answers | _ask(error.doubt)
            elif isinstance(error, UndecidedError) and last_good is None:
                tell(str(error))
                answers = _with(answers, _pick_layout(error.sheet, None))
            elif answers is given:
                raise
            else:
                tell(str(error), "That does not work: ", "red")
                answers = given if last_good is None else last_good
            continue
        last_good = answers
        show_understanding(draft.dataset, draft.runs)
        if draft.runs and _ask(Doubt("Is that right?", {"yes": {}, "no": {"choices": None}})):
            answers = _with(answers, _other_reading(draft))
            continue
        changes: Answers = {}
        settled |= {doubt.question for doubt in draft.doubts if doubt.question.endswith(WHICH_READING)}
        for doubt in (doubt for doubt in draft.doubts if doubt.question not in settled):
            settled.add(doubt.question)
            answer = _ask(doubt)
            changes |= answer if answer != next(iter(doubt.options.values())) else {}
        if not changes:
            if news := {key: value for key, value in answers.items() if (key, value) not in given.items()}:
                tell(f"To give these answers without being asked: {spell(news)}")
            return draft, settled
        answers = _with(answers, changes)


def _with(answers: Answers, changes: Answers) -> Answers:
    """A new layout takes the place of the old one, for the years that it is for."""
    years = [key.removesuffix(layout) for key in changes for layout in LAYOUT_KEYS if key.split(".")[-1] == layout]
    replaced = {year + key for year in years for key in (*_OF_A_READING, "applicant")}
    return {key: value for key, value in answers.items() if key not in replaced} | changes


def _other_reading(draft: Draft) -> Answers:
    runs = draft.runs
    run = runs[_number("Which is wrong?", [run.sheets[0].label for run in runs])] if len(runs) > 1 else runs[0]
    others = other_readings(run, draft.dataset)
    labels = [f"{line}\n     ({spell(answers)})" for line, answers in others]
    number = _number("Is it one of these?", [*labels, "none: pick the layout and its columns"]) if others else 0
    ids = run.applications["applicant"].value if "applicant" in run.applications else None
    answers = others[number][1] if number < len(others) else _pick_layout(run.readings[0].sample.sheet, ids)
    return dated(answers, run, runs)


def _pick_layout(sheet: Sheet, ids: object) -> Answers:
    labels = [*_LAYOUTS, "a column for each applicant", "there is no header row"]
    layout = labels[_number("How are the lists written?", labels)]
    if layout == labels[-2]:
        return {"transposed": True}
    if layout == labels[-1] or sheet.lacks_header:
        return _ask(Doubt("Type a name for each column, with commas between them.", {}, "columns"))
    columns = Sample([sheet], whole=False).columns
    _list([f"{column.name}: {_some_values(column, column.name == ids)}" for column in columns])
    answers: Answers = {}
    for key, question in _LAYOUTS[layout].items():
        several = key in ("choices", "ranks", "ratings")
        numbers = _prompt(question + " As in 3-6, or 3,5,7." * several, _numbers(len(columns), 2 if several else None))
        answers[key] = [columns[n].name for n in numbers] if several else columns[numbers[0]].name
    if "whole_list" in answers:
        answers["list_separator"] = _prompt("What stands between two choices?", str.strip) or " "
    return answers


def _some_values(column: SampleColumn, is_id: bool) -> str:
    """Values that may identify a person show only their form."""
    values = [text[:30] for text in column.texts if text][:3]
    is_personal = is_id or column.hints_at("applicant") or 2 * column.distinct > len(column.codes) > 20
    return ", ".join(re.sub(r"\d", "9", re.sub(r"[^\W\d]", "x", text)) if is_personal else text for text in values)


def _ask(doubt: Doubt) -> Answers:
    labels, options = list(doubt.options), list(doubt.options.values())
    is_yes_or_no = sorted(labels) == ["no", "yes"]

    def answer(text: str) -> Answers:
        word = text.strip().casefold()
        if labels and not word:
            return options[0]
        worded = [number for number, label in enumerate(labels) if label.startswith(word)]
        if worded and word in ("y", "yes", "n", "no"):
            return options[worded[0]]
        if doubt.typed_key and word and not (word.isdecimal() and 0 < int(word) <= len(labels) > 1):
            return parse_answers([f"{doubt.typed_key}={text.strip()}"])
        if is_yes_or_no or not labels:
            raise PrefrankError("Type y or n." if labels else "Type an answer, or stop with Ctrl-C.")
        return {k: v for n in _numbers(len(labels), 1 if doubt.several else None)(text) for k, v in options[n].items()}

    if is_yes_or_no:
        return _prompt(f"{doubt.question} [{'Y/n' if labels[0] == 'yes' else 'y/N'}]", answer)
    tell(doubt.question)
    _list(labels)
    ways = "Numbers, as in 2,4-6" if doubt.several else "Number" + ", or another value" * bool(doubt.typed_key)
    return _prompt(f"{ways} [1]:" if labels else ">", answer)


def _number(question: str, labels: Sequence[str]) -> int:
    tell(question)
    _list(labels)
    return _prompt("Number:", _numbers(len(labels), None))[0]


def _list(labels: Sequence[str]) -> None:
    for number, label in enumerate(labels, start=1):
        tell(f"{number:3}. {label}")


def _numbers(most: int, fewest: int | None) -> Callable[[str], list[int]]:
    """Returns a reader of one number from a list; or of several, if `fewest` says how many are needed."""

    def read(text: str) -> list[int]:
        numbers: list[int] = []
        for part in re.split(r"[,\s]+", re.sub(r"\s*-\s*", "-", text.strip(" ,"))):
            found = re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", part)
            numbers += (found and range(int(found[1]), int(found[2] or found[1]) + 1)) or [0]
        is_enough = len(numbers) == len(set(numbers)) >= fewest if fewest else len(numbers) == 1
        if not is_enough or min(numbers) < 1 or max(numbers) > most:
            raise PrefrankError(f"Type {'different numbers' if fewest else 'a number'} from 1 to {most}.")
        return [number - 1 for number in numbers]

    return read


def _prompt(question: str, read: Callable[[str], Value]) -> Value:
    """Asks until the answer can be read. Ctrl-C and the end of input abort."""
    while True:
        try:
            return read(typer.prompt(printable(question), "", show_default=False, prompt_suffix=" ", err=True))
        except PrefrankError as error:
            tell(str(error))

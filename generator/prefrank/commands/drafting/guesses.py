"""The lines of a draft, the doubts about them, and the analyst's answers, which `--set` spells."""

import re
import shlex
from collections.abc import Container, Sequence
from dataclasses import dataclass

from pydantic import ValidationError

from prefrank.config.schema import LAYOUT_KEYS, Applications, Config
from prefrank.config.values import CHOICE_NUMBER
from prefrank.errors import PrefrankError, listing, suggestion

Answers = dict[str, object]
"""What the analyst has fixed, by the keys of `--set`. None leaves a key out of the draft."""

TOP_KEYS = ("min_applicants", "ordinary_case")
_OWN_KEYS, _WITH_PARTS = ("choice", "lookup"), ("keep", "drop", "levels", "subject")
_KEYS = [*(key for key in Applications.model_fields if key not in ("years", "derive")), *TOP_KEYS, *_OWN_KEYS]
_LISTS = (*_WITH_PARTS[:3], "files", "sheet", "columns", "choices", "ranks", "ratings", "tiers", "unused", "anonymous")
_SWITCHES = ("ties", "transposed", "applicant", "financing", "ordinary_case", "lookup")


@dataclass(frozen=True)
class Doubt:
    question: str
    options: dict[str, Answers]
    """Each answer in words, with what it fixes. The draft has taken the first."""
    typed_key: str | None = None
    """An answer that is not among the options can be typed, as the value of this key."""
    several: bool = False
    """Any number of the options after the first may hold at once."""


@dataclass(frozen=True)
class Guess:
    value: object
    meaning: str
    doubt: Doubt | None = None
    active: bool = True
    """A guess that is not active is written as a comment."""


Guesses = dict[str, Guess]


def doubtful(key: str, value: object, meaning: str, question: str | None, taken: bool = True) -> Guesses:
    """Returns a setting that stands or falls with a yes or a no. Without a question it is sure."""
    options: list[tuple[str, Answers]] = [("yes", {key: value}), ("no", {key: None})]
    doubt = Doubt(question, dict(options if taken else options[::-1])) if question else None
    return {key: Guess(value, meaning, doubt, taken)}


def values_of(guesses: Guesses) -> Answers:
    return {key: guess.value for key, guess in guesses.items() if guess.active}


def with_answers(guesses: Guesses, answers: Answers, keys: Container[str] = Applications.model_fields) -> Guesses:
    """Puts the answers for these keys in the place of the guesses."""
    answers = {key: value for key, value in answers.items() if key in keys}
    fixed = {k: Guess(v, guesses[k].meaning if k in guesses else "as you set it") for k, v in answers.items()}
    if "unused" in answers and answers["unused"] is None:
        fixed["unused"] = Guess([], "every code is a real choice")
    return {key: guess for key, guess in (guesses | fixed).items() if guess.value is not None}


def answers_for(answers: Answers, year: int | None) -> Answers:
    """Returns the answers for all years, and those for this one."""
    dated = {key[5:]: value for key, value in answers.items() if key.startswith(f"{year}.")}
    return {key: value for key, value in answers.items() if not key[0].isdigit()} | dated


def one_or_all(values: Sequence[str]) -> str | list[str]:
    return values[0] if len(values) == 1 else list(values)


def listed(value: object) -> list[str]:
    """Undoes `one_or_all`."""
    return value if isinstance(value, list) else [] if value is None else [str(value)]


def parse_answers(options: Sequence[str]) -> Answers:
    """Reads each KEY=VALUE of `--set`. A year before the key, as in `2023.choices`, limits it to that year's files."""
    answers: Answers = {}
    for option in options:
        key, equals, text = option.partition("=")
        year, first, rest = re.split(r"^(\d{4}\.)?([^.]*)\.?", key.strip(), maxsplit=1)[1:]
        if not equals or (text and (first in _WITH_PARTS) != bool(rest)) or first not in (*_KEYS, *_WITH_PARTS):
            remedy = (first not in _KEYS and suggestion(first, _KEYS)) or f" The keys are {listing(_KEYS, 40)}."
            form = "write KEY=VALUE, as in --set year=2024 or --set keep.round=main."
            raise PrefrankError(f"--set {option}: {form}{remedy}")
        value = _value(first, text)
        if first in ("keep", "drop") and rest:
            key = (year or "") + first
            value = {**earlier, rest: value} if isinstance(earlier := answers.get(key), dict) else {rest: value}
        answers[key.strip()] = value
    if len(layouts := [key for key in LAYOUT_KEYS if answers.get(key)]) > 1:
        raise PrefrankError(f"--set: {listing(layouts)} are different ways of writing the lists. Set only one.")
    for key, value in ((key.split(".")[-1], value) for key, value in answers.items() if "." not in key[5:]):
        try:
            if value is not None and key not in _OWN_KEYS:
                (Config if key in TOP_KEYS else Applications).model_validate({key: value})
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise PrefrankError(f"{spell({key: value})}: {cause[0].lower()}{cause[1:]}.") from None
    return answers


def _value(key: str, text: str) -> object:
    if key in _LISTS and text and not (key == "choices" and CHOICE_NUMBER in text):
        return one_or_all([part.replace("\\,", ",").strip() for part in re.split(r"(?<!\\),", text)])
    if key in _SWITCHES and text.lower() in ("true", "false"):
        return text.lower() == "true"
    if key in ("year", "min_applicants") and text.isdecimal():
        return int(text)
    return text.replace("\\t", "\t").replace("\\n", "\n") or None


def spell(answers: Answers) -> str:
    """Returns the options that give these answers, ready to paste into a shell."""
    options = []
    for key, value in answers.items():
        for name, one in ((f"{key}.{c}", v) for c, v in value.items()) if isinstance(value, dict) else [(key, value)]:
            parts = [str(one).lower()] if isinstance(one, bool) else listed(one) if one is not None else [""]
            if set(name.split(".")[:2]) & set(_LISTS) and CHOICE_NUMBER not in "".join(parts):
                parts = [part.replace(",", "\\,") for part in parts]
            text = "" if one is None else (",".join(parts) or ",").replace("\t", "\\t").replace("\n", "\\n")
            options.append("--set " + shlex.quote(f"{name}={text}"))
    return " ".join(options)

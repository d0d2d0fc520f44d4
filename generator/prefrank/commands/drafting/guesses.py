"""The lines of a draft, the doubts about them, and the analyst's answers, which `--set` spells."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import ValidationError

from prefrank.config.schema import LAYOUT_KEYS, Applications, Config
from prefrank.config.values import CHOICE_NUMBER
from prefrank.errors import PrefrankError, listing, suggestion

Answers = dict[str, object]
"""What the analyst has fixed, by the keys of `--set`. None leaves a key out of the draft."""

TOP_KEYS = ("min_applicants", "ordinary_case")
_FURTHER_KEYS = (*TOP_KEYS, "choice", "lookup")
_LISTS = (
    "files",
    "sheet",
    "columns",
    "choices",
    "ranks",
    "ratings",
    "tiers",
    "unused",
    "anonymous",
    "keep",
    "drop",
    "levels",
)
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


def yes_or_no(question: str, key: str, value: object, taken: bool = True) -> Doubt:
    options: list[tuple[str, Answers]] = [("yes", {key: value}), ("no", {key: None})]
    return Doubt(question, dict(options if taken else options[::-1]))


def values_of(guesses: Guesses) -> Answers:
    return {key: guess.value for key, guess in guesses.items() if guess.active}


def with_answers(guesses: Guesses, answers: Answers) -> Guesses:
    fixed = {k: Guess(v, guesses[k].meaning if k in guesses else "as you set it") for k, v in answers.items()}
    if "unused" in answers and answers["unused"] is None:
        fixed["unused"] = Guess([], "every code is a real choice")
    return {key: guess for key, guess in (guesses | fixed).items() if guess.value is not None}


def answers_for(answers: Answers, year: int | None) -> Answers:
    """Returns the answers for all years, and those for this one."""
    dated = {key[5:]: value for key, value in answers.items() if key.startswith(f"{year}.")}
    return {key: value for key, value in answers.items() if not key[0].isdigit()} | dated


def for_year(doubt: Doubt, year: int) -> Doubt:
    options = {label: {f"{year}.{k}": value for k, value in fixed.items()} for label, fixed in doubt.options.items()}
    return Doubt(f"{year}: {doubt.question}", options, doubt.typed_key and f"{year}.{doubt.typed_key}")


def one_or_all(values: Sequence[str]) -> str | list[str]:
    return values[0] if len(values) == 1 else list(values)


def parse_answers(options: Sequence[str]) -> Answers:
    """Reads each KEY=VALUE of `--set`. A year before the key, as in `2023.choices`, limits it to that year's files."""
    answers: Answers = {}
    for option in options:
        key, equals, text = option.partition("=")
        year, first, rest = re.split(r"^(\d{4}\.)?([^.]*)\.?", key.strip(), maxsplit=1)[1:]
        known = [*(name for name in Applications.model_fields if name not in ("years", "derive")), *_FURTHER_KEYS]
        has_parts = first in ("keep", "drop", "subject", "levels")
        if not equals or (text and has_parts != bool(rest)) or not (has_parts or first in known):
            remedy = suggestion(first, known) if first not in known else ""
            raise PrefrankError(
                f"--set {option}: write KEY=VALUE, as in --set year=2024 or --set keep.round=main."
                + (remedy or f" The keys are {listing(known, 40)}.")
            )
        value = _value(first, text)
        if first in ("keep", "drop") and rest:
            key = (year or "") + first
            value = {**earlier, rest: value} if isinstance(earlier := answers.get(key), dict) else {rest: value}
        answers[key.strip()] = value
    if len(layouts := [key for key in LAYOUT_KEYS if answers.get(key)]) > 1:
        raise PrefrankError(f"--set: {listing(layouts)} are different ways of writing the lists. Set only one.")
    for key, value in ((key.split(".")[-1], value) for key, value in answers.items() if "." not in key[5:]):
        try:
            if value is not None and key not in ("choice", "lookup"):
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
            parts = [
                str(p).lower() if isinstance(p, bool) else str(p) for p in (one if isinstance(one, list) else [one])
            ]
            if set(name.split(".")[:2]) & set(_LISTS) and CHOICE_NUMBER not in parts[0]:
                parts = [part.replace(",", "\\,") for part in parts]
            text = "" if one is None else (",".join(parts) or ",").replace("\t", "\\t").replace("\n", "\\n")
            options.append("--set " + shlex.quote(f"{name}={text}"))
    return " ".join(options)

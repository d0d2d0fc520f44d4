"""Spells guesses as the commented text of a `prefrank.toml`."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from prefrank.commands.drafting.guesses import Doubt, Guess, Guesses, one_or_all, spell
from prefrank.commands.drafting.runs import Run

Sections = list[tuple[str, Guesses]]

_HEAD = """\
# How to read the data, and what to rank. Lines marked UNSURE are guesses for you to confirm.
# `prefrank-site check` shows what these settings read; docs/config.md in prefrank-site lists every key.
"""
_SOURCE = """
[source] # shown on the site, and in every citation
# name = "The admission agency"
# url = "https://example.org/"
# licence = "CC BY 4.0"
# caveats = ["Only the main round is counted."]
"""


def config_text(sections: Sections, settled: Collection[str] = ()) -> str:
    """`settled` are the questions that the analyst has answered."""
    return _HEAD + "".join(section_text(title, guesses, settled) for title, guesses in sections) + _SOURCE


def section_text(title: str, guesses: Guesses, settled: Collection[str] = ()) -> str:
    lines = ["", title] if title else [""]
    for key, guess in guesses.items():
        if guess.doubt and guess.doubt.question not in settled:
            unsure = f"UNSURE: {doubt_text(guess.doubt)}".split("\n")
            lines += ("# " + re.sub(r"[\x00-\x1f\x7f]", " ", line) for line in unsure)
        value = one_or_all(guess.value) if isinstance(guess.value, list) and guess.active else guess.value
        line = f"{key if re.fullmatch('[A-Za-z_]+', key) else toml_value(key)} = {toml_value(value)}"
        lines.append(("" if guess.active else "# ") + line + (guess.meaning and f" # {guess.meaning}"))
    return "\n".join(lines) + "\n"


def doubt_text(doubt: Doubt) -> str:
    taken, *others = doubt.options
    lines = [f"{label}: {spell(doubt.options[label])}" for label in others]
    lines += [f"another: --set {doubt.typed_key}=..."] if doubt.typed_key else []
    return "\n  ".join([f"{doubt.question} Taken: {taken}.", *lines])


def entries(
    section: str, runs: Sequence[Run], settings: Sequence[Guesses], unread: Collection[int] = ()
) -> Iterator[tuple[str, Guesses]]:
    """What all runs share is said once. Each run that differs from that gets an entry for its years."""
    filled = [guesses for guesses in settings if guesses]
    facts = [{key: (guess.value, guess.active) for key, guess in guesses.items()} for guesses in filled]
    latest = filled[0] if filled and not unread else {}
    shared = {key: guess for key, guess in latest.items() if all(own.get(key) == facts[0][key] for own in facts)}
    if all(guesses.keys() == shared.keys() for guesses in settings):
        yield from [("[[lookups]]" if section == "lookups" else f"[{section}]", shared)] if shared else []
        return
    name = {"name": Guess("offer", "entries with one name are one lookup")} if section == "lookups" else {}
    # The shared entry must be valid by itself, and these keys are only with a layout.
    shared = {key: guess for key, guess in shared.items() if guess.value is not False and key != "anonymous"}
    if shared and len(filled) == len(settings):
        yield f"[[{section}]] # what the years share", name | shared
    else:
        shared = {}
    for run, guesses in reversed(list(zip(runs, settings, strict=True))):
        if guesses:
            own = {key: _for_year(guess, run.years[-1]) for key, guess in guesses.items() if key not in shared}
            others = [*unread, *(year for other in runs if other is not run for year in other.years)]
            yield f"[[{section}]]", name | {"years": years_guess(run.years, others)} | own


def _for_year(guess: Guess, year: int) -> Guess:
    if not (doubt := guess.doubt):
        return guess
    options = {label: {f"{year}.{k}": value for k, value in fixed.items()} for label, fixed in doubt.options.items()}
    typed_key = doubt.typed_key and f"{year}.{doubt.typed_key}"
    return replace(guess, doubt=Doubt(f"{year}: {doubt.question}", options, typed_key))


def years_guess(years: Sequence[int], others: Collection[int]) -> Guess:
    """The latest run stays open, so that next year's file is read like this year's."""
    first, last = years[0], years[-1]
    span = f"{first}-" if last > max(others, default=0) else first if first == last else f"{first}-{last}"
    return Guess(list(years) if any(first < year < last for year in others) else span, "the years that are written so")


def toml_value(value: object) -> str:
    """JSON's strings, numbers and lists are TOML too."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_value(key)} = {toml_value(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

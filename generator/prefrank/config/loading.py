"""Reads `prefrank.toml`, and reports all of its mistakes at once."""

import re
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from prefrank.config.schema import FORMAT, SECTIONS, Config
from prefrank.errors import PrefrankError, counted, listing, suggestion
from prefrank.text_encoding import read_text

CONFIG_NAME = "prefrank.toml"

_PLAIN_WORDS = {
    "missing": "this key is needed: add it",
    "string_type": "put the value in double quotes",
    "int_type": "give a whole number, without quotes",
    "bool_type": "write true or false, without quotes",
    "list_type": "open each entry with double brackets, as in [[lookups]]",
    "dict_type": 'give a table, as in { column = "value" }',
    "model_type": "give a section here, opened with single brackets",
    "too_short": "give at least one value",
    "string_too_short": "the value is empty: fill it in or remove the key",
}


def load_config(path: Path) -> Config:
    return parse_config(read_text(path), path)


def parse_config(text: str, path: Path) -> Config:
    settings = parse_toml(text, path)
    version = settings.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise PrefrankError(f"{path}: format {version} is newer than this release. Upgrade prefrank-site.")
    levels = settings.get("levels")
    try:
        return Config.model_validate(settings, context={"levels": isinstance(levels, dict) and list(levels)})
    except ValidationError as error:
        # A value that fits no branch of a union is reported once for each; the first will do.
        mistakes = {_key(detail, settings): detail for detail in reversed(error.errors())}
        lines = sorted((_line_of(key, text), _explain(key, detail)) for key, detail in mistakes.items())
        report = "".join(f"\n  line {number}: {message}" for number, message in lines)
        raise PrefrankError(f"{path} has {counted(len(lines), 'mistake')}:{report}") from None


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise PrefrankError(
            f"{path} is not valid TOML: {error}. Put text in straight double quotes, give each key once, "
            "and write paths with /."
        ) from None


def _key(detail: ErrorDetails, settings: dict[str, Any]) -> tuple[str | int, ...]:
    """Returns the part of pydantic's location that is in the file, or should be."""
    key: list[str | int] = []
    node: Any = settings
    for step in detail["loc"]:
        if isinstance(node, dict) and isinstance(step, int):  # A single section stands for a list of one.
            continue
        steps = node if isinstance(node, dict) else dict(enumerate(node)) if isinstance(node, list) else {}
        if step not in steps:
            is_lacking = isinstance(node, dict) and (detail["type"] == "missing" or detail["input"] == [])
            return (*key, step) if is_lacking else tuple(key)
        key.append(step)
        node = steps[step]
    return tuple(key)


def _explain(key: tuple[str | int, ...], detail: ErrorDetails) -> str:
    dotted = ".".join(step for step in key if isinstance(step, str))
    if detail["type"] != "extra_forbidden":
        cause = _PLAIN_WORDS.get(detail["type"], detail["msg"].removeprefix("Value error, "))
        return f"{dotted}: {cause[0].lower()}{cause[1:]}."
    word = str(key[-1])
    section = next((name for name in ("derive", "fields") if name in key[1:-2]), str(key[0]))
    known = list((SECTIONS[section] if len(key) > 1 else Config).model_fields)
    homes = [f"under [{name}]" for name, home in SECTIONS.items() if word in home.model_fields]
    if word in Config.model_fields:
        homes = ["at the top of the file, above the first section"]
    remedy = suggestion(word, known) or (f" It belongs {homes[0]}." if homes else "")
    return f"{dotted}: unknown key.{remedy or f' The keys here are {listing(known, 20)}.'}"


def _line_of(key: tuple[str | int, ...], text: str) -> int:
    """Finds the line that shares the longest beginning with the key."""
    section: tuple[str | int, ...] = ()
    entries: dict[tuple[str | int, ...], int] = {}
    best_depth, best_line = 0, 1
    for number, line in enumerate(text.split("\n"), start=1):
        found = re.match(r"\s*(\[{1,2})?([^#=\[\]]+)[=\]]", line)
        if not found:
            continue
        steps = tuple(step.strip().strip("\"'") for step in found[2].split("."))
        if found[1] == "[[":
            entries[steps] = entries.get(steps, -1) + 1
            section = (*steps, entries[steps])
        elif found[1]:
            section = steps
        here = section if found[1] else (*section, *steps)
        depth = min(len(here), len(key))
        if depth > best_depth and here[:depth] == key[:depth]:
            best_depth, best_line = depth, number
    return best_line

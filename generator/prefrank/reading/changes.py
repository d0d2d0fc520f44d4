"""The renames and mergers of the config."""

from collections.abc import Sequence

from prefrank.config.schema import Merger, Rename
from prefrank.errors import PrefrankError
from prefrank.reading.layout import Layout
from prefrank.text import code_key


def changes_at(layout: Layout, level: str) -> list[Rename]:
    changes = [*layout.config.renames, *layout.config.mergers]
    return [change for change in changes if (change.level or layout.main_level) == level]


def changes_by(layout: Layout, level: str, year: int) -> list[Rename]:
    """A rename holds in every year, and a merger from its own."""
    return [change for change in changes_at(layout, level) if not isinstance(change, Merger) or change.year <= year]


def successors_of(changes: Sequence[Rename]) -> dict[str, str]:
    """By the key of an old code, the code at the end of its chain of renames and mergers."""
    step: dict[str, str] = {}
    for change in changes:
        for old in change.old:
            if code_key(old) == code_key(change.new):
                continue
            if code_key(step.setdefault(code_key(old), change.new)) != code_key(change.new):
                raise PrefrankError(
                    f"prefrank.toml maps {old!r} to both {step[code_key(old)]!r} and {change.new!r}. Keep one."
                )
    successors = {}
    for key, code in step.items():
        passed = {key}
        while code_key(code) in step:
            if code_key(code) in passed:
                raise PrefrankError(f"prefrank.toml renames {code!r} in a circle. Map each old code to the newest.")
            passed.add(code_key(code))
            code = step[code_key(code)]
        successors[key] = code
    return successors

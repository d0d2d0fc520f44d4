"""Prints a list of findings under a title."""

from collections.abc import Sequence

from prefrank.commands.console import printable

_FINDINGS_SHOWN = 10


def print_findings(title: str, lines: Sequence[str], verbose: bool) -> None:
    shown = list(lines if verbose else lines[:_FINDINGS_SHOWN])
    if len(shown) < len(lines):
        shown.append(f"...and {len(lines) - len(shown):,} more; --verbose lists them.")
    if shown:
        print(f"{title}:", *map(printable, shown), sep="\n  ", end="\n\n", flush=True)

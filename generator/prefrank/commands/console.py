"""The terminal: results go to stdout, and everything else to stderr."""

import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from prefrank.errors import PrefrankError, PrefrankWarning

if TYPE_CHECKING:
    from rich.console import Console

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FINDINGS_SHOWN = 10


def console(stderr: bool = False) -> "Console":
    """Users' text is never markup, and a pipe is as wide as it needs to be."""
    from rich.console import Console  # A run that only prints CSV starts sooner without it.

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 250
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def printable(text: str) -> str:
    return _CONTROLS.sub("�", text)


def tell(message: str, label: str = "", colour: str = "") -> None:
    from rich.text import Text

    console(stderr=True).print(Text.assemble((label, f"bold {colour}"), printable(message)), soft_wrap=True)


@contextmanager
def stages() -> Iterator[Callable[[str], None]]:
    """Gives a function that names the next stage of a long job. Each stage gets a bar, and shows the time it took."""
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    def finish() -> None:
        for task in progress.task_ids[-1:]:
            progress.update(task, total=1, completed=1)

    def begin(stage: str) -> None:
        finish()
        progress.add_task(stage, total=None)

    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console(stderr=True), refresh_per_second=4) as progress:
        yield begin
        finish()


@contextmanager
def reporting() -> Iterator[None]:
    """Prints each note once, and ends with a message rather than a traceback."""
    told = set()

    def show(message: Warning | str, category: type[Warning], *_: object) -> None:
        if str(message) not in told:
            told.add(str(message))
            tell(str(message), "Warning: ", "yellow")

    with warnings.catch_warnings():
        warnings.simplefilter("always", PrefrankWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            yield
        except BrokenPipeError:
            raise
        except (PrefrankError, OSError, MemoryError) as error:
            tell(explain(error), "Error: ", "red")
            raise SystemExit(1) from None


def explain(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory for this data. Take one year at a time, with --year."
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}. Check the path, its permissions and the free space."
    return str(error)


def print_findings(title: str, lines: Sequence[str], verbose: bool = True) -> None:
    shown = list(lines if verbose else lines[:_FINDINGS_SHOWN])
    if len(shown) < len(lines):
        shown.append(f"...and {len(lines) - len(shown):,} more; --verbose lists them.")
    if shown:
        print(f"{title}:", *map(printable, shown), sep="\n  ", end="\n\n", flush=True)


def is_confirmed(question: str) -> bool:
    """Ctrl-C, the end of the input and the lack of any all count as no."""
    try:
        return sys.stdin is not None and typer.confirm(question, err=True)
    except typer.Abort:
        return False

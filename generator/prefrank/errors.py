"""How the user hears of a fault: an error stops the work, a note does not."""

import difflib
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice

_FAULTS_SHOWN = 10


class PrefrankError(Exception):
    """A fault that the user can mend. The message names the place, the cause and the remedy."""


class PrefrankWarning(UserWarning):
    """Something that was assumed, merged or set aside while the work went on."""


_holder: ContextVar[Callable[[str], None] | None] = ContextVar("holder", default=None)


def note(message: str) -> None:
    if hold := _holder.get():
        hold(message)
    else:
        warnings.warn(message, PrefrankWarning, stacklevel=2)


@contextmanager
def held_notes(hold: Callable[[str], None] = lambda _: None) -> Iterator[None]:
    """Hands this thread's notes to `hold`, to be told later and in a fixed order. Without it, they are dropped."""
    token = _holder.set(hold)
    try:
        yield
    finally:
        _holder.reset(token)


def raise_faults(faults: Iterable[str]) -> None:
    """Stops the work if there are any faults, and reports them together."""
    distinct = list(dict.fromkeys(faults))
    if len(distinct) > _FAULTS_SHOWN:
        distinct[_FAULTS_SHOWN:] = [f"...and {len(distinct) - _FAULTS_SHOWN} more."]
    if distinct:
        raise PrefrankError("\n".join(distinct))


def listing(values: Iterable[object], most: int = 8) -> str:
    """Quotes the first few values and counts the rest."""
    rest = iter(values)
    shown = ", ".join(repr(value) for value in islice(rest, most))
    hidden = sum(1 for _ in rest)
    return f"{shown} and {hidden:,} more" if hidden else shown or "none"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(word: str, known: Iterable[str], likeness: float = 0.7) -> str:
    """A sentence with the likeliest spelling, or nothing."""
    spellings = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(word.casefold(), spellings, n=1, cutoff=likeness)
    return f" Did you mean {spellings[close[0]]!r}?" if close else ""


def unknown(kind: str, word: str, known: Iterable[str]) -> PrefrankError:
    options = list(known)
    return PrefrankError(
        f"There is no {kind} {word!r}.{suggestion(word, options)} Choose from: {listing(options, 20)}."
    )


def quoted_cell(text: str) -> str:
    """Quotes a cell for a message, unless it could be an applicant's ID or address that slipped into the column."""
    return "the cell" if "@" in text or (len(text) > 4 and any(map(str.isdigit, text))) else repr(text)

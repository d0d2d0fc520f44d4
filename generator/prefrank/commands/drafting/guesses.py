"""A guess is a line of the draft, and a reading is a set of guesses that makes lists of a sheet."""

from dataclasses import dataclass, field

from prefrank.commands.drafting.samples import SampleColumn


@dataclass(frozen=True)
class Guess:
    value: object
    meaning: str
    doubt: str | None = None
    active: bool = True
    """A guess that is not active is written as a comment."""


Guesses = dict[str, Guess]


@dataclass
class Reading:
    fit: float
    """This says how much the rows look like lists when read so. About 1 is a clean fit, and hints add a little."""
    guesses: Guesses
    used: list[SampleColumn]
    """These columns make the lists."""
    chosen: list[SampleColumn] = field(default_factory=list)
    """With a row for each choice, these columns may say what was chosen. The likeliest is first."""
    codes: set[str] = field(default_factory=set)
    """In the other layouts, these are the keys of what was chosen."""
    names: str | None = None
    """With a column for each choice, this pattern fits those with the names."""

"""An object as one year knows it. Reading makes entries, and they are public: they hold no figure."""

import re
from dataclasses import dataclass

from prefrank.spelling import tidy


@dataclass(frozen=True)
class Entry:
    key: str
    code: str
    name: str
    """The name is the code if the year's files give none."""
    parent: str | None = None
    """This is the key of the object that it lies within."""
    other_codes: tuple[str, ...] = ()
    """The year's rows also have it under these codes: other spellings, and the parts of a merger."""
    details: tuple[tuple[str, str], ...] = ()
    """These are the titles and values of the level's further columns."""


def joined_code(parts: list[str]) -> str:
    """Several columns make one code, joined by a slash. A slash within one is escaped, so that none can collide."""
    if len(parts) == 1 or not any(map(tidy, parts)):
        return parts[0]
    return "/".join(tidy(part).replace("\\", "\\\\").replace("/", "\\/") for part in parts)


def readable_code(code: str) -> str:
    """Returns a joined code as readers should see it, without the escapes."""
    is_joined = re.fullmatch(r"(?:[^\\/]|\\[\\/])*(?:/(?:[^\\/]|\\[\\/])*)+", code)
    return re.sub(r"\\([\\/])", r"\1", code) if is_joined else code

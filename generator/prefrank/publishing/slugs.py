"""Addresses from codes. A slug depends on its own code alone, so no other object or year can change it."""

import hashlib
import re
from functools import lru_cache

from anyascii import anyascii

from prefrank.errors import PrefrankError
from prefrank.spelling import tidy

_LONGEST = 60
_DEVICE_NAMES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")  # Windows cannot make such folders.


@lru_cache(maxsize=2**16)
def code_slug(code: str) -> str:
    """`SE-AOK` gives `se-aok`. A code that had to be respelt gets a digest too: `Győr` gives `gyor-` and six digits."""
    key = _folded(code)
    return _slug(key, key if re.fullmatch(r"[a-z0-9][a-z0-9_-]*", key) else None)


def name_slug(name: str) -> str:
    """A field's name is words, so `Social sciences` gives `social-sciences`."""
    key = _folded(name)
    return _slug(key, key.replace(" ", "-") if re.fullmatch(r"[a-z0-9][a-z0-9_ ]*", key) else None)


def plain_slug(name: str) -> str:
    """`Enfermería` gives `enfermeria`: an address to print. Unlike the other slugs, two names may share it."""
    words = _ascii_words(_folded(name))
    return words if words and not _DEVICE_NAMES.fullmatch(words) else name_slug(name)


def require_distinct(slugs: list[tuple[str, str]]) -> None:
    owners: dict[str, str] = {}
    for slug, code in slugs:
        if slug in owners:
            raise PrefrankError(
                f"{owners[slug]!r} and {code!r} would share the address {slug!r}. Give one another code, "
                "with [[renames]] in prefrank.toml."
            )
        owners[slug] = code


def _folded(text: str) -> str:
    """Addresses depend on this, so it stays as it is when `code_key` learns of more spellings."""
    return tidy(tidy(text).casefold())


def _slug(key: str, plain: str | None) -> str:
    if plain and len(plain) <= _LONGEST and not _DEVICE_NAMES.fullmatch(plain):
        return plain
    words = _ascii_words(key)
    digest = hashlib.sha256(key.encode()).hexdigest()[: 6 if words else 12]
    return f"{words}-{digest}" if words else digest


def _ascii_words(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", anyascii(text).lower().replace("'", ""))[:_LONGEST].strip("-")

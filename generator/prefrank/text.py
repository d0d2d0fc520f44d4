"""What a cell means, however it was typed."""

import re
import unicodedata
from functools import lru_cache

from anyascii import anyascii

_YEAR = re.compile(r"(?<!\d)(?:19|20|21)\d\d(?!\d)")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b"))
_FORMULA = re.compile(r"(?!-\d+(\.\d+)?$)'*\s*[=+\-@]|'*[\t\r]")


def cell_text(value: object) -> str:
    """A typed value as a CSV would spell it, so that the number 1101 matches the text 1101."""
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).removesuffix(" 00:00:00")


@lru_cache(maxsize=2**16)
def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_INVISIBLE).strip()


@lru_cache(maxsize=2**16)
def code_key(text: str) -> str:
    """Equal for codes that differ only in case, spaces at the ends or Unicode form."""
    return tidy(tidy(text).casefold())


@lru_cache(maxsize=2**12)
def header_key(text: str) -> str:
    """Equal for headers that differ only in case, or in the spaces and underscores between words."""
    return re.sub(r"[\s_]+", "_", code_key(text))


@lru_cache(maxsize=2**16)
def bare_letters(text: str) -> str:
    """Equal for names that a reader takes for the same: no accents, case, spaces or punctuation."""
    return re.sub(r"[^a-z0-9]", "", anyascii(text).lower())


def years_in(text: str) -> list[int]:
    """The years that a file's name or a title mentions. An academic year counts as its first."""
    found = [int(year) for year in _YEAR.findall(text)]
    return found[:1] if len(found) == 2 and found[1] == found[0] + 1 else list(dict.fromkeys(found))


def parse_year(text: str) -> int | None:
    """The year in `2016`, `2016.0`, `2016/17` or a date."""
    text = re.sub(r"^(\d{4})[01]\d[0-3]\d$", r"\1", tidy(text))
    years = years_in(re.sub(r"^([12])[,.'\s](\d{3})\b", r"\1\2", text))
    return years[0] if len(years) == 1 else None


def parse_position(text: str) -> int | None:
    """The number in `1`, `01`, `1.0` or `1.`."""
    if not re.fullmatch(r"\+?\d{1,9}([.,]\d*)?([eE]\+?0*\d)?", text := tidy(text)):
        return None
    number = float(text.replace(",", "."))
    return int(number) if number.is_integer() else None


def defuse_formula(text: str) -> str:
    """Text that a spreadsheet would run gets an apostrophe in front."""
    return f"'{text}" if _FORMULA.match(text) else text


def restore_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text

"""What a cell means, however it was typed."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from itertools import takewhile

from anyascii import anyascii

YEAR_PLACEHOLDER = "{year}"
_YEAR = re.compile(r"(?<!\d)(?:19|20|21)\d\d(?!\d)")
# Marks of direction, soft hyphens and spaces without width. Joiners stay, for they shape Persian and Indic words.
_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff]")
# Three zeros may be thousands, so `1.000` is left alone.
_WHOLE_WITH_DECIMALS = re.compile(r"(-?\d+)[.,](?:0{1,2}|0{4,})")
_LARGEST_EXACT_IN_A_SPREADSHEET = 10**15


def cell_text(value: object) -> str:
    """Spells a typed value as a CSV would, so that the number 1101 matches the text 1101."""
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value)) if abs(value) < _LARGEST_EXACT_IN_A_SPREADSHEET else f"{value:.14E}"
    if isinstance(value, Decimal):
        return f"{value:f}".rstrip("0").rstrip(".") if value % 1 else str(int(value))
    if isinstance(value, bytes):
        try:
            return value.decode() if value.decode().isprintable() else value.hex()
        except UnicodeDecodeError:
            return value.hex()
    return str(value).removesuffix(" 00:00:00")


@lru_cache(maxsize=2**16)
def tidy(text: str) -> str:
    """Returns the text without spaces at its ends, and in one Unicode form."""
    return unicodedata.normalize("NFC", text).replace("\ufeff", "").replace("\u200b", "").strip()


@lru_cache(maxsize=2**16)
def plain_code(text: str) -> str:
    """Returns a code without what a program added on the way: invisible marks, odd spaces, or the `.0` of `1104.0`."""
    code = " ".join(tidy(_INVISIBLE.sub("", text)).split())
    return found[1] if (found := _WHOLE_WITH_DECIMALS.fullmatch(code)) else code


@lru_cache(maxsize=2**16)
def code_key(text: str) -> str:
    """Codes that mean the same get the same key: they differ only in case, or in what `plain_code` removes."""
    return tidy(plain_code(text).casefold()).replace("\u200c", "").replace("\u200d", "")


@lru_cache(maxsize=2**12)
def header_key(text: str) -> str:
    """Headers get the same key if they differ only in case, or in the spaces and underscores between words."""
    return re.sub(r"[\s_]+", "_", code_key(text))


@lru_cache(maxsize=2**16)
def bare_letters(text: str) -> str:
    """Drops accents, case, spaces and punctuation, so that names which a reader takes for the same are equal."""
    return re.sub(r"[^a-z0-9]", "", anyascii(text).lower())


@lru_cache(maxsize=2**16)
def bare_words(text: str) -> str:
    """Drops accents, case and punctuation, and keeps one space between words."""
    return " ".join(re.findall(r"[a-z0-9]+", anyascii(text).lower()))


@lru_cache(maxsize=2**16)
def name_stem(name: str) -> str:
    """Returns a name without what qualifies it: `Law` for `Law (evening)` and for `Law, with French`."""
    return re.split(r"[,(:;/]| [-–] ", name)[0].strip() or name


def years_in(text: str) -> list[int]:
    """Returns the years that a file's name or a title mentions. An academic year counts as its first."""
    found = [int(year) for year in _YEAR.findall(text)]
    return found[:1] if len(found) == 2 and found[1] == found[0] + 1 else list(dict.fromkeys(found))


def parse_year(text: str) -> int | None:
    """Reads the year in `2016`, `2016.0`, `2016/17` or a date."""
    text = re.sub(r"^(\d{4})[01]\d[0-3]\d$", r"\1", tidy(text))
    years = years_in(re.sub(r"^([12])[,.'\s](\d{3})\b", r"\1\2", text))
    return years[0] if len(years) == 1 else None


def parse_position(text: str) -> int | None:
    """Reads the number in `1`, `01`, `1.0`, `1.` or `1st`."""
    if ordinal := re.fullmatch(r"(\d{1,4})(?:st|nd|rd|th|[ºª°])", text.strip(), re.IGNORECASE):
        return int(ordinal[1])
    if not re.fullmatch(r"\+?\d{1,15}([.,]\d*)?([eE]\+?0*\d)?", text := plain_code(text)):
        return None
    number = float(text.replace(",", "."))
    return int(number) if number.is_integer() else None


def parse_number(text: str) -> float | None:
    """Reads a number with a decimal point or comma, and no marks for thousands."""
    found = re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d\d?)?", text := plain_code(text).replace("−", "-"))
    return float(text.replace(",", ".")) if found else None


def path_pattern(pattern: str) -> re.Pattern[str]:
    """Compiles a pattern for the names of files and sheets, which must have gone through `code_key`."""
    meanings = {"**/": "(?:.*/)?", "*": "[^/]*", "?": "[^/]", YEAR_PLACEHOLDER: r"(\d{4})"}
    parts = re.split(r"(\*\*/|\*|\?|\{year\})", code_key(pattern))
    return re.compile("".join(meanings.get(part) or re.escape(part) for part in parts))


@lru_cache(maxsize=2**10)
def text_pattern(pattern: str) -> re.Pattern[str]:
    """Compiles a pattern for cells and headers. Wildcards in round brackets, as in `id_(*)`, mark a part to keep."""
    parts = re.split(r"(\([*?]+\)|[*?])", " ".join(tidy(pattern).split()))
    expression = "".join(
        part.replace("?", ".").replace("*", ".*") if number % 2 else re.escape(part)
        for number, part in enumerate(parts)
    )
    return re.compile(expression, re.IGNORECASE | re.DOTALL)


def kept_part(pattern: str, text: str) -> str | None:
    """Returns the part of the text that the pattern marks, or all if it marks none. None means that it does not fit."""
    found = text_pattern(pattern).fullmatch(plain_code(text))
    return None if found is None else "".join(found.groups() or [found[0]])


def shared_start(texts: Iterable[str]) -> str:
    """Returns the letters with which all of these texts begin."""
    agreeing = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    return "".join(letters[0] for letters in agreeing)


def shared_end(texts: Iterable[str]) -> str:
    return shared_start(text[::-1] for text in texts)[::-1]

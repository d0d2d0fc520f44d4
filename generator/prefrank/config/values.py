"""The kinds of value that `prefrank.toml` takes, each with the check that explains a mistake in it."""

import codecs
import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from prefrank.errors import listing
from prefrank.spelling import cell_text, parse_year

CHOICE_NUMBER = "{n}"
FIRST_YEAR, LAST_YEAR = 1900, 2199
# A level's name is the first part of its addresses, and the last part of its yearly table's.
TAKEN_ADDRESSES = frozenset(
    {"assets", "compare", "data", "embed", "field", "method", "robustness", "segment", "templates"}
    | {prefix + name for prefix in ("", "adjusted-") for name in ("unweighted", "weighted", "moderately-weighted")}
)
_MARK_A_PART = 'put round brackets around the wildcards for the part to keep, as in "id_(*)" or "????(?)*"'
_NAME_A_LANGUAGE = 'write true, or the language of the names, such as "es"'


def as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _as_text(value: object) -> object:
    return value if isinstance(value, list | dict) else cell_text(value)


def _level_name(name: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", name):
        raise ValueError("a level's name goes into addresses: use lower-case letters, digits, - and _")
    if name in TAKEN_ADDRESSES:
        raise ValueError(f"the site already has pages under /{name}/: give the level another name")
    return name


def _known_level(name: str, info: ValidationInfo) -> str:
    levels = (info.context or {}).get("levels")
    if levels and name not in levels:
        raise ValueError(f"there is no [levels.{name}]: choose from {listing(levels)}")
    return name


def _choice_columns(value: object) -> object:
    if isinstance(value, str) and value.count(CHOICE_NUMBER) != 1:
        raise ValueError('put {n} where the number of the choice stands, as in "choice_{n}", or list the columns')
    return value or None


def _encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise ValueError('unknown encoding: try "utf-8", "cp1250" or "cp1252"') from None
    return codecs.lookup(name).name


def _separator(mark: str) -> str:
    if len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0':
        raise ValueError('give one character, such as ";" or "\\t"')
    return mark


def _year(value: object) -> object:
    if isinstance(value, str) and not value[:1].isdigit():
        return value
    year = parse_year(cell_text(value))
    if year is None:
        raise ValueError("give a year such as 2016")
    return year


def _years(value: object) -> frozenset[int]:
    years: set[int] = set()
    for run in value if isinstance(value, list) else [value]:
        found = re.fullmatch(r"(\d{4})?\s*([-–])?\s*(\d{4})?", cell_text(run).strip())
        first, dash, last = found.groups() if found else (None, None, None)
        span = range(int(first or FIRST_YEAR), int((last or LAST_YEAR) if dash else first or 0) + 1)
        if not span or not (first or last):
            raise ValueError('give a year such as 2024, a run such as "2017-2023", or "2025-" for that year and later')
        years.update(span)
    return frozenset(years)


def _fitting(pattern: str, remedy: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text, re.DOTALL):
            raise ValueError(remedy)
        return text

    return AfterValidator(check)


Name = Annotated[str, Field(min_length=1)]
Names = Annotated[list[Name], BeforeValidator(as_list), Field(min_length=1)]
Value = Annotated[str, BeforeValidator(_as_text)]
Values = Annotated[list[Value], BeforeValidator(as_list)]
Code = Annotated[Value, Field(min_length=1)]
Codes = Annotated[list[Code], BeforeValidator(as_list), Field(min_length=1)]
NewLevel = Annotated[str, AfterValidator(_level_name)]
KnownLevel = Annotated[str, AfterValidator(_known_level)]
ChoiceColumns = Annotated[str | tuple[Name, ...] | None, BeforeValidator(_choice_columns)]
Encoding = Annotated[str, AfterValidator(_encoding)]
Separator = Annotated[str, AfterValidator(_separator)]
Year = Annotated[int, BeforeValidator(_year)]
YearOrColumn = Annotated[int | str, BeforeValidator(_year)]
Years = Annotated[frozenset[int], BeforeValidator(_years)]
PartPattern = Annotated[str, _fitting(r".*\([*?]+\).*", _MARK_A_PART)]
WebAddress = Annotated[str, _fitting(r"https?://\S+", "give an address that starts with https://")]
Language = Annotated[str, _fitting(r"[A-Za-z]{2,3}([-_]\w+)*", _NAME_A_LANGUAGE)]

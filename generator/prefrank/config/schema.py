"""The keys of `prefrank.toml`. docs/config.md describes each, and a test keeps the two alike."""

import codecs
import re
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    ValidationInfo,
    model_validator,
)

from prefrank.errors import listing
from prefrank.ranking.weightings import WEIGHTINGS
from prefrank.text import cell_text, parse_year

FORMAT = 1
CHOICE_NUMBER = "{n}"
# A level's name is the first part of its addresses, and the last part of its yearly table's.
TAKEN_ADDRESSES = frozenset(
    {
        "assets",
        "compare",
        "data",
        "embed",
        "field",
        "method",
        "robustness",
        "segment",
        "templates",
        *WEIGHTINGS,
    }
)


def _as_text(value: object) -> object:
    return value if isinstance(value, list | dict) else cell_text(value)


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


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


def _web_address(url: str) -> str:
    if not re.fullmatch(r"https?://\S+", url):
        raise ValueError("give an address that starts with https://")
    return url


Name = Annotated[str, Field(min_length=1)]
Names = Annotated[list[Name], BeforeValidator(_as_list), Field(min_length=1)]
Value = Annotated[str, BeforeValidator(_as_text)]
Values = Annotated[list[Value], BeforeValidator(_as_list)]
Code = Annotated[Value, Field(min_length=1)]
Codes = Annotated[list[Code], BeforeValidator(_as_list), Field(min_length=1)]
LevelName = Annotated[str, AfterValidator(_known_level)]
WebAddress = Annotated[str, AfterValidator(_web_address)]
Remedy = Literal["stop", "skip"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class FileSettings(Section):
    sheet: Code | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    separator: Annotated[str, AfterValidator(_separator)] | None = None
    year: Annotated[int | str, BeforeValidator(_year)] | None = None


class RowFilter(Section):
    keep: dict[str, Values] = {}
    drop: dict[str, Values] = {}

    @property
    def filter_columns(self) -> list[str]:
        return [*self.keep, *self.drop]


class Applications(FileSettings, RowFilter):
    files: Names | None = None
    applicant: Name | None = None
    position: Name | None = None
    choices: Annotated[str | tuple[Name, ...] | None, BeforeValidator(_choice_columns)] = None
    financing: Name | Literal[False] | None = None
    unused: Values = []
    anonymous: Values = []
    ties: StrictBool = False
    incomplete: Remedy = "stop"
    decimal: Literal[".", ","] | None = None

    @model_validator(mode="after")
    def _long_or_wide(self) -> Self:
        if self.position and self.choices:
            raise ValueError("set `position` (one row a choice) or `choices` (one row an applicant), not both")
        if self.anonymous and not self.choices:
            raise ValueError("`anonymous` needs `choices`: without an ID, only a row can hold a list together")
        return self


class Lookup(FileSettings):
    files: Names
    key: Names
    matches: Names | None = None
    prefix: str = ""
    missing: Remedy = "stop"

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if self.matches and len(self.matches) != len(self.key):
            raise ValueError("`key` and `matches` need the same number of columns")
        return self


class Level(Section):
    code: Names | None = None
    name: Name | None = None
    within: LevelName | None = None
    field: Name | None = None
    singular: Name | None = None
    plural: Name | None = None


class Segment(RowFilter):
    title: Name | None = None

    @model_validator(mode="after")
    def _selects(self) -> Self:
        if not self.filter_columns:
            raise ValueError('say which rows belong to it, as in keep = { financing = "state" }')
        return self


class Rename(Section):
    old: Codes
    new: Code
    level: LevelName | None = None


class Merger(Rename):
    year: Annotated[int, BeforeValidator(_year)]
    name: Name | None = None


class Source(Section):
    name: Name | None = None
    url: WebAddress | None = None
    licence: Name | None = None
    licence_url: WebAddress | None = None
    caveats: Annotated[list[Name], BeforeValidator(_as_list)] = []
    simulated: StrictBool = False


class Config(Section):
    format: Literal[1] = 1
    data: Name | None = None
    min_applicants: Annotated[StrictInt, Field(ge=0)] = 10
    round_counts_to: Annotated[StrictInt, Field(ge=1)] = 1
    applications: Applications = Field(default_factory=Applications)
    lookups: list[Lookup] = []
    levels: dict[Annotated[str, AfterValidator(_level_name)], Level] = {}
    fields: dict[Name, Codes] = {}
    segments: dict[Name, Segment] = {}
    renames: list[Rename] = []
    mergers: list[Merger] = []
    source: Source = Field(default_factory=Source)


SECTIONS: dict[str, type[Section]] = {
    "applications": Applications,
    "lookups": Lookup,
    "levels": Level,
    "segments": Segment,
    "renames": Rename,
    "mergers": Merger,
    "source": Source,
}

"""The keys of `prefrank.toml`. docs/config.md describes each, and a test keeps the two alike."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import Annotated, Literal, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from prefrank.config.values import (
    FIRST_YEAR,
    LAST_YEAR,
    ChoiceColumns,
    Code,
    Codes,
    Encoding,
    KnownLevel,
    Language,
    Name,
    Names,
    NewLevel,
    PartPattern,
    Separator,
    Values,
    WebAddress,
    Year,
    YearOrColumn,
    Years,
    as_list,
)
from prefrank.errors import listing

FORMAT = 1
LAYOUT_KEYS = ("position", "choices", "ranks", "ratings", "whole_list")
Remedy = Literal["stop", "skip"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Derivation(Section):
    column: Name
    pattern: PartPattern | None = None


class Dated(Section):
    """Settings that may hold for some years only."""

    years: Years | None = None

    def covers(self, year: int) -> bool:
        return self.years is None or year in self.years


class FileSettings(Dated):
    sheet: Code | Annotated[list[Code], Field(min_length=1)] | None = None
    encoding: Encoding | None = None
    separator: Separator | None = None
    columns: Values = []
    transposed: StrictBool = False
    year: YearOrColumn | None = None
    derive: dict[Name, Derivation] = {}


class RowFilter(Section):
    keep: dict[str, Values] = {}
    drop: dict[str, Values] = {}

    @property
    def filter_columns(self) -> list[str]:
        return [*self.keep, *self.drop]


class Applications(FileSettings, RowFilter):
    files: Names | None = None
    applicant: Name | Literal[False] | None = None
    position: Name | None = None
    choices: ChoiceColumns = None
    ranks: Codes | None = None
    ratings: Codes | None = None
    tiers: Values = []
    whole_list: Name | None = None
    list_separator: Name = ";"
    count: Name | None = None
    financing: Name | Literal[False] | None = None
    unused: Values = []
    anonymous: Values = []
    ties: StrictBool = False
    incomplete: Remedy = "stop"
    repeated: Literal["first", "last", "keep"] | None = None
    copies: Literal["skip", "keep"] | None = None
    further_headers: Literal["skip", "keep"] = "skip"
    totals: Literal["skip", "keep"] = "skip"
    decimal: Literal[".", ","] | None = None

    @property
    def layout(self) -> str:
        """This is the key that says how the lists are written."""
        return next((key for key in LAYOUT_KEYS if getattr(self, key)), "position")

    @property
    def lacks_needed_id(self) -> bool:
        return self.layout == "position" and bool(self.anonymous or self.applicant is False)

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if len(given := [key for key in LAYOUT_KEYS if getattr(self, key)]) > 1:
            raise ValueError(f"{listing(given)} are different ways of writing the lists: set only one")
        return self


class Lookup(FileSettings):
    name: Name | None = None
    files: Annotated[list[Name], BeforeValidator(as_list), Field(validate_default=True)] = []
    key: Annotated[list[Name], BeforeValidator(as_list), Field(validate_default=True)] = []
    matches: Names | None = None
    prefix: str = ""
    missing: Remedy = "stop"

    @field_validator("files", "key")
    @classmethod
    def _needed(cls, names: list[str], info: ValidationInfo) -> list[str]:
        if not names and not info.data.get("name"):  # A named lookup may have it in another of its entries.
            raise ValueError("this key is needed: add it")
        return names


class FieldRule(Dated):
    codes: Values = []
    names: Values = []
    exclude: Values = []

    @model_validator(mode="after")
    def _selects(self) -> Self:
        if not (self.codes or self.names):
            raise ValueError('say what belongs to it, as in names = "nursing*" or codes = ["A1", "B7"]')
        return self


def _as_field_rule(value: object) -> object:
    return value if isinstance(value, dict) else {"codes": value}


Fields = dict[Name, Annotated[FieldRule, BeforeValidator(_as_field_rule)]]


class Level(Dated):
    code: Names | None = None
    name: Name | None = None
    within: KnownLevel | None = None
    field: Name | None = None
    fields: Fields = {}
    show: dict[Name, Name] = {}
    singular: Name | None = None
    plural: Name | None = None


class Segment(Dated, RowFilter):
    title: Name | None = None

    @model_validator(mode="after")
    def _selects(self) -> Self:
        if not self.filter_columns:
            raise ValueError('say which rows belong to it, as in keep = { financing = "state" }')
        return self


class Rename(Section):
    old: Codes
    new: Code
    level: KnownLevel | None = None


class Merger(Rename):
    year: Year
    name: Name | None = None


class Split(Section):
    code: Codes
    year: Year
    level: KnownLevel | None = None


class Source(Section):
    name: Name | None = None
    url: WebAddress | None = None
    licence: Name | None = None
    licence_url: WebAddress | None = None
    caveats: Annotated[list[Name], BeforeValidator(as_list)] = []
    simulated: StrictBool = False


class Config(Section):
    format: Literal[1] = 1
    data: Name | None = None
    min_applicants: Annotated[StrictInt, Field(ge=0)] = 10
    round_counts_to: Annotated[StrictInt, Field(ge=1)] = 1
    ordinary_case: StrictBool | Language = False
    acronyms: Values = []
    png_for_every_table: StrictBool = False
    follow_codes: StrictBool = False
    follow_file: Name | None = None
    exclude_file: Name | None = None
    applications: Annotated[list[Applications], BeforeValidator(as_list)] = []
    lookups: list[Lookup] = []
    levels: dict[NewLevel, Level] = {}
    fields: Fields = {}
    segments: dict[Name, Segment] = {}
    renames: list[Rename] = []
    mergers: list[Merger] = []
    splits: list[Split] = []
    source: Source = Field(default_factory=Source)

    @cached_property
    def application_runs(self) -> list[Applications]:
        """The settings of each run of years, each complete. No two cover one year."""
        return _runs(self.applications or [Applications()])

    @cached_property
    def lookup_runs(self) -> list[Lookup]:
        """The settings of each lookup in each of its runs of years, in the order in which they are applied."""
        return _lookup_runs(self.lookups)

    def fields_of(self, level: str, main_level: str) -> dict[str, FieldRule]:
        """Returns the fields that the config defines for a level. Those under [fields] are the main level's."""
        return (self.fields if level == main_level else {}) | (
            self.levels[level].fields if level in self.levels else {}
        )

    def in_year(self, year: int) -> "Config":
        """Returns the config without the levels, fields and segments whose `years` leave this year out."""
        levels = {
            name: level.model_copy(update={"fields": _holding(level.fields, year)})
            for name, level in _holding(self.levels, year).items()
        }
        return self.model_copy(
            update={"levels": levels, "fields": _holding(self.fields, year), "segments": _holding(self.segments, year)}
        )

    @field_validator("levels")
    @classmethod
    def _lasting_main_level(cls, levels: dict[str, Level]) -> dict[str, Level]:
        for name, level in list(levels.items())[:1]:
            if level.years is not None:
                raise ValueError(f"{name!r} is the main level, which every year needs: take `years` from it")
        return levels

    @field_validator("applications")
    @classmethod
    def _sound_applications(cls, entries: list[Applications]) -> list[Applications]:
        for run in _runs(entries):
            if run.lacks_needed_id:
                raise ValueError("with a row for each choice, only an ID can hold a list together: name its column")
        return entries

    @field_validator("lookups")
    @classmethod
    def _sound_lookups(cls, entries: list[Lookup]) -> list[Lookup]:
        for run in _lookup_runs(entries):
            if not (run.files and run.key):
                raise ValueError(f"the lookup {run.name!r} needs `files` and `key`, for all its years or for each run")
            if run.matches and len(run.matches) != len(run.key):
                raise ValueError("`key` and `matches` need the same number of columns")
        return entries


Settings = TypeVar("Settings", Applications, Lookup)
Definition = TypeVar("Definition", Level, FieldRule, Segment)


def _holding(definitions: dict[str, Definition], year: int) -> dict[str, Definition]:
    return {name: definition for name, definition in definitions.items() if definition.covers(year)}


def _runs(entries: Sequence[Settings]) -> list[Settings]:
    """The entry without `years` holds what the others share. If it is complete, it serves the remaining years."""
    shared = [entry for entry in entries if entry.years is None]
    dated = [entry for entry in entries if entry.years is not None]
    if len(shared) > 1:
        raise ValueError('only one entry may lack `years`: give the others theirs, as in years = "2017-2023"')
    for first, second in combinations([entry.years or frozenset() for entry in dated], 2):
        if first & second:
            raise ValueError(f"two entries cover {min(first & second)}: give each year to one")
    if not shared or not dated:
        return list(entries)
    runs: list[Settings] = []
    for entry in dated:
        own = {key: getattr(entry, key) for key in entry.model_fields_set}
        replaced = dict.fromkeys(LAYOUT_KEYS) if own.keys() & set(LAYOUT_KEYS) else {}
        runs.append(shared[0].model_copy(update=replaced | own))
    remaining = frozenset(range(FIRST_YEAR, LAST_YEAR + 1)).difference(*(entry.years or () for entry in dated))
    rest = shared[0].model_copy(update={"years": remaining})
    if rest.files and (rest.key if isinstance(rest, Lookup) else not rest.lacks_needed_id):
        runs.append(rest)
    return runs


def _lookup_runs(entries: Sequence[Lookup]) -> list[Lookup]:
    by_name: dict[str | int, list[Lookup]] = {}
    for number, entry in enumerate(entries):
        by_name.setdefault(entry.name or number, []).append(entry)
    return [run for named in by_name.values() for run in _runs(named)]


SECTIONS: dict[str, type[Section]] = {
    "applications": Applications,
    "lookups": Lookup,
    "derive": Derivation,
    "levels": Level,
    "fields": FieldRule,
    "segments": Segment,
    "renames": Rename,
    "mergers": Merger,
    "splits": Split,
    "source": Source,
}

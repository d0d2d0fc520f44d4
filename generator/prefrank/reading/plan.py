"""A year's plan says which column is what. It is made from the config and that year's headers, and never altered.

The config has the first word, and where it is silent the plain form's names apply.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from prefrank.config.code_changes import Renames
from prefrank.config.schema import Applications, Config, Level, RowFilter
from prefrank.errors import PrefrankError, suggestion
from prefrank.reading.files.sheet import LABEL_SUFFIX
from prefrank.reading.layouts.layout import CHOICE
from prefrank.reading.list_sheet import ListSheet
from prefrank.reading.lookups import YearLookup
from prefrank.spelling import code_key, header_key

PLAIN_LEVELS = ("faculty", "programme", "institution", "course")
_PARTS_OF_A_PROGRAMME = ("faculty", "course", "level", "form", "financing")


@dataclass(frozen=True)
class Scope:
    """The scope is what a command needs. It decides which columns are read, and never what a table holds."""

    year: int | None = None
    level: str | None = None
    segment: str | None = None
    fields: bool = False
    everything: bool = False
    optional_years: frozenset[int] = frozenset()
    """The command can do without these years, so a fault in one of them does not stop it."""


@dataclass(frozen=True)
class LevelPlan:
    code: tuple[str, ...]
    name: str | None
    field: str | None
    show: Mapping[str, str]
    """These further columns are shown, under these titles."""
    within: str | None
    origins: tuple[str, ...]
    """These columns of the applications give the code, by themselves or through lookups."""
    renames: Renames


@dataclass(frozen=True)
class Join:
    """A join takes some columns from a lookup."""

    lookup: YearLookup
    matches: tuple[str, ...]
    columns: tuple[str, ...]
    decisive: frozenset[str]
    """A ranking depends on these columns, and not merely its names and fields."""


@dataclass(frozen=True)
class Rule:
    """A rule keeps or drops offers by the values in their columns."""

    keep: Mapping[str, Sequence[str]]
    drop: Mapping[str, Sequence[str]]

    def passes(self, offer: Mapping[str, str]) -> bool:
        """Tells whether the offer passes, as far as its columns are known."""

        def listed(column: str, values: Sequence[str]) -> bool:
            return code_key(offer[column]) in map(code_key, values)

        return all(listed(*item) for item in self.keep.items() if item[0] in offer) and not any(
            listed(*item) for item in self.drop.items() if item[0] in offer
        )


@dataclass(frozen=True)
class Plan:
    config: Config
    settings: Applications
    main_level: str
    levels: Mapping[str, LevelPlan]
    """These are the levels in the scope that the year has columns for."""
    unused_in: tuple[str, ...]
    """A code for an unused choice in any of these columns sets the choice aside at every level."""
    rule: Rule
    segments: Mapping[str, Rule]
    financing: str | None
    simulated: str | None
    joins: tuple[Join, ...]
    columns: tuple[str, ...]
    """These are read from the applications, beside the columns that make the lists."""
    lacking: Mapping[str, str]
    """The config names these columns under these keys, but the year can do without them."""
    offered: tuple[str, ...]
    """These are the names of all the columns that the year has."""
    faults: tuple[str, ...]


class Planner:
    def __init__(
        self, config: Config, year: int | None, sheets: Sequence[ListSheet], lookups: Sequence[YearLookup]
    ) -> None:
        self._config, self._year = config.in_year(year) if year else config, year or 0
        self._sheets, self._lookups, self._declared = sheets, lookups, config.levels
        self._settings = next((p for p in sheets if not p.sheet.describes_itself), sheets[0]).settings

    def plan(self, scope: Scope, main_level: str | None = None) -> Plan:
        """`main_level` insists on a main level that the config does not declare."""
        config, settings = self._config, self._settings
        declared = dict(config.levels) or self._plain_levels(main_level)
        main = next(iter(declared))
        if (
            scope.level
            and scope.level not in self._declared
            and scope.level not in declared
            and (code := self._code_of_column(scope.level))
        ):
            declared[scope.level] = Level(code=code)
        codes = {name: self._code(name, level) for name, level in declared.items()}
        renames = {name: Renames.of(config, name, main, self._year) for name in declared}
        asked = [name for name in declared if scope.everything or name == (scope.level or main)]
        present = [name for name in asked if name == main or self._has_all(codes[name])]
        sections = {n: s for n, s in config.segments.items() if scope.everything or n == scope.segment}
        segments = {name: section for name, section in sections.items() if self._has_all(section.filter_columns)}
        financing = self._first(settings.financing or "financing") if settings.financing is not False else None
        simulated = self._first("simulated") if scope.everything else None
        names = {name: self._name_column(name, declared[name], codes[name], name == main) for name in present}
        # An object that others lie within spans their fields, so a site gives it none unless the config says so.
        outer = {level.within for level in declared.values()} - {main}
        with_fields = [
            n for n in present if scope.fields or (scope.everything and (declared[n].field or n not in outer))
        ]
        shown = {n: {t: c for t, c in declared[n].show.items() if scope.everything and self._first(c)} for n in present}
        fields = {name: self._first(declared[name].field or "field") for name in with_fields}

        needed = dict.fromkeys(settings.filter_columns, "applications.keep or applications.drop")
        needed |= dict.fromkeys(codes[main] if main in present else (), f"levels.{main}.code")
        decisive = [
            *([CHOICE] if self._sheets[0].layout.row_is_a_list else []),
            *(column for name in present for column in codes[name]),
            *(column for segment in segments.values() for column in segment.filter_columns),
            *needed,
            *filter(None, [financing]),
        ]
        descriptive = [column for column in (simulated, *names.values(), *fields.values()) if column]
        descriptive += [column for of_level in shown.values() for column in of_level.values()]
        joins = self._joins(decisive, descriptive)
        needed |= {key: "lookups.matches" for join in joins for key in join.matches if key not in needed}
        unused_in = (CHOICE,) if self._sheets[0].layout.row_is_a_list else self._origins(codes[main])
        wanted = dict.fromkeys([*decisive, *descriptive, *needed, *(unused_in if settings.unused else ())])
        named = self._named_columns({name: declared[name] for name in asked}, sections, with_fields)
        lacking = {column: key for column, key in named.items() if not self._first(column)}

        def rule(section: RowFilter) -> Rule:
            """A filter that names a level's code also means the old codes that lead to it."""
            by_column = {code[0]: renames[name] for name, code in reversed(codes.items()) if len(code) == 1}
            keep, drop = (
                {c: by_column[c].with_older(values) if c in by_column else values for c, values in part.items()}
                for part in (section.keep, section.drop)
            )
            return Rule(keep, drop)

        def level(name: str) -> LevelPlan:
            within = declared[name].within if scope.everything else None
            origins = self._origins(codes[name])
            return LevelPlan(codes[name], names[name], fields.get(name), shown[name], within, origins, renames[name])

        looked_up = {column for join in joins for column in join.columns}
        return Plan(
            config=config,
            settings=settings,
            main_level=main,
            levels={name: level(name) for name in present},
            unused_in=unused_in,
            rule=rule(settings),
            segments={name: rule(segment) for name, segment in segments.items()},
            financing=financing,
            simulated=simulated,
            joins=joins,
            columns=tuple(column for column in wanted if self._in_applications(column)),
            lacking=lacking,
            offered=tuple(name for lists in self._sheets for name in self._offered(lists)),
            faults=tuple(self._faults({c: key for c, key in needed.items() if c not in looked_up}, lacking, wanted)),
        )

    def _in_applications(self, name: str) -> bool:
        return any(lists.has(name) for lists in self._sheets)

    def _first(self, *names: str) -> str | None:
        """Returns the first of these columns that the applications or a lookup have."""
        return next((n for n in names if self._in_applications(n) or any(one.has(n) for one in self._lookups)), None)

    def _has_all(self, names: Iterable[str]) -> bool:
        return all(map(self._first, names))

    def _offered(self, lists: ListSheet) -> list[str]:
        header = [] if lists.sheet.lacks_header else lists.sheet.header
        return [*header, *lists.settings.derive, *(name for lookup in self._lookups for name in lookup.header)]

    def _plain_levels(self, main: str | None) -> dict[str, Level]:
        present = [name for name in PLAIN_LEVELS if self._first(name)]
        first = main or ("faculty" if self._sheets[0].layout.row_is_a_list or not present else present[0])
        parent = "institution" if "institution" in present else None
        return {name: Level(within=parent if name in PLAIN_LEVELS[:2] else None) for name in [first, *present]}

    def _code_of_column(self, name: str) -> list[str]:
        if self._first(name):
            return [name]
        is_the_papers = name == "programme" and self._first("course")
        return [part for part in _PARTS_OF_A_PROGRAMME if self._first(part)] if is_the_papers else []

    def _code(self, name: str, level: Level) -> tuple[str, ...]:
        return tuple(level.code or [self._first(name) or (CHOICE if self._sheets[0].layout.row_is_a_list else name)])

    def _name_column(self, level: str, declared: Level, code: tuple[str, ...], is_main: bool) -> str | None:
        # Where a row is an applicant, a column called `name` is theirs.
        is_personal = any(p.is_id("name") or (p.layout.row_is_a_list and p.sheet.has("name")) for p in self._sheets)
        usual = [f"{level}_name", *(["name"] if is_main and not is_personal else [])]
        labels = [code[0] + LABEL_SUFFIX] if len(code) == 1 else []
        own = ["faculty_name"] if is_main and all(lists.sheet.describes_itself for lists in self._sheets) else []
        return self._first(*([declared.name] if declared.name else [*usual, *labels]), *own)

    def _named_columns(
        self, levels: dict[str, Level], segments: Mapping[str, RowFilter], with_fields: list[str]
    ) -> dict[str, str]:
        """Returns the columns that the config names but a year may lack, each with the key that names it."""
        if all(lists.sheet.describes_itself for lists in self._sheets):
            return {}
        named = {self._settings.financing or "": "applications.financing"}
        for name, level in levels.items():
            named |= {level.name or "": f"levels.{name}.name"}
            named |= {level.field or "": f"levels.{name}.field"} if name in with_fields else {}
            named |= dict.fromkeys(level.show.values(), f"levels.{name}.show")
            named |= dict.fromkeys(self._code(name, level), f"levels.{name}.code")
        for name, segment in segments.items():
            named |= dict.fromkeys(segment.filter_columns, f"segments.{name}")
        return {column: key for column, key in named.items() if column}

    def _joins(self, decisive: Sequence[str], descriptive: Sequence[str]) -> tuple[Join, ...]:
        """The lookups supply what a sheet of the applications lacks. Their keys are then wanted in turn."""
        wanted, deciding = dict.fromkeys([*decisive, *descriptive]), set(decisive)
        joins: list[Join] = []
        for number, lookup in reversed(list(enumerate(self._lookups))):
            earlier = self._lookups[:number]
            lacking = [name for name in wanted if not all(lists.has(name) for lists in self._sheets)]
            supplied = tuple(name for name in lacking if lookup.has(name) and not _is_handed_on(name, lookup, earlier))
            if supplied:
                matches = self._matches(lookup, earlier)
                joins.insert(0, Join(lookup, matches, supplied, frozenset(deciding.intersection(supplied))))
                wanted |= dict.fromkeys(matches)
                deciding.update(matches if joins[0].decisive else ())
        return tuple(joins)

    def _matches(self, lookup: YearLookup, earlier: Sequence[YearLookup]) -> tuple[str, ...]:
        def match_for(key: str) -> str:
            has_namesake = self._in_applications(key) or any(other.has(key) for other in earlier)
            return CHOICE if not has_namesake and self._in_applications(CHOICE) else key

        return tuple(lookup.settings.matches or map(match_for, lookup.settings.key))

    def _origins(self, code: Sequence[str]) -> tuple[str, ...]:
        keys = [key for join in self._joins(code, []) for key in join.matches]
        return tuple(name for name in dict.fromkeys([*code, *keys]) if self._in_applications(name))

    def _faults(self, needed: dict[str, str], lacking: dict[str, str], wanted: Iterable[str]) -> Iterator[str]:
        for lists in self._sheets:
            if any(lists.is_id(name) for name in wanted if lists.has(name)):
                yield (
                    f"{lists.sheet.label}: the applicants' IDs must not be published, so their column cannot serve "
                    "as a code, a name, a field or a filter. Choose another column."
                )
            filters = self._settings.filter_columns if lists.sheet.describes_itself else ()
            missing = lists.missing_list_columns()
            missing |= {name: key for name, key in needed.items() if not lists.has(name) and name not in filters}
            if not missing:
                continue
            if lists.sheet.lacks_header:
                yield f"{lists.sheet.label}: {lists.sheet.describe_header()}"
                continue
            lines = "".join(
                f"\n  {name!r}, for {key}.{suggestion(str(name), self._offered(lists))}"
                for name, key in [*missing.items(), *((n, key) for n, key in lacking.items() if n not in missing)]
            )
            yield (
                f"{lists.sheet.label}: columns are missing.{lines}\n  {lists.sheet.describe_header()} Name the "
                "right ones under those keys in prefrank.toml; `prefrank-site init` drafts that file."
            )


def _is_handed_on(name: str, lookup: YearLookup, earlier: Sequence[YearLookup]) -> bool:
    """Tells whether the column is this lookup's key, which an earlier lookup supplies."""
    other = next((one for one in earlier if one.has(name)), None)
    if other and header_key(name) not in map(header_key, lookup.settings.key):
        raise PrefrankError(
            f"{other.label} and {lookup.label} both have a column {name!r}. Give one of the lookups "
            f'a prefix, as in prefix = "other.", and call its column "other.{name}".'
        )
    return other is not None

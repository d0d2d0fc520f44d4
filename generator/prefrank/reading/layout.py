"""Which column is what: the config's word, or the plain form's names where it is silent."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from prefrank.config.schema import Config, Level, Segment
from prefrank.errors import PrefrankError, listing, suggestion, unknown
from prefrank.reading.dataset import raise_problems
from prefrank.reading.lookups import LookupTable
from prefrank.reading.tables import ColumnName, Table
from prefrank.text import header_key

CHOICE = "choice"
SIMULATED = "simulated"
_DESCRIPTIVE = "the name or field of a level"
_PLAIN_LEVELS = ("faculty", "programme", "institution", "course")
_PARTS_OF_A_PROGRAMME = ("faculty", "course", "level", "form", "financing")


@dataclass(frozen=True)
class Scope:
    """The part of the data that a command needs. Only its columns are read."""

    year: int | None = None
    level: str | None = None
    segment: str | None = None
    fields: bool = False
    everything: bool = False


@dataclass(frozen=True)
class LevelColumns:
    code: tuple[str, ...]
    name: str | None
    field: str | None
    within: str | None


class Layout:
    def __init__(self, config: Config, tables: Sequence[Table], lookups: Sequence[LookupTable], scope: Scope):
        self.config = config
        self.settings = config.applications
        self.lookups = lookups
        self._tables = tables
        self._ours = all(table.has_plain_columns for table in tables)
        declared = dict(config.levels) or self._plain_levels()
        self.main_level = next(iter(declared))
        self.levels = self._levels(declared, scope)
        self.segments = self._segments(scope)
        named = self.settings.financing
        self.financing = None if named is False or self._ours else named or self._if_present("financing")
        self.filters = [] if self._ours else self.settings.filter_columns
        self.simulated = self._if_present(SIMULATED) if scope.everything else None
        self._asked_by = self._wanted_columns()
        self._link_lookups()
        self.columns = [
            name
            for name in self._asked_by
            if self._in_applications(name) or not any(name in lookup.columns for lookup in lookups)
        ]
        """What is read from the applications, beside the year, the ID and the position."""
        raise_problems([problem for table in tables for problem in self._missing_columns(table)])

    def name_in(self, table: Table, name: str) -> ColumnName:
        """What the table calls a column."""
        if not table.has_plain_columns:
            return self.settings.choices if name == CHOICE and self.settings.choices else name
        # A matrix or a PrefLib file gives the main level's codes, unless a lookup makes them from its own.
        main, level = next(iter(self.config.levels.items()), (CHOICE, Level()))
        is_code = [name] == (level.code or [main]) and not any(lookup.has(name) for lookup in self.lookups)
        return "faculty" if name == CHOICE or is_code else name

    def list_columns(self, table: Table) -> dict[str, ColumnName]:
        """The columns that make lists of a table's rows, by the key that names them."""
        if table.has_plain_columns:
            return {key: key for key in ("applicant", "position") if table.has(key)}
        settings = self.settings
        columns: dict[str, ColumnName] = {"position": settings.position or "position"}
        if settings.choices:
            columns = {"choices": settings.choices}
        if settings.applicant or not settings.choices or table.has("applicant"):
            columns["applicant"] = settings.applicant or "applicant"
        if isinstance(settings.year, str):
            columns["year"] = settings.year
        elif settings.year is None and table.has("year"):
            columns["year"] = "year"
        return columns

    def _in_applications(self, name: str) -> bool:
        return any(table.has(self.name_in(table, name)) for table in self._tables)

    def _if_present(self, *names: str) -> str | None:
        looked_up = {name for name in names for lookup in self.lookups if lookup.has(name)}
        return next((name for name in names if name in looked_up or self._in_applications(name)), None)

    def _levels(self, declared: dict[str, Level], scope: Scope) -> dict[str, LevelColumns]:
        if scope.level and scope.level not in declared:
            declared[scope.level] = self._level_of_column(scope.level, declared)
        main = self.main_level
        names = list(declared) if scope.everything else [scope.level or main]
        levels = {}
        for name in names:
            level = declared[name]
            code = level.code or [self._if_present(name, *([CHOICE] if self.settings.choices else [])) or name]
            if self._ours and name != main and scope.everything and not all(map(self._if_present, code)):
                continue
            label = level.name or self._if_present(f"{name}_name", *(["name"] if name == main else []))
            if self._ours and name == main:
                label = label or self._if_present("faculty_name")
            field = (level.field or self._if_present("field")) if scope.fields or scope.everything else None
            levels[name] = LevelColumns(tuple(code), label, field, level.within if scope.everything else None)
        return levels

    def _plain_levels(self) -> dict[str, Level]:
        offered: list[Table | LookupTable] = [*self._tables, *self.lookups]
        present = [name for name in _PLAIN_LEVELS if any(source.has(name) for source in offered)]
        if self.settings.choices or not present:
            present = list(dict.fromkeys(["faculty", *present]))
        parent = "institution" if "institution" in present else None
        return {name: Level(within=parent if name in ("faculty", "programme") else None) for name in present}

    def _level_of_column(self, name: str, declared: Collection[str]) -> Level:
        if self._if_present(name):
            return Level(code=[name])
        if name == "programme" and self._if_present("course"):
            return Level(code=[part for part in _PARTS_OF_A_PROGRAMME if self._if_present(part)])
        raise unknown("level or column", name, declared)

    def _segments(self, scope: Scope) -> dict[str, Segment]:
        segments = self.config.segments
        if scope.segment and not segments:
            raise PrefrankError(f"No segment is defined. Add [segments.{scope.segment}] to prefrank.toml.")
        if scope.segment and scope.segment not in segments:
            raise unknown("segment", scope.segment, segments)
        everything = scope.everything and not self._ours
        return {name: segment for name, segment in segments.items() if everything or name == scope.segment}

    def _wanted_columns(self) -> dict[str, str]:
        """Each column, with the key of the config that asks for it."""
        wanted = {CHOICE: "applications.choices"} if self.settings.choices and not self._ours else {}
        for name, level in self.levels.items():
            wanted |= dict.fromkeys(level.code, f"levels.{name}.code")
        for name, segment in self.segments.items():
            wanted |= dict.fromkeys(segment.filter_columns, f"segments.{name}")
        wanted |= dict.fromkeys(self.filters, "applications.keep or applications.drop")
        wanted |= dict.fromkeys(filter(None, [self.financing]), "applications.financing")
        descriptive = [self.simulated, *(name for level in self.levels.values() for name in (level.name, level.field))]
        return wanted | {name: _DESCRIPTIVE for name in descriptive if name and name not in wanted}

    def _link_lookups(self) -> None:
        """Load what the applications lack from the lookups, whose keys are then wanted in turn."""
        wanted, fields = self._asked_by, {level.field for level in self.levels.values()}
        decisive = {name for name, asker in wanted.items() if asker != _DESCRIPTIVE}
        for number, lookup in reversed(list(enumerate(self.lookups))):
            earlier = self.lookups[:number]
            lacking = [
                name for name in wanted if not all(table.has(self.name_in(table, name)) for table in self._tables)
            ]
            supplied = [name for name in lacking if lookup.has(name) and not lookup.repeats(name, earlier)]
            if not supplied:
                continue
            keys = lookup.settings.matches or [self._match_for(key, earlier) for key in lookup.settings.key]
            lookup.load(keys, supplied, decisive, fields)
            wanted |= {key: "lookups.matches" for key in keys if key not in wanted}
            decisive |= set(keys) if lookup.is_decisive else set()

    def _match_for(self, key: str, earlier: Sequence[LookupTable]) -> str:
        has_namesake = self._in_applications(key) or any(lookup.has(key) for lookup in earlier)
        return CHOICE if not has_namesake and self._in_applications(CHOICE) else key

    def _missing_columns(self, table: Table) -> list[str]:
        """A further level, a segment, names, fields and financing may be lacking in some years' files."""
        lists = {name: f"applications.{key}" for key, name in self.list_columns(table).items()}
        essential = set(self.levels[self.main_level].code) if self.main_level in self.levels else set()
        essential |= {key for lookup in self.lookups for key in lookup.matches}
        essential |= set() if table.has_plain_columns else set(self.filters)
        essential -= {name for lookup in self.lookups for name in lookup.columns}
        needed = {
            self.name_in(table, name): self._asked_by[name]
            for name in self.columns
            if name in essential or not self._in_applications(name)
        }
        if header_key(str(self.list_columns(table).get("applicant"))) in map(header_key, self.columns):
            raise PrefrankError(
                f"{table.label}: the applicants' IDs must not be published, so their column cannot serve as "
                "a code, a name, a field or a filter. Choose another column."
            )
        missing = {name: key for name, key in (needed | lists).items() if not table.has(name)}
        if not missing:
            return []
        offered = [*table.header, *(name for lookup in self.lookups for name in lookup.header)]
        lines = "".join(f"\n  {name!r}, for {key}.{suggestion(str(name), offered)}" for name, key in missing.items())
        return [
            f"{table.label}: columns are missing.{lines}\n  Its header has {listing(table.header, 12)}. Name the "
            "right ones under those keys in prefrank.toml; `prefrank-site init` drafts that file."
        ]

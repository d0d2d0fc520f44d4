"""Which column is what: the config's word, or the plain form's names where it is silent."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from prefrank.config.schema import Config, Level, Segment
from prefrank.errors import PrefrankError, listing, suggestion, unknown
from prefrank.reading.dataset import raise_problems
from prefrank.reading.lookups import LookupTable
from prefrank.reading.tables import Table
from prefrank.text import header_key

CHOICE = "choice"
SIMULATED = "simulated"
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
        self.required: dict[str, str] = {}
        """Each column that must exist, with the key that asks for it."""
        self.columns: list[str] = []
        """What is read from the applications, beside the year, the ID and the position."""
        self._assign_columns()
        raise_problems([problem for table in tables for problem in self._missing_columns(table)])

    def name_in(self, table: Table, name: str) -> str:
        """What the table calls a column."""
        if table.has_plain_columns:
            return "faculty" if name in (CHOICE, *list(self.config.levels)[:1]) else name
        return self.settings.choices if name == CHOICE and self.settings.choices else name

    def is_wide(self, table: Table) -> bool:
        return bool(self.settings.choices) and not table.has_plain_columns

    def list_columns(self, table: Table) -> dict[str, str]:
        """The columns that make lists of a table's rows, by the key that names them."""
        if table.has_plain_columns:
            return {key: key for key in ("applicant", "position") if table.has(key)}
        settings = self.settings
        columns = {"choices": settings.choices} if settings.choices else {"position": settings.position or "position"}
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
            if self._ours and not all(map(self._if_present, code)):
                if name != main and scope.everything:
                    continue
                code, level = [CHOICE] if name == main else code, Level()
            label = level.name or self._if_present(f"{name}_name", *(["name"] if name == main else []))
            if self._ours and name == main:
                label = label or self._if_present("faculty_name")
            field = (level.field or self._if_present("field")) if scope.fields or scope.everything else None
            levels[name] = LevelColumns(tuple(code), label, field, level.within if scope.everything else None)
        return levels

    def _plain_levels(self) -> dict[str, Level]:
        present = [
            name
            for name in _PLAIN_LEVELS
            if all(table.has(name) for table in self._tables) or any(lookup.has(name) for lookup in self.lookups)
        ]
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

    def _assign_columns(self) -> None:
        """Find each column in the applications or else in a lookup, whose key is then needed in turn."""
        required = self.required
        descriptive = [self.simulated]
        for name, level in self.levels.items():
            required |= dict.fromkeys(level.code, f"levels.{name}.code")
            descriptive += [level.name, level.field]
        for name, segment in self.segments.items():
            required |= dict.fromkeys(segment.filter_columns, f"segments.{name}")
        required |= dict.fromkeys(self.filters, "applications.keep or applications.drop")
        required |= dict.fromkeys(filter(None, [self.financing]), "applications.financing")
        if self.settings.choices and not self._ours:
            required[CHOICE] = "applications.choices"
        decisive = set(required)
        for column in filter(None, descriptive):
            required.setdefault(column, "the name or field of a level")
        fields = {level.field for level in self.levels.values()}
        for number, lookup in reversed(list(enumerate(self.lookups))):
            earlier = self.lookups[:number]
            supplied = [name for name in required if lookup.has(name) and not self._in_applications(name)]
            supplied = [name for name in supplied if not lookup.repeats(name, earlier)]
            keys = lookup.settings.matches or [
                key if self._in_applications(key) or any(other.has(key) for other in earlier) else CHOICE
                for key in lookup.settings.key
            ]
            if supplied:
                lookup.load(keys, supplied, decisive, fields)
                required |= {key: "lookups.matches" for key in keys if key not in required}
                decisive |= set(keys) if lookup.is_decisive else set()
        self.columns = [name for name in required if not any(name in lookup.columns for lookup in self.lookups)]
        self._optional = {self.financing, *descriptive} - {c for level in self.levels.values() for c in level.code}

    def _missing_columns(self, table: Table) -> list[str]:
        lists = {name: f"applications.{key}" for key, name in self.list_columns(table).items()}
        needed = {
            self.name_in(table, name): self.required[name]
            for name in self.columns
            if name not in self._optional or not self._in_applications(name)
        }
        if header_key(self.list_columns(table).get("applicant", "\0")) in map(header_key, needed):
            raise PrefrankError(
                f"{table.label}: the applicants' IDs must not be published, so their column cannot serve as "
                "a code, a name, a field or a filter. Choose another column."
            )
        missing = {name: key for name, key in (needed | lists).items() if not table.has(name)}
        if not missing:
            return []
        offered = [*table.header, *(name for lookup in self.lookups for name in lookup.header)]
        lines = "".join(f"\n  {name!r}, for {key}.{suggestion(name, offered)}" for name, key in missing.items())
        return [
            f"{table.label}: columns are missing.{lines}\n  Its header has {listing(table.header, 12)}. Name the "
            "right ones under those keys in prefrank.toml; `prefrank-site init` drafts that file."
        ]

"""Lookup tables: from what an applicant chose to its faculty, institution, field and names."""

from collections.abc import Collection, Sequence

from prefrank.config.schema import Lookup
from prefrank.errors import PrefrankError, counted, listing, note, suggestion
from prefrank.reading.dataset import raise_problems
from prefrank.reading.tables import Table
from prefrank.text import code_key, header_key, parse_year, tidy

# Joins the values of a column that may have several for one key, as a field may.
VALUE_JOINER = "\x1f"

Key = tuple[int | None, tuple[str, ...]]


class LookupTable:
    def __init__(self, settings: Lookup, tables: Sequence[Table]) -> None:
        self.settings = settings
        self.tables = tables
        self.matches: Sequence[str] = ()
        self.columns: Sequence[str] = ()
        self.is_decisive = False
        """Whether a ranking depends on it, and not merely its names and fields."""
        self._entries: dict[Key, dict[str, str]] = {}
        self._places: dict[Key, tuple[Table, int]] = {}

    @property
    def label(self) -> str:
        return self.tables[0].label if len(self.tables) == 1 else f"the lookup {listing(self.settings.files)}"

    @property
    def header(self) -> list[str]:
        return [self.settings.prefix + name for name in self.tables[0].header]

    def has(self, name: str) -> bool:
        prefix = self.settings.prefix
        return name.startswith(prefix) and any(table.has(name.removeprefix(prefix)) for table in self.tables)

    def repeats(self, name: str, earlier: Sequence["LookupTable"]) -> bool:
        """Whether the column is this lookup's key, handed on from an earlier lookup."""
        other = next((lookup for lookup in earlier if lookup.has(name)), None)
        if other and header_key(name) not in map(header_key, self.settings.key):
            raise PrefrankError(
                f"{other.label} and {self.label} both have a column {name!r}. Give one of the lookups "
                f'a prefix, as in prefix = "other.", and call its column "other.{name}".'
            )
        return other is not None

    def find(self, year: int, option: dict[str, str]) -> dict[str, str] | None:
        key = tuple(code_key(option[name]) for name in self.matches)
        return self._entries.get((year, key)) or self._entries.get((None, key))

    def load(
        self,
        matches: Sequence[str],
        columns: Sequence[str],
        decisive: Collection[str],
        fields: Collection[str | None],
    ) -> None:
        self.matches, self.columns = matches, columns
        self.is_decisive = any(name in decisive for name in columns)
        problems: list[str] = []
        doubts: list[str] = []
        for table in self.tables:
            for key, record, values in self._rows(table):
                entry = self._entries.setdefault(key, dict(values))
                first, first_record = self._places.setdefault(key, (table, record))
                for name, value in values.items():
                    if not tidy(value) or code_key(value) in map(code_key, entry[name].split(VALUE_JOINER)):
                        continue
                    if not tidy(entry[name]):
                        entry[name] = value
                    elif name in fields and name not in decisive:
                        entry[name] += VALUE_JOINER + value
                    elif len(problems) + len(doubts) < 20 or (name in decisive and not problems):
                        (problems if name in decisive else doubts).append(
                            f"{table.place(record)}: the lookup contradicts itself. It gives {listing(key[1])} "
                            f"the {name} {value!r} here and {entry[name]!r} in {first.place(first_record)}. "
                            "Correct one, or set `year` for the lookup if they belong to different years."
                        )
        raise_problems(problems)
        for doubt in doubts:
            note(f"{doubt} The first is used.")

    def _rows(self, table: Table) -> list[tuple[Key, int, dict[str, str]]]:
        settings = self.settings
        year_column = settings.year if isinstance(settings.year, str) else None
        if settings.year is None and table.has("year"):
            year_column = "year"
        names = [*settings.key, *(name.removeprefix(settings.prefix) for name in self.columns)]
        names += filter(None, [year_column])
        raise_problems(
            [
                f"{table.label} has no column {name!r}.{suggestion(name, table.header)} Its header has "
                f"{listing(table.header, 12)}. Correct the lookup in prefrank.toml, or set its `sheet`."
                for name in names
                if not table.has(name)
            ]
        )
        indexes = [next(iter(table.find(name).values())) for name in names]
        columns, passed_over = table.read_filled(indexes)
        skipped = set() if passed_over is None else set(passed_over.tolist())
        rows, keyless = [], []
        cells = (columns[index].values.take(columns[index].codes).to_pylist() for index in indexes)
        for record, row in enumerate(zip(*cells, strict=True)):
            key = tuple(map(code_key, row[: len(settings.key)]))
            if record in skipped:
                continue
            if not any(key):
                keyless.append(record)
                continue
            year = parse_year(row[-1]) if year_column else self._year_of(table)
            if year_column and year is None and tidy(row[-1]):
                raise PrefrankError(f"{table.place(record)}: {row[-1]!r} is not a year. Write it as in 2016.")
            rows.append(((year, key), record, dict(zip(self.columns, row[len(key) :], strict=False))))
        if keyless:
            note(f"{table.place(keyless[0])}: {counted(len(keyless), 'row')} without a key left out of the lookup.")
        return rows

    def _year_of(self, table: Table) -> int | None:
        if isinstance(self.settings.year, int):
            return self.settings.year
        if len(self.tables) > 1:
            return table.named_year()
        return table.file.year if table.file else None

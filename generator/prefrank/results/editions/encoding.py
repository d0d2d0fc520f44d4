"""Spells an edition as text files, and reads it back. docs/editions.md describes the format."""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from prefrank.csv_writing import csv_text, restore_formula
from prefrank.entries import Entry
from prefrank.results.changes import Change
from prefrank.results.editions.edition import Digest, Edition, Outline, Since, Withdrawal
from prefrank.results.public import (
    Agreement,
    Duel,
    Figures,
    PublicYear,
    Table,
    TableId,
    Variant,
    without_withheld_details,
)

_OBJECTS, _TABLES, _RANKINGS, _DUELS = "objects.jsonl", "tables.jsonl", "rankings.csv", "head-to-heads.csv"
_CHANGES = "changes.csv"
RESULT_FILES = (_OBJECTS, _TABLES, _RANKINGS, _DUELS, _CHANGES)
_RANKING_COLUMNS = (*TableId._fields, "weighting", "method", "key", *Figures._fields)
_DUEL_COLUMNS = ("level", *Duel._fields)
_CHANGE_COLUMNS = (*TableId._fields, "since", "tested", "key", "places", "starred", "new")
_PLAIN = ("year", "applicants", "simulated", "min_applicants", "round_counts_to", "withheld_segments")
# These settings list cells of the applicants' rows, by column or for all columns.
_FILTERS, _LISTS_OF_CELLS = ("keep", "drop"), ("anonymous", "unused")


def encode(edition: Edition) -> tuple[dict[str, Any], dict[str, str]]:
    """Returns what describes the edition, and the text of each file with its results."""
    results = edition.results
    about = {
        **{name: getattr(results, name) for name in _PLAIN},
        "withheld_weightings": results.withheld_weightings,
        "edition": edition.number,
        "date": edition.date.isoformat(),
        "note": edition.note,
        "release": edition.release,
        "frozen_in_format": edition.format,
        "inputs": edition.inputs,
        "digests": [key._asdict() | digest._asdict() for key, digest in edition.digests.items()],
        "changes_since": edition.previous and dict(zip(("year", "edition"), edition.previous, strict=True)),
        "levels": [{"level": level, "within": within} for level, within in results.within.items()],
        "settings": edition.settings,
        "agreement": {" ".join(variant): found._asdict() for variant, found in results.agreement.items()},
        "kendall": {" ".join([*first, *second]): value for (first, second), value in results.kendall.items()},
    }
    objects = (
        {"level": level, **vars(entry), "shown_as": edition.shown[level][key]}
        for level, entries in results.entries.items()
        for key, entry in entries.items()
    )
    tables = results.tables.items()
    rankings = [(*key, *v, k, *figures) for key, t in tables for v, r in t.rankings.items() for k, figures in r.items()]
    duels = [(key.level, *duel) for key, table in tables for duel in table.duels]
    return about, {
        _OBJECTS: _json_lines(objects),
        _TABLES: _json_lines(key._asdict() | {"variants": list(t.rankings), "members": t.members} for key, t in tables),
        _RANKINGS: csv_text(_RANKING_COLUMNS, zip(*rankings, strict=True)),
        _DUELS: csv_text(_DUEL_COLUMNS, zip(*duels, strict=True)),
        _CHANGES: csv_text(_CHANGE_COLUMNS, zip(*_change_rows(edition), strict=True)),
    }


def decode(about: Mapping[str, Any], files: Mapping[str, str]) -> Edition:
    entries: dict[str, dict[str, Entry]] = defaultdict(dict)
    shown: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
    for found in _records(files[_OBJECTS]):
        level, (code, name) = found.pop("level"), found.pop("shown_as")
        entry = Entry(
            **found | {"other_codes": tuple(found["other_codes"]), "details": tuple(map(tuple, found["details"]))}
        )
        entries[level][entry.key], shown[level][entry.key] = entry, (code, name)
    tables = {}
    for found in _records(files[_TABLES]):
        rankings: dict[Variant, dict[str, Figures]] = {
            (weighting, method): {} for weighting, method in found["variants"]
        }
        tables[_table_id(found)] = Table(rankings, found["members"], [])
    for (kind, level, name, weighting, method), (keys, *numbers) in _grouped(files[_RANKINGS], 5):
        figures = map(Figures, *map(_numbers, numbers))
        tables[TableId(kind, level, name)].rankings[weighting, method].update(
            zip(map(restore_formula, keys), figures, strict=True)
        )
    for (level,), (first, second, wins, losses) in _grouped(files[_DUELS], 1):
        rivals = map(restore_formula, first), map(restore_formula, second)
        tables[TableId("level", level)].duels.extend(map(Duel, *rivals, _numbers(wins), _numbers(losses)))
    public = {n: without_withheld_details(found.values(), tables[TableId("level", n)]) for n, found in entries.items()}
    results = PublicYear(
        **{name: about[name] for name in _PLAIN},
        within={found["level"]: found["within"] for found in about["levels"]},
        entries=public,
        tables=tables,
        agreement={_variant(key): Agreement(**found) for key, found in about["agreement"].items()},
        kendall={(_variant(key), _variant(key, 2)): value for key, value in about["kendall"].items()},
        withheld_weightings=about.get("withheld_weightings", []),
    )
    previous, is_first_format = about["changes_since"], about["format"] == 1
    return Edition(
        results,
        about["edition"],
        date.fromisoformat(about["date"]),
        about["note"],
        about["release"],
        without_values(about["settings"]) if is_first_format else about["settings"],
        about["inputs"],
        previous and (previous["year"], previous["edition"]),
        dict(shown),
        None if is_first_format else _decode_changes(files[_CHANGES]),
        {_table_id(found): Digest(*map(found.get, Digest._fields)) for found in about.get("digests", [])},
        about.get("frozen_in_format", 1),
        (*_personal_settings(about["settings"]), *_personal_columns(entries, public)) if is_first_format else (),
        {
            (n, k): e.details
            for n, found in entries.items()
            for k, e in found.items()
            if e.details != public[n][k].details
        },
    )


def encode_withdrawal(gone: Withdrawal) -> dict[str, Any]:
    outline = gone.outline
    return {
        "year": gone.year,
        "edition": gone.number,
        "date": gone.date and gone.date.isoformat(),
        "note": gone.note,
        "withdrawn": {"date": gone.withdrawn_on and gone.withdrawn_on.isoformat(), "note": gone.reason},
        "pages": outline and outline._asdict() | {"tables": [key._asdict() for key in outline.tables]},
    }


def decode_withdrawal(about: Mapping[str, Any]) -> Withdrawal:
    pages = about["pages"]
    return Withdrawal(
        about["year"],
        about["edition"],
        date.fromisoformat(about["withdrawn"]["date"]),
        about["withdrawn"]["note"],
        about["date"] and date.fromisoformat(about["date"]),
        about["note"],
        pages
        and Outline(pages["main_level"], (*map(_table_id, pages["tables"]),), (*pages["weightings"],), pages["codes"]),
    )


def without_values(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Replaces each list of cells in the settings by its length. A hash would not do: anyone could try an address."""

    def counted(section: Mapping[str, Any]) -> dict[str, Any]:
        filters = {key: {c: len(values) for c, values in section[key].items()} for key in _FILTERS if key in section}
        return {**section, **filters, **{key: len(section[key]) for key in _LISTS_OF_CELLS if key in section}}

    sections = {
        "applications": list(map(counted, settings.get("applications", []))),
        "segments": {name: counted(segment) for name, segment in settings.get("segments", {}).items()},
    }
    return {name: sections.get(name, value) for name, value in settings.items()}


def _personal_settings(settings: Mapping[str, Any]) -> Iterator[str]:
    """Names the settings that may list a person: any `drop`, and others with what looks like an address or an ID."""
    for section in [*settings.get("applications", []), *settings.get("segments", {}).values()]:
        lists = {f"{key}.{column}": values for key in _FILTERS for column, values in section.get(key, {}).items()}
        for name, values in (lists | {key: section.get(key, []) for key in _LISTS_OF_CELLS}).items():
            if name.startswith("drop.") or any(re.search(r"@|\d{5}", value) for value in values):
                yield name


def _personal_columns(
    stored: Mapping[str, Mapping[str, Entry]], public: Mapping[str, Mapping[str, Entry]]
) -> list[str]:
    """A column that describes people differs within every ranked object, so only withheld ones have a value in it."""
    filled, shown = (
        {title for entries in levels.values() for entry in entries.values() for title, value in entry.details if value}
        for levels in (stored, public)
    )
    return [f"show.{title}" for title in sorted(filled - shown)]


def _change_rows(edition: Edition) -> Iterator[tuple[object, ...]]:
    for table, since in (edition.since or {}).items():
        for key in edition.results.tables[table].figures:
            places, is_starred = since.changes.get(key, (None, False))
            yield *table, since.year, since.is_tested, key, places, is_starred, key in since.new


def _decode_changes(text: str) -> dict[TableId, Since]:
    found = {}
    for (kind, level, name, year, is_tested), (keys, *columns) in _grouped(text, 5):
        rows = dict(zip(map(restore_formula, keys), zip(*columns, strict=True), strict=True))
        changes = {key: Change(int(places), starred == "1") for key, (places, starred, _) in rows.items() if places}
        new = frozenset(key for key, (_, _, is_new) in rows.items() if is_new == "1")
        found[TableId(kind, level, name)] = Since(int(year), changes, new, is_tested == "1")
    return found


def _table_id(found: Mapping[str, Any]) -> TableId:
    return TableId(found["kind"], found["level"], found["name"])


def _records(json_lines: str) -> Iterator[Any]:
    return map(json.loads, json_lines.split("\n")[:-1])


def _json_lines(records: Iterable[Mapping[str, object]]) -> str:
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records)


def _variant(words: str, start: int = 0) -> Variant:
    weighting, method = words.split()[start : start + 2]
    return weighting, method


def _grouped(text: str, key_columns: int) -> Iterator[tuple[tuple[str, ...], Sequence[Sequence[str]]]]:
    """Groups the rows by their first columns, and yields each group's other columns."""
    groups = defaultdict(list)
    rows = csv.reader(io.StringIO(text, newline=""))
    next(rows)
    for row in rows:
        groups[tuple(row[:key_columns])].append(row)
    for key, members in groups.items():
        yield tuple(map(restore_formula, key)), [*zip(*members, strict=True)][key_columns:]


def _numbers(cells: Sequence[str]) -> list[Any]:
    """A column of whole numbers holds integers, as it does when it is computed."""
    if not cells[0]:
        return [None] * len(cells)
    numbers = list(map(float, cells))
    return list(map(int, numbers)) if all(map(float.is_integer, numbers)) else numbers

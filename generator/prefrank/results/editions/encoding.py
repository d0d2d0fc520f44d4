"""Spells an edition as text files, and reads it back. docs/editions.md describes the format."""

import csv
import io
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from prefrank.csv_writing import csv_text, restore_formula
from prefrank.entries import Entry
from prefrank.results.editions.edition import Edition
from prefrank.results.public import Agreement, Duel, Figures, PublicYear, Table, TableId, Variant

_OBJECTS, _TABLES, _RANKINGS, _DUELS = "objects.jsonl", "tables.jsonl", "rankings.csv", "head-to-heads.csv"
_RANKING_COLUMNS = (*TableId._fields, "weighting", "method", "key", *Figures._fields)
_DUEL_COLUMNS = ("level", *Duel._fields)
_PLAIN = ("year", "applicants", "simulated", "min_applicants", "round_counts_to", "withheld_segments")


def encode(edition: Edition) -> tuple[dict[str, Any], dict[str, str]]:
    """Returns what describes the edition, and the text of each file with its results."""
    results = edition.results
    about = {
        **{name: getattr(results, name) for name in _PLAIN},
        "edition": edition.number,
        "date": edition.date.isoformat(),
        "note": edition.note,
        "release": edition.release,
        "inputs": edition.inputs,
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
    }


def decode(about: Mapping[str, Any], files: Mapping[str, str]) -> Edition:
    entries: dict[str, dict[str, Entry]] = defaultdict(dict)
    shown: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
    for found in map(json.loads, files[_OBJECTS].split("\n")[:-1]):
        level, (code, name) = found.pop("level"), found.pop("shown_as")
        entry = Entry(
            **found | {"other_codes": tuple(found["other_codes"]), "details": tuple(map(tuple, found["details"]))}
        )
        entries[level][entry.key], shown[level][entry.key] = entry, (code, name)
    tables = {}
    for found in map(json.loads, files[_TABLES].split("\n")[:-1]):
        rankings: dict[Variant, dict[str, Figures]] = {
            (weighting, method): {} for weighting, method in found["variants"]
        }
        tables[TableId(found["kind"], found["level"], found["name"])] = Table(rankings, found["members"], [])
    for (kind, level, name, weighting, method), (keys, *numbers) in _grouped(files[_RANKINGS], 5):
        figures = map(Figures, *map(_numbers, numbers))
        tables[TableId(kind, level, name)].rankings[weighting, method].update(
            zip(map(restore_formula, keys), figures, strict=True)
        )
    for (level,), (first, second, wins, losses) in _grouped(files[_DUELS], 1):
        rivals = map(restore_formula, first), map(restore_formula, second)
        tables[TableId("level", level)].duels.extend(map(Duel, *rivals, _numbers(wins), _numbers(losses)))
    results = PublicYear(
        **{name: about[name] for name in _PLAIN},
        within={found["level"]: found["within"] for found in about["levels"]},
        entries=dict(entries),
        tables=tables,
        agreement={_variant(key): Agreement(**found) for key, found in about["agreement"].items()},
        kendall={(_variant(key), _variant(key, 2)): value for key, value in about["kendall"].items()},
    )
    since = about["changes_since"]
    return Edition(
        results,
        about["edition"],
        date.fromisoformat(about["date"]),
        about["note"],
        about["release"],
        about["settings"],
        about["inputs"],
        since and (since["year"], since["edition"]),
        dict(shown),
    )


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

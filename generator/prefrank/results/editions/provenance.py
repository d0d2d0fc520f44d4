"""What an edition was made from, in a form by which a later run can tell whether that has changed."""

import hashlib
import json
from dataclasses import replace
from typing import Any

import numpy as np

from prefrank.arrays import runs, scrambled
from prefrank.config.schema import Config
from prefrank.reading.dataset import Choices, Year
from prefrank.results.editions.edition import Edition
from prefrank.results.editions.encoding import without_values
from prefrank.results.public import TableId

# These say where the files are, or what readers see. They decide no figure.
_UNDECISIVE = {"years", "files", "name", "title", "singular", "plural"}


def decisive_settings(config: Config, year: int) -> dict[str, Any]:
    """Returns the settings that decide a year's results, by their section of the config.

    `exclude_file` is not among them, for even its length would tell how many people asked to be left out.
    """
    changed: dict[str, Any] = {"exclude_defaults": True, "mode": "json"}
    config = config.in_year(year)

    def level(name: str) -> dict[str, Any]:
        left_out: dict[str, Any] = dict.fromkeys(("years", "singular", "plural"), True)
        left_out |= {"fields": {"__all__": {"years"}}, "within": config.levels[name].within not in config.levels}
        return {"level": name} | config.levels[name].model_dump(exclude=left_out, **changed)

    sections = {
        "min_applicants": config.min_applicants,
        "round_counts_to": config.round_counts_to,
        "applications": [
            r.model_dump(exclude=_UNDECISIVE, **changed) for r in config.application_runs if r.covers(year)
        ],
        "lookups": [run.model_dump(exclude=_UNDECISIVE, **changed) for run in config.lookup_runs if run.covers(year)],
        "levels": list(map(level, config.levels)),
        "fields": {name: rule.model_dump(exclude={"years"}, **changed) for name, rule in config.fields.items()},
        "segments": {name: rule.model_dump(exclude=_UNDECISIVE, **changed) for name, rule in config.segments.items()},
        "mergers": [merger.model_dump(**changed) for merger in config.mergers if merger.year <= year],
    }
    return without_values({name: value for name, value in sections.items() if value not in ([], {}, [{}])})


def reads_as_frozen(edition: Edition, rows: Year) -> bool:
    """Tells whether the year's files give what they gave at the freeze, apart from values that are withheld."""
    if edition.inputs == fingerprint(rows):
        return True
    kept, rosters = edition.withheld_details, {}
    for level, roster in rows.rosters.items() if kept else ():
        entries = [replace(entry, details=kept.get((level, entry.key), entry.details)) for entry in roster.entries]
        rosters[level] = replace(roster, entries=entries)
    return bool(kept) and edition.inputs == fingerprint(replace(rows, rosters=rosters))


def has_same_lists(edition: Edition, rows: Year) -> bool:
    """Tells whether `inputs` proves that the lists are those that were frozen, whatever else has changed.

    It covers the names, levels, fields and segments too, so the edition's own are put in place of today's.
    """
    old = edition.results
    if reads_as_frozen(edition, rows):
        return True
    if old.main_level != rows.main_level:
        return False
    rosters = {}
    for level, roster in ((level, roster) for level, roster in rows.rosters.items() if level in old.entries):
        number = {entry.key: index for index, entry in enumerate(roster.entries)}
        ranked = {number.get(key) for key in old.tables[TableId("level", level)].figures}
        # An edition does not name a field that was too small for a table. Today's small ones are the best guess.
        fields = {name: members for name, members in roster.fields.items() if len(ranked & set(members.tolist())) < 2}
        fields |= {
            table.name: np.array([number.get(key, -1) for key in found.members])
            for table, found in old.tables.items()
            if table[:2] == ("field", level)
        }
        entries = [old.entries[level].get(entry.key, entry) for entry in roster.entries]
        rosters[level] = replace(roster, entries=entries, fields=fields)
    names = {*(table.name for table in old.tables if table.kind == "segment"), *old.withheld_segments}
    segments = {name: offers for name, offers in rows.segments.items() if name in names}
    return reads_as_frozen(edition, replace(rows, rosters=rosters, segments=segments))


def fingerprint(year: Year) -> str:
    """Hashes a year as it was read. The IDs, the order of the rows, and other years in the same file play no part."""
    digest, records = hashlib.sha256(), year.records
    offers = np.zeros(len(year.rosters[year.main_level].of_offer), dtype=np.uint64)
    for values in [*(roster.of_offer for roster in year.rosters.values()), *year.segments.values()]:
        offers = scrambled(offers + (values.astype(np.int64) + 2).astype(np.uint64))
    if year.financing is not None:
        offers = scrambled(offers + year.financing.astype(np.uint64))
    objects = {
        level: [[vars(entry) for entry in roster.entries], {name: m.tolist() for name, m in roster.fields.items()}]
        for level, roster in year.rosters.items()
    }
    digest.update(json.dumps([objects, list(year.segments), year.simulated], sort_keys=True).encode())
    if isinstance(records, Choices):
        choices = scrambled(offers[records.offer] + scrambled(records.position + np.int64(1)))
        lists = np.add.reduceat(choices, runs(records.applicant)[0]) if len(choices) else choices
    else:
        cells = records.tocoo()
        lists = scrambled(scrambled(offers[cells.row]) + offers[cells.col]) + cells.data.astype("<f8").view("<u8")
    digest.update(np.sort(lists).astype("<u8").tobytes())
    return f"sha256:{digest.hexdigest()}"

"""What `check` says of fields: what each holds, and what none holds."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from prefrank.commands.console import print_findings
from prefrank.commands.subjects import listings, near_misses, stem_of
from prefrank.config.schema import Config
from prefrank.entries import Entry, readable_code
from prefrank.errors import counted, listing, note
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Choices, Year
from prefrank.results.evidence import evidence_for
from prefrank.spelling import bare_words, code_key, name_stem

_NAMES_SHOWN = 3


def print_fields(years: Sequence[Year], level: str, verbose: bool) -> None:
    """Shows the latest year that has fields, since all years would fill many screens."""
    year = next((year for year in reversed(years) if year.rosters[level].fields), None)
    if year is None:
        return
    entries, fields = year.rosters[level].entries, year.rosters[level].fields
    if isinstance(year.records, Choices):
        unit, sizes = "choice", listings(year, level)
    else:
        unit, sizes = "comparison", np.rint(evidence_for(year, level).problem(DEFAULT_WEIGHTING).degree)
    total, in_none = max(sizes.sum(), 1), np.setdiff1d(np.arange(len(entries)), np.concatenate(list(fields.values())))
    lines = [
        f"{name}: {counted(len(members), 'object')}, {sizes[members].sum() / total:.1%}; "
        + _names([entries[index] for index in members], verbose)
        for name, members in fields.items()
    ]
    held = f"{len(entries) - len(in_none):,} of {counted(len(entries), 'object')}"
    share = f"{1 - sizes[in_none].sum() / total:.1%} of the {unit}s"
    print_findings(f"Fields at the level {level}, which in {year.year} hold {held} and {share}", lines)
    largest = [
        f"{_named(entries[index])}: {counted(int(sizes[index]), unit)}"
        for index in in_none[np.argsort(-sizes[in_none], kind="stable")]
    ]
    print_findings(f"The largest in no field, {year.year}", largest, verbose)
    stems = {name: {stem_of(entries[index].name) for index in members} for name, members in fields.items()}
    misses = near_misses(year, level, stems) if isinstance(year.records, Choices) else []
    close = [f"{miss.name!r}, with {counted(miss.choices, 'choice')}, is close to {miss.subject}" for miss in misses]
    print_findings(
        "Large and in no field, though the name comes close to one; if it belongs, add it to `names`", close, verbose
    )


def note_empty_fields(years: Sequence[Year], level: str, config: Config) -> None:
    held = {code_key(name) for year in years for name in year.rosters[level].fields}
    if empty := [name for name in config.fields_of(level, years[0].main_level) if code_key(name) not in held]:
        note(
            f"No {level} is in the field {listing(empty)}. Check the patterns in prefrank.toml: each must fit a whole "
            "code, name or stem. The fields of another level go under [levels.NAME.fields]."
        )


def _names(entries: Sequence[Entry], verbose: bool) -> str:
    """Namesakes are counted together, the commonest first. Only a verbose report tells whole names apart."""
    names = [readable_code(e.name) if verbose or e.name == e.code else name_stem(e.name) for e in entries]
    spelling = {bare_words(name): name for name in names}
    counts = Counter(map(bare_words, names))
    shown = [f"{spelling[key]!r} ({n})" for key, n in counts.most_common(None if verbose else _NAMES_SHOWN)]
    return ", ".join(shown) + (f" and {len(counts) - len(shown):,} more" if len(counts) > len(shown) else "")


def _named(entry: Entry) -> str:
    return repr(readable_code(entry.code)) + (f" {entry.name!r}" if entry.name != entry.code else "")

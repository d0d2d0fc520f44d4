"""Finds the sheet that describes what was chosen, and the columns that link the two."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from prefrank.commands.drafting.candidates import Reading
from prefrank.commands.drafting.samples import Sample, SampleColumn, hints_at
from prefrank.reading.layouts.layout import CHOICE
from prefrank.spelling import shared_start

_LEAST_COVERAGE = 0.6


@dataclass(frozen=True)
class Link:
    lookup: Sample
    key: SampleColumn
    chosen: str
    """This is the column of the applications with the same codes."""
    matched: int
    coverage: float
    key_prefix: str
    """The lookup's keys start with this, and the applications' codes do not."""
    chosen_prefix: str


def guess_link(reading: Reading, candidates: Sequence[Sample]) -> Link | None:
    """The lookup has a column that holds nearly all of what was chosen, and that tells its rows apart."""
    chosen = {column.name: column.keys for column in reading.chosen} or {CHOICE: reading.codes}
    links = [
        link
        for lookup in candidates
        if any(c.holds_names or hints_at("object", c.name) or hints_at("field", c.name) for c in lookup.columns)
        for key in lookup.columns
        for name, codes in chosen.items()
        if len(lookup.columns) > 1 and len(codes) > 1 and not key.names_people and 30 * key.distinct >= lookup.rows
        for link in _links(lookup, key, name, codes)
    ]
    return max(
        (link for link in links if link.coverage > _LEAST_COVERAGE),
        key=lambda link: (
            link.matched,
            not (link.key_prefix or link.chosen_prefix),
            link.key.distinct / link.lookup.rows,
        ),
        default=None,
    )


def prefix_of(keys: set[str]) -> str:
    """Returns the label, such as `id_`, with which all of these codes start."""
    return re.sub(r"\d.*", "", shared_start([min(keys), max(keys)])) if len(keys) > 1 else ""


def without_prefix(keys: set[str], prefix: str) -> set[str]:
    return {key.removeprefix(prefix) for key in keys} if prefix else keys


def _links(lookup: Sample, key: SampleColumn, name: str, codes: set[str]) -> Iterator[Link]:
    for theirs, ours in dict.fromkeys([("", ""), (prefix_of(key.keys), ""), ("", prefix_of(codes))]):
        matched = len(without_prefix(key.keys, theirs) & without_prefix(codes, ours))
        yield Link(lookup, key, name, matched, matched / len(codes), theirs, ours)

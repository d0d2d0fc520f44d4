"""From a year of the dataset to the evidence for one table."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from prefrank.errors import PrefrankError, listing, note
from prefrank.ranking.evidence import Evidence, ListEvidence, MatrixEvidence
from prefrank.ranking.lists import Lists
from prefrank.ranking.weightings import DEFAULT_WEIGHTING, WEIGHTINGS
from prefrank.reading.dataset import Choices, Entry, Roster, Year


@dataclass(frozen=True)
class Selection:
    entries: list[Entry]
    evidence: Evidence

    def in_field(self, roster: Roster, field: str) -> "Selection":
        members = roster.fields[field]
        return Selection([self.entries[index] for index in members], self.evidence.among(members))


def select(year: Year, level: str, segment: str | None = None) -> Selection:
    roster, records = year.rosters[level], year.records
    if not isinstance(records, Choices):
        return Selection(roster.entries, MatrixEvidence(_between_objects(records, roster, year.year)))
    wanted = roster.of_option >= 0
    if segment is not None:
        wanted &= year.segments[segment]

    def make_lists(adjusted: bool) -> Lists:
        rows = slice(None) if wanted.all() else np.flatnonzero(wanted.take(records.option))
        option = records.option[rows]
        part = year.financing.take(option) if adjusted and year.financing is not None else None
        item = roster.of_option.take(option)
        return Lists.from_choices(records.applicant[rows], records.position[rows], item, len(roster.entries), part)

    return Selection(roster.entries, ListEvidence(make_lists))


def weightings_of(year: Year) -> list[str]:
    if not isinstance(year.records, Choices):
        return [DEFAULT_WEIGHTING]
    return [name for name, w in WEIGHTINGS.items() if year.financing is not None or not w.adjusted]


def require_weighting(year: Year, weighting: str) -> None:
    offered = weightings_of(year)
    if weighting in offered:
        return
    cause = (
        "splits each list by its form of financing, and the data has none. Add a column `financing`, name yours "
        "with `financing` under [applications] in prefrank.toml,"
        if isinstance(year.records, Choices)
        else "needs the applicants' lists, and the data is a matrix that has been added up already. Give the lists,"
    )
    raise PrefrankError(f"{year.year}: the weighting {weighting!r} {cause} or choose from: {listing(offered)}.")


def _between_objects(preferences: csr_array, roster: Roster, year: int) -> csr_array:
    options = np.flatnonzero(roster.of_option >= 0)
    shape = (len(roster.of_option), len(roster.entries))
    membership = csr_array((np.ones(len(options)), (options, roster.of_option[options])), shape=shape)
    if len(options) > len(roster.entries):
        note(f"{year}: rows of the matrix were added up. Without the lists, an applicant may count twice.")
    merged = (membership.T @ preferences @ membership).tolil()
    merged.setdiag(0)
    return csr_array(merged)

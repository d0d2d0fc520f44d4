"""Gathers the evidence for one table from a year's lists."""

import numpy as np
from scipy.sparse import csr_array

from prefrank.errors import PrefrankError, listing, note
from prefrank.ranking.evidence import Evidence, ListEvidence, MatrixEvidence
from prefrank.ranking.lists import Lists
from prefrank.ranking.weightings import DEFAULT_WEIGHTING, WEIGHTINGS
from prefrank.reading.dataset import Choices, Roster, Year


def evidence_for(year: Year, level: str, segment: str | None = None, every_weighting: bool = False) -> Evidence:
    roster, records = year.rosters[level], year.records
    if not isinstance(records, Choices):
        return MatrixEvidence(_between_objects(records, roster, year.year))
    wanted = roster.of_offer >= 0
    if segment is not None:
        wanted &= year.segments[segment]

    def make_lists(adjusted: bool) -> Lists:
        rows = slice(None) if wanted.all() else np.flatnonzero(wanted.take(records.offer))
        offer = records.offer[rows]
        part = year.financing.take(offer) if adjusted and year.financing is not None else None
        item = roster.of_offer.take(offer)
        return Lists.from_choices(records.applicant[rows], records.position[rows], item, len(roster.entries), part)

    return ListEvidence(make_lists, every_weighting)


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
    offers = np.flatnonzero(roster.of_offer >= 0)
    shape = (len(roster.of_offer), len(roster.entries))
    membership = csr_array((np.ones(len(offers)), (offers, roster.of_offer[offers])), shape=shape)
    if len(offers) > len(roster.entries):
        note(f"{year}: rows of the matrix were added up. Without the lists, an applicant may count twice.")
    merged = (membership.T @ preferences @ membership).tolil()
    merged.setdiag(0)
    return csr_array(merged)

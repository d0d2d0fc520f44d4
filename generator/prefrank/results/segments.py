"""Finds the segments to withhold, because subtracting them from other tables would single out a few people."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from prefrank.arrays import opens_run
from prefrank.ranking.evidence import ListEvidence
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Choices, Year

# Every set of segments is tried while there are few. With more, only the set of them all is.
_MOST_SEGMENTS_COMBINED = 8

Revealed = NDArray[np.uint64]
"""Each of the year's applicants has a hash of what they reveal in one table, or 0 if that is nothing."""


def revealed_in(year: Year, evidence: ListEvidence, segment: str | None = None) -> Revealed:
    choices = year.records
    assert isinstance(choices, Choices)
    wanted = (year.rosters[year.main_level].of_offer >= 0) & (True if segment is None else year.segments[segment])
    applicants = choices.applicant[wanted[choices.offer]]
    revealed = np.zeros(int(choices.applicant.max(initial=0)) + 1, dtype=np.uint64)
    revealed[applicants[opens_run(applicants)]] = evidence.lists(DEFAULT_WEIGHTING).fingerprints
    return revealed


def telling_segments(whole: Revealed, segments: Mapping[str, Revealed], min_applicants: int) -> dict[str, str]:
    """Returns each segment to withhold, with what it differs too little from. Earlier segments take precedence.

    A segment that differs in nobody leaves nothing to subtract, and is published.
    """
    published: dict[str, Revealed] = {}
    withheld = {}
    for name, own in segments.items():
        for other, first, second in _subtractions(whole, own, published, min_applicants):
            if 0 < np.count_nonzero(first != second) < min_applicants:
                withheld[name] = other
                break
        else:
            published[name] = own
    return withheld


def _subtractions(
    whole: Revealed, own: Revealed, published: Mapping[str, Revealed], few: int
) -> Iterator[tuple[str, Revealed, Revealed]]:
    """Sets the segment against each table, alone and added to others, and against the sums of its own parts."""

    def parts_of(total: Revealed) -> dict[str, Revealed]:
        """Only segments that lie within a table, but for a few applicants, can add up to nearly that table."""
        return {name: part for name, part in published.items() if np.count_nonzero(part[part != total]) < few}

    totals = {"the whole": whole} | {f"the segment {name!r}": other for name, other in published.items()}
    for label, total in totals.items():
        yield label, own, total
    for label, total in totals.items():
        apart = {name: part for name, part in parts_of(total).items() if np.count_nonzero(part[own != 0]) < few}
        for names, together in _sums(apart):
            yield f"{label} less {names}", own + together, total
    for names, together in _sums(parts_of(own)):
        yield f"the sum of {names}", own, together


def _sums(parts: Mapping[str, Revealed]) -> Iterator[tuple[str, Revealed]]:
    sizes = range(1, len(parts) + 1) if len(parts) <= _MOST_SEGMENTS_COMBINED else [len(parts)]
    for names in (names for size in sizes for names in combinations(parts, size)):
        yield " and ".join(map(repr, names)), np.sum([parts[name] for name in names], axis=0, dtype=np.uint64)

"""Finds the segments to withhold, because subtracting them from other tables would single out a few people."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from prefrank.arrays import opens_run
from prefrank.ranking.evidence import ListEvidence
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Choices, Year

# Every set of segments is tried while there are few. With more, only the set of all that do not overlap is.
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
        for other, first, second in _subtractions(whole, own, published):
            if 0 < np.count_nonzero(first != second) < min_applicants:
                withheld[name] = other
                break
        else:
            published[name] = own
    return withheld


def _subtractions(
    whole: Revealed, own: Revealed, published: Mapping[str, Revealed]
) -> Iterator[tuple[str, Revealed, Revealed]]:
    yield "the whole", own, whole
    for name, other in published.items():
        yield f"the segment {name!r}", own, other
    apart = [name for name, other in published.items() if not np.any((other != 0) & (own != 0))]
    sizes = range(1, len(apart) + 1) if len(apart) <= _MOST_SEGMENTS_COMBINED else [len(apart)]
    for names in (names for size in sizes for names in combinations(apart, size)):
        together = own + np.sum([published[name] for name in names], axis=0, dtype=np.uint64)
        yield f"the whole less {' and '.join(map(repr, names))}", together, whole

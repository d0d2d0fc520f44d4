"""Whatever is published twice from overlapping applicants can be subtracted. This module says when that is too close.

The rule is `is_too_close`. Segments and the adjusted weightings are put to it here, while the rows are at hand.
Two editions are put to it by editions/closeness.py, which has the rows of the later one alone.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from prefrank.arrays import opens_run
from prefrank.errors import note
from prefrank.ranking.evidence import Evidence, ListEvidence
from prefrank.ranking.weightings import DEFAULT_WEIGHTING, WEIGHTINGS
from prefrank.reading.dataset import Choices, Year

ADJUSTED = f"adjusted-{DEFAULT_WEIGHTING}"
"""This weighting's lists are those of all the adjusted ones."""
# Every set of segments is tried while there are few. With more, only the set of them all is.
_MOST_SEGMENTS_COMBINED = 8

Revealed = NDArray[np.uint64]
"""Each applicant has a hash of what they reveal in one table, or 0 if that is nothing."""


def is_too_close(differing: int, min_applicants: int) -> bool:
    """Two tables may both be published if nobody makes them differ, or if enough applicants do."""
    return 0 < differing < min_applicants


def telling_level(year: Year, levels: Mapping[str, Evidence], min_applicants: int) -> str | None:
    """Returns a level at which too few applicants make the adjusted weightings differ from the plain ones."""
    for level, evidence in levels.items() if year.financing is not None else ():
        assert isinstance(evidence, ListEvidence)
        plain, adjusted = (evidence.lists(weighting).fingerprints for weighting in (DEFAULT_WEIGHTING, ADJUSTED))
        if is_too_close(_differing(plain, adjusted), min_applicants):
            return level
    return None


def withheld_weightings(year: Year, levels: Mapping[str, Evidence], min_applicants: int) -> list[str]:
    if not (level := telling_level(year, levels, min_applicants)):
        return []
    note(
        f"{year.year}: the adjusted weightings are withheld. At the level {level!r}, fewer than {min_applicants} "
        "applicants mix forms of financing, so subtracting the plain tables would give their lists away. "
        "If their rows are right, `financing = false` under [applications] ends this warning."
    )
    return [name for name, weighting in WEIGHTINGS.items() if weighting.adjusted]


def withheld_segments(
    year: Year, whole: Evidence, segments: Mapping[str, Evidence], has_adjusted: bool, min_applicants: int
) -> list[str]:
    """Returns the segments that too few applicants make differ from other tables. Earlier ones take precedence."""
    if not segments:
        return []
    wholes = {"the whole": _revealed(year, whole)}
    if has_adjusted:  # An adjusted table is the sum of a segment for each form of financing.
        wholes["the adjusted tables"] = _revealed(year, whole, weighting=ADJUSTED)
    published: dict[str, Revealed] = {}
    for name, evidence in segments.items():
        own = _revealed(year, evidence, name)
        for other, first, second in _subtractions(wholes, own, published, min_applicants):
            if is_too_close(_differing(first, second), min_applicants):
                note(
                    f"{year.year}: the segment {name!r} is withheld. It differs from {other} by fewer than "
                    f"{min_applicants} applicants, so subtracting the tables would give their lists away. "
                    "Remove the segment, or redefine it."
                )
                break
        else:
            published[name] = own
    return [name for name in segments if name not in published]


def _differing(first: Revealed, second: Revealed) -> int:
    return int(np.count_nonzero(first != second))


def _revealed(
    year: Year, evidence: Evidence, segment: str | None = None, weighting: str = DEFAULT_WEIGHTING
) -> Revealed:
    """A table numbers only its own applicants, so this puts them back in their places among the year's."""
    choices = year.records
    assert isinstance(choices, Choices)
    assert isinstance(evidence, ListEvidence)
    wanted = (year.rosters[year.main_level].of_offer >= 0) & (True if segment is None else year.segments[segment])
    applicants = choices.applicant[wanted[choices.offer]]
    revealed = np.zeros(int(choices.applicant.max(initial=0)) + 1, dtype=np.uint64)
    revealed[applicants[opens_run(applicants)]] = evidence.lists(weighting).fingerprints
    return revealed


def _subtractions(
    wholes: Mapping[str, Revealed], own: Revealed, published: Mapping[str, Revealed], few: int
) -> Iterator[tuple[str, Revealed, Revealed]]:
    """Sets the segment against each table, alone and added to others, and against the sums of its own parts."""

    def parts_of(total: Revealed) -> dict[str, Revealed]:
        """Only segments that lie within a table, but for a few applicants, can add up to nearly that table."""
        return {name: part for name, part in published.items() if np.count_nonzero(part[part != total]) < few}

    totals = {**wholes} | {f"the segment {name!r}": other for name, other in published.items()}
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

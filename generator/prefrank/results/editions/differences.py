"""How one version of a year differs from another."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from prefrank.results.public import DEFAULT, Figures, PublicYear, Table, TableId

_NO_TABLE = Table({DEFAULT: {}}, [])


class Move(NamedTuple):
    key: str
    old_rank: int | None
    new_rank: int | None


class TableDifference(NamedTuple):
    table: TableId
    moves: list[Move]
    """The moves are in the order of the best rank involved."""
    other_rows: int
    """This many more objects keep their rank, but differ in some figure or in their name."""


def differences(old: PublicYear, new: PublicYear) -> Iterator[TableDifference]:
    """Differences that are only rounding noise, as between two machines, do not count."""
    for table in dict.fromkeys([*new.tables, *old.tables]):
        before, now = (year.tables.get(table, _NO_TABLE) for year in (old, new))
        ranks = {
            key: [t.figures[key].rank if key in t.figures else None for t in (before, now)]
            for key in before.figures | now.figures
        }
        moves = [Move(key, first, second) for key, (first, second) in ranks.items() if first != second]
        changed = set(before.members) ^ set(now.members)
        changed |= {key for duel in set(before.duels) ^ set(now.duels) for key in (duel.first, duel.second)}
        changed |= {k for k in now.members if old.entries.get(table.level, {}).get(k) != new.entries[table.level][k]}
        for variant in before.rankings.keys() | now.rankings.keys():
            first, second = before.rankings.get(variant, {}), now.rankings.get(variant, {})
            changed |= {key for key in first.keys() | second.keys() if not _same(first.get(key), second.get(key))}
        if moves or changed:
            moves.sort(key=lambda m: (min(m.old_rank or math.inf, m.new_rank or math.inf), m.new_rank or math.inf))
            yield TableDifference(table, moves, len(changed - {move.key for move in moves}))


def is_same(old: PublicYear, new: PublicYear) -> bool:
    plain = ("applicants", "within", "simulated", "min_applicants", "round_counts_to", "withheld_segments")
    return all(getattr(old, name) == getattr(new, name) for name in plain) and not any(differences(old, new))


def fewest_differing_applicants(old: PublicYear, new: PublicYear) -> int | None:
    """Returns how many applicants must at least differ between two versions, as far as their figures tell.

    One applicant changes an object's count of applicants by at most 1, and its moderately weighted row sum by 2.
    They change all the weighted row sums together by at most 4. There is no answer for a matrix,
    or for the same lists under other names or settings.
    """
    tables = [year.tables[TableId("level", year.main_level)].rankings for year in (old, new)]
    first, second = (rankings["weighted", "row-sum"] for rankings in tables)
    has_same_lists = old.applicants == new.applicants and all(
        _same(first[k], second[k]) for k in first.keys() & second.keys()
    )
    if old.applicants is None or new.applicants is None or has_same_lists:
        return None
    slack = sum(year.round_counts_to / 2 for year in (old, new) if year.round_counts_to > 1)

    def gaps(weighting: str, figure: str) -> list[float]:
        first, second = (rankings[weighting, "row-sum"] for rankings in tables)
        return [abs(getattr(first[key], figure) - getattr(second[key], figure)) for key in first.keys() & second.keys()]

    bounds = [
        abs(old.applicants - new.applicants) - slack,
        max(gaps("unweighted", "applicants"), default=0) - slack,
        (max(gaps("moderately-weighted", "score"), default=0) - slack) / 2,
        sum(max(gap - slack, 0) for gap in gaps("weighted", "score")) / 4,
    ]
    return max(1, math.ceil(max(bounds) - 1e-6))


def _same(first: Figures | None, second: Figures | None) -> bool:
    if first is None or second is None:
        return first is second
    return first == second or all(
        a == b or (a is not None and b is not None and math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-8))
        for a, b in zip(first, second, strict=True)
    )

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
            changed |= {
                key for key in first.keys() | second.keys() if not same_figures(first.get(key), second.get(key))
            }
        if moves or changed:
            moves.sort(key=lambda m: (min(m.old_rank or math.inf, m.new_rank or math.inf), m.new_rank or math.inf))
            yield TableDifference(table, moves, len(changed - {move.key for move in moves}))


def is_same(old: PublicYear, new: PublicYear) -> bool:
    plain: tuple[str, ...] = ("applicants", "within", "simulated", "min_applicants", "round_counts_to")
    plain += ("withheld_segments", "withheld_weightings")
    return all(getattr(old, name) == getattr(new, name) for name in plain) and not any(differences(old, new))


def same_figures(first: Figures | None, second: Figures | None) -> bool:
    if first is None or second is None:
        return first is second
    return first == second or all(
        a == b or (a is not None and b is not None and math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-8))
        for a, b in zip(first, second, strict=True)
    )

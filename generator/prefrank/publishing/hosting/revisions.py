"""How a published table would change."""

import csv
import io
import math
from collections import defaultdict

from prefrank.errors import counted
from prefrank.publishing.downloads import column_type
from prefrank.results.public import DEFAULT

_IDENTITY = ("weighting", "method", "code")
_STANDING = ("group", "rank", "score", "score_low", "score_high", "applicants")


def describe_revision(published: str, new: str) -> str | None:
    """Returns None if the two CSV files differ only by rounding noise or in added columns."""
    before, after = _rows(published), _rows(new)
    affected = defaultdict(set)
    for key in before.keys() | after.keys():
        if key not in before or key not in after:
            affected["removed" if key in before else "added"].add(key[-1])
            continue
        for column, value in before[key].items():
            if not _same(column, value, after[key].get(column)):
                affected[f"with another {column if column in ('rank', 'name') else 'figure'}"].add(key[-1])
    return ", ".join(f"{counted(len(codes), 'row')} {how}" for how, codes in sorted(affected.items())) or None


def has_same_standings(published: str, new: str) -> bool:
    """Tells whether two CSV files agree in all that the next year's changes of rank are worked out from."""
    before, after = ({key: row for key, row in _rows(text).items() if key[:2] == DEFAULT} for text in (published, new))
    return before.keys() == after.keys() and all(
        _same(column, value, after[key].get(column))
        for key, row in before.items()
        for column, value in row.items()
        if column in _STANDING
    )


def _rows(text: str) -> dict[tuple[str | None, ...], dict[str, str]]:
    return {tuple(map(row.get, _IDENTITY)): row for row in csv.DictReader(io.StringIO(text, newline=""))}


def _same(column: str, old: str, new: str | None) -> bool:
    if old == new or column_type(column) != "number":
        return old == new
    try:
        return math.isclose(float(old), float(new or ""), rel_tol=1e-9, abs_tol=1e-8)
    except (ValueError, TypeError):
        return False

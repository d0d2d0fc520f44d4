"""Reads one year from its parts, by its plan. Nothing here knows of any other year."""

from collections.abc import Sequence

import numpy as np

from prefrank.errors import PrefrankError, listing, note
from prefrank.reading.choices import Sorter
from prefrank.reading.copies import without_copies
from prefrank.reading.dataset import Audit, Year
from prefrank.reading.files.matrix import MatrixSheet
from prefrank.reading.financing import forms_of_financing
from prefrank.reading.offers import Offer, Offers
from prefrank.reading.parts import Part
from prefrank.reading.plan import Plan
from prefrank.reading.plausibility import doubts
from prefrank.reading.rosters import make_rosters
from prefrank.reading.rows import Share, YearRows
from prefrank.spelling import code_key

_YES = {"1", "true", "yes"}


def read_year(year: int, parts: Sequence[Part], plan: Plan) -> tuple[Year, list[Offer]]:
    """Also returns the year's offers, by which the config's filters are checked for typing mistakes."""
    rows = without_copies(YearRows(year, [Share.of(part, year) for part in parts]), plan.columns)
    audit = Audit([share.part.sheet.label for share in rows.shares])
    audit.sheets += [sheet.label for join in plan.joins for sheet in join.lookup.sheets]
    audit.counts["rows"] = sum(len(share.records) for share in rows.shares)
    offers = Offers(rows, plan, audit)
    rosters = make_rosters(offers, plan)
    is_marked = any(code_key(offer.get(plan.simulated or "", "")) in _YES for offer in offers.values)
    simulated = is_marked or plan.config.source.simulated
    matrix = next((s.part.sheet for s in rows.shares if isinstance(s.part.sheet, MatrixSheet)), None)
    if matrix is not None:
        if len(rows.shares) > 1:
            raise PrefrankError(
                f"{listing(audit.sheets[: len(rows.shares)])} all hold {year}, and a matrix must be alone "
                "in its year. Put each one's year in its file's name."
            )
        by_offer = np.argsort(offers.of_row)
        audit.counts["choices"] = int(offers.kept.sum())
        preferences = matrix.preferences[by_offer][:, by_offer]
        return Year(year, preferences, plan.main_level, rosters, None, {}, simulated, audit), offers.values
    choices = Sorter(rows, offers, rosters, plan).sorted_choices()
    if rosters and not audit.faults and not rows.shares[0].part.sheet.describes_itself:
        audit.doubts += doubts(rows, offers, choices, next(iter(rosters.values())), plan)
    for doubt in audit.doubts:
        note(f"{audit.sheets[0]}, {year}: the rows may be misread: {doubt}. Check [applications] in prefrank.toml.")
    segments = {name: offers.where(rule.passes) for name, rule in plan.segments.items()}
    financing = forms_of_financing(offers, plan.financing)
    return Year(year, choices, plan.main_level, rosters, financing, segments, simulated, audit), offers.values

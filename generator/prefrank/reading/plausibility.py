"""Signs that the rows were read, but not as the lists that they are."""

from collections.abc import Iterator

import numpy as np

from prefrank.arrays import Ints, runs
from prefrank.reading.dataset import Choices, Roster
from prefrank.reading.layouts.layout import CHOICE
from prefrank.reading.offers import Offers
from prefrank.reading.plan import Plan
from prefrank.reading.rows import YearRows
from prefrank.spelling import code_key, parse_position

_CHOICES_LOOKED_AT = 5_000
_FEWEST_LISTS = 5
_LONG_LIST = 50


def doubts(rows: YearRows, offers: Offers, choices: Choices, roster: Roster, plan: Plan) -> Iterator[str]:
    applicant, offer = choices.applicant[:_CHOICES_LOOKED_AT], choices.offer[:_CHOICES_LOOKED_AT]
    _, sizes = runs(applicant)
    if len(offer) > _LONG_LIST * len(sizes) and 5 * _distinct_per_list(applicant, offer).sum() < len(offer):
        yield "the lists are very long and nearly all repeats, as if `applicant` did not name the IDs"
    if len(sizes) < _FEWEST_LISTS:
        return
    layout, level = rows.shares[0].part.layout, next(iter(plan.levels.values()))
    if not (sizes > 1).any():
        yield "no list has more than one choice"
    elif layout.row_is_a_list and 2 * _distinct_per_list(applicant, offer).sum() < len(offer):
        yield "most choices repeat an earlier one on the same list"
    elif not layout.row_is_a_list:
        # A coarse level has many repeats by its nature, but its lists still differ within themselves.
        distinct = _distinct_per_list(applicant, roster.of_offer[offer])
        if 2 * distinct.sum() <= len(offer) and (distinct[sizes > 1] == 1).mean() > 2 / 3:
            yield f"most choices are repeats, because {level.code[0]!r} seldom changes within a list"
    if len(choices.offer) >= 100 and 2 * len(roster.entries) > len(choices.offer):
        yield f"nearly every choice is a different object, as if {level.code[0]!r} held IDs"
    if plan.settings.layout == "choices" and not plan.joins and not level.name:
        numbers = {parse_position(code_key(offers.values[number][CHOICE])) for number in np.unique(offer).tolist()}
        columns = len(layout.indexes())
        if columns > 2 and numbers == set(range(1, columns + 1)):
            yield (
                f"the objects are just 1 to {columns}, in {columns} columns. If each column is an object and "
                "holds its rank, name the columns with `ranks` in place of `choices`"
            )


def _distinct_per_list(applicant: Ints, item: Ints) -> Ints:
    pairs = np.unique(applicant.astype(np.int64) * (int(item.max()) + 2) + item + 1)
    return runs(pairs // (int(item.max()) + 2))[1]

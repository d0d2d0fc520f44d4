"""Finds the objects of each field."""

from collections.abc import Sequence

import numpy as np

from prefrank.arrays import Ints
from prefrank.entries import Entry
from prefrank.reading.lookups import VALUE_JOINER
from prefrank.reading.offers import Offers
from prefrank.reading.plan import Plan
from prefrank.spelling import code_key, tidy


def fields_of(offers: Offers, plan: Plan, level: str, entries: Sequence[Entry], of_offer: Ints) -> dict[str, Ints]:
    """An object is in every field that its rows name, and in every field of the config that lists it."""
    fields: dict[str, tuple[str, set[int]]] = {}
    column, renames = plan.levels[level].field, plan.levels[level].renames
    for index in np.flatnonzero(of_offer >= 0).tolist() if column else ():
        for name in filter(None, map(tidy, offers.values[index][str(column)].split(VALUE_JOINER))):
            fields.setdefault(code_key(name), (name, set()))[1].add(int(of_offer[index]))
    number = {code_key(renames.newest(entry.code)): index for index, entry in enumerate(entries)}
    for name, codes in plan.config.fields.items() if level == plan.main_level else ():
        keys = (code_key(renames.newest(code)) for code in codes)
        fields.setdefault(code_key(name), (name, set()))[1].update(number[key] for key in keys if key in number)
    return {name: np.array(sorted(members)) for name, members in fields.values() if members}

"""The forms of financing, by which the adjusted weightings split each list."""

from collections import Counter

import numpy as np

from prefrank.arrays import Ints, index_type
from prefrank.errors import counted, note, suggestion
from prefrank.reading.offers import Offers
from prefrank.spelling import bare_letters, code_key, tidy

_RARE_FROM = 20
"""A form is rare if another has this many times its choices."""


def forms_of_financing(offers: Offers, column: str | None) -> Ints | None:
    """Numbers each offer's form. There are no forms if the column is missing or blank throughout."""
    if column is None:
        return None
    keys = np.array([code_key(offer.get(column, "")) for offer in offers.values], dtype=object)
    if not any(keys[offers.kept]):
        return None
    spelling: dict[str, str] = {}
    for number in np.flatnonzero(offers.kept & ~offers.unmatched).tolist():
        form = spelling.setdefault(keys[number], tidy(offers.values[number][column]))
        offers.audit.forms_of_financing[form] += int(offers.choices[number])
    for form, choices in offers.audit.forms_of_financing.items():
        if cause := _doubt(form, offers.audit.forms_of_financing, column):
            note(
                f"{offers.place(offers.kept & (keys == code_key(form)))}: {counted(choices, 'choice')} of "
                f"{offers.year} with {cause} The adjusted weightings take it as one more form of financing."
            )
    forms, of_offer = np.unique(keys, return_inverse=True)
    return of_offer.astype(index_type(len(forms)))


def _doubt(form: str, uses: Counter[str], column: str) -> str | None:
    if not form:
        return f"a blank {column!r}."
    alike = [other for other in uses if uses[other] > uses[form] and bare_letters(other) == bare_letters(form)]
    common = [other for other in uses if other and uses[other] >= _RARE_FROM * uses[form]]
    hint = suggestion(form, alike, 0) or suggestion(form, common)
    return f"the {column} {form!r}.{hint}" if hint or (common and uses[form] < 3) else None

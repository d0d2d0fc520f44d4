"""Points out what looks wrong in a year's lists. The data is kept, and the warning names the setting that acts."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from math import log

import numpy as np

from prefrank.arrays import Ints, Mask, runs
from prefrank.errors import counted, listing, note
from prefrank.reading.applicants import telltale_columns
from prefrank.reading.dataset import Choices, Roster
from prefrank.reading.files.columns import Column
from prefrank.reading.layouts.layout import CHOICE
from prefrank.reading.ledger import Fate, Remark, advice
from prefrank.reading.list_sheet import YearRows
from prefrank.reading.offers import Offers
from prefrank.reading.plan import Plan
from prefrank.spelling import code_key, parse_number, parse_position, plain_code, shared_end, shared_start

_CHOICES_LOOKED_AT = 5_000
_ENDS_LOOKED_AT = 20_000
_FEWEST_LISTS = 5
_LONG_LIST = 50
_MOST_CODES_FOR_NOTHING = 4


def point_out(rows: YearRows, offers: Offers, choices: Choices, roster: Roster, plan: Plan) -> None:
    audit, settings = offers.audit, plan.settings
    if not audit.faults:
        audit.doubts += _signs_of_misreading(rows, offers, choices, roster, plan)
    for doubt in audit.doubts:
        label = rows.sheets[0].sheet.label
        note(f"{label}, {rows.year}: the rows may be misread: {doubt}. Check [applications] in prefrank.toml.")
    if settings.unused or "unused" not in settings.model_fields_set:  # An empty list says that there are none.
        is_scale = rows.sheets[0].lists.layout.is_sparse
        rows.remarks.extend(_off_the_scale(rows, plan) if is_scale else _fillers(rows, offers, choices, plan))
    if settings.repeated != "keep" and rows.sheets[0].lists.layout.row_is_a_list:
        rows.remarks.extend(_people_who_recur(rows))


def _no_answer(place: str, codes: list[str], how: str, plan: Plan) -> Remark:
    unused = {"unused": [*plan.settings.unused, *codes]}
    was, it = ("was", "it means") if len(codes) == 1 else ("were", "they mean")
    message = f'{place}: {listing(codes)} {was} counted like any other {how}. If {it} "no answer", {advice(unused)}.'
    return Remark(message, "suspected", (unused,))


def _fillers(rows: YearRows, offers: Offers, choices: Choices, plan: Plan) -> Iterator[Remark]:
    """A code for "no answer" fills the ends of lists, or has a form that no object's code has."""
    origins = [*plan.unused_in, *next(iter(plan.levels.values())).origins]
    column = next((name for name in origins if name in plan.columns), "")
    placed = np.flatnonzero(offers.kept & ~offers.unmatched).tolist()
    key_of = {index: code_key(offers.values[index].get(column, "")) for index in placed}
    number = {key: index for index, key in enumerate(sorted(set(key_of.values()) - {""}))}
    keys, of_offer = list(number), np.full(len(offers.values), -1)
    of_offer[placed] = [number.get(key, -1) for key in key_of.values()]
    taken = np.flatnonzero(choices.applicant % (1 + len(choices.offer) // _ENDS_LOOKED_AT) == 0)
    taken = taken[of_offer[choices.offer[taken]] >= 0]
    applicant, code = choices.applicant[taken], of_offer[choices.offer[taken]]
    odd = _odd_codes(keys)
    found = {key for key in keys if key in ("null", "nan") or not re.search(r"[^\W_]", key)}
    found |= {key for key in odd if re.fullmatch(r"-\d+|99+", key) or (key == "0" and "1" not in number)}
    for _ in range(2):  # One such code may be followed by another.
        rest = ~np.isin(code, [number[key] for key in found])
        if not (ends := _at_the_ends(applicant[rest], code[rest], np.array([key in odd for key in keys], bool))):
            break
        found |= {keys[index] for index in ends}
    # Such words come in sets, as overvote does with undervote, and the rarer one may stand anywhere.
    for word in filter(str.isalpha, [*sorted(found), *map(code_key, plan.settings.unused)]):
        alike = [key for key in keys if key != word and key.isalpha() and _share_a_stem(word, key)]
        found.update(alike if len(alike) == 1 and 20 * np.count_nonzero(code == number[alike[0]]) < len(code) else ())
    if 0 < len(found) <= min(_MOST_CODES_FOR_NOTHING, len(keys) - 1):
        typed = [plain_code(offers.values[int((of_offer == number[key]).argmax())][column]) for key in sorted(found)]
        yield _no_answer(offers.place(np.isin(of_offer, [number[key] for key in found])), typed, "choice", plan)


def _share_a_stem(word: str, other: str) -> bool:
    return max(len(shared_start([word, other])), len(shared_end([word, other]))) >= max(4, len(other) / 2)


def _odd_codes(keys: list[str]) -> list[str]:
    """Finds the few numbers among words, the few words among numbers, and the numbers apart from the others."""
    numbers = {key: number for key in keys if (number := parse_number(key)) is not None}
    words = [key for key in keys if key not in numbers]
    if len(words) > len(numbers):
        return list(numbers) if len(numbers) <= _MOST_CODES_FOR_NOTHING else []
    below_one = [key for key, number in numbers.items() if number <= 0]
    return [key for few in (_outliers(numbers), below_one, words) if len(few) <= _MOST_CODES_FOR_NOTHING for key in few]


def _at_the_ends(applicant: Ints, code: Ints, is_odd: Mask) -> list[int]:
    """Finds the codes that no other follows on a list, if they are odd, or too common for that to be chance.

    The least liked object is last too where all are ranked, but it does not stand twice on a list.
    """
    starts, sizes = runs(applicant)
    stretches, lengths = runs(applicant, code)
    is_last = np.isin(stretches + lengths, starts + sizes)
    uses, at_end, later, twice = (
        np.bincount(code[stretches], weights, len(is_odd))
        for weights in (lengths, lengths * is_last, lengths - np.isin(stretches, starts), lengths > 1)
    )
    usual = (at_end.sum() - at_end + 1) / (uses.sum() - uses + 2)
    is_sure, is_common = later * np.log(usual) < log(1e-6 / (len(is_odd) + 1)), 10 * uses >= len(starts)
    pairs = np.unique(code[stretches[1:]].astype(np.int64) * len(is_odd) + code[stretches[1:] - 1])
    follows_many = np.bincount(pairs // max(len(is_odd), 1), minlength=len(is_odd)) > 3
    only_closes = is_sure & is_common & follows_many & (at_end >= 0.995 * uses)
    fills = ((twice > 1) & (is_sure | is_common)) | (only_closes & (sizes.max(initial=0) < np.count_nonzero(uses)))
    found: list[int] = np.flatnonzero((at_end >= 0.95 * uses) & (later > 0) & (is_odd | fills)).tolist()
    return found


def _outliers(numbers: Mapping[str, float]) -> list[str]:
    """Finds the few numbers that lie far off the scale of the others, or apart from it below 0 or at 9, 99 or 999."""
    values = np.unique(list(numbers.values()))
    for low, high in sorted(np.ndindex(_MOST_CODES_FOR_NOTHING + 1, _MOST_CODES_FOR_NOTHING + 1), key=sum)[:0:-1]:
        scale = values[low : max(len(values) - high, 0)]
        if len(scale) < max(2, low + high) or low + high > _MOST_CODES_FOR_NOTHING:
            continue
        span, step = scale[-1] - scale[0], np.diff(scale).max()
        below, above = scale[0] - values[low - 1], values[-high] - scale[-1]
        is_low = below > 2 * span or (values[low - 1] < 0 <= scale[0] and (below > step or len(scale) > 4))
        is_high = above > 2 * span or (above > 2 * step and bool(re.fullmatch("9+|9+[678]", f"{values[-high]:g}")))
        if (is_low or not low) and (is_high or not high):
            return [key for key, number in numbers.items() if not scale[0] <= number <= scale[-1]]
    return []


def _off_the_scale(rows: YearRows, plan: Plan) -> Iterator[Remark]:
    """Among ranks or ratings, a code for "no answer" lies apart from the rest. So does a rank of 0 twice in a row."""
    cells, kind = rows.cells().distinct(), plan.settings.layout
    texts = cells.texts()
    numbers = {text: number for text in texts if (number := parse_number(text)) is not None}
    if plan.settings.tiers or not len(cells):
        return
    found = _outliers(numbers)
    if kind == "ranks":  # One below 0 is a fault already.
        objects = max(len(one.lists.layout.indexes()) for one in rows.sheets)
        found = [text for text in found if numbers[text] > objects]
        zeros = np.isin(cells.codes, [texts.index(text) for text in numbers if numbers[text] == 0])
        found += ["0"] if np.bincount(rows.record[zeros]).max(initial=0) > 1 else []
    if codes := list(dict.fromkeys(map(plain_code, found))):
        first = int(cells.mapped(plain_code).equals(codes[0]).argmax())
        yield _no_answer(rows.place(first), codes, f"{kind[:-1]}, though off the scale", plan)


def _people_who_recur(rows: YearRows) -> Iterator[Remark]:
    """A form that is sent again has the same address, or the same long number where the rows have no IDs."""
    pieces: dict[str, list[Column]] = {}
    for one in rows.sheets:
        lacks_ids = "applicant" not in one.lists.list_columns and one.lists.settings.applicant is None
        used = one.records[one.lists.fate[one.records] == Fate.USED]
        for name, index in telltale_columns(one.lists).items():
            cells = [row[index].strip() for row in one.sheet.head if index < len(row)]
            kinds = Counter(
                "@" if "@" in cell else bool(re.fullmatch(r"[A-Za-z_]*-?\d{5,}\w?", cell)) for cell in cells
            )
            if 2 * (kinds["@"] + kinds[True] * lacks_ids) > len(cells):
                pieces.setdefault(name, []).append(one.sheet.read([index])[0].take(used).as_ids())
    for name, columns in pieces.items():
        column = Column.concatenate(columns).distinct()
        uses = np.bincount(column.codes[~column.equals("")])
        if (again := int(np.count_nonzero(uses > 1))) > 0 and np.count_nonzero(uses) >= 0.7 * uses.sum():
            once = {"applicant": name, "repeated": "last"} | ({"anonymous": [""]} if column.equals("").any() else {})
            yield Remark(
                f"{rows.sheets[0].sheet.label}, {rows.year}: {counted(again, 'value')} of {name!r} stood on more than "
                f"one row, and each row was counted. If those people answered again, {advice(once)}. "
                f"If they are different people, {advice({'repeated': 'keep'})}.",
                "suspected",
                (once, {"repeated": "keep"}),
            )
            return


def _signs_of_misreading(rows: YearRows, offers: Offers, choices: Choices, roster: Roster, plan: Plan) -> Iterator[str]:
    applicant, offer = choices.applicant[:_CHOICES_LOOKED_AT], choices.offer[:_CHOICES_LOOKED_AT]
    _, sizes = runs(applicant)
    if len(offer) > _LONG_LIST * len(sizes) and 5 * _distinct_per_list(applicant, offer).sum() < len(offer):
        yield "the lists are very long and nearly all repeats, as if `applicant` did not name the IDs"
    if len(sizes) < _FEWEST_LISTS:
        return
    layout, level = rows.sheets[0].lists.layout, next(iter(plan.levels.values()))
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

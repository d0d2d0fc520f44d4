"""The one measure by which readings are compared: how much what the reader makes of them looks like lists."""

from collections import Counter

import numpy as np

from prefrank.arrays import Ints, opens_run, runs
from prefrank.reading.dataset import Choices
from prefrank.spelling import parse_number

_FEW_OBJECTS = 9
_IN_ONE_ORDER = {"whole_list": 0.3, "choices": 0.6, "position": 0.6}


def likeness(choices: Choices, item: Ints, codes: list[str], layout: str, rows: int) -> float:
    """Returns 1 for clean lists, and less for each way in which they are odd.

    `item` is the object of each choice, as an index into `codes`, and `rows` are those that were read.
    """
    starts, sizes = runs(choices.applicant)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    places = np.bincount(owner[opens_run(owner, choices.position)])
    if not (places > 1).any():
        return 0.0
    uses = np.bincount(item)
    compares = min(1, 0.6 + (places > 1).mean())
    # Objects recur between lists, unlike IDs and marks.
    recurs = min(1, 0.15 + (uses[item] > 1).mean())
    # Far more objects on each list than there are lists means that the objects are the applicants.
    crowd = min(1, len(sizes) / max(8, sizes.mean() / 1.5)) ** 0.3
    filled = 1 if layout == "position" else 0.6 + 0.4 * min(1, len(sizes) / rows)
    order = 1 if layout == "ratings" else _counts_up(choices.position, starts, sizes, places, layout)
    differ = _differ(owner, item, sizes, codes, layout)
    disagree = _IN_ONE_ORDER.get(layout, 1) if _is_in_one_order(choices, item) else 1
    return float(compares * recurs * crowd * filled * order * differ * disagree)


def _counts_up(position: Ints, starts: Ints, sizes: Ints, places: Ints, layout: str) -> float:
    """A list starts at the top, skips no place, and seldom has ties."""
    is_within = position - position.min() <= np.arange(len(position)) - np.repeat(starts, sizes)
    unbroken = np.logical_and.reduceat(is_within, starts).mean()
    least = 0.4 if layout == "position" else 0.25  # An extract of the rows leaves gaps.
    return float((least + (1 - least) * unbroken**2) * (0.2 + 0.8 * (places / sizes)[sizes > 1].mean()))


def _differ(owner: Ints, item: Ints, sizes: Ints, codes: list[str], layout: str) -> float:
    """The choices on a list differ. Cells from a scale often do so by chance, so they must do better than chance."""
    repeats = len(item) - len(np.unique(owner * len(codes) + item))
    variety = 1 - repeats / (sizes - 1).sum()
    numbers = [parse_number(code) for code in codes]
    if layout != "choices" or not (len(codes) <= _FEW_OBJECTS or all(n is not None and n <= 100 for n in numbers)):
        return float(0.35 + 0.65 * variety)  # Two programmes of one school repeat its code.
    absent = 1 - np.bincount(item) / len(item)
    by_chance = sum(n * (size - (1 - absent**size).sum()) for size, n in Counter(sizes.tolist()).items())
    # Every question of a scale is answered, but lists end where they please.
    return float(variety * max(min(0.85, 0.3 + (sizes < sizes.max()).mean()), 1 - 1.5 * repeats / (by_chance + 1)))


def _is_in_one_order(choices: Choices, item: Ints) -> bool:
    """People disagree. Ticked boxes, and values that follow from the position, always come in one order."""
    follows = (np.diff(choices.applicant) == 0) & (np.diff(choices.position) > 0) & (np.diff(item) != 0)
    pairs = Counter(zip(item[:-1][follows].tolist(), item[1:][follows].tolist(), strict=True))
    common = [pair for pair, times in pairs.items() if times + pairs[pair[::-1]] > 3]
    if sum(map(pairs.__getitem__, common)) > pairs.total() / 3:
        return not any(pair[::-1] in pairs for pair in pairs)
    # Too few pairs recur to tell, but each object may keep to one position, as the parts of a code or a name do.
    objects, placings = len(set(item.tolist())), len(set(zip(item.tolist(), choices.position.tolist(), strict=True)))
    return len(item) - objects > 20 and placings - objects < 0.02 * (len(item) - objects)

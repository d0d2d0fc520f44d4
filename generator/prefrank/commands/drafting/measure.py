"""The one measure by which readings are compared: how much what the real reader makes of them looks like lists."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from prefrank.arrays import Ints, opens_run, runs
from prefrank.commands.drafting.candidates import Reading
from prefrank.commands.drafting.guesses import listed, values_of
from prefrank.commands.drafting.samples import SampleColumn
from prefrank.config.project import Project
from prefrank.config.schema import LAYOUT_KEYS, Config
from prefrank.errors import PrefrankError, held_notes
from prefrank.reading.dataset import Choices
from prefrank.reading.files.columns import Column
from prefrank.reading.files.sheet import Sheet
from prefrank.reading.layouts.layout import CHOICE
from prefrank.reading.plan import Scope
from prefrank.reading.years import survey_dataset
from prefrank.spelling import parse_number

_FEW_OBJECTS = 9
_IN_ONE_ORDER = {"whole_list": 0.3, "choices": 0.6, "position": 0.6, "ranks": 0.4}
_DAMAGE = re.compile(r"^[#~]+|(?<=\dE)\+")


@dataclass(frozen=True)
class Lists:
    applicant: Ints
    position: Ints
    item: Ints
    """The object of each choice, as an index into `codes`."""
    codes: list[str]
    fillers: list[str]
    """The reader suspects that these codes mean "no choice", if it suspects any beyond those that it was given."""


class _Excerpt(Sheet):
    def __init__(self, columns: Sequence[SampleColumn], rows: Ints) -> None:
        super().__init__(None, [column.name for column in columns])
        self._columns, self._rows = columns, rows

    def batches(self, indexes: Sequence[int]) -> Iterator[list[Column]]:
        # A damaged cell must not rule out the right reading. The trial on all the data will name it.
        cells = (self._columns[index].cells.take(self._rows) for index in indexes)
        yield [c.mapped(lambda text: _DAMAGE.sub("", text)) if c.may_contain("#~+") else c for c in cells]

    def value_labels(self, index: int) -> Mapping[str, str]:
        return self._columns[index].labels


def read_excerpt(reading: Reading, rows: Ints, code: Sequence[SampleColumn] = ()) -> Lists | None:
    """Reads these rows leniently: a fault in some of them lowers the measure, and is dealt with later."""
    values, code = values_of(reading.guesses), code or reading.chosen[:1]
    keep = given if isinstance(given := values.get("keep"), dict) else {}
    filters = {column: value for name, value in keep.items() if (column := reading.sample.column(name))}
    settings = {key: values[key] for key in (*LAYOUT_KEYS, "list_separator", "tiers", "unused") if key in values}
    settings |= {"applicant": bool(code) and values["applicant"], "year": 2000, "incomplete": "skip"}
    settings |= {"keep": {column.name: value for column, value in filters.items()}, "ties": True}
    levels = {"object": {"code": [column.name for column in code] or CHOICE}}
    project = Project(Config.model_validate({"applications": settings, "levels": levels}))
    excerpt = _Excerpt(list(dict.fromkeys([*reading.used, *code, *filters])), rows)
    try:
        with held_notes():
            dataset = survey_dataset(project, Scope(), excerpt)
    except PrefrankError:
        return None
    records, roster = dataset.years[0].records, dataset.years[0].rosters["object"]
    if not isinstance(records, Choices) or not (known := (item := roster.of_offer[records.offer]) >= 0).any():
        return None
    fillers = [text for remark in dataset.ledger.questions for text in listed(remark.answers[0].get("unused"))]
    codes = [entry.code for entry in roster.entries]
    return Lists(records.applicant[known], records.position[known], item[known], codes, fillers)


def likeness(lists: Lists, layout: str, rows: int) -> float:
    """Returns 1 for clean lists, and less for each way in which they are odd. `rows` are those that were read."""
    item, (starts, sizes) = lists.item, runs(lists.applicant)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    places = np.bincount(owner[opens_run(owner, lists.position)])
    if not (places > 1).any():
        return 0.0
    uses = np.bincount(item)
    compares = min(1, 0.6 + (places > 1).mean())
    # Objects recur between lists, unlike IDs and marks.
    recurs = min(1, 0.15 + (uses[item] > 1).mean())
    # Far more objects on each list than there are lists means that the objects are the applicants.
    crowd = min(1, len(sizes) / max(8, sizes.mean() / 1.5)) ** 0.3
    filled = 1 if layout == "position" else 0.6 + 0.4 * min(1, len(sizes) / rows)
    order = 1 if layout == "ratings" else _counts_up(lists.position, starts, sizes, places, layout)
    differ = _differ(owner, item, sizes, lists.codes, layout)
    disagree = _IN_ONE_ORDER.get(layout, 1) if _is_in_one_order(lists.applicant, lists.position, item) else 1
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


def _is_in_one_order(applicant: Ints, position: Ints, item: Ints) -> bool:
    """People disagree. Ticked boxes, and values that follow from the position, always come in one order."""
    follows = (np.diff(applicant) == 0) & (np.diff(position) > 0) & (np.diff(item) != 0)
    pairs = Counter(zip(item[:-1][follows].tolist(), item[1:][follows].tolist(), strict=True))
    common = [pair for pair, times in pairs.items() if times + pairs[pair[::-1]] > 3]
    if sum(map(pairs.__getitem__, common)) > pairs.total() / 3:
        return not any(pair[::-1] in pairs for pair in pairs)
    # Too few pairs recur to tell, but each object may keep to one position, as the parts of a code or a name do.
    objects, placings = len(set(item.tolist())), len(set(zip(item.tolist(), position.tolist(), strict=True)))
    return len(item) - objects > 20 and placings - objects < 0.02 * (len(item) - objects)

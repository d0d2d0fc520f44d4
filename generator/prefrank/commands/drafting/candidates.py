"""Lists the ways in which a sheet might be read. Nothing is judged here: measure.py does that."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from prefrank.arrays import Ints
from prefrank.commands.drafting.guesses import Answers, Doubt, Guess, Guesses, one_or_all, yes_or_no
from prefrank.commands.drafting.samples import Sample, SampleColumn, distinct_rows, hints_at, pooled_rows, some_rows
from prefrank.config.schema import LAYOUT_KEYS, Applications
from prefrank.config.values import CHOICE_NUMBER
from prefrank.errors import listing
from prefrank.reading import limits
from prefrank.reading.files.sheet import LABEL_SUFFIX
from prefrank.reading.layouts import LAYOUTS
from prefrank.reading.layouts.column_per_object import parse_rank
from prefrank.spelling import bare_words, code_key, kept_part, parse_number, parse_position, shared_end, shared_start

Group = tuple[SampleColumn, ...]

_NO_CHOICE = re.compile(r"[-.–?]+|-\d+|n/a|nan|null|none|blank|skipped|(under|over)[ _]?vote|no (choice|answer)")
_SEPARATORS = (";", "|", ">", "\n", ",", " ", "-", "/")
_MOST_ROUNDS = 10
_HINTED = 1.15


@dataclass(eq=False)
class Reading:
    sample: Sample
    guesses: Guesses
    used: list[SampleColumn]
    """The columns that make the lists."""
    prior: float
    """How likely it is before its rows are seen: less for an unusual layout, and more if the headers hint at it."""
    chosen: list[SampleColumn] = field(default_factory=list)
    """With a row for each choice: the column with what was chosen, and then the others that change along a list."""
    within: list[SampleColumn] = field(default_factory=list)
    """An ID means something only within each value of these columns."""
    fit: float = 0
    codes: set[str] = field(default_factory=set)
    """The keys of what was chosen."""

    @property
    def layout(self) -> str:
        return next(key for key in LAYOUT_KEYS if key in self.guesses)

    @property
    def answers(self) -> Answers:
        """What `--set` must say to get this reading."""
        keys = [self.layout, "list_separator", "tiers", *(["applicant"] if self.chosen else [])]
        answers = {key: self.guesses[key].value for key in keys if key in self.guesses}
        return answers | ({"choice": self.chosen[0].name} if self.chosen else {})


def candidates(sample: Sample, years: SampleColumn | None, answers: Answers) -> Iterator[Reading]:
    """`years` has the year of each row, if they differ. Only readings that agree with the answers are listed."""
    taken = [sample.column(answers.get(key)) for key in ("applicant", "count", "year")]
    columns = [c for c in sample.columns if c not in taken and not (years and c.name == years.name)]
    implied = {"choice": "position", "tiers": "ratings", "list_separator": "whole_list"}
    layout = next((implied.get(key, key) for key in (*LAYOUT_KEYS, *implied) if answers.get(key)), None)
    if layout in (None, "position"):
        yield from _rows_of_choices(sample, [*columns, *filter(None, taken[:1])], [years] if years else [], answers)
    columns = [c for c in columns if not (c.sheet.has_labels and c.name.endswith(LABEL_SUFFIX))]
    if layout in (None, "whole_list"):
        for column in [c for c in [sample.column(answers.get("whole_list"))] if c] or columns:
            yield from _lists_in_cells(sample, column, answers)
    if layout in ("choices", "ranks", "ratings") and layout in answers:
        named = {key: answers[key] for key in (layout, "applicant", "count", "year") if answers.get(key)}
        indexes = LAYOUTS[layout](sample.sheet, Applications.model_validate(named)).indexes()
        group = tuple(filter(None, (sample.column(sample.sheet.header[index]) for index in indexes)))
        if group:
            yield _choices(sample, group, None) if layout == "choices" else _objects(sample, group, layout)
    elif layout in (None, "ratings"):
        families = numbered_families(columns)
        if layout is None:
            yield from _columns_of_choices(sample, columns, families)
        yield from _columns_of_objects(sample, columns, families)


def numbered_families(columns: Sequence[SampleColumn]) -> dict[Group, str | None]:
    """Finds the columns whose names differ only in numbers. If only one number differs, they have a pattern."""
    alike: dict[str, list[SampleColumn]] = defaultdict(list)
    for column in columns:
        for number in re.finditer(r"\d+(st|nd|rd|th)?", column.name):
            alike[column.name[: number.start()] + CHOICE_NUMBER + column.name[number.end() :]].append(column)
    families: dict[Group, str | None] = {tuple(group): name for name, group in alike.items() if len(group) > 1}
    placed, alike = {column for group in families for column in group}, defaultdict(list)
    for column in (column for column in columns if column not in placed):
        alike[re.sub(r"\d+(st|nd|rd|th)?", "0", column.name)].append(column)
    return families | {tuple(group): None for group in alike.values() if len(group) > 1}


def _columns_of_choices(
    sample: Sample, columns: list[SampleColumn], families: dict[Group, str | None]
) -> Iterator[Reading]:
    """Choices draw on the same codes, whatever the columns are called. One at either end may be the outcome."""
    numbered: set[SampleColumn] = set()
    for group, pattern in families.items():
        filled = [column for column in group if column.share_of(_says_no_choice) < 0.7]
        # A few lists among many objects share too little to show their kinship.
        is_sparse = all(2 * column.distinct > sample.rows for column in group[:2]) and not any(map(_is_id, group))
        if hints_at("choices", group[0].name) or is_sparse or len(_kin(filled)) < 2:
            reading = _choices(sample, group, pattern)
            # What else is numbered usually describes the choices, and comes after their codes.
            reading.prior *= 0.88 if any(c.distinct > 5 and not c.holds_names for c in numbered) else 1
            numbered.update(group)
            yield reading
    for kin in _kin([column for column in columns if column.distinct > 1 and not _is_id(column)]):
        for group in dict.fromkeys([kin, kin[:-1], kin[1:]]):
            if len(group) > 1 and not numbered.issuperset(group):
                words = (set(re.findall("[a-z]{4,}", bare_words(column.name))) for column in group)
                reading = _choices(sample, group, None)
                is_weak = (len(group) < 3 and reading.prior <= 1) or numbered.intersection(group)
                reading.prior *= 1 if set.intersection(*words) else 0.6 if is_weak else 0.9
                reading.prior *= 1 if group == kin else 0.91
                yield reading


def _kin(columns: Sequence[SampleColumn]) -> list[Group]:
    """Sorts the columns into groups that hold the same kind of code. A flag is no kin of small numbers."""
    groups: list[tuple[list[SampleColumn], set[str]]] = []
    for column in columns:
        is_full = column.shares[""] < 0.1
        for members, keys in groups:
            is_like_in_size = len(column.keys) <= 3 * len(keys) and (
                not is_full or 3 * len(column.keys) >= len(members[0].keys)
            )
            if not column.keys or (is_like_in_size and column.share_in(keys) > 0.25):
                members.append(column)
                keys |= column.keys
                break
        else:
            groups.append(([column], set(column.keys)))
    return [tuple(members) for members, _ in groups]


def _is_id(column: SampleColumn) -> bool:
    rows = len(column.codes)
    return column.distinct == rows > 10 or (hints_at("applicant", column.name) and 2 * column.distinct > rows)


def _says_no_choice(text: str) -> bool:
    return bool(_NO_CHOICE.fullmatch(text.casefold()))


def _choices(sample: Sample, group: Group, pattern: str | None) -> Reading:
    meaning = "a column for each choice" + ("; {n} is its number" if pattern else ", in this order")
    guesses = {"choices": Guess(pattern or [column.name for column in group], meaning)}
    keys = set().union(*(column.keys for column in group))
    # Fractions, or no more numbers than there are columns, may as well be the objects' ranks or ratings.
    are_grades = any(c.holds_fractions for c in group) or (len(keys) <= len(group) + 1 and all(map(_is_grade, keys)))
    are_grades &= sum(not _is_grade(label) for label in group[0].labels.values() if label) < 3
    is_hinted = all(hints_at("choices", column.name) for column in group)
    is_numbered = pattern or len({parse_rank(column.name) for column in group}) > 1
    # A word such as `rank` or `project` may also head an object's column, so it counts only above codes.
    is_likely = is_hinted or all(hints_at("position", c.name) or hints_at("object", c.name) for c in group)
    prior = 0.45 if are_grades and not (is_hinted and is_numbered) else _HINTED if is_likely else 1
    return Reading(sample, guesses | _unused(group, are_choices=True), list(group), prior)


def _unused(group: Group, are_choices: bool) -> Guesses:
    """A code for "no choice" says so, or ends lists and stands again and again where the other cells differ."""
    rows = pooled_rows(group)
    lists = Counter(key for row in rows for key in set(row) - {""})
    again = Counter(key for row in rows for key, times in Counter(row).items() if key and times > 1)
    typed = {code_key(text): text for column in group for text in column.texts if text}
    found = [
        key for key in typed if _says_no_choice(key) or not (are_choices or re.search(r"\d", key) or parse_rank(key))
    ]

    def is_last(key: str) -> bool:
        if not are_choices:
            return key == "0" or all((parse_rank(o) or 0) < (parse_rank(key) or 0) > 1 for o in lists if o != key)
        ends = sum(set(row[row.index(key) :]) <= {key, "", *found} for row in rows if key in row)
        return ends > 0.8 * lists[key] and sum(row[0] == key for row in rows) < 0.5 * lists[key]

    found += [key for key in ("0", "na") if key in lists and key not in found and is_last(key)]
    for key, times in again.most_common(3):
        others = lists.keys() - {key, *found}
        usual = sum(again[other] for other in others) / max(1, sum(lists[other] for other in others))
        found += [key] if key not in found and times / lists[key] > 0.1 + 4 * usual and is_last(key) else []
    if not (codes := [typed.get(key, key) for key in found]):
        return {}
    doubt = yes_or_no(f"Does {' or '.join(map(repr, codes[:8]))} mean “no choice”?", "unused", one_or_all(codes))
    doubt.options.update({f"only {code!r}": {"unused": code} for code in codes[:5] if len(codes) > 1})
    is_plain = set(found) <= {"0", "-", "-1", "na", "n/a", "nan", "null"}
    return {"unused": Guess(one_or_all(codes), "such a cell is no choice", None if is_plain else doubt)}


def _columns_of_objects(
    sample: Sample, columns: list[SampleColumn], families: dict[Group, str | None]
) -> Iterator[Reading]:
    """Objects are columns on one scale: those that start or end with one question, or else all of them."""
    scaled = [c for c in columns if c.distinct <= max(102, len(columns) + 2) and not _is_id(c)]
    graded = dict.fromkeys(c for c in scaled if not c.keys or c.share_of(_is_grade) > 0.5)
    worded = [kin for kin in _kin([c for c in scaled if c not in graded and c.distinct < 12]) if len(kin) > 2]
    worded = [kin for kin in worded if not kin[0].texts[0].isdigit()]
    questions: dict[str, list[SampleColumn]] = defaultdict(list)
    for column in scaled:
        for found in (re.match(r".+?(\[| - |: |[_./](?=\D))", column.name), re.search(r"[_.( ][^_.( ]+$", column.name)):
            questions[found[0] if found else ""].append(column)
    on_scales = {*graded, *(column for kin in worded for column in kin)}
    groups = [*(tuple(group) for name, group in questions.items() if name), *families]
    groups = [group for group in groups if 2 * len(on_scales.intersection(group)) > len(group) > 1]
    plain = tuple(c for c in graded if " " in c.name or not (hints_at("count", c.name) or hints_at("year", c.name)))
    shared = {key for key, uses in Counter(key for column in plain for key in column.keys).items() if uses > 1}
    every = tuple(column for column in plain if not column.keys or column.share_in(shared) >= 0.5)
    # A few of many objects may begin or end alike by chance.
    groups = [group for group in groups if len(group) > 3 or 2 * len(group) >= len(every)]
    # A trait such as the pupil's class may stand at either end of the ranks.
    cuts = [every[a : len(every) - b] for a in range(4) for b in range(4) if a + b + 2 < len(every) < 200]
    priors = dict.fromkeys([plain, *cuts], 0.95) | dict.fromkeys([every, *worded], 0.97) | dict.fromkeys(groups, 1.0)
    for group, prior in ((group, prior) for group, prior in priors.items() if len(group) > 1):
        keys = set().union(*(column.keys for column in group))
        are_ranks = any(parse_rank(key) in (0, 1) for key in keys) and not any(c.holds_fractions for c in group)
        # Ticks may be ratings, but not those of a grid with a column for each object at each rank.
        is_scale = (len(keys) > 2 or (group == every and len(numbered_families(group)) < 2)) and len(group) > 2
        for layout in ["ranks"] * (are_ranks and len(keys) > 1) + ["ratings"] * (is_scale and prior > 0.95):
            reading = _objects(sample, group, layout)
            reading.prior *= prior
            yield reading


def _is_grade(text: str) -> bool:
    """Tells whether it may be a rank or a rating. Codes such as `Course 1` and `007` have digits too."""
    if (number := parse_number(text)) is not None:
        return not re.match(r"0\d", text) and number < 1000
    is_worded = hints_at("choices", text) or hints_at("position", text) or not text[-1].isdigit()
    return _says_no_choice(text) or (is_worded and len(text) < 40 and parse_rank(text) is not None)


def _objects(sample: Sample, group: Group, layout: str) -> Reading:
    names = [column.name for column in group]
    start = re.sub(r"[^\W_]*$", "", shared_start(names))
    end = re.sub(r"^[^\W_]*", "", shared_end([name[len(start) :] for name in names]))
    are_numbers = all(name[len(start) : len(name) - len(end)].isdigit() for name in names)
    pattern = start + ("*" if are_numbers or not start + end else "(*)") + end
    caught = [column for column in sample.columns if kept_part(pattern, column.name)]
    value = pattern if len(caught) == len(names) else names
    guesses = {layout: Guess(value, f"a column for each object, holding its {layout[:-1]}")}
    if layout == "ranks":
        prior = 1.02 if hints_at("position", start + end) else 0.97
        return Reading(sample, guesses | _unused(group, are_choices=False), list(group), prior)
    texts = list(dict.fromkeys(text for column in group for text in column.texts if text))
    missing = [text for text in texts if parse_number(text) is None]
    tiers = [text for text in missing if not _says_no_choice(text) and text != "NA"]
    if 2 * len(tiers) >= len(texts) or any(map(parse_rank, tiers)):
        tiers = sorted((t for t in texts if t in tiers or t not in missing), key=lambda text: -(parse_rank(text) or 0))
        guesses["tiers"] = Guess(tiers, "the ratings, the best first")
        missing = [text for text in missing if text not in tiers]
    if missing:
        doubt = yes_or_no(f"Does {listing(missing)} mean “not rated”?", "unused", one_or_all(missing))
        guesses["unused"] = Guess(one_or_all(missing), "such a cell means that the object was not rated", doubt)
    is_unlikely = "tiers" in guesses or (
        are_numbers and (hints_at("choices", start + end) or hints_at("position", start + end))
    )
    return Reading(sample, guesses, list(group), 0.4 if is_unlikely else 0.5)


def _lists_in_cells(sample: Sample, column: SampleColumn, answers: Answers) -> Iterator[Reading]:
    marks = [mark for mark in _SEPARATORS if column.share_of(lambda text: mark in text) > 0.3]  # noqa: B023
    # Numbers, dates and times have such marks too.
    is_figure = (
        column.share_of(lambda text: re.fullmatch(r"-?\d+,\d+|\d+([-/.])\d+\1(\d{4}|\d+[ T]\d+:).*|\d{4}-.*", text))
        > 0.9
    )
    for mark in [str(answers["list_separator"])] if answers.get("list_separator") else [] if is_figure else marks:
        guesses = {
            "whole_list": Guess(column.name, "the whole list in one cell, the best first"),
            "list_separator": Guess(mark, "what stands between the choices"),
        }
        prior = (0.95, 0.85, 0.7)[(mark in ", -/") + (mark in " -/")]
        yield Reading(sample, guesses, [column], prior * (1.05 if hints_at("position", column.name) else 1))


def _rows_of_choices(
    sample: Sample, columns: list[SampleColumn], within: list[SampleColumn], answers: Answers
) -> Iterator[Reading]:
    """An ID and a position tell most rows apart, and what was chosen changes along a list."""

    def given(key: str, others: list[SampleColumn]) -> list[SampleColumn]:
        return [column for column in [sample.column(answers.get(key))] if column] or others

    pairs = []
    positions = given("position", list(filter(_may_be_positions, columns)))
    for applicant in (
        given("applicant", [c for c in columns if 1 < c.distinct < 0.95 * sample.rows]) if positions else ()
    ):
        rows = some_rows([applicant], applicant)
        lists = distinct_rows(applicant, *within, rows=rows)
        for position in (column for column in positions if column is not applicant):
            # The position changes along a list, though a few rounds may share each.
            share = (distinct_rows(applicant, position, *within, rows=rows) - lists) / max(1, len(rows) - lists)
            prior = _HINTED ** (hints_at("applicant", applicant.name) + hints_at("position", position.name) - 1)
            if share > 0.35 or ("applicant" in answers and "position" in answers):
                pairs.append((prior * share * (1 - lists / len(rows)) ** 0.2, prior, applicant, position, rows, lists))
    for _, prior, applicant, position, rows, lists in sorted(pairs, key=lambda pair: -pair[0])[:4]:
        others = [c for c in (*columns, *sample.from_path) if c not in (applicant, position) and c.distinct > 1]
        variety = {
            c: (distinct_rows(applicant, *within, c, rows=rows) - lists) / max(1, len(rows) - lists) for c in others
        }
        varying = [
            c
            for c in others
            if variety[c] > 0.02 and not (c.distinct == position.distinct == distinct_rows(c, position, rows=rows))
        ]
        varying = varying or [column for column in others if variety[column] > 0.02]
        varying.sort(
            key=lambda c: (
                c.holds_fractions or 2 * c.distinct > sample.rows > 99,
                not hints_at("object", c.name),
                -variety[c],
            )
        )
        for chosen in given("choice", varying[:4]):
            guesses = {
                "applicant": Guess(applicant.name, "a row for each choice; this is the applicant's ID"),
                "position": Guess(position.name, "the choice's place on the list"),
            } | _rounds([applicant, position, *within], columns, chosen, rows)
            is_other = chosen.names_people or chosen.holds_fractions or hints_at("position", chosen.name)
            own = prior * (1.05 if hints_at("object", chosen.name) else 0.7 if is_other else 1)
            # Where a list is spread over the files, each file is an object, and its rows' numbers are none.
            own *= (
                0.8 if chosen not in sample.from_path and any(variety.get(c, 0) > 0.95 for c in sample.from_path) else 1
            )
            rest = [c for c in varying if c is not chosen and ("choice" not in answers or c.is_constant_for(chosen))]
            yield Reading(sample, guesses, [applicant, position], own, [chosen, *rest], within)


def _may_be_positions(column: SampleColumn) -> bool:
    if not 1 < column.distinct <= limits.CHOICES_PER_LIST + 1 or hints_at("mark", column.name):
        return False
    return column.share_of(lambda text: parse_position(text) is not None) > 0.9 and 1 in map(
        parse_position, column.texts
    )


def _rounds(slot: list[SampleColumn], others: list[SampleColumn], chosen: SampleColumn, rows: Ints) -> Guesses:
    """Two choices in one position come from different rounds, if a column tells them apart."""

    def clash(*more: SampleColumn) -> bool:
        return distinct_rows(*slot, *more, rows=rows) < distinct_rows(*slot, *more, chosen, rows=rows)

    few = (column for column in others if 1 < column.distinct <= _MOST_ROUNDS and not chosen.is_constant_for(column))
    rounds = next((column for column in few if not clash(column)), None) if clash() else None
    return keep_one_round(rounds) if rounds else {}


def keep_one_round(column: SampleColumn) -> Guesses:
    options: dict[str, Answers] = {repr(t): {"keep": {column.name: t}} for t, _ in column.shares.most_common()}
    question = f"An applicant can have a list for each {column.name!r}. Which counts?"
    largest = column.shares.most_common(1)[0][0]
    return {
        "keep": Guess(
            {column.name: largest}, "only these rows count", Doubt(question, options | {"all": {"keep": None}})
        )
    }

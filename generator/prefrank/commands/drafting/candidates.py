"""Lists the ways in which a sheet might be read. Nothing is judged here: measure.py does that."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from prefrank.arrays import Ints
from prefrank.commands.drafting.guesses import Answers, Doubt, Guess, Guesses, doubtful
from prefrank.commands.drafting.samples import Columns, Sample, SampleColumn, distinct_rows, hints_at, some_rows
from prefrank.commands.drafting.sheets import shared_ends
from prefrank.config.schema import LAYOUT_KEYS, Applications
from prefrank.config.values import CHOICE_NUMBER
from prefrank.reading import limits
from prefrank.reading.files.sheet import LABEL_SUFFIX
from prefrank.reading.layouts import LAYOUTS
from prefrank.reading.layouts.column_per_object import parse_rank
from prefrank.spelling import bare_words, kept_part, parse_number, parse_position

Group = tuple[SampleColumn, ...]
Families = dict[Group, str | None]

_NO_CHOICE = re.compile(r"[-.–?]+|-\d+|n/a|nan|null|none|blank|skipped|(under|over)[ _]?vote|no (choice|answer)")
_PLAINLY_NOTHING = {"0", "-", "-1", "na", "n/a", "nan", "null"}
# The likelier a mark is to stand within a name, the less likely it parts a list.
_SEPARATORS = dict.fromkeys(";|>\n", 0.95) | {",": 0.85} | dict.fromkeys(" -/", 0.7)
_FIGURE = re.compile(r"-?\d+,\d+|\d+([-/.])\d+\1(\d{4}|\d+[ T]\d+:).*|\d{4}-.*")
_MOST_ROUNDS = 10
_HINTED = 1.15


@dataclass(eq=False)
class Reading:
    sample: Sample
    guesses: Guesses
    used: Columns
    """The columns that make the lists."""
    prior: float
    """How likely it is before its rows are seen: less for an unusual layout, and more if the headers hint at it."""
    chosen: Columns = field(default_factory=list)
    """With a row for each choice: the column with what was chosen, and then the others that change along a list."""
    within: Columns = field(default_factory=list)
    """An ID means something only within each value of these columns."""
    fit: float = 0
    codes: set[str] = field(default_factory=set)
    """The keys of what was chosen."""

    @property
    def layout(self) -> str:
        return next(key for key in LAYOUT_KEYS if key in self.guesses)

    @property
    def objects(self) -> Columns:
        """The columns that say what was chosen."""
        return self.chosen[:1] or self.used

    def overlaps(self, other: "Reading") -> bool:
        """Tells whether the other is the same layout, with a column more or less."""
        return not self.chosen and self.layout == other.layout and not set(self.used).isdisjoint(other.used)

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
        for column in sample.given(answers.get("whole_list")) or columns:
            yield from _lists_in_cells(sample, column, answers.get("list_separator"))
    if layout in ("choices", "ranks", "ratings") and layout in answers:
        named = {key: answers[key] for key in (layout, "applicant", "count", "year") if answers.get(key)}
        indexes = LAYOUTS[layout](sample.sheet, Applications.model_validate(named)).indexes()
        group = tuple(filter(None, (sample.column(sample.sheet.header[index]) for index in indexes)))
        if group:
            yield _choices(sample, group, None) if layout == "choices" else _objects(sample, group, layout)
    elif layout in (None, "ratings"):
        columns = [column for column in columns if column.may_be_objects]
        families = numbered_families(columns)
        if layout is None:
            yield from _columns_of_choices(sample, columns, families)
        yield from _columns_of_objects(sample, columns, families)


def numbered_families(columns: Columns) -> Families:
    """Finds the columns whose names differ only in numbers. If only one number differs, they have a pattern."""
    alike: dict[str, Columns] = defaultdict(list)
    for column in columns:
        for number in re.finditer(r"\d+(st|nd|rd|th)?", column.name):
            alike[column.name[: number.start()] + CHOICE_NUMBER + column.name[number.end() :]].append(column)
    families: Families = {tuple(group): name for name, group in alike.items() if len(group) > 1}
    placed, alike = {column for group in families for column in group}, defaultdict(list)
    for column in (column for column in columns if column not in placed):
        alike[re.sub(r"\d+(st|nd|rd|th)?", "0", column.name)].append(column)
    return families | {tuple(group): None for group in alike.values() if len(group) > 1}


def _columns_of_choices(sample: Sample, columns: Columns, families: Families) -> Iterator[Reading]:
    """Choices draw on the same codes, whatever the columns are called. One at either end may be the outcome."""
    numbered: set[SampleColumn] = set()
    for group, pattern in families.items():
        filled = [column for column in group if column.share_of(_says_no_choice) < 0.7]
        # A few lists among many objects share too little to show their kinship.
        is_sparse = all(2 * column.distinct > sample.rows for column in group[:2]) and not any(map(_is_id, group))
        if group[0].hints_at("choices") or is_sparse or len(_kin(filled)) < 2:
            # What else is numbered usually describes the choices, and comes after their codes.
            is_late = any(column.distinct > 5 and not column.holds_names for column in numbered)
            yield _choices(sample, group, pattern, 0.88 if is_late else 1)
            numbered.update(group)
    for kin in _kin([column for column in columns if column.distinct > 1 and not _is_id(column)]):
        for group in dict.fromkeys([kin, kin[:-1], kin[1:]]):
            if len(group) > 1 and not numbered.issuperset(group):
                words = set.intersection(*(set(re.findall("[a-z]{4,}", bare_words(c.name))) for c in group))
                is_weak = (len(group) < 3 and not _name_choices(group)) or numbered.intersection(group)
                prior = 1 if words else 0.6 if is_weak else 0.9
                yield _choices(sample, group, None, prior if group == kin else 0.91 * prior)


def _kin(columns: Columns) -> list[Group]:
    """Sorts the columns into groups that hold the same kind of code. A flag is no kin of small numbers."""
    groups: list[tuple[Columns, set[str]]] = []
    for column in columns:
        for members, keys in groups:
            is_too_plain = column.shares[""] < 0.1 and 3 * len(column.keys) < len(members[0].keys)
            is_alike = not is_too_plain and len(column.keys) <= 3 * len(keys) and column.share_in(keys) > 0.25
            if is_alike or not column.keys:
                members.append(column)
                keys |= column.keys
                break
        else:
            groups.append(([column], set(column.keys)))
    return [tuple(members) for members, _ in groups]


def _is_id(column: SampleColumn) -> bool:
    rows = len(column.codes)
    return column.distinct == rows > 10 or (column.hints_at("applicant") and 2 * column.distinct > rows)


def _says_no_choice(text: str) -> bool:
    return bool(_NO_CHOICE.fullmatch(text.casefold()))


def _name_choices(group: Group) -> bool:
    return all(column.hints_at("choices", "position", "object") for column in group)


def _choices(sample: Sample, group: Group, pattern: str | None, prior: float = 1) -> Reading:
    meaning = "a column for each choice" + ("; {n} is its number" if pattern else ", in this order")
    guesses = {"choices": Guess(pattern or [column.name for column in group], meaning)}
    keys = set().union(*(column.keys for column in group))
    # Fractions, or no more numbers than there are columns, may as well be the objects' ranks or ratings.
    are_grades = any(c.holds_fractions for c in group) or (len(keys) <= len(group) + 1 and all(map(_is_grade, keys)))
    are_grades &= sum(not _is_grade(label) for label in group[0].labels.values() if label) < 3
    # A word such as `rank` or `project` may also head an object's column, so it counts only above codes.
    is_numbered = pattern or len({parse_rank(column.name) for column in group}) > 1
    are_grades &= not (is_numbered and all(column.hints_at("choices") for column in group))
    prior *= 0.45 if are_grades else _HINTED if _name_choices(group) else 1
    return Reading(sample, guesses | unused(list(filter(_says_no_choice, _texts(group)))), list(group), prior)


def _texts(group: Group) -> list[str]:
    return list(dict.fromkeys(text for column in group for text in column.texts if text))


def unused(codes: list[str]) -> Guesses:
    """Takes these codes for "no choice", and asks unless they plainly are."""
    is_plain = set(map(str.casefold, codes)) <= _PLAINLY_NOTHING
    question = None if is_plain else f"Does {' or '.join(map(repr, codes[:8]))} mean “no choice”?"
    guesses = doubtful("unused", codes, "such a cell is no choice", question)
    if len(codes) > 1 and (doubt := guesses["unused"].doubt):
        doubt.options.update({f"only {code!r}": {"unused": code} for code in codes[:5]})
    return guesses if codes else {}


def _columns_of_objects(sample: Sample, columns: Columns, families: Families) -> Iterator[Reading]:
    """Objects are columns on one scale: those that start or end with one question, or else all of them."""
    scaled = [c for c in columns if c.distinct <= max(102, len(columns) + 2) and not _is_id(c)]
    graded = dict.fromkeys(c for c in scaled if not c.keys or c.share_of(_is_grade) > 0.5)
    worded = [kin for kin in _kin([c for c in scaled if c not in graded and c.distinct < 12]) if len(kin) > 2]
    worded = [kin for kin in worded if not kin[0].texts[0].isdigit()]
    questions: dict[str, Columns] = defaultdict(list)
    for column in scaled:
        for found in (re.match(r".+?(\[| - |: |[_./](?=\D))", column.name), re.search(r"[_.( ][^_.( ]+$", column.name)):
            questions[found[0] if found else ""].append(column)
    on_scales = {*graded, *(column for kin in worded for column in kin)}
    groups = [*(tuple(group) for name, group in questions.items() if name), *families]
    groups = [group for group in groups if 2 * len(on_scales.intersection(group)) > len(group) > 1]
    plain = tuple(c for c in graded if " " in c.name or not c.hints_at("count", "year"))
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
        is_scale = (len(keys) > 2 or (group == every and len(numbered_families(list(group))) < 2)) and len(group) > 2
        for layout in ["ranks"] * (are_ranks and len(keys) > 1) + ["ratings"] * (is_scale and prior > 0.95):
            yield _objects(sample, group, layout, prior)


def _is_grade(text: str) -> bool:
    """Tells whether it may be a rank or a rating. Codes such as `Course 1` and `007` have digits too."""
    if (number := parse_number(text)) is not None:
        return not re.match(r"0\d", text) and number < 1000
    is_worded = hints_at("choices", text) or hints_at("position", text) or not text[-1].isdigit()
    return _says_no_choice(text) or (is_worded and len(text) < 40 and parse_rank(text) is not None)


def _objects(sample: Sample, group: Group, layout: str, prior: float = 1) -> Reading:
    names, texts = [column.name for column in group], _texts(group)
    start, end = shared_ends(names)
    are_numbers = all(name[len(start) : len(name) - len(end)].isdigit() for name in names)
    pattern = start + ("*" if are_numbers or not start + end else "(*)") + end
    value = pattern if sum(bool(kept_part(pattern, c.name)) for c in sample.columns) == len(names) else names
    guesses = {layout: Guess(value, f"a column for each object, holding its {layout[:-1]}")}
    if layout == "ranks":
        nothing = [text for text in texts if _says_no_choice(text) or not (re.search(r"\d", text) or parse_rank(text))]
        # Each rank stands about as often as the first, but a filler at an end of the scale does not.
        last = max(texts, key=lambda text: parse_rank(text) or 0, default="1")
        zeros, firsts, lasts = (sum(column.shares[text] for column in group) for text in ("0", "1", last))
        nothing += ["0"] if zeros > 1.01 or (zeros and abs(zeros - firsts) > 0.05) else []
        nothing += [last] if lasts > 1.2 * max(1, firsts) else []
        prior *= 1.02 if hints_at("position", start + end) else 0.97
        return Reading(sample, guesses | unused(list(dict.fromkeys(nothing))), list(group), prior)
    nothing = [text for text in texts if parse_number(text) is None]
    words = [text for text in nothing if not _says_no_choice(text) and text != "NA"]
    if 2 * len(words) >= len(texts) or any(map(parse_rank, words)):
        nothing = [text for text in nothing if text not in words]
        tiers = sorted((text for text in texts if text not in nothing), key=lambda text: -(parse_rank(text) or 0))
        guesses["tiers"] = Guess(tiers, "the ratings, the best first")
    is_unlikely = "tiers" in guesses or (are_numbers and any(hints_at(r, start + end) for r in ("choices", "position")))
    return Reading(sample, guesses | unused(nothing), list(group), prior * (0.4 if is_unlikely else 0.5))


def _lists_in_cells(sample: Sample, column: SampleColumn, separator: object) -> Iterator[Reading]:
    """Numbers, dates and times have such marks too, and are no lists."""
    marks = [mark for mark in _SEPARATORS if column.share_of(re.compile(re.escape(mark)).search) > 0.3]
    for mark in [str(separator)] if separator else marks if column.share_of(_FIGURE.fullmatch) <= 0.9 else []:
        guesses = {"whole_list": Guess(column.name, "the whole list in one cell, the best first")}
        guesses["list_separator"] = Guess(mark, "what stands between the choices")
        yield Reading(sample, guesses, [column], _SEPARATORS.get(mark, 1) * (1 + 0.05 * column.hints_at("position")))


def _rows_of_choices(sample: Sample, columns: Columns, within: Columns, answers: Answers) -> Iterator[Reading]:
    """An ID and a position tell most rows apart, and what was chosen changes along a list."""
    pairs = []
    positions = sample.given(answers.get("position")) or list(filter(_may_be_positions, columns))
    applicants = sample.given(answers.get("applicant")) or [c for c in columns if 1 < c.distinct < 0.95 * sample.rows]
    for applicant in applicants if positions else ():
        rows = some_rows([applicant], applicant)
        lists = distinct_rows(applicant, *within, rows=rows)
        for position in (column for column in positions if column is not applicant):
            prior = _HINTED ** (applicant.hints_at("applicant") + position.hints_at("position") - 1)
            # The position changes along a list, though a few rounds may share each. A flag changes only once.
            share = _variety(position, [applicant, *within], rows)
            if share > (0.95 if position.keys == {"0", "1"} else 0.35) or answers.keys() >= {"applicant", "position"}:
                pairs.append((prior * share * (1 - lists / len(rows)) ** 0.2, prior, applicant, position, rows))
    for _, prior, applicant, position, rows in sorted(pairs, key=lambda pair: -pair[0])[:4]:
        others = [c for c in (*columns, *sample.from_path) if c not in (applicant, position) and c.may_be_objects]
        variety = {c: share for c in others if (share := _variety(c, [applicant, *within], rows)) > 0.02}
        figures = [c for c in variety if c.holds_fractions or 2 * c.distinct > sample.rows > 99]
        varying = sorted(variety, key=lambda c: (c in figures, not c.hints_at("object"), -variety[c]))
        # Where a list is spread over the files, each file is an object, and its rows' numbers are none.
        is_spread = any(variety.get(column, 0) > 0.95 for column in sample.from_path)
        for chosen in sample.given(answers.get("choice")) or varying[:4]:
            guesses = {"applicant": Guess(applicant.name, "a row for each choice; this is the applicant's ID")}
            guesses["position"] = Guess(position.name, "the choice's place on the list")
            guesses |= one_round(columns, [applicant, position, *within], [chosen], rows)
            is_other = chosen.names_people or chosen.holds_fractions or chosen.hints_at("position")
            own = 1.05 if chosen.hints_at("object") else 0.7 if is_other else 1
            own *= 0.8 if is_spread and chosen not in sample.from_path else 1
            rest = [c for c in varying if c is not chosen and ("choice" not in answers or c.is_constant_for(chosen))]
            yield Reading(sample, guesses, [applicant, position], prior * own, [chosen, *rest], within)


def _variety(column: SampleColumn, owner: Columns, rows: Ints) -> float:
    """Returns 0 if the column never changes along a list, and 1 if it does with every row."""
    lists = distinct_rows(*owner, rows=rows)
    return (distinct_rows(*owner, column, rows=rows) - lists) / max(1, len(rows) - lists)


def _may_be_positions(column: SampleColumn) -> bool:
    if not 1 < column.distinct <= limits.CHOICES_PER_LIST + 1 or column.hints_at("mark"):
        return False
    return 1 in map(parse_position, column.texts) and column.share_of(lambda t: parse_position(t) is not None) > 0.9


def one_round(columns: Columns, slot: Columns, content: Columns, rows: Ints) -> Guesses:
    """Rows that share a slot but differ in their content come from different rounds, if a column tells them apart."""

    def clash(*more: SampleColumn) -> bool:
        return distinct_rows(*slot, *more, rows=rows) < distinct_rows(*slot, *more, *content, rows=rows)

    for column in (c for c in columns if 1 < c.distinct <= _MOST_ROUNDS and not clash(c)) if clash() else ():
        if not content[0].is_constant_for(column):
            options: dict[str, Answers] = {repr(t): {"keep": {column.name: t}} for t, _ in column.shares.most_common()}
            question = f"An applicant can have a list for each {column.name!r}. Which counts?"
            doubt = Doubt(question, options | {"all": {"keep": None}})
            return {"keep": Guess(next(iter(options.values()))["keep"], "only these rows count", doubt)}
    return {}

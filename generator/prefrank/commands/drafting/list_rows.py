"""Readings with a row for each applicant: a column for each choice, a column for each object, or one cell."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from statistics import fmean

from prefrank.commands.drafting.guesses import Guess, Reading
from prefrank.commands.drafting.links import prefix_of, without_prefix
from prefrank.commands.drafting.samples import SampleColumn, hints_at, pooled_rows
from prefrank.config.values import CHOICE_NUMBER
from prefrank.errors import listing
from prefrank.reading.files.sheet import LABEL_SUFFIX
from prefrank.reading.layouts.column_per_object import ORDINALS, parse_rank
from prefrank.reading.layouts.list_in_one_cell import split_list
from prefrank.spelling import code_key, kept_part, parse_number, shared_end, shared_start

_USUAL_UNUSED = ("0", "-1", "-", "na", "n/a", "nan", "null", "none", "-99")
_NUMBERED = re.compile(rf"(.*?)(?:\d{{1,4}}(?:st|nd|rd|th)?|{'|'.join(ORDINALS)})(\D*)", re.IGNORECASE)
_LETTERED = re.compile(r"(.*[\W_])(?:[IVX]{1,4}|[A-J])(\W*)")
_MOST_RATINGS = 101

Known = Sequence[set[str]]
"""These are the keys in each column of the sheets that may be lookups."""


def readings(columns: Sequence[SampleColumn], known: Known) -> Iterator[Reading]:
    columns = [c for c in columns if not (c.sheet.has_labels and c.name.endswith(LABEL_SUFFIX))]
    families = _families(columns)
    numbered = [found for pattern in families if (found := _column_per_choice(pattern, families, known))]
    for reading in numbered:
        patterns = [other.guesses["choices"].value for other in numbered if other is not reading]
        if patterns:
            guess = reading.guesses["choices"]
            doubt = f"these numbered columns are left out: {listing(patterns, 4)}"
            reading.guesses["choices"] = Guess(guess.value, guess.meaning, doubt)
    yield from numbered
    yield from filter(None, map(_column_per_object, _groups_of_objects(columns, families)))
    yield from filter(
        None, (_list_in_one_cell(column, mark) for column in columns for mark in (";", "|", ">", "\n", ",", " "))
    )


def _families(columns: Sequence[SampleColumn]) -> dict[str, list[SampleColumn]]:
    families: dict[str, list[SampleColumn]] = defaultdict(list)
    for column in columns:
        # Letters also name objects, as in `Project A`, whose columns then hold ranks.
        lettered = _LETTERED.fullmatch(column.name) if column.holds_names else None
        if found := lettered or _NUMBERED.fullmatch(column.name):
            families[found[1] + CHOICE_NUMBER + found[2]].append(column)
    return {pattern: members for pattern, members in families.items() if len(members) > 1}


def _column_per_choice(pattern: str, families: dict[str, list[SampleColumn]], known: Known) -> Reading | None:
    """Choices draw on the same codes, seldom repeat within a row, and leave the blanks for its end."""
    columns = families[pattern]
    rows = pooled_rows(columns)
    filler, is_sure = _filler(rows, known)
    blanks = {"", filler if is_sure else ""}
    lists = [[key for key in row if key not in blanks] for row in rows]
    long = [choices for choices in lists if len(choices) > 1]
    if not long:
        return None
    first, later = {choices[0] for choices in long}, Counter(key for choices in long for key in choices[1:])
    shared = sum(uses for key, uses in later.items() if key in first) / later.total()
    # A few lists need not share their first and later codes; unlike marks or IDs, those still recur.
    if (
        shared < 0.2
        and (len(later) > later.total() / 2 or len(first) > len(long) / 2)
        and not hints_at("choices", pattern)
    ):
        return None
    variety = fmean((len(set(choices)) - 1) / (len(choices) - 1) for choices in long)
    in_order = fmean(row[: len(choices)] == choices for row, choices in zip(rows, lists, strict=True))
    codes = set().union(*(column.keys for column in columns)) - blanks
    offered = (some for keys in known for some in (keys, without_prefix(keys, prefix_of(keys))))
    is_looked_up = any(len(codes & keys) > 0.9 * len(codes) for keys in offered)
    filled = fmean(map(bool, lists))
    fit = (
        variety * (0.7 + 0.25 * in_order) * (0.5 + filled / 2) + 0.1 * is_looked_up + 0.1 * hints_at("choices", pattern)
    )
    in_words = not columns[0].sheet.has(pattern)
    meaning = "a column for each choice" + (", in this order" if in_words else "; {n} is its number")
    guesses = {"choices": Guess([column.name for column in columns] if in_words else pattern, meaning)}
    if filler:
        typed = next(text for column in columns for text in column.texts if code_key(text) == filler)
        doubt = "it fills the last choices but seldom the first" + (
            "" if is_sure else "; if it is no object, remove the #"
        )
        guesses["unused"] = Guess(
            typed, "the code for an unused choice", None if is_sure and filler in _USUAL_UNUSED else doubt, is_sure
        )
    if financing := next((other for other in families if hints_at("financing", other)), None):
        guesses["financing"] = Guess(financing, "the form of financing, for the adjusted weightings")
    names = (other for other, own in families.items() if other != pattern and _go_with(own, columns))
    return Reading(fit, guesses, list(columns), codes=codes, names=None if in_words else next(names, None))


def _go_with(names: Sequence[SampleColumn], codes: Sequence[SampleColumn]) -> bool:
    """Each choice may have a column with its name, beside that with its code."""
    is_named = hints_at("name", names[0].name) and names[0].holds_names and not codes[0].holds_names
    return is_named and len(names) == len(codes) and all(map(SampleColumn.is_constant_for, names, codes))


def _filler(rows: list[list[str]], known: Known) -> tuple[str, bool]:
    """Returns the code that may mark an unused choice, and whether that is sure enough to drop it.

    The least liked object also gathers at the ends of lists. But it stands once on each, and a lookup knows it.
    """
    first, last = Counter(row[0] for row in rows), Counter(row[-1] for row in rows)
    key, uses = last.most_common(1)[0]
    if not key or uses < 0.2 * len(rows) or uses <= 10 * first[key] or any(row[-1] != key in row for row in rows):
        key = next((usual for usual in _USUAL_UNUSED if last[usual] > 2 * first[usual]), "")
    repeats = any(row.count(key) > 1 for row in rows)
    is_known = any(key in keys and len(keys & set(first)) > len(first) / 2 for keys in known)
    return key, bool(key) and (
        repeats if is_known and key in _USUAL_UNUSED else not is_known and (repeats or key in _USUAL_UNUSED)
    )


def _groups_of_objects(
    columns: Sequence[SampleColumn], families: dict[str, list[SampleColumn]]
) -> Iterator[list[SampleColumn]]:
    """Yields sets of columns that hold numbers on one scale: those with one question in their names, or all."""
    scaled = [
        column
        for column in columns
        if column.distinct <= max(_MOST_RATINGS, len(columns) + 2)
        and (not column.keys or column.share_of(lambda t: _value(t) is not None or code_key(t) in _USUAL_UNUSED) > 0.8)
    ]
    questions: dict[str, list[SampleColumn]] = defaultdict(list)
    for column in scaled:
        if found := re.match(r".+?(\[| - |: |_(?=\D))", column.name):
            questions[found[0]].append(column)
    numbered = (family for pattern, family in families.items() if pattern != CHOICE_NUMBER)
    groups = [*questions.values(), *(family for family in numbered if 2 * len(set(family) & set(scaled)) > len(family))]
    yield from (group for group in groups if len(group) > 1)
    unnamed = [c for c in scaled if not any(hints_at(role, c.name) for role in ("applicant", "count", "position"))]
    uses = Counter(key for column in unnamed for key in column.keys)
    on_one_scale = [
        c for c in unnamed if sum(uses[key] > 1 for key in c.keys) >= len(c.keys) / 2 and c.distinct < len(c.codes)
    ]
    if len(on_one_scale) > 1 and all(len(group) < len(on_one_scale) / 2 for group in groups):
        yield _without_strangers(on_one_scale)


def _without_strangers(columns: list[SampleColumn]) -> list[SampleColumn]:
    """A trait such as the pupil's class may stand beside the ranks. Only without it do they count up from 1."""
    rows = [[_value(key) for key in row] for row in pooled_rows(columns)[:300]]

    def counting(kept: slice) -> float:
        lists = [sorted(filter(None, row[kept])) for row in rows]
        return fmean([ranks == list(range(1, len(ranks) + 1)) for ranks in lists if len(ranks) > 1] or [0])

    ends = sorted(product(range(4), repeat=2), key=sum) if counting(slice(None)) < 0.5 else []
    cuts = (slice(first, len(columns) - last) for first, last in ends if len(columns) - first - last > 2)
    return columns[next((kept for kept in cuts if counting(kept) > 0.95), slice(None))]


def _value(text: str) -> float | None:
    """Reads a rank or a rating. Codes such as `Course 1` and `007` have digits too, but are neither."""
    if re.match(r"0\d", text):
        return None
    if (number := parse_number(text)) is not None:
        return number
    is_worded = hints_at("position", text) or re.match(r"\d+(st|nd|rd|th|[.ºª°])", text) or code_key(text) in ORDINALS
    return parse_rank(text) if is_worded else None


def _column_per_object(columns: list[SampleColumn]) -> Reading | None:
    """Ranks count up from 1 in each row. Numbers that do not are taken for ratings."""
    rows = pooled_rows(columns)
    values = {key: value for key in {key for row in rows for key in row} if (value := _value(key)) is not None}
    unused = [key for key in _USUAL_UNUSED if any(key in column.keys for column in columns)]
    keys = {*values, *unused}
    lists = [sorted(values[key] for key in row if key in values and key not in unused) for row in rows]
    if not (lists := [ranks for ranks in lists if ranks]) or all(len(ranks) < 2 for ranks in lists):
        return None
    counting = fmean(ranks == list(range(1, len(ranks) + 1)) for ranks in lists)
    downwards = [
        sorted(values[key] for key in cells if key in values and key not in unused) for cells in zip(*rows, strict=True)
    ]
    if counting < 0.5 and all(ranks == list(range(1, len(ranks) + 1)) for ranks in downwards):
        return None  # The ranks count up in each column, so the columns are applicants, who must not be published.
    with_ties = fmean(
        ranks[0] == 1 and all(r <= place and r % 1 == 0 for place, r in enumerate(ranks, 1)) for ranks in lists
    )
    in_words = any(parse_number(key) is None for key in keys if key not in unused)
    codes = {code_key(kept_part(p, column.name) or column.name) for p in _patterns(columns)[:1] for column in columns}
    if (with_ties > 0.8 or in_words) and len(keys) > len(unused) + 1:
        doubt = (
            None
            if in_words
            else "each column is taken for an object, and 1 for the best; if they are choices, use `choices`"
        )
        guesses = {"ranks": Guess(_one_or_all(_patterns(columns)), "a column for each object, holding its rank", doubt)}
        if unused:
            guesses["unused"] = Guess(_one_or_all(sorted(unused)), "such a cell means that the object was not listed")
        if any(len(set(ranks)) < len(ranks) for ranks in lists):
            guesses["ties"] = Guess(True, "equal ranks are ties", "some applicants gave two objects the same rank")
        return Reading(0.8 + 0.2 * counting + 0.2 * in_words, guesses, list(columns), codes=codes)
    if in_words or len(keys) > _MOST_RATINGS or len(keys) < 2:
        return None
    doubt = "higher is taken to be better, and equal ratings tie; if 1 is the best, write `ranks` and ties = true"
    guesses = {"ratings": Guess(_one_or_all(_patterns(columns)), "a column for each object, holding its rating", doubt)}
    if missing := [key for key in unused if key != "0"]:
        guesses["unused"] = Guess(_one_or_all(sorted(missing)), "such a cell means that the object was not rated")
    repeating = fmean(len(set(ranks)) < len(ranks) for ranks in lists)
    # Choices hardly ever repeat within a row, so ratings that often do are the likelier reading.
    return Reading(0.5 + 0.45 * min(1, 4 * repeating), guesses, list(columns), codes=codes)


def _patterns(columns: Sequence[SampleColumn]) -> list[str]:
    """Returns one pattern for these headers if it catches no other, and else their names."""
    names = [column.name for column in columns]
    start = re.sub(r"[^\W_]*$", "", shared_start(names))
    end = re.sub(r"^[^\W_]*", "", shared_end([name[len(start) :] for name in names]))
    are_numbers = all(name[len(start) : len(name) - len(end)].isdigit() for name in names)
    pattern = start + ("*" if are_numbers or not start else "(*)") + end
    caught = [name for name in columns[0].sheet.header if kept_part(pattern, name)]
    return [pattern] if len(caught) == len(names) else names


def _one_or_all(values: list[str]) -> str | list[str]:
    return values[0] if len(values) == 1 else values


def _list_in_one_cell(column: SampleColumn, separator: str) -> Reading | None:
    """The parts of a list recur between the rows, and in different orders. Ticked boxes come in one order."""
    if column.share_of(lambda text: separator in text) < 0.3:
        return None
    lists = [split_list(text, separator) for text in column.texts[:2_000] if text]
    if separator == " " and not all(c.isalnum() and not c.isalpha() for choices in lists for c in choices):
        return None  # Spaces part words and dates too, so only codes with digits count.
    pairs = {pair for choices in lists for pair in combinations(choices[:10], 2) if pair[0] != pair[1]}
    if not any((second, first) in pairs for first, second in pairs) or all(
        len(p) < 3 and "".join(p).isdigit() for p in lists
    ):
        return None
    variety = fmean(len(set(choices)) / len(choices) for choices in lists if choices)
    guesses = {
        "whole_list": Guess(column.name, "the whole list in one cell, the best first"),
        "list_separator": Guess(separator, "what stands between the choices"),
    }
    codes = {code_key(choice) for choices in lists for choice in choices}
    return Reading(variety * (0.9 if separator in ", " else 0.98), guesses, [column], codes=codes)

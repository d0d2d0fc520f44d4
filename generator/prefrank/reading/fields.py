"""Finds the objects of each field."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from prefrank.arrays import Ints
from prefrank.config.code_changes import Renames
from prefrank.config.schema import FieldRule
from prefrank.entries import Entry
from prefrank.reading.lookups import VALUE_JOINER
from prefrank.reading.offers import Offers
from prefrank.reading.plan import Plan
from prefrank.spelling import bare_words, code_key, name_stem, tidy


def fields_of(offers: Offers, plan: Plan, level: str, entries: Sequence[Entry], of_offer: Ints) -> dict[str, Ints]:
    """An object is in every field that its rows name, and in every field of the config whose rule it fits."""
    fields: dict[str, tuple[str, set[int]]] = {}
    column = plan.levels[level].field
    for index in np.flatnonzero(of_offer >= 0).tolist() if column else ():
        for name in filter(None, map(tidy, offers.values[index][str(column)].split(VALUE_JOINER))):
            fields.setdefault(code_key(name), (name, set()))[1].add(int(of_offer[index]))
    for name, members in ruled_fields(
        plan.config.fields_of(level, plan.main_level), entries, plan.levels[level].renames
    ).items():
        fields.setdefault(code_key(name), (name, set()))[1].update(members)
    return {name: np.array(sorted(members)) for name, members in fields.values() if members}


def ruled_fields(rules: dict[str, FieldRule], entries: Sequence[Entry], renames: Renames) -> dict[str, list[int]]:
    if not rules:
        return {}
    codes = [code_key(renames.newest(entry.code)) for entry in entries]
    names = [{bare_words(entry.name), bare_words(name_stem(entry.name))} for entry in entries]

    def by_code(patterns: Sequence[str]) -> set[int]:
        """A listed code also stands for the codes that it was renamed from or to."""
        listed, fits = {code_key(renames.newest(code)) for code in patterns}, _matcher(tuple(patterns), code_key)
        return (
            {i for i, code in enumerate(codes) if code in listed or fits(code) or fits(entries[i].key)}
            if patterns
            else set()
        )

    def by_name(patterns: Sequence[str]) -> set[int]:
        """A pattern may fit the whole name, or its stem."""
        fits = _matcher(tuple(patterns), bare_words)
        return {index for index, forms in enumerate(names) if any(map(fits, forms))} if patterns else set()

    return {
        name: sorted((by_code(rule.codes) | by_name(rule.names)) - by_code(rule.exclude) - by_name(rule.exclude))
        for name, rule in rules.items()
    }


@lru_cache(maxsize=2**10)
def _matcher(patterns: tuple[str, ...], fold: Callable[[str], str]) -> Callable[[str], object]:
    """The text between the wildcards is folded as the texts are. A space beside a wildcard still parts two words."""

    def piece(text: str) -> str:
        spaced = " " * (text[:1] == " ") + fold(text) + " " * (text[-1:] == " " and bool(text.strip()))
        return {"*": ".*", "?": "."}.get(text) or re.escape(spaced)

    return re.compile("|".join("".join(map(piece, re.split(r"([*?])", p.strip()))) for p in patterns)).fullmatch

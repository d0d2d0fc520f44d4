"""Which names make one subject, for `init` to draft and for `check` to point out what a subject may lack."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import median

import numpy as np

from prefrank.publishing.casing import SMALL_WORDS
from prefrank.reading.dataset import Choices, Year
from prefrank.spelling import bare_words, name_stem

LEAST_PARENTS = 5
_SMALL = {bare_words(word) for words in SMALL_WORDS.values() for word in words.split() if len(word) < 4} - {"i", "v"}
_FEWEST_MEETINGS = 5


@dataclass(frozen=True)
class NearMiss:
    name: str
    stem: str
    choices: int
    subject: str


def stem_of(name: str) -> str:
    return bare_words(name_stem(name))


def listings(year: Year, level: str) -> np.ndarray:
    """Counts the choices of each object of a level."""
    assert isinstance(year.records, Choices)
    roster = year.rosters[level]
    by_offer = np.bincount(year.records.offer, minlength=len(roster.of_offer))
    return np.bincount(roster.of_offer + 1, by_offer, len(roster.entries) + 1)[1:].astype(np.int64)


def shared_names(years: Sequence[Year], level: str) -> dict[str, list[str]]:
    """Returns the title and the stems of a subject for each name that several parents share in the latest year.

    A longer name joins a subject if applicants treat it as one of its programmes: Nursing with Honours stands beside
    other universities' Nursing about as often as Nursing itself does, but Veterinary Medicine seldom beside Medicine.
    """
    namesakes = defaultdict(list)
    for entry in years[-1].rosters[level].entries:
        namesakes[_words(stem_of(entry.name))].append(entry)
    titles = {
        words: _best_spelling([" ".join(name_stem(entry.name).split()) for entry in entries])
        for words, entries in sorted(namesakes.items())
        if len({e.parent for e in entries if e.parent}) >= LEAST_PARENTS and any(map(str.isalpha, "".join(words)))
    }
    stems = sorted({stem_of(entry.name) for year in years for entry in year.rosters[level].entries} if titles else ())
    subjects = {title: [stem for stem in stems if _words(stem) == words] for words, title in titles.items()}
    title_of = {stem: title for title, own in subjects.items() for stem in own}
    beside = _neighbours(years, level, title_of) if titles else {}
    everyone = sum(met.total() for met in beside.values())
    for stem in (stem for stem in stems if stem not in title_of and stem in beside):
        others = beside[stem] - Counter({stem: beside[stem][stem]})
        for title, meetings in others.most_common(1):
            if (
                title in subjects
                and meetings >= _FEWEST_MEETINGS
                and _holds(_words(stem), _words(stem_of(title)), True)
            ):
                usual, by_chance = beside[title][title] / beside[title].total(), beside[title].total() / everyone
                if meetings / beside[stem].total() >= max(0.6 * usual, 1.25 * by_chance):
                    subjects[title].append(stem)
    return subjects


def near_misses(year: Year, level: str, subjects: Mapping[str, Collection[str]]) -> list[NearMiss]:
    """Finds the large objects in no subject whose names come close to one, the largest first.

    `subjects` has the stems in each. Where several are close, the one that shares most lists with it is named.
    """
    roster, sizes = year.rosters[level], listings(year, level).tolist()
    title_of = {stem: title for title, stems in subjects.items() for stem in stems}
    in_fields = {index for members in roster.fields.values() for index in members.tolist()}
    beside, usual = _neighbours([year], level, title_of), median(sizes)
    # A subject goes by its title, and by its shortest name.
    names = {t: {_words(stem_of(t)), min(map(_words, stems), key=len)} - {()} for t, stems in subjects.items()}
    misses: dict[str, NearMiss] = {}
    for index in sorted(range(len(sizes)), key=lambda index: -sizes[index]):
        name = roster.entries[index].name
        stem = stem_of(name)
        if sizes[index] >= usual and index not in in_fields and stem not in title_of and stem not in misses:
            words = _words(stem)
            if close := [t for t, own in names.items() if any(_holds(words, w) or _holds(w, words) for w in own)]:
                misses[stem] = NearMiss(name_stem(name), stem, sizes[index], max(close, key=beside[stem].__getitem__))
    return list(misses.values())


@lru_cache(maxsize=2**14)
def _words(stem: str) -> tuple[str, ...]:
    return tuple(word for word in stem.split() if word not in _SMALL)


def _holds(name: tuple[str, ...], part: tuple[str, ...], from_start: bool = False) -> bool:
    """Tells whether a name has these words in this order. `Ing.` stands for `Ingeniería`, and endings may differ."""

    def alike(first: str, second: str) -> bool:
        short, long = sorted((first, second), key=len)
        return short == long or (len(short) > 2 and long.startswith(short if len(short) < 7 else short[:-1]))

    rest = iter(name)
    if not name or not part or (from_start and not alike(name[0], part[0])):
        return False
    return all(any(own[0] == word[0] and alike(own, word) for own in rest) for word in part)


def _neighbours(years: Sequence[Year], level: str, title_of: Mapping[str, str]) -> dict[str, Counter[str]]:
    """Counts how often each stem, or its subject, stands next to each other on a list, under a different parent."""
    beside: dict[str, Counter[str]] = defaultdict(Counter)
    for year in years:
        assert isinstance(year.records, Choices)
        entries, item = year.rosters[level].entries, year.rosters[level].of_offer[year.records.offer].astype(np.int64)
        names, name = np.unique([title_of.get(s, s) for s in (stem_of(e.name) for e in entries)], return_inverse=True)
        parent = np.unique([entry.parent or entry.key for entry in entries], return_inverse=True)[1]
        first, second = item[:-1], item[1:]
        meet = (np.diff(year.records.applicant) == 0) & (first >= 0) & (second >= 0) & (parent[first] != parent[second])
        ends = name[first[meet]], name[second[meet]]
        pairs, times = np.unique(np.minimum(*ends) * len(names) + np.maximum(*ends), return_counts=True)
        for a, b, n in zip(
            names[pairs // len(names)].tolist(), names[pairs % len(names)].tolist(), times.tolist(), strict=True
        ):
            beside[a][b] += n
            beside[b][a] += n
    return beside


def _best_spelling(spellings: Sequence[str]) -> str:
    """Exports lose accents more often than they gain them, so the most accents win, and then the commonest."""
    counts = Counter(spellings)
    return max(counts, key=lambda text: (sum(not letter.isascii() for letter in text), counts[text]))

"""Guesses the settings that help readers, from the objects that the first draft has read."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from prefrank.commands.drafting.guesses import Guess, Guesses
from prefrank.config.project import Project
from prefrank.config.schema import Config
from prefrank.entries import Entry
from prefrank.publishing.casing import Casing, is_in_capitals, likely_language
from prefrank.reading.dataset import Dataset, Roster
from prefrank.results.histories import LevelYear, connect, followed_codes
from prefrank.spelling import bare_words, name_stem

FOLLOW_FILE = "follow.csv"
_LEAST_PARENTS = 5


def guess_for_readers(dataset: Dataset) -> tuple[Guesses, list[tuple[str, Guesses]]]:
    """Returns the settings for the top of the config, and a section of fields for each level that gets any."""
    rosters = dataset.years[-1].rosters
    names = [entry.name for roster in rosters.values() for entry in roster.entries if entry.name != entry.code]
    top, casing = _ordinary_case(names), Casing(likely_language(names) or "", [])
    sections = [
        (f"[levels.{level}.fields] # names that {_LEAST_PARENTS} or more of the level {roster.within} share", fields)
        for level, roster in rosters.items()
        if roster.within and not roster.fields and (fields := _fields(roster, casing))
    ]
    return top | _following(dataset), sections


def _ordinary_case(names: Sequence[str]) -> Guesses:
    """Names of one word may all be acronyms."""
    capitals = list(filter(is_in_capitals, names))
    if 2 * len(capitals) <= len(names) or not any(" " in name.strip() for name in capitals):
        return {}
    language = likely_language(names)
    doubt = "this is taken for the language of the names" if language else None
    return {"ordinary_case": Guess(language or True, "the site shows names in capitals in ordinary case", doubt)}


def _following(dataset: Dataset) -> Guesses:
    years = [
        {
            level: LevelYear(year.year, {entry.key: entry for entry in roster.entries}, roster.within)
            for level, roster in year.rosters.items()
        }
        for year in dataset.years
    ]
    histories = connect(years, Project(Config(follow_codes=True)), dataset.years[-1].main_level)
    if not any(any(followed_codes(of_level)) for of_level in histories.values()):
        return {}
    return {
        "follow_codes": Guess(True, "a history goes on where a code changed, but name and parent stayed"),
        "follow_file": Guess(
            FOLLOW_FILE, f"the doubtful cases, once `check --suggestions {FOLLOW_FILE}` has written them", active=False
        ),
    }


def _fields(roster: Roster, casing: Casing) -> Guesses:
    namesakes: dict[str, list[Entry]] = defaultdict(list)
    for entry in roster.entries:
        namesakes[bare_words(name_stem(entry.name))].append(entry)
    fields = {}
    for stem, entries in sorted(namesakes.items()):
        parents = {entry.parent for entry in entries if entry.parent}
        if len(parents) >= _LEAST_PARENTS and any(map(str.isalpha, stem)):
            title = _best_spelling([" ".join(name_stem(entry.name).split()) for entry in entries])
            fields[casing.ordinary(title)] = Guess({"names": stem}, f"shared by {len(parents)}")
    return fields


def _best_spelling(spellings: Sequence[str]) -> str:
    """Exports lose accents more often than they gain them, so the most accents win, and then the commonest."""
    counts = Counter(spellings)
    return max(counts, key=lambda text: (sum(not letter.isascii() for letter in text), counts[text]))

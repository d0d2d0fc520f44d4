"""Guesses the settings that help readers, from the objects that the first draft has read."""

from collections.abc import Sequence

from prefrank.commands.drafting.guesses import Answers, Doubt, Guess, Guesses, one_or_all
from prefrank.commands.subjects import LEAST_PARENTS, near_misses, shared_names
from prefrank.config.project import Project
from prefrank.config.schema import Config
from prefrank.publishing.casing import Casing, is_in_capitals, likely_language
from prefrank.reading.dataset import Choices, Dataset
from prefrank.results.histories import LevelYear, connect, followed_codes
from prefrank.spelling import bare_words

FOLLOW_FILE = "follow.csv"
_MOST_ASKED = 10


def guess_for_readers(dataset: Dataset, answers: Answers) -> tuple[Guesses, list[tuple[str, Guesses]]]:
    """Returns the settings for the top of the config, and a section of fields for each level that gets any."""
    rosters = dataset.years[-1].rosters
    names = [entry.name for roster in rosters.values() for entry in roster.entries if entry.name != entry.code]
    casing = Casing(likely_language(names) or "", [])
    sections = [
        (f"[levels.{level}.fields] # names that {LEAST_PARENTS} or more of the level {roster.within} share", fields)
        for level, roster in rosters.items()
        if roster.within and not roster.fields and (fields := _fields(dataset, level, casing, answers))
    ]
    return _ordinary_case(names) | _following(dataset), sections


def _fields(dataset: Dataset, level: str, casing: Casing, answers: Answers) -> Guesses:
    years = [year for year in dataset.years if level in year.rosters and isinstance(year.records, Choices)]
    subjects = {casing.ordinary(title): stems for title, stems in shared_names(years, level).items()} if years else {}
    placed = {bare_words(key[8:]): title for key, title in answers.items() if key.startswith("subject.")}
    subjects = {title: [stem for stem in stems if stem not in placed] for title, stems in subjects.items()}
    titles = {bare_words(title): title for title in subjects}
    for stem, title in (item for item in placed.items() if item[1]):
        subjects.setdefault(titles.setdefault(bare_words(str(title)), str(title)), []).append(stem)
    subjects = {title: stems for title, stems in subjects.items() if stems}
    misses = [miss for miss in near_misses(years[-1], level, subjects) if miss.stem not in placed] if subjects else []
    options: dict[str, Answers] = {
        f"{casing.ordinary(miss.name)} in {miss.subject}": {f"subject.{miss.stem}": miss.subject}
        for miss in misses[:_MOST_ASKED]
    }
    question = "These are large and in no subject, but their names come close to one. Which belong there?"
    doubts = iter([Doubt(question, {"none": {}} | options, several=True)] if options else [])
    return {t: Guess({"names": one_or_all(stems)}, "", next(doubts, None)) for t, stems in subjects.items()}


def _ordinary_case(names: Sequence[str]) -> Guesses:
    """Names of one word may all be acronyms."""
    capitals = list(filter(is_in_capitals, names))
    if 2 * len(capitals) <= len(names) or not any(" " in name.strip() for name in capitals):
        return {}
    meaning = "the site shows names in capitals in ordinary case, by the rules of their language"
    return {"ordinary_case": Guess(likely_language(names) or True, meaning)}


def _following(dataset: Dataset) -> Guesses:
    years = [
        {level: LevelYear(y.year, {e.key: e for e in r.entries}, r.within) for level, r in y.rosters.items()}
        for y in dataset.years
    ]
    histories = connect(years, Project(Config(follow_codes=True)), dataset.years[-1].main_level)
    if not any(any(followed_codes(of_level)) for of_level in histories.values()):
        return {}
    doubtful = f"the doubtful cases, once `check --suggestions {FOLLOW_FILE}` has written them"
    follow = Guess(True, "a history goes on where a code changed, but name and parent stayed")
    return {"follow_codes": follow, "follow_file": Guess(FOLLOW_FILE, doubtful, active=False)}

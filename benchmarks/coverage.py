"""Measures how often the intervals hold the truth, and how often chance makes a mover: python -m benchmarks.coverage

A real year's applicants stand for the population. Samples of them are drawn with replacement and ranked afresh.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from prefrank.arrays import Floats, Ints, rows_by_value, runs
from prefrank.config.project import open_project
from prefrank.errors import PrefrankWarning
from prefrank.parallel import in_threads
from prefrank.ranking.evidence import ListEvidence
from prefrank.ranking.lists import Lists
from prefrank.ranking.methods import DEFAULT_METHOD
from prefrank.ranking.rankings import Ranking, rank_objects
from prefrank.ranking.ranks import shared_ranks
from prefrank.ranking.uncertainty.intervals import Intervals, stability_intervals
from prefrank.ranking.uncertainty.margins import Z_95
from prefrank.reading.dataset import Choices
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.changes import changes_between
from prefrank.results.disclosure import Disclosure, ExactTable
from prefrank.results.public import DEFAULT, Figures

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
MIN_APPLICANTS = 10
SAMPLES, PAIRS = 40, 100
SHUFFLED = 0.2
FALLS, FALLER_APPLICANTS = 20, 150


class Case(NamedTuple):
    country: str
    year: int
    applicants: int | None
    """With None, a sample is as large as the real year."""
    former_width: int
    """This is the median unweighted range, in places, when ranges were the middle 95% of ranks under drawn noise."""


CASES = [Case("chile", 2013, 14_000, 534), Case("chile", 2013, None, 280), Case("lithuania", 2024, None, 153)]


@dataclass(frozen=True, eq=False)
class Population:
    applicant: Ints
    position: Ints
    item: Ints
    objects: int

    @cached_property
    def size(self) -> int:
        return len(runs(self.applicant)[0])

    def drawn(self, size: int, seed: int) -> "Population":
        applicants = np.random.default_rng(seed).integers(self.size, size=size)
        starts, sizes = (values[applicants] for values in runs(self.applicant))
        owner = np.repeat(np.arange(size), sizes)
        rows = np.arange(len(owner)) + (starts - (np.cumsum(sizes) - sizes))[owner]
        return Population(owner, self.position[rows], self.item[rows], self.objects)

    def shuffled(self, seed: int) -> "Population":
        """A fifth of the lists are put in a random order, which shrinks all scores alike."""
        generator, sizes = np.random.default_rng([seed, 1]), runs(self.applicant)[1]
        is_shuffled = np.repeat(generator.random(self.size) < SHUFFLED, sizes)
        # An object that a list names twice gets one draw, or it would come early more often than the others.
        _, listed = np.unique(self.applicant.astype(np.int64) * self.objects + self.item, return_inverse=True)
        return self._reordered(np.where(is_shuffled, generator.random(len(listed))[listed], self.position))

    def with_last(self, item: int) -> "Population":
        """One object goes to the end of every list that it is on."""
        return self._reordered(np.where(self.item == item, np.inf, self.position))

    def _reordered(self, position: Floats) -> "Population":
        return replace(self, item=self.item[np.lexsort((position, self.applicant))])

    def evidence(self) -> ListEvidence:
        return ListEvidence(lambda _: Lists.from_choices(self.applicant, self.position, self.item, self.objects))

    def ranked(self, seed: int, weighting: str = "unweighted") -> tuple[Ranking, Intervals]:
        evidence = self.evidence()
        ranking = rank_objects(evidence, weighting, DEFAULT_METHOD, MIN_APPLICANTS)
        (intervals,) = stability_intervals([ranking], evidence, seed)
        assert intervals is not None
        return ranking, intervals


@cache
def programmes(country: str, year: int) -> Population:
    project = open_project([DATA / country], ROOT / "examples" / f"{country}.toml")
    with warnings.catch_warnings(action="ignore", category=PrefrankWarning):
        (found,) = read_dataset(project, Scope(year, "programme")).years
    choices, roster = found.records, found.rosters["programme"]
    assert isinstance(choices, Choices)
    return Population(choices.applicant, choices.position, roster.of_offer[choices.offer], len(roster.entries))


@dataclass(frozen=True)
class Coverage:
    scores: float
    against_bootstrap: float
    """This is the median, over the objects, of a score's margin divided by 1.96 times its spread over the samples."""
    ranks: float
    ranks_by_fifth: list[float]
    first_ten: float
    last_ten: float
    median_width: float


def coverage(population: Population, size: int, samples: int, weighting: str = "unweighted") -> Coverage:
    truth = rank_objects(population.evidence(), weighting, DEFAULT_METHOD, 0).score

    def judge(seed: int) -> Floats:
        ranking, found = population.drawn(size, seed).ranked(seed, weighting)
        in_group = ranking.group == 1
        judged, true_score = in_group & (ranking.rank > 0), truth - truth[in_group].mean()
        true_rank = shared_ranks(truth, ranking.group, judged)
        assert ranking.applicants is not None
        columns = [
            (found.score_low <= true_score) & (true_score <= found.score_high),
            (found.rank_low <= true_rank) & (true_rank <= found.rank_high),
            found.rank_high - found.rank_low,
            ranking.rank <= 10,
            ranking.rank > judged.sum() - 10,
            np.arange(population.objects),
            ranking.score - true_score,
            found.score_high - ranking.score,
        ]
        fifth = 5 * np.argsort(np.argsort(ranking.applicants[judged], kind="stable")) // judged.sum()
        return np.column_stack([np.column_stack(columns)[judged], fifth])

    rows = np.vstack(list(in_threads(judge, range(samples))))
    scores, ranks, width, first, last, item, error, margin, fifth = rows.T
    always_ranked = [own for own in rows_by_value(item.astype(np.int64)) if len(own) == samples]
    return Coverage(
        scores=scores.mean(),
        against_bootstrap=float(np.median([margin[own].mean() / error[own].std(ddof=1) for own in always_ranked]))
        / Z_95,
        ranks=ranks.mean(),
        ranks_by_fifth=[ranks[fifth == number].mean() for number in range(5)],
        first_ten=ranks[first > 0].mean(),
        last_ten=ranks[last > 0].mean(),
        median_width=np.median(width),
    )


def published(population: Population, size: int, seed: int, is_shuffled: bool = False) -> dict[str, Figures]:
    sample = population.drawn(size, seed)
    ranking, intervals = (sample.shuffled(seed) if is_shuffled else sample).ranked(seed)
    exact = ExactTable(
        list(map(str, range(population.objects))), {DEFAULT: ranking}, {DEFAULT: intervals}, csr_array((0, 0))
    )
    return Disclosure(MIN_APPLICANTS, 1).figures(exact, DEFAULT)


def movers(before: dict[str, Figures], now: dict[str, Figures]) -> dict[str, int]:
    return {key: change.places for key, change in changes_between(before, now, test=True).items() if change.notable}


def false_alarms(population: Population, size: int, pairs: int) -> tuple[int, int]:
    """Counts the pairs of years with any notable mover: on one scale, and with one year's lists partly shuffled.

    All years are drawn from one population, and no year is in two pairs of a kind. The scale shrinks and grows in turn.
    """

    def alarms(pair: int) -> tuple[bool, bool]:
        first, second = (published(population, size, 2 * pair + side) for side in (0, 1))
        shrunk = published(population, size, 2 * pair + 1, is_shuffled=True)
        return bool(movers(first, second)), bool(movers(shrunk, first) if pair % 2 else movers(first, shrunk))

    plain, rescaled = zip(*in_threads(alarms, range(pairs)), strict=True)
    return sum(plain), sum(rescaled)


def falls_found(population: Population, size: int, falls: int) -> int:
    """In each pair of years another programme of the upper half falls, while all scores shrink. Counts its stars."""
    before = published(population, size, seed=0)
    upper_half = list(before)[: len(before) // 2]
    fallers = sorted(upper_half, key=lambda key: abs((before[key].applicants or 0) - FALLER_APPLICANTS))[:falls]

    def is_found(key: str) -> bool:
        now = published(population.with_last(int(key)), size, 1 + int(key), is_shuffled=True)
        return movers(before, now).get(key, 0) < 0

    return sum(in_threads(is_found, fallers))


def report() -> Iterator[str]:
    populations = {case: programmes(case.country, case.year) for case in CASES}
    sizes = {case: case.applicants or populations[case].size for case in CASES}
    labels = {case: f"| {case.country.title()}, {sizes[case]:,} |" for case in CASES}
    ranks = "ranks | by fifth, smallest first | first ten | last ten | median range"
    yield f"| applicants | weighting | scores | width against bootstrap | {ranks} |"
    yield "|---|---|--:|--:|--:|---|--:|--:|--:|"
    for case, weighting in product(CASES, ("unweighted", "weighted")):
        found = coverage(populations[case], sizes[case], SAMPLES, weighting)
        fifths = ", ".join(f"{share:.1%}" for share in found.ranks_by_fifth)
        growth = f" ({found.median_width / case.former_width:.2f} × the former)" * (weighting == "unweighted")
        yield (
            f"{labels[case]} {weighting} | {found.scores:.1%} | {found.against_bootstrap:.2f} | {found.ranks:.1%} | "
            f"{fifths} | {found.first_ten:.0%} | {found.last_ten:.0%} | {found.median_width:.0f} places{growth} |"
        )
    yield "\n| applicants | pairs with a false star | the same, as the scale changes | real falls found |"
    yield "|---|--:|--:|--:|"
    for case in sorted(CASES, key=sizes.__getitem__):
        plain, rescaled = false_alarms(populations[case], sizes[case], PAIRS)
        found_falls = falls_found(populations[case], sizes[case], FALLS)
        yield f"{labels[case]} {plain} of {PAIRS} | {rescaled} of {PAIRS} | {found_falls} of {FALLS} |"


if __name__ == "__main__":
    for line in report():
        print(line, flush=True)

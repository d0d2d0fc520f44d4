"""Measures how often the intervals hold the truth, and how often chance makes a mover: python -m benchmarks.coverage

A real year's applicants stand for the population. Samples of them are drawn with replacement and ranked afresh.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from prefrank.arrays import Floats, Ints, runs
from prefrank.config.project import open_project
from prefrank.errors import PrefrankWarning
from prefrank.parallel import in_threads
from prefrank.ranking.evidence import ListEvidence
from prefrank.ranking.lists import Lists
from prefrank.ranking.methods import DEFAULT_METHOD
from prefrank.ranking.rankings import Ranking, rank_objects
from prefrank.ranking.ranks import shared_ranks
from prefrank.ranking.uncertainty.intervals import Intervals, stability_intervals
from prefrank.reading.dataset import Choices
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.changes import changes_between
from prefrank.results.disclosure import Disclosure, ExactTable
from prefrank.results.public import DEFAULT, Figures

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
MIN_APPLICANTS = 10


@dataclass(frozen=True, eq=False)
class Population:
    applicant: Ints
    position: Ints
    item: Ints
    objects: int

    @cached_property
    def size(self) -> int:
        return len(runs(self.applicant)[0])

    def evidence(self, applicants: Ints) -> ListEvidence:
        starts, sizes = (values[applicants] for values in runs(self.applicant))
        owner = np.repeat(np.arange(len(applicants)), sizes)
        rows = np.arange(len(owner)) + (starts - (np.cumsum(sizes) - sizes))[owner]
        return ListEvidence(lambda _: Lists.from_choices(owner, self.position[rows], self.item[rows], self.objects))

    def sample(self, size: int, seed: int, weighting: str = "unweighted") -> tuple[Ranking, Intervals]:
        evidence = self.evidence(np.random.default_rng(seed).integers(self.size, size=size))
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
    ranks: float
    ranks_by_fifth: list[float]
    first_ten: float
    last_ten: float
    median_width: float


def coverage(population: Population, size: int, samples: int, weighting: str = "unweighted") -> Coverage:
    truth = rank_objects(population.evidence(np.arange(population.size)), weighting, DEFAULT_METHOD, 0).score

    def judge(seed: int) -> Floats:
        ranking, found = population.sample(size, seed, weighting)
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
        ]
        fifth = 5 * np.argsort(np.argsort(ranking.applicants[judged], kind="stable")) // judged.sum()
        return np.column_stack([np.column_stack(columns)[judged], fifth])

    scores, ranks, width, first, last, fifth = np.vstack(list(in_threads(judge, range(samples)))).T
    by_fifth = [ranks[fifth == number].mean() for number in range(5)]
    return Coverage(
        scores.mean(), ranks.mean(), by_fifth, ranks[first > 0].mean(), ranks[last > 0].mean(), np.median(width)
    )


def published(population: Population, size: int, seed: int) -> dict[str, Figures]:
    ranking, intervals = population.sample(size, seed)
    exact = ExactTable(list(map(str, range(population.objects))), {DEFAULT: ranking}, {DEFAULT: intervals}, csr_array((0, 0)))
    return Disclosure(MIN_APPLICANTS, 1).figures(exact, DEFAULT)


def false_alarms(population: Population, size: int, pairs: int) -> int:
    """Counts the pairs of years with any notable mover. All are drawn from one population, and none is used twice."""
    years = in_threads(lambda seed: published(population, size, seed), range(2 * pairs))
    moves = (changes_between(before, now, test=True) for before, now in zip(years, years, strict=True))
    return sum(any(change.notable for change in changes.values()) for changes in moves)


def table() -> Iterator[str]:
    ranks = "ranks | ranks by fifth, smallest first | first ten | last ten | median range"
    yield f"| programmes of | applicants | weighting | scores | {ranks} | pairs of years with a mover |"
    yield "|---|--:|---|--:|--:|---|--:|--:|--:|--:|"
    chile, lithuania = programmes("chile", 2013), programmes("lithuania", 2024)
    for name, population, size in (
        ("Chile", chile, chile.size),
        ("Chile", chile, 14_000),
        ("Lithuania", lithuania, lithuania.size),
    ):
        for weighting in ("unweighted", "weighted"):
            found = coverage(population, size, 40, weighting)
            fifths = ", ".join(f"{share:.1%}" for share in found.ranks_by_fifth)
            movers = f"{false_alarms(population, size, 100)} of 100" if weighting == "unweighted" else ""
            shares = f"{found.scores:.1%} | {found.ranks:.1%} | {fifths} | {found.first_ten:.0%} | {found.last_ten:.0%}"
            yield f"| {name} | {size:,} | {weighting} | {shares} | {found.median_width:.0f} places | {movers} |"


if __name__ == "__main__":
    for line in table():
        print(line, flush=True)

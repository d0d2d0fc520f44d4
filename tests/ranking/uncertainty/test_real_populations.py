"""A few seeded samples of real applicants. `python tasks.py coverage` measures the same with many more."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from benchmarks.coverage import CASES, coverage, falls_found, movers, programmes, published

from prefrank.parallel import in_threads

SPARSE, _, LITHUANIA = CASES

pytestmark = pytest.mark.usefixtures("shared")


@pytest.mark.parametrize(("case", "samples"), [(SPARSE, 6), (LITHUANIA, 10)], ids=["sparse Chile", "Lithuania"])
def test_rank_ranges_hold_the_true_rank(case, samples):
    population = programmes(case.country, case.year)
    found = coverage(population, case.applicants or population.size, samples)
    assert found.scores >= 0.93
    assert found.ranks >= 0.94
    assert min(found.ranks_by_fifth) >= 0.92
    assert found.median_width <= 1.35 * case.former_width


@pytest.fixture(scope="module")
def sparse_years(shared):
    population = programmes(SPARSE.country, SPARSE.year)
    return list(in_threads(lambda seed: published(population, SPARSE.applicants, seed), range(15)))


def test_years_from_one_population_rarely_have_a_mover(sparse_years):
    assert np.mean([bool(movers(*pair)) for pair in combinations(sparse_years, 2)]) <= 0.05


def test_a_change_of_scale_rarely_makes_a_mover_and_hides_no_fall(sparse_years):
    population = programmes(SPARSE.country, SPARSE.year)
    shrunk = [published(population, SPARSE.applicants, seed, is_shuffled=True) for seed in range(100, 104)]
    assert np.mean([bool(movers(before, now)) for before in sparse_years for now in shrunk]) <= 0.05
    assert falls_found(population, SPARSE.applicants, 2) == 2


@pytest.mark.parametrize(("position", "direction"), [(-1, 1), (100, -1)], ids=["rise", "fall"])
def test_a_planted_move_is_found(sparse_years, position, direction):
    """A middling programme goes to one end of every list that it is on."""
    population, before = programmes(SPARSE.country, SPARSE.year), sparse_years[0]
    middling = list(before)[len(before) // 3 : 2 * len(before) // 3]
    planted = min(middling, key=lambda key: abs(before[key].applicants - 150))
    positions = np.where(population.item == int(planted), position, population.position.astype(np.int64))
    order = np.lexsort((positions, population.applicant))
    moved = replace(population, position=positions[order], item=population.item[order])
    found = movers(before, published(moved, SPARSE.applicants, seed=100))
    assert {key: np.sign(places) for key, places in found.items()} == {planted: direction}

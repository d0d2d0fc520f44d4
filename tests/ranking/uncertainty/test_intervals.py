"""Stability intervals against a bootstrap and against a known population. `-s` prints the figures."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import cho_factor, cho_solve
from scipy.stats import t as student

import prefrank
from prefrank.ranking import solvers
from prefrank.ranking.evidence import ListEvidence
from prefrank.ranking.lists import Lists
from prefrank.ranking.methods import METHODS
from prefrank.ranking.rankings import rank_objects
from prefrank.ranking.ranks import shared_ranks
from prefrank.ranking.uncertainty import margins, thin_links
from prefrank.ranking.uncertainty.intervals import stability_intervals
from prefrank.ranking.weightings import WEIGHTINGS
from prefrank.simulation.world import draw_applications, invent_world
from support import EXAMPLES, frame, list_rows, plain, random_rows, write


def test_widths_match_an_applicant_bootstrap_on_lithuanian_programmes(shared):
    folder = shared / "lithuania"
    rows = pd.read_parquet(folder / "applications.parquet").query("admission_stage == 'Main Admission'")
    rows = rows.merge(pd.read_parquet(folder / "programs.parquet"), on="program_id")
    rows = rows.sort_values("priority_number", kind="stable").drop_duplicates(["person_id", "program_code"])
    (person, people), (item, codes) = pd.factorize(rows.person_id), pd.factorize(rows.program_code)
    lists = pd.DataFrame({"person": person, "item": item, "place": rows.priority_number.to_numpy()})
    pairs = lists.merge(lists, on="person").query("place_x < place_y")
    size, generator, draws = len(codes), np.random.default_rng(0), []
    cell, owner = (pairs.item_x * size + pairs.item_y).to_numpy(), pairs.person.to_numpy()
    for _ in range(1000):
        times = np.bincount(generator.integers(len(people), size=len(people)), minlength=len(people))
        a = np.bincount(cell, times[owner], size * size).reshape(size, size)
        wins, losses, laplacian = a.sum(axis=1), a.sum(axis=0), -a - a.T
        laplacian[np.diag_indices(size)] += wins + losses + 1e-7
        draws.append(cho_solve(cho_factor(laplacian.T, overwrite_a=True, check_finite=False), wins - losses))
    low, high = np.percentile(draws, [2.5, 97.5], axis=0)
    result = prefrank.rank(folder, config=EXAMPLES / "lithuania.toml", level="programme", intervals=True)
    result = result.set_index("code").query("applicants >= 50")
    ratio = (result.score_high - result.score_low) / pd.Series(high - low, codes)[result.index]
    print(f"\n{len(ratio)} programmes: median {ratio.median():.3f}, from {ratio.min():.3f} to {ratio.max():.3f}")
    assert ratio.between(0.8, 1.2).all()
    assert 0.95 <= ratio.median() <= 1.05


@pytest.fixture(scope="module")
def sample_of():
    generator = np.random.default_rng(7)
    world = invent_world(180, range(2016, 2017), generator)

    def draw(applicants):
        rows = draw_applications(world, 0, applicants, 3.0, generator)
        part = rows.self_financed.astype(np.int8)
        return ListEvidence(
            lambda split: Lists.from_choices(rows.applicant, rows.position, rows.faculty, 180, part if split else None)
        )

    population = draw(3_000_000)
    return population, [draw(20_000) for _ in range(40)]


@pytest.mark.parametrize("weighting", ["unweighted", "adjusted-weighted"])
@pytest.mark.parametrize("method", METHODS)
def test_intervals_cover_the_population(sample_of, weighting, method):
    population, samples = sample_of
    truth = rank_objects(population, weighting, method, 0).score
    if method == "row-sum":
        truth = truth * 20_000 / 3_000_000
    scores, ranks, sizes = [], [], []
    for seed, sample in enumerate(samples):
        ranking = rank_objects(sample, weighting, method, 10)
        found, ranked = stability_intervals([ranking], sample, seed)[0], ranking.rank > 0
        true_rank = shared_ranks(truth, ranking.group, ranked)
        scores += ((found.score_low <= truth) & (truth <= found.score_high))[ranked].tolist()
        ranks += ((found.rank_low <= true_rank) & (true_rank <= found.rank_high))[ranked].tolist()
        sizes += ranking.applicants[ranked].tolist()
    small = np.mean(np.array(scores)[np.array(sizes) < 50])
    print(f"\n{weighting}, {method}: scores {np.mean(scores):.1%} (under 50: {small:.1%}), ranks {np.mean(ranks):.1%}")
    assert 0.93 <= np.mean(scores) <= 0.97
    assert np.mean(ranks) >= 0.94


@pytest.mark.parametrize("weighting", WEIGHTINGS)
@pytest.mark.parametrize("method", METHODS)
def test_the_sandwich_is_the_infinitesimal_jackknife_with_ties_too(monkeypatch, weighting, method):
    # Twelve lists are so few that the floors would hide the sandwich.
    monkeypatch.setattr(margins, "UNSEEN_CHANCE", 1)
    monkeypatch.setattr(thin_links, "DOUBT", 0)
    generator = np.random.default_rng(1)
    lists = [
        [(f"a{n}", int(generator.integers(1, 4)), "ABCD"[generator.integers(4)], "xy"[i % 2]) for i in range(5)]
        for n in range(12)
    ]
    rows, step = [row for own in lists for row in own], 1e-6
    whole, comparers = plain.preferences(rows, weighting)
    slopes = []
    for own in lists:
        extra = plain.preferences(own, weighting)[0]
        nudged = {pair: value + step * extra.get(pair, 0) for pair, value in whole.items()}
        slopes.append((pd.Series(plain.scores(nudged, method)) - pd.Series(plain.scores(whole, method))) / step)
    count = pd.Series(comparers).map(len)
    widening = np.sqrt(count / (count - 1)) * student.ppf(0.975, count - 1)
    expected = pd.DataFrame(slopes).std(ddof=0) * np.sqrt(len(lists)) * widening
    config = write("ties.toml", "[applications]\nties = true")
    data = frame([(2016, *row) for row in rows], "financing")
    result = prefrank.rank(data, config=config, weighting=weighting, method=method, intervals=True).set_index("code")
    assert (result.score_high - result.score).to_dict() == pytest.approx(expected.to_dict(), rel=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_intervals_without_a_covariance_matrix_agree(monkeypatch, method):
    data = frame(random_rows("ABCDEF", applicants=400))
    dense = prefrank.rank(data, method=method, intervals=True)
    monkeypatch.setattr(solvers, "DENSE_OBJECTS", 2)
    sparse = prefrank.rank(data, method=method, intervals=True)
    np.testing.assert_allclose(sparse.score_high - sparse.score, dense.score_high - dense.score, rtol=0.08)
    assert (sparse.rank_low - dense.rank_low).abs().max() <= 1


def test_rank_intervals_stay_within_a_group():
    result = prefrank.rank(frame(list_rows({"AB": 11, "BA": 10, "BC": 90, "XY": 50})), intervals=True)
    spans = {row.code: (row.rank_low, row.rank_high) for row in result.itertuples()}
    assert spans == {"A": (1, 2), "B": (1, 2), "C": (3, 3), "X": (1, 1), "Y": (2, 2)}


def test_held_out_applicants_expose_a_ranking_fitted_to_noise():
    generator = np.random.default_rng(0)
    rows = [[2016, n, p, f"F{code}"] for n in range(300) for p, code in enumerate(generator.choice(60, 3, False))]
    fit = prefrank.evaluate(frame(rows)).iloc[0]
    assert fit.contradicted / fit.preferences < 0.42
    assert 0.45 < fit.held_out_share < 0.55

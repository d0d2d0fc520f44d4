"""The fast code against a plain implementation, on arbitrary small lists."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.stats import kendalltau

import prefrank
from prefrank.ranking import agreement, counting, lists, solvers
from prefrank.ranking.evidence import MatrixEvidence
from prefrank.ranking.methods import METHODS, row_sum
from prefrank.ranking.preferences import preference_matrix
from prefrank.ranking.problem import Problem
from prefrank.ranking.rankings import rank_objects
from prefrank.ranking.weightings import WEIGHTINGS
from support import frame, list_rows, plain, random_rows, write

# Positions repeat and have gaps, objects repeat, and some lists reveal nothing.
choices = st.tuples(st.integers(1, 9), st.sampled_from("ABCDEFG"), st.sampled_from("xyz"))
rows = st.lists(st.lists(choices, min_size=1, max_size=7), min_size=1, max_size=14).map(
    lambda lists: [(f"a{number}", *choice) for number, own in enumerate(lists) for choice in own]
)


def query(function, rows, **options):
    config = write("ties.toml", '[applications]\nties = true\n[fields]\nsome = ["A", "B", "C", "D"]')
    return function(frame([(2016, *row) for row in rows], "financing"), config=config, **options)


@given(rows)
def test_rankings_match_the_plain_implementation(rows):
    result = query(prefrank.rank, rows, weighting="all", method="all", min_applicants=2)
    for weighting in WEIGHTINGS:
        cells, comparers = plain.preferences(rows, weighting)
        for method in METHODS:
            scores = plain.scores(cells, method)
            table = result[(result.weighting == weighting) & (result.method == method)].set_index("code")
            assert table.score.to_dict() == pytest.approx(scores, abs=1e-9)
            for number, group in enumerate(plain.groups(cells), start=1):
                large = [code for code in group if len(comparers[code]) >= 2]
                for code in group:
                    rank = 1 + sum(scores[other] > scores[code] + 1e-9 for other in large)
                    row = table.loc[code].fillna(0)
                    expected = (number, len(comparers[code]), rank if code in large else 0)
                    assert (row["group"], row["applicants"], row["rank"]) == expected


@given(rows, st.sampled_from(list(WEIGHTINGS)))
def test_matrices_match_the_plain_implementation_in_blocks_of_any_size(rows, weighting):
    with pytest.MonkeyPatch.context() as patch:
        for module in (lists, counting):
            patch.setattr(module, "PAIRS_PER_BLOCK", 2)
        matrix = query(prefrank.matrix, rows, weighting=weighting).stack()
    assert matrix[matrix > 0].to_dict() == pytest.approx(dict(plain.preferences(rows, weighting)[0]))


@given(rows, st.sampled_from(["unweighted", "weighted", "moderately-weighted"]))
def test_the_fast_count_matches_the_plain_statement_beside_it(rows, weighting):
    fast = query(prefrank.matrix, rows, weighting=weighting)
    by_applicant = {row[0]: [(p, list(fast.index).index(c)) for a, p, c, _ in rows if a == row[0]] for row in rows}
    np.testing.assert_allclose(
        fast, preference_matrix(by_applicant.values(), len(fast), WEIGHTINGS[weighting].weight).toarray()
    )


def test_the_worked_example_of_a_block():
    assert prefrank.matrix(frame(list_rows({"012": 1, "201": 1}))).to_numpy().tolist() == [
        [0, 2, 1],
        [0, 0, 1],
        [1, 1, 0],
    ]


@given(rows, st.sampled_from(list(WEIGHTINGS)))
def test_a_field_is_the_submatrix(rows, weighting):
    rows = [*rows, ("extra", 1, "A", "x")]
    field = query(prefrank.matrix, rows, weighting=weighting, field="some")
    whole = query(prefrank.matrix, rows, weighting=weighting)
    assert set(field.index) == set(whole.index) & set("ABCD")
    np.testing.assert_allclose(field, whole.loc[field.index, field.columns])


@given(rows, st.randoms(use_true_random=False))
def test_the_order_of_rows_and_the_spelling_of_ids_change_nothing(rows, chance):
    ids = sorted({row[0] for row in rows})
    spellings = chance.sample(["007", "7", "7.5", "NA", "na", "Ő", "x y", "-1", "0", *"abcAB"], len(ids))
    respelt = dict(zip(ids, spellings, strict=True))
    other = chance.sample([(respelt[row[0]], *row[1:]) for row in rows], len(rows))
    for function, options in (
        (prefrank.rank, {"intervals": True, "min_applicants": 1}),
        (prefrank.evaluate, {}),
    ):
        first, second = (query(function, data, weighting="all", method="all", **options) for data in (rows, other))
        pd.testing.assert_frame_equal(first, second, check_exact=True)


@given(st.integers(0, 10**6), st.integers(2, 60), st.floats(0.01, 0.4))
def test_the_sparse_solver_agrees_with_the_dense_one(seed, size, density):
    generator = np.random.default_rng(seed)
    cells = generator.lognormal(0, 2, (size, size)) * (generator.random((size, size)) < density)
    np.fill_diagonal(cells, 0)
    problem = Problem(csr_array(cells))
    dense, sparse = (s(problem.laplacian, problem.component) for s in (solvers.DenseSolver, solvers.sparse_solver))
    np.testing.assert_allclose(sparse(row_sum(problem)), dense(row_sum(problem)), atol=1e-8)


def test_the_sparse_solver_handles_a_chain_too_long_to_converge():
    size = 15_000
    chain = csr_array((np.ones(size - 1), (np.arange(size - 1), np.arange(1, size))), shape=(size, size))
    scores = METHODS["least-squares"](Problem(chain))
    np.testing.assert_allclose(scores, (size - 1) / 2 - np.arange(size), atol=1e-5)


@given(st.integers(0, 10**6))
def test_kendall_matches_scipy_on_strict_rankings(seed):
    cells = np.random.default_rng(seed).integers(0, 3, (6, 6)) + 1.0
    np.fill_diagonal(cells, 0)
    rankings = [rank_objects(MatrixEvidence(csr_array(cells)), "unweighted", method, 0) for method in METHODS]
    orders = [sorted(range(6), key=lambda i, r=r: (-round(r.score[i], 9), -r.comparisons[i], i)) for r in rankings]
    for i, j in combinations(range(3), 2):
        expected = kendalltau(np.argsort(orders[i]), np.argsort(orders[j])).statistic
        assert agreement.kendall(rankings)[i, j] == pytest.approx(expected)


def test_a_printed_matrix_is_accepted_as_data():
    data = frame(random_rows(["=A", "007", "NA", "code name"]))
    matrix = prefrank.matrix(data, weighting="weighted")
    matrix.to_csv(Path("matrix-2016.csv"))
    direct = prefrank.rank(data, weighting="weighted")
    for again in (prefrank.rank(matrix, year=2016), prefrank.rank("matrix-2016.csv")):
        assert again.code.tolist() == direct.code.tolist()
        np.testing.assert_allclose(again.score, direct.score)

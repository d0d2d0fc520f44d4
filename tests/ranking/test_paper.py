"""The examples and tables of Csató and Tóth."""

import numpy as np
import pandas as pd
import pytest

import prefrank
from support import EXAMPLES, frame, ranked, records, succeed, write
from support.plain import EXAMPLE_3_1

TABLE_3B = EXAMPLES / "medicine" / "matrix-2016.csv"


@pytest.mark.parametrize(
    ("method", "scores", "ranks"),
    [
        ("row-sum", [-12, -20, 18, 16, -2], [4, 5, 1, 2, 3]),
        ("normalised-row-sum", [-20 / 60, -20 / 60, 15 / 60, 16 / 60, -10 / 60], [4, 4, 2, 1, 3]),
        ("least-squares", [-1 / 6, -1 / 6, 1 / 6, 1 / 6, 0], [4, 4, 1, 1, 3]),
    ],
)
def test_example_3_1_gives_table_1(method, scores, ranks):
    codes = ["X1", "X2", "X3", "X4", "X5"]
    result = prefrank.rank(pd.DataFrame(EXAMPLE_3_1, codes, codes), year=2016, method=method).sort_values("code")
    assert result.score.tolist() == pytest.approx(scores, abs=1e-12)
    assert result["rank"].tolist() == ranks
    assert result.comparisons.tolist() == [36, 60, 72, 60, 12]


EVERY_PAIR = np.triu(np.ones((4, 4)), 1)
WITHIN_FINANCING = np.array([[0, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]])


@pytest.mark.parametrize(
    ("weighting", "expected"),
    [
        ("unweighted", EVERY_PAIR),
        ("weighted", EVERY_PAIR / 6),
        ("moderately-weighted", EVERY_PAIR / 3),
        ("adjusted-unweighted", WITHIN_FINANCING),
        ("adjusted-weighted", WITHIN_FINANCING),
        ("adjusted-moderately-weighted", WITHIN_FINANCING),
    ],
)
def test_example_4_1(weighting, expected):
    choices = zip(["SE-AOK", "PTE-AOK", "DE-AOK", "SE-AOK", "SE-FOK"], "AAKAK", strict=True)
    rows = [[2016, 158, position, *choice] for position, choice in enumerate(choices, start=1)]
    order = ["SE-AOK", "PTE-AOK", "DE-AOK", "SE-FOK"]
    matrix = prefrank.matrix(frame(rows, "financing"), weighting=weighting)
    np.testing.assert_allclose(matrix.loc[order, order], expected)


@pytest.mark.parametrize(
    ("method", "scores", "ranks"),
    [
        ("row-sum", [-589, -194, -1784, 2132, 480, -52, 7], [6, 5, 7, 1, 2, 4, 3]),
        ("normalised-row-sum", [-0.2, -0.169, -0.488, 0.665, 0.325, -0.015, 0.006], [6, 5, 7, 1, 2, 4, 3]),
        ("least-squares", [-0.176, -0.202, -0.387, 0.531, 0.301, -0.022, -0.045], [5, 6, 7, 1, 2, 3, 4]),
    ],
)
def test_table_3c_from_a_matrix_with_no_config(method, scores, ranks):
    rows = sorted(ranked(write(TABLE_3B.name, TABLE_3B.read_bytes()), "--method", method), key=lambda r: r["code"])
    assert [round(float(row["score"]), 3) for row in rows] == scores
    assert [int(row["rank"]) for row in rows] == ranks
    assert [int(row["comparisons"]) for row in rows] == [2939, 1146, 3658, 3208, 1478, 3464, 1099]
    assert {(row["year"], row["applicants"]) for row in rows} == {("2016", "")}


def test_contradicted_preferences_of_table_3b():
    rows = records(succeed("evaluate", TABLE_3B, "--method", "all", "--format", "csv").stdout)
    contradicted = {row["method"]: row["contradicted"] for row in rows}
    assert contradicted == {"row-sum": "2195", "normalised-row-sum": "2195", "least-squares": "2253"}
    assert {row["held_out_share"] for row in rows} == {""}

"""What a user would otherwise write: python peers.py self-merge | evalica | choix FILE.

The self-merge makes all 96 matrices and solves each. evalica and choix fit another model, Bradley–Terry,
to the unweighted pairs of each year, which they leave to the user to build.
"""

import sys

import numpy as np
import pandas as pd


def pairs_of(rows: pd.DataFrame, lists: list[str]) -> pd.DataFrame:
    rows = rows.sort_values("position").drop_duplicates([*lists, "faculty"])[[*lists, "position", "faculty"]]
    rows["length"] = rows.groupby(lists).faculty.transform("size")
    pairs = rows.merge(rows.drop(columns="length"), on=lists)
    return pairs[pairs.position_x < pairs.position_y]


def self_merge(rows: pd.DataFrame) -> None:
    codes = sorted(rows.faculty.unique())
    for lists in (["applicant"], ["applicant", "financing"]):
        pairs = pairs_of(rows, lists)
        for weight in (1.0, 2 / (pairs.length * (pairs.length - 1)), 1 / (pairs.length - 1)):
            cells = pairs.assign(weight=weight).groupby(["faculty_x", "faculty_y"]).weight.sum().unstack()
            a = pd.DataFrame(cells).reindex(index=codes, columns=codes).fillna(0).to_numpy()
            print(np.linalg.lstsq(np.diag((a + a.T).sum(axis=1)) - a - a.T, (a - a.T).sum(axis=1))[0])


def with_evalica(rows: pd.DataFrame) -> None:
    import evalica

    pairs = pairs_of(rows, ["applicant"])
    print(evalica.bradley_terry(pairs.faculty_x, pairs.faculty_y, [evalica.Winner.X] * len(pairs)).scores)


def with_choix(rows: pd.DataFrame) -> None:
    import choix

    numbers, codes = pd.factorize(rows.faculty)
    pairs = pairs_of(rows.assign(faculty=numbers), ["applicant"])
    wins = np.zeros((len(codes), len(codes)))
    np.add.at(wins, (pairs.faculty_x.to_numpy(), pairs.faculty_y.to_numpy()), 1)
    print(choix.ilsr_pairwise_dense(wins, alpha=0.01))


if __name__ == "__main__":
    rank_year = {"self-merge": self_merge, "evalica": with_evalica, "choix": with_choix}[sys.argv[1]]
    for _, year in pd.read_csv(sys.argv[2]).groupby("year"):
        rank_year(year)

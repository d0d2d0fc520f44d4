import pandas as pd
from scipy.stats import kendalltau

import prefrank
from support import contents, refuse, succeed


def test_least_squares_recovers_the_true_order_better_than_row_sum():
    succeed("simulate", "made", "--applicants", 20_000, "--years", 4)
    result = prefrank.rank("made", method="all").dropna(subset="rank").merge(pd.read_csv("made/truth.csv"))
    agreement = result.groupby(["year", "method"]).apply(lambda t: kendalltau(t.score, t.quality).statistic).unstack()
    print(agreement.mean())
    assert (agreement["least-squares"] > agreement["row-sum"] + 0.1).all()


def test_it_is_shaped_like_the_case_in_the_paper():
    succeed("simulate", "--applicants", 10_000)
    rows = pd.read_csv("simulation/applications.csv")
    by_year = rows.groupby("year").faculty.agg(set)
    assert list(by_year.index) == list(range(2001, 2017))
    assert by_year.map(len).between(160, 190).all()
    assert by_year[2016] - by_year[2001]
    assert by_year[2001] - by_year[2016]
    assert rows.financing.nunique() == 2
    assert rows.faculty.value_counts().max() > 100 * rows.faculty.value_counts().min()
    assert (rows.groupby(["year", "applicant"]).field.nunique() == 1).mean() > 0.5


def test_a_seed_decides_the_files_and_none_is_overwritten():
    for folder, seed in (("a", 1), ("b", 1), ("c", 2)):
        succeed("simulate", folder, "--applicants", 50, "--faculties", 2, "--years", 2, "--seed", seed)
    assert contents("a") == contents("b") != contents("c")
    refuse("simulate", "a", saying=["exists already"])

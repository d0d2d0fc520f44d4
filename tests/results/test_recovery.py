"""Each test tries to work something out from a built site's files.

Each first succeeds where the protection is off, which shows that the attempt is a real one.
"""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import prefrank
from prefrank.results import subtraction
from prefrank.results.precision import supported_decimals
from support import HEADER, contents, succeed, write
from support.editions import Rendered
from support.pages import page

CODES = [f"F{number:02}" for number in range(30)]
OWN_LIST = ["F01", "F15", "F27", "F05", "F02"]
TINY_RIVALS = ("F02", "F07", "F19", "F23")
HOME = '[segments.home]\nkeep = { origin = "home" }\n'
ROUNDING = "round_counts_to = 5\n"


def home_rows():
    """3,000 applicants list two to five of thirty faculties."""
    generator, rows = np.random.default_rng(0), []
    for applicant in range(3000):
        chosen = generator.choice(len(CODES), generator.integers(2, 6), replace=False)
        chosen = chosen[np.argsort(chosen / len(CODES) + generator.random(len(chosen)))]
        rows += rows_of(applicant, [CODES[index] for index in chosen], "home")
    return rows


def rows_of(applicant, codes, origin):
    return [[2016, applicant, place, code, origin] for place, code in enumerate(codes, start=1)]


def build(folder, config, rows):
    write(Path(folder, "prefrank.toml"), config)
    write(Path(folder, "lists.csv"), [[*HEADER, "origin"], *rows])
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        warnings = succeed("build", "lists.csv").stderr
    return Path(folder, "site"), warnings


def download(folder, weighting="unweighted", method="least-squares"):
    rows = pd.read_csv(folder / "ranking.csv")
    return rows[(rows.weighting == weighting) & (rows.method == method)].set_index("code").sort_index()


def segment_folder(site, name):
    (folder,) = (path for path in (site / "2016").rglob(name) if path.is_dir())
    return folder


def list_by_subtraction(whole, part):
    """A list pulls each of its objects' scores by its net wins, less what the scores had expected of it."""
    pull = (whole.score - part.score) * whole.comparisons
    listed = pull.index[whole.applicants != part.applicants]
    expected = len(listed) * whole.score[listed] - whole.score[listed].sum()
    return (pull[listed] + expected).sort_values(ascending=False).index.tolist()


def test_a_segment_that_leaves_out_one_applicant_does_not_give_their_list(monkeypatch):
    rows = home_rows() + rows_of("foreign", OWN_LIST, "abroad")
    site, warnings = build("guarded", HOME, rows)
    assert "the segment 'home' is withheld" in warnings
    assert list(contents(segment_folder(site, "home"))) == ["index.html"]
    withheld = page(segment_folder(site, "home"), "")
    assert "This table is not published" in withheld.text
    assert "F01" not in withheld.html

    monkeypatch.setattr(subtraction, "is_too_close", lambda *_: False)
    site, _ = build("unguarded", HOME, rows)
    assert list_by_subtraction(download(site / "2016"), download(segment_folder(site, "home"))) == OWN_LIST


@pytest.mark.parametrize("is_protected", [True, False])
def test_one_applicant_who_mixes_financing_does_not_give_their_list(monkeypatch, is_protected):
    """The adjusted tables lose all this applicant's preferences, since no two of their choices are paid for alike."""
    if not is_protected:
        monkeypatch.setattr(subtraction, "is_too_close", lambda *_: False)
    mixed = [[*row[:4], f"form {row[2]}"] for row in rows_of("mixed", OWN_LIST, "")]
    write("lists.csv", [[*HEADER, "financing"], *home_rows()[:2000], *mixed])
    write("prefrank.toml", "")
    site = Rendered()
    year = write("ranking.csv", site["2016/ranking.csv"]).parent
    if is_protected:
        assert "adjusted" not in site["2016/ranking.csv"] + site["robustness/kendall.csv"]
        assert "This table is not published" in site.text("2016/adjusted-weighted/")
        assert "F01" not in site["2016/adjusted-weighted/"]
    else:
        assert list_by_subtraction(download(year), download(year, "adjusted-unweighted")) == OWN_LIST


@pytest.fixture(scope="module")
def with_tiny(tmp_path_factory):
    """Gives a year's folder with exact counts and with rounded ones. One applicant alone lists TINY."""
    rows = home_rows() + rows_of("alone", [TINY_RIVALS[0], "TINY", *TINY_RIVALS[1:]], "home")
    return [build(tmp_path_factory.mktemp("tiny"), config, rows)[0] / "2016" for config in ("", ROUNDING)]


def comparisons_by_division(year):
    """The normalised row sum is the row sum divided by the comparisons."""
    quotient = download(year, method="row-sum").score / download(year, method="normalised-row-sum").score
    near = download(year).comparisons
    return quotient.fillna(near).clip(near - 2, near + 2).round()


def test_dividing_the_scores_does_not_undo_the_rounding(with_tiny):
    exact, rounded = with_tiny
    truth = download(exact).comparisons
    quotient = download(exact, method="row-sum").score / download(exact, method="normalised-row-sum").score
    assert (quotient.round() == truth).all()
    # Five counts round alike, so a blind guess is right one time in five.
    assert (comparisons_by_division(rounded) == truth).mean() < 0.4


def fitting_comparisons(year, is_cut):
    """Counts, for each object, the exact comparisons that agree with its published row sums and count."""
    sums, ratios = (download(year, method=method).score for method in ("row-sum", "normalised-row-sum"))
    counts, offsets = download(year).comparisons, range(-2, 3)
    decimals = pd.Series(supported_decimals(counts.to_numpy(), 5) if is_cut else 10, counts.index)
    return pd.Series(
        {
            code: len(
                {
                    near + more
                    for more, net in itertools.product(offsets, offsets)
                    if (near + more - sums[code] - net) % 2 == 0
                    and abs((sums[code] + net) / (near + more) - ratios[code]) <= 0.5001 * 10.0 ** -decimals[code]
                }
            )
            for code, near in counts.items()
        }
    )


def test_trying_every_count_that_rounds_alike_leaves_several(with_tiny):
    exact, rounded = with_tiny
    assert (fitting_comparisons(exact, is_cut=False) == 1).all()
    assert (fitting_comparisons(rounded, is_cut=True) > 1).mean() >= 0.9


def test_no_column_of_counts_escapes_the_rounding(with_tiny):
    rows = pd.read_csv(with_tiny[1] / "ranking.csv")
    sums = rows[rows.method == "row-sum"]
    for counts in (rows.applicants, rows.comparisons, sums.score, sums.score_low, sums.score_high):
        assert (counts % 5 == 0).all()
    assert (rows.score.round(3) == rows.score).all()
    assert ((rows.score_low + rows.score_high) / 2).tolist() == pytest.approx(rows.score.tolist())


def fitting_rivals(year, error):
    """Tries every set of four rivals in TINY's own equation, s = Σ (q − q_rival). Its q is minus the others' sum."""
    scores = download(year).score
    sets = np.array(list(itertools.combinations(range(len(scores)), len(TINY_RIVALS))))
    net_wins = 2  # The attempt is even told this.
    misfit = np.abs((-scores.sum() - scores.to_numpy()[sets]).sum(axis=1) - net_wins)
    return [tuple(scores.index[chosen]) for chosen in sets[misfit <= 4 * (np.sqrt(len(scores)) + 1) * error]]


def test_the_other_scores_do_not_give_a_withheld_objects_rivals(with_tiny):
    exact, rounded = with_tiny
    assert "TINY" not in download(exact).index
    assert fitting_rivals(exact, error=0.5e-10) == [TINY_RIVALS]
    assert len(fitting_rivals(rounded, error=0.5e-3)) > 100


def test_a_withheld_score_follows_only_roughly(with_tiny):
    exact, rounded = with_tiny
    truth = prefrank.rank(exact.parents[1] / "lists.csv").set_index("code").score["TINY"]
    assert -download(exact).score.sum() == pytest.approx(truth, abs=1e-8)
    assert -download(rounded).score.sum() != pytest.approx(truth, abs=1e-5)


def test_no_file_has_a_score_more_exact_than_the_download(with_tiny):
    def traces(site):
        files = {name: text for name, text in contents(site).items() if not name.startswith("assets/")}
        return [name for name, text in files.items() if sum(score in text for score in spelt) > len(spelt) / 2]

    exact, rounded = with_tiny
    spelt = [f"{abs(score):.10f}"[:6].encode() for score in download(exact).score]
    assert "2016/ranking.csv" in traces(exact.parent)
    assert traces(rounded.parent) == []
    for workbook, is_cut in ((exact, False), (rounded, True)):
        cells = pd.concat(pd.read_excel(workbook / "ranking.xlsx", None, header=None, engine="calamine")).stack()
        numbers = pd.to_numeric(cells, errors="coerce").dropna()
        assert (numbers.round(3) == numbers).all() == is_cut

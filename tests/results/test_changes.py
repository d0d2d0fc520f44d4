"""Changes and movers count from the previous published year."""

import json
from itertools import pairwise

import pytest

from support import HEADER, list_rows, succeed, write
from support.pages import faults, page

BEFORE = {"AB": 600, "BA": 400, "BC": 600, "CB": 400, "CD": 600, "DC": 400}
AFTER = BEFORE | {"BC": 50, "CB": 950}


@pytest.mark.parametrize("between", [{}, {"AB": 2}])
def test_a_year_that_is_left_off_does_not_hide_a_mover(tmp_path, between):
    succeed("build", write("a.csv", [HEADER, *list_rows(BEFORE, 2014), *list_rows(between, 2015), *list_rows(AFTER)]))
    text = page(tmp_path / "site", "faculty/c").text
    assert "up 2 places since 2014, and its score changed more than chance would explain" in text


def test_a_level_may_be_withheld_in_a_year_between_two_others(tmp_path):
    def year(number, owners):
        return [[*row, owners[row[3]]] for row in list_rows({"AB": 20, "BA": 10}, number)]

    rows = [*year(2014, {"A": "U", "B": "V"}), *year(2015, {"A": "U", "B": "U"}), *year(2016, {"A": "U", "B": "V"})]
    succeed("build", write("a.csv", [[*HEADER, "institution"], *rows]))
    assert not (tmp_path / "site" / "2015" / "institution").exists()
    assert faults(tmp_path / "site") == []


def test_an_object_whose_year_is_withheld_at_its_own_level_builds(tmp_path):
    rows = [*list_rows({"UV": 30}, 2014), *list_rows({"UW": 3}, 2015), *list_rows({"UV": 20, "VW": 20})]
    succeed("build", write("a.csv", [[*HEADER, "institution"], *([*row, row[3]] for row in rows)]))
    assert "Since 2014" in page(tmp_path / "site", "2016/institution").text


def test_scores_that_all_shrink_alike_make_no_mover_and_no_falling_line(tmp_path):
    def year(number, wins):
        chain = [(pair, count) for a, b in pairwise("ABCDE") for pair, count in ((a + b, wins), (b + a, 1000 - wins))]
        return list_rows(dict(chain), number)

    succeed("build", write("a.csv", [HEADER, *year(2015, 800), *year(2016, 650)]))
    assert "It was a quiet year" in page(tmp_path / "site", "2016/review").text
    assert "puts all years on one scale" in page(tmp_path / "site", "faculty/a").text
    drawn = json.loads((tmp_path / "site/faculty/a/data.json").read_text(encoding="utf-8"))["score"]
    assert [point["value"] for point in drawn] == pytest.approx([0.6, 0.6], abs=0.01)
    assert [point["label"][:11] for point in drawn] == ["2015: 1.200", "2016: 0.600"]

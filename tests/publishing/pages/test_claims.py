"""The site's sentences claim no more than its figures know."""

import re

import pytest

from support import HEADER, list_rows, ranked, records, succeed, write
from support.pages import page

CLUSTERS = {"AB": 120, "BA": 80, "CD": 120, "DC": 80}


@pytest.fixture
def text_of(tmp_path):
    return lambda address: page(tmp_path / "site", address).text


def build(rows, *more_columns):
    succeed("build", write("a.csv", [[*HEADER, *more_columns], *rows]))


def test_one_list_between_two_clusters_makes_no_winner_and_no_mover(tmp_path, text_of):
    build([*list_rows(CLUSTERS | {"AC": 1}, 2015), *list_rows(CLUSTERS | {"CA": 1})])
    assert re.search(r"ranks 1st of 4 \(plausibly 1st to [34]", text_of("faculty/c"))
    assert "which may be just chance" in text_of("faculty/c")
    assert "Notable movers" not in text_of("")
    rows = records((tmp_path / "site" / "2016" / "ranking.csv").read_text(encoding="utf-8-sig"))
    spans = [(int(row["rank_low"]), int(row["rank_high"])) for row in rows if row["method"] == "least-squares"]
    assert len(spans) == 12
    assert all(best <= 2 < worst for best, worst in spans)


def test_a_rank_is_firm_where_everything_agrees(text_of):
    build(list_rows({"ABC": 200, "BAC": 20}))
    assert "1st of 3 (with little doubt)" in text_of("faculty/a")


def test_a_rank_is_not_firm_where_another_weighting_gives_another(text_of):
    """Long lists put A first, and short ones B."""
    build(list_rows({"ABCDEF": 1000, "BA": 500}))
    assert "with little doubt" not in text_of("faculty/a")
    assert re.search(r"ranks 1st of 6 \(1st to \w+, depending on the weighting\)", text_of("faculty/a"))


def test_a_close_rival_that_wins_head_to_head_is_named_and_ends_the_firmness(text_of):
    build(list_rows({"AB": 42, "BA": 58, "AC": 400, "BC": 220, "CB": 180}))
    text = text_of("faculty/a")
    assert "ranks 1st of 3" in text
    assert "with little doubt" not in text
    assert re.search(r"trails B\b.*58%", text)
    assert "against all rivals" in text


def test_a_narrow_defeat_is_not_called_a_half(text_of):
    build(list_rows({"AB": 200, "BA": 201, "AC": 400, "BC": 220, "CB": 180}))
    assert "over 50% put that one first" in text_of("faculty/a")


@pytest.mark.parametrize("lists", [{"AB": 8, "BA": 2}, {"AB": 10}, {"AB": 3000, "BA": 3}], ids=str)
def test_rounding_makes_nothing_unanimous(text_of, lists):
    write("prefrank.toml", "round_counts_to = 5")
    build(list_rows(lists))
    for address in ("faculty/a", "faculty/b", "", "robustness"):
        assert not re.search(r"(?<![\d.,])(0|100)(\.0)?%", text_of(address)), address
    assert re.search(r"Of about [\d,]+ applicants who listed both, (at least|about) \d\d% put A", text_of("faculty/a"))
    assert re.search(r"In 2016, about [\d,]+ applicants", text_of(""))


def test_a_field_in_two_groups_says_so(text_of):
    build([[*row, "Law"] for row in list_rows({"AB": 30, "BA": 20, "CD": 30, "DC": 20})], "field")
    for address in ("faculty/a", "faculty/c"):
        assert "1st of 2 in its part of Law" in text_of(address)
        assert "No list connects the parts of Law" in text_of(address)


def test_scores_that_are_each_close_to_the_next_do_not_all_tie():
    half, steps = 10**10, range(0, 40, 8)
    codes = [f"O{step}" for step in steps]
    matrix = [["code", "HUB", *codes], ["HUB", 0, *(half - step for step in steps)]]
    matrix += [[code, half + step, *[0] * len(codes)] for code, step in zip(codes, steps, strict=True)]
    rows = ranked(write("matrix_2024.csv", matrix))
    # Neighbours lie 0.8e-9 apart, and O0 is level with the hub.
    assert {row["code"]: row["rank"] for row in rows} == {
        "O32": "1", "O24": "1", "O16": "3", "O8": "3", "HUB": "5", "O0": "5"
    }  # fmt: skip

"""Every way of writing lists gives the same ranking, and `init` finds each."""

import contextlib
import random
import tempfile

import pandas as pd
import pyreadstat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import HEADER, drafted, list_rows, ranked, refuse, scores, succeed, write
from support.layouts import FORMATS, LAYOUTS, THE_THREE, TWELVE, book, column_per_choice, counted, ranks, save


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=4)
@given(seed=st.integers(0, 10**6), objects=st.integers(3, 8), are_whole=st.booleans())
def test_init_finds_every_layout_in_every_format_and_all_give_one_ranking(layout, seed, objects, are_whole):
    chance, names = random.Random(seed), ["Law", "Arts", "Music", "Nursing", "Physics", "Design", "Sport", "Drama"]
    lists = [
        tuple(chance.sample(names[:objects], objects if are_whole else chance.randint(2, objects))) for _ in range(60)
    ]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        expected = scores(write("plain/a.csv", [HEADER, *list_rows({o: lists.count(o) for o in lists})]))
    for ending in FORMATS:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            save(f"lists2016.{ending}", layout(lists))
            assert drafted() == expected, ending


@pytest.mark.parametrize(
    "spell", [str, "{}.".format, "Choice {}".format, lambda n: ["1st", "2nd", "3rd"][n - 1] + " choice"]
)
def test_a_form_with_a_column_for_each_object(spell):
    header, *rows = ranks(TWELVE, spell, "Rank the projects (1 is best) [{}]")
    write("form_2024.csv", [["Timestamp", *header], *(["2024/09/01 10:00:00", *row] for row in rows)])
    assert drafted() == THE_THREE


def test_numbered_columns_that_hold_ranks_are_objects():
    _, *rows = ranks(TWELVE)
    write("survey_2024.csv", [["id", "Q1_1", "Q1_2", "Q1_3"], *([f"R{n}", *row] for n, row in enumerate(rows))])
    assert drafted() == dict(zip(["Q1_1", "Q1_2", "Q1_3"], THE_THREE.values(), strict=True))
    write("prefrank.toml", '[applications]\nchoices = "Q1_{n}"')
    for command in ("check", "rank", "build"):
        assert "just 1 to 3, in 3 columns" in succeed(command, "survey_2024.csv").stderr


def test_a_second_header_names_the_objects_of_a_survey():
    _, *rows = ranks(TWELVE)
    questions = ["Response ID", *(f"Please rank these - {name}" for name in THE_THREE)]
    write("s_2024.csv", [["id", "Q1_1", "Q1_2", "Q1_3"], questions, *([f"R_{n}", *r] for n, r in enumerate(rows))])
    assert drafted() == THE_THREE


def test_equal_ratings_tie_and_words_are_put_in_order_by_tiers():
    rows = [[1, 1, 0]] * 6 + [[1, 0.5, 0]] * 6 + [[0.5, 0.5, 0.5]] * 3
    write("p_2017.csv", [["Student", 1, 2, 3], *([n, *row] for n, row in enumerate(rows))])
    expected = {"1": 0.5833, "2": 0.0833, "3": -0.6667}
    assert drafted() == expected
    words = {1: "keen", 0.5: "willing", 0: "no"}
    write("p_2017.csv", [["Student", 1, 2, 3], *([n, *map(words.get, row)] for n, row in enumerate(rows))])
    refuse("rank", saying=["line 2, column '1'", "'keen' is not a rating", "tiers ="])
    write("prefrank.toml", '[applications]\napplicant = "Student"\nratings = "*"\ntiers = ["keen", "willing", "no"]')
    assert scores("p_2017.csv") == expected


def test_two_ratings_are_not_mistaken_for_a_flag_in_place_of_positions():
    write("prefrank.toml", '[applications]\nratings = "*"')
    write("p_2017.csv", [list("ABC"), *[[1, 1, 0]] * 6, *[[1, 0, 0]] * 6])
    assert "misread" not in succeed("rank").stderr
    assert scores() == {"A": 0.6, "B": 0.0, "C": -0.6}


@pytest.mark.parametrize("spell", [lambda o: ";".join(o) + ";", " > ".join, ", ".join, lambda o: str(list(o))])
def test_a_whole_list_in_one_cell(spell):
    rows = ([n + 1, "anonymous", spell(order)] for n, order in enumerate(TWELVE))
    write("f_2024.xlsx", book(hidden=["_56F"], _56F=[["abc"], ["x"]], Form=[["ID", "Email", "Rank them"], *rows]))
    assert drafted() == THE_THREE


def test_a_count_stands_for_that_many_applicants():
    lists = [("A", "B")] * 500 + [("B", "A")] * 3 + [("B", "C")] * 2 + [("A", "C")] * 400 + [("C", "A")]
    write("e_2024.csv", counted(lists))
    assert drafted() == {"A": 0.6614, "B": -0.3228, "C": -0.3386}
    assert "906" in succeed("check").stdout
    write("long/a.csv", [HEADER, *list_rows({order: lists.count(order) for order in set(lists)}, 2024)])
    assert ranked("--intervals") == ranked("long", "--config", write("empty.toml", ""), "--intervals")
    write("e_2024.csv", "count,choice_1,choice_2\n5,A,B\n2.5,B,A\n7,A,B")
    refuse("rank", saying=["line 3", "'2.5' is not a whole number"])


@pytest.mark.parametrize("save_labelled", [pyreadstat.write_dta, pyreadstat.write_sav])
def test_value_labels_are_names(save_labelled):
    header, *rows = column_per_choice(TWELVE)
    code = {name: 100 + number for number, name in enumerate(THE_THREE)}
    labels = {column: {number: name for name, number in code.items()} for column in header}
    save_labelled(pd.DataFrame(rows, columns=header).map(code.get), "lists2024.bin", variable_value_labels=labels)
    assert drafted("lists2024.bin") == THE_THREE
    assert [row["code"] for row in ranked()] == ["100", "101", "102"]


def test_init_finds_codes_that_spaces_part():
    lists = ["11 12 13", "11 13 12", "12 11 13"] * 10
    write("data/lists2016.csv", [["ref", "prefs"], *([f"S{n}", text] for n, text in enumerate(lists))])
    succeed("init", "data")
    assert list(scores()) == ["11", "12", "13"]


def test_ids_taken_for_positions_are_doubted():
    rows = [[2016, place, who, code] for who in range(200) for place, code in enumerate("ABC"[who % 2 :], start=1)]
    output = succeed("rank", write("a.csv", [["year", "applicant", "position", "faculty"], *rows])).stderr
    assert "very long and nearly all repeats" in " ".join(output.split())

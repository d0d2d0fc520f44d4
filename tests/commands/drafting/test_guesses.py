"""`init` prefers the reading under which the rows look like lists, tries it, and says what it understood."""

import random
from itertools import permutations
from pathlib import Path

import pytest

from support import HEADER, drafted, list_rows, ranked, refuse, scores, succeed, write
from support.layouts import THE_THREE, TWELVE, book, column_per_choice

CODES = {"Alpha": "001", "Beta": "002", "Gamma": "003"}
CODED = [tuple(map(CODES.get, order)) for order in TWELVE]


def by_year():
    rows = ranked()
    return {
        y: {r["name"]: round(float(r["score"]), 4) for r in rows if r["year"] == y} for y in {r["year"] for r in rows}
    }


def test_headers_and_codes_that_change_between_years():
    write("pz_2023.csv", column_per_choice([tuple(f"izo_{code}" for code in order) for order in CODED], "SŠ{}_izo"))
    write("pz_2024.csv", column_per_choice(CODED, "SŠ{}_redizo"))
    write("pz_2025.csv", column_per_choice(CODED, "ss{}_redizo"))
    drafted()
    expected = dict(zip(CODES.values(), THE_THREE.values(), strict=True))
    assert by_year() == {"2023": expected, "2024": expected, "2025": expected}
    assert Path("prefrank.toml").read_text(encoding="utf-8").count("files =") == 1


def test_a_layout_and_a_lookup_that_change_between_years():
    rows = [[f"s{n}", place, code] for n, order in enumerate(CODED) for place, code in enumerate(order, start=1)]
    write("lists_2023.csv", [["student", "priority", "offer"], *rows])
    write("offer_2023.csv", [["offer", "title"], *([code, name] for name, code in CODES.items())])
    write("lists_2024.csv", column_per_choice(CODED))
    write("offer_2024.csv", [["key", "name"], *([code, name] for name, code in CODES.items())])
    drafted()
    assert by_year() == {"2023": THE_THREE, "2024": THE_THREE}


def test_a_lookup_whose_keys_have_a_prefix():
    write("pz_2024.csv", column_per_choice(CODED, "c{}"))
    write("schools.csv", [["IZO", "name"], *([f"izo_{code}", name] for name, code in CODES.items())])
    assert drafted() == THE_THREE
    write(
        "prefrank.toml",
        '[applications]\nchoices = "c{n}"\n[[lookups]]\nfiles = "schools.csv"\nkey = "IZO"\n[levels.x]\ncode = "IZO"',
    )
    error = refuse("rank", saying=["have '001' where the lookup has 'izo_001'", "`derive`"]).stderr
    assert "skip" not in error


def test_a_lookup_in_the_same_workbook():
    classes = [["Key", "School"], ["001", "Ash"], ["002", "Ash"], ["003", "Cedar"]]
    write("2021.xlsx", book(Results=column_per_choice(CODED, "Choice {}"), Classes=classes))
    # Ash comes first in 11 of the 12 lists, so the scores are (11 - 1) / 12 apart.
    assert drafted() == {"Ash": 0.4167, "Cedar": -0.4167}


def test_a_flag_is_not_taken_for_the_position_and_ties_are_not_advised_for_it():
    rows = [
        [place, int(place == 1), name, n] for n, order in enumerate(TWELVE * 2) for place, name in enumerate(order, 1)
    ]
    write("a_2024.csv", [["choice_rank", "priority_rank_1", "program_id", "student_id"], *rows])
    assert drafted() == THE_THREE
    config = Path("prefrank.toml")
    config.write_text(config.read_text().replace('"choice_rank"', '"priority_rank_1"'))
    assert "ties" not in refuse("check", saying=["may name the wrong column"]).stderr


def test_a_flag_is_no_position_even_where_all_agree():
    rows = [[place, int(place == 1), name, n] for n in range(30) for place, name in enumerate("ABCDE"[n % 3 :][:3], 1)]
    write("a_2024.csv", [["choice_rank", "priority_rank_1", "program_id", "student_id"], *rows])
    succeed("init", "a_2024.csv")
    assert [row["code"] for row in ranked()] == list("ABCDE")


def test_the_plain_form_is_read_however_odd_its_lists():
    rows = [[2016, n, place, f"School {2 * (n // 10) + place}"] for n in range(300) for place in (1, 2)]
    write("a.csv", [HEADER, *([year, n, place, name] for year, n, place, name in rows if n < 10 or n % 10 == 0)])
    assert "prefers School 1, then School 2." in succeed("init", "a.csv").stdout


def test_the_least_liked_object_is_not_dropped_as_unused():
    write("pz_2025.csv", column_per_choice([(*order[:2], "006") for order in CODED]))
    write("schools.csv", [["code", "name"], *([code, f"School {code}"] for code in [*CODES.values(), "006"])])
    found = drafted()
    assert min(found, key=found.get) == "School 006"
    assert "unused" not in Path("prefrank.toml").read_text()


def test_an_object_that_the_reader_suspects_is_offered_as_unused_and_not_taken():
    write("pz_2025.csv", column_per_choice([(*pair, "Z") for pair in permutations("ABCDEF", 2)] * 2))
    found = drafted()
    assert min(found, key=found.get) == "Z"
    assert '\n# unused = ["Z"]' in Path("prefrank.toml").read_text()


def test_a_trait_of_the_person_is_not_taken_for_the_object():
    chance = random.Random(0)
    hours = [chance.randint(1, 9) for _ in TWELVE]
    rows = [[hours[n], name, f"{order.index(name) + 1}.0", n] for n, order in enumerate(TWELVE) for name in THE_THREE]
    write("game_2007.csv", [["hours", "platform", "ch", "chid"], *rows])
    assert drafted() == THE_THREE
    config = Path("prefrank.toml")
    config.write_text(config.read_text().replace('"platform"', '"hours"'))
    assert "most choices are repeats" in succeed("rank").stderr


def test_a_name_is_constant_for_its_code():
    write("pz_2025.csv", column_per_choice(CODED))
    rows = [[code, f"Škola {name}", f"Obor číslo {code}{letter}"] for name, code in CODES.items() for letter in "abc"]
    write("kapacity_2025.csv", [["REDIZO", "ŠKOLA", "ZAMĚŘENÍ"], *rows])
    assert drafted() == {f"Škola {name}": score for name, score in THE_THREE.items()}


def test_the_year_may_stand_in_the_folders_name():
    for folder in ("IQP2017-2018", "IQP2018-2019"):
        write(f"{folder}/lists.csv", column_per_choice(TWELVE))
    drafted()
    assert [(row["year"], row["applicants"]) for row in ranked()[::3]] == [("2017", "12"), ("2018", "12")]


def test_init_shows_lines_by_their_names_and_the_columns_that_it_left_out():
    rows = [[*row, f"School {row[3]}", "x"] for row in list_rows({"AB": 10, "CA": 4}, prefix="SECRET")]
    shown = succeed("init", write("a.csv", [[*HEADER, "faculty_name", "remark"], *rows])).output
    assert "The applicant of line 2, in 2016, prefers School A, then School B." in shown
    assert shown.count("The applicant of") == 3
    assert "Not used in a.csv: 'remark'." in shown
    assert "SECRET" not in shown


@pytest.mark.parametrize("country", ["chile", "lithuania", None])
def test_sound_data_draws_no_warning_but_that_of_chiles_repeated_rows(shared, country):
    succeed("simulate", "made", "--applicants", 5000, "--years", 3)
    config = Path(__file__).parents[3] / "examples" / f"{country}.toml"
    notes = succeed("rank", *([shared / country, "--config", config] if country else ["made"])).stderr.splitlines()
    assert [line for line in notes if "9 rows of 2013 repeated" not in line and "never compared" not in line] == []


def test_a_cell_that_may_be_an_id_is_not_printed():
    write("a.csv", [HEADER, *list_rows({"AB": 10}), [2016, 1, "SECRET-77", "A"], ["SECRET-78", 1, 1, "A"]])
    assert "SECRET" not in refuse("rank", "a.csv", saying=["line 23", "not a year"]).stderr
    write("prefrank.toml", '[applications]\nincomplete = "skip"')
    assert "SECRET" not in succeed("rank", "a.csv").stderr
    assert scores("a.csv") == {"A": 0.5, "B": -0.5}

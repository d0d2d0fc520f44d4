"""One person counts once, and one object is one."""

import uuid
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet
import pytest

from prefrank.publishing.slugs import code_slug
from support import HEADER, as_csv, drafted, list_rows, random_rows, ranked, refuse, scores, succeed, write
from support.forms import zipped
from support.layouts import book, column_per_choice
from support.pages import page

LISTS = column_per_choice([("A", "B")] * 14 + [("B", "A")] * 8 + [("A", "T")] * 5)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("export_2024.zip", zipped({"export_2024.csv": as_csv(LISTS)})),
        ("export_2024 (1).csv", as_csv([LISTS[0], *LISTS[:0:-1]], ";", "\r\n")),
        ("export_2024.xlsx", book(first=LISTS, copy=LISTS)),
    ],
    ids=["a zip", "a second download", "two sheets"],
)
def test_a_copy_without_ids_does_not_lift_an_object_over_the_threshold(name, content):
    write("export_2024.csv", LISTS)
    write(name, content)
    drafted()
    assert [(row["rank"], row["applicants"]) for row in ranked()] == [("1", "27"), ("2", "22"), ("", "5")]
    assert "was left out: its applicants are those of" in succeed("rank").stderr


def test_an_earlier_download_gives_way_to_a_later_one_but_other_applicants_add_up():
    lists = column_per_choice([(a, b) for a in "ABCD" for b in "ABCD" if a != b] * 2 + [("A", "B")] * 9)
    write("prefrank.toml", '[applications]\nyear = 2024\nchoices = "choice_{n}"')
    whole = ranked(write("data/later.csv", lists))
    write("data/earlier.csv", lists[:15])
    assert ranked("data") == whole
    write("data/other.csv", column_per_choice([("A", "D")] * 3))
    assert int(ranked("data")[0]["applicants"]) == int(whole[0]["applicants"]) + 3


def test_a_file_that_preflib_derived_from_another_is_left_out():
    names = "".join(f"# ALTERNATIVE NAME {number}: {name}\n" for number, name in enumerate("ABC", start=1))
    write("a.soi", f"# TITLE: Invented 2002\n{names}60: 3\n25: 1,2,3\n15: 2,3\n")
    write("b.toc", f"# TITLE: Invented 2002\n# RELATES TO: a.soi\n{names}60: 3,{{1,2}}\n25: 1,2,3\n15: 2,3,1\n")
    assert list(drafted()) == ["A", "B", "C"]
    assert " 100 " in succeed("check").stdout


@pytest.mark.parametrize("odd", ["1104.0", "1104\u200e", "11\u00ad04", "1104\xa0"])
def test_spellings_of_one_code_are_one_object_and_keep_their_released_addresses(tmp_path, odd):
    rows = random_rows(["1101", "1102", "1104"])
    expected = ranked(write("plain/a.csv", [HEADER, *rows]))
    write("a.csv", [HEADER, *([*r[:3], odd if r[3] == "1104" and r[2] == 3 else r[3]] for r in rows)])
    assert ranked("a.csv") == expected
    assert "are one object" in succeed("build", "a.csv").stderr
    assert "1104" in page(tmp_path / "site", f"faculty/{code_slug(odd)}").text


def test_the_released_slug_of_a_float_code_stays():
    assert code_slug("1104.0") == "1104-0-6029ba"


def test_binary_decimal_and_uuid_columns_mean_what_they_say():
    rows = list_rows({("Győr", "B"): 10})
    columns = {
        "year": pa.array([Decimal("2016.000")] * 20),
        "applicant": pa.array([uuid.UUID(int=int(row[1][1:])).bytes for row in rows], pa.uuid()),
        "position": pa.array([Decimal(f"{row[2]}.000") for row in rows]),
        "faculty": pa.array([row[3].encode() for row in rows]),
    }
    pyarrow.parquet.write_table(pa.table(columns), "a.parquet")
    assert drafted() == {"Győr": 0.5, "B": -0.5}


@pytest.mark.parametrize("column", [1, 3])
def test_numbers_that_a_spreadsheet_cut_short_stop_the_run(column):
    rows = list_rows({"AB": 10})
    rows[2][column] = "1.01E+11"
    refuse("rank", write("a.csv", [HEADER, *rows]), saying=["a.csv, line 4", HEADER[column], "spreadsheet has damaged"])


@pytest.mark.parametrize("word", ["NaN", "null", "NA"])
def test_a_word_for_a_missing_id_on_many_rows_is_no_applicant(word):
    nameless = [[2016, word, *row[2:]] for row in list_rows({"BA": 3})]
    write("a.csv", [HEADER, *list_rows({"AB": 10}), *nameless])
    refuse("rank", "a.csv", saying=["line 22", "blank applicant ID", "6 rows"])
    write("prefrank.toml", '[applications]\nincomplete = "skip"')
    assert scores("a.csv") == {"A": 0.5, "B": -0.5}


def test_a_stray_form_of_financing_is_pointed_out_and_check_lists_the_forms():
    rows = [[*row, "state" if number % 2 else "self"] for number, row in enumerate(list_rows({"AB": 20}))]
    rows[1][4] = "state."
    result = succeed("check", write("a.csv", [[*HEADER, "financing"], *rows]))
    assert "line 3: 1 choice of 2016 with the financing 'state.'. Did you mean 'state'?" in result.stderr
    lines = [line.split() for line in result.stdout.splitlines()]
    assert all(line in lines for line in (["2016", "self", "20"], ["2016", "state", "19"], ["2016", "state.", "1"]))
    assert "Sheets:\n  a.csv" in result.stdout

"""Years whose files differ in their columns. No year takes anything from another, and nothing goes unsaid."""

import pytest

from support import HEADER, list_rows, random_rows, ranked, refuse, succeed, write
from support.pages import faults, page

FULL = [*HEADER, "institution", "faculty_name", "region"]


@pytest.fixture(autouse=True)
def _a_full_year(_in_an_empty_folder):
    rows = [[*row, "UV"[row[3] in "AB"], f"School {row[3]}", "north"] for row in random_rows("ABCD", 2015)]
    write("data/lists2015.csv", [FULL, *rows])


def test_a_level_a_segment_and_names_may_be_in_some_years_only(tmp_path):
    write("data/matrix2014.csv", "code,A,B\nA,0,20\nB,5,0\n")
    write("data/lists2016.csv", [HEADER, *random_rows("ABCD")])
    write("prefrank.toml", '[segments.south]\ndrop = { region = "south" }')
    notes = succeed("build", "data").stderr
    assert "2016 has no level 'institution'" in notes
    assert "2016 has no segment 'south'" in notes
    site = tmp_path / "site"
    assert [path.parent.name for path in site.glob("*/institution")] == ["2015"]
    assert [path.parent.name for path in site.glob("*/segment")] == ["2015"]
    assert "School A" in page(site, "2016").text
    assert "Called" not in page(site, "faculty/a").text
    assert faults(site) == []
    assert {row["year"] for row in ranked("data", "--level", "institution")} == {"2015"}
    refuse("rank", "data", "--segment", "south", "--year", 2016, saying=["segment 'south'"])
    succeed("check", "data")


def test_the_main_level_must_be_in_every_year():
    write("data/lists2016.csv", [[*HEADER[:3], "faculty_code", "institution"], [2016, "a", 1, "A", "U"]])
    refuse("rank", "data", saying=["lists2016.csv", "'faculty'", "Did you mean 'faculty_code'"])


def test_a_lookup_fills_in_for_the_years_that_lack_a_column():
    write("data/lists2016.csv", [HEADER, *random_rows("ABCD")])
    write("owners.csv", "faculty,institution\nA,X\nB,X\nC,Y\nD,Y\n")
    write("prefrank.toml", '[[lookups]]\nfiles = "owners.csv"\nkey = "faculty"')
    assert [row["code"] for row in ranked("data", "--level", "institution")] == ["V", "U", "X", "Y"]


def test_a_file_that_just_misses_the_pattern_is_pointed_out():
    write("data/lists_2016.csv", [HEADER, *random_rows("ABCD")])
    write("prefrank.toml", '[applications]\nfiles = "lists{year}.csv"')
    assert "lists_2016.csv was left out" in succeed("rank", "data").stderr


def test_years_in_which_nothing_can_be_ranked():
    write("data/lists2016.csv", [FULL, *([*row, "U", "", ""] for row in random_rows("XYZ"))])
    write("data/lists2017.csv", [FULL, [2017, "a", 1, "A", "U", "", ""]])
    write("groups.csv", "faculty,school\nA,1\nB,2\nC,3\nD,4\n")
    write("prefrank.toml", '[[lookups]]\nfiles = "groups.csv"\nkey = "faculty"\nmissing = "skip"\n[levels.school]')
    assert {row["year"] for row in ranked("data", "--intervals", "--weighting", "all")} == {"2015"}
    assert "2016, 2017: left off the site" in succeed("build", "data").stderr
    for command in (["check"], ["evaluate"], ["matrix", "--year", 2016]):
        succeed(*command, "data")


def test_a_segment_may_be_empty_in_a_year_with_many_objects():
    many = list_rows({tuple(f"F{number}" for number in range(200)): 1})
    rows = [*([*row, "north"] for row in list_rows({"AB": 10}, 2015)), *([*row, "south"] for row in many)]
    write("prefrank.toml", '[segments.north]\nkeep = { region = "north" }')
    listed = ranked(write("a.csv", [[*HEADER, "region"], *rows]), "--segment", "north")
    assert [(row["year"], row["code"]) for row in listed] == [("2015", "A"), ("2015", "B")]

"""A year's table depends on its own files and the config: not on other years, and not on which command asks."""

import random
import shutil
from functools import cache, partial
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import HEADER, list_rows, random_rows, ranked, records, refuse, succeed, write

FIGURES = ("group", "rank", "score", "comparisons", "applicants", "score_low", "rank_low", "rank_high")


def figures(rows, year):
    kept = [r for r in rows if (r["year"], r["weighting"], r["method"]) == (str(year), "unweighted", "least-squares")]
    return {(row["code"], name): float(row[name]) for row in kept if row["rank"] for name in FIGURES}


def test_a_later_year_that_lacks_a_column_leaves_an_earlier_one_alone():
    owners = {"A": "U", "B": "V", "C": ""}
    rows = [[*row, owners[row[3]]] for row in list_rows({"AB": 12, "CA": 30}, 2015)]
    write("data/l2015.csv", [[*HEADER, "institution"], *rows])
    write("owners.csv", "faculty,institution\nA,U\nB,V\nC,V\n")
    write("prefrank.toml", '[applications]\nincomplete = "skip"\n[[lookups]]\nfiles = "owners.csv"\nkey = "faculty"')
    alone = ranked("data", "--level", "institution")
    write("data/l2016.csv", [HEADER, *list_rows({"AB": 12})])
    assert [row["code"] for row in alone] == ["U", "V"]
    assert ranked("data", "--level", "institution")[:2] == alone


def test_an_unused_code_at_a_further_level_counts_only_there():
    rows = [[*row, "NA" if row[3] == "A" else row[3].lower()] for row in list_rows({"AB": 30, "BC": 12, "CA": 10})]
    write("prefrank.toml", '[applications]\nunused = "NA"')
    write("a.csv", [[*HEADER, "course"], *rows])
    succeed("build", "a.csv")
    for level, address, codes in (("faculty", "2016", "ACB"), ("course", "2016/course", "bc")):
        published = figures(records(Path("site", address, "ranking.csv").read_text()), 2016)
        assert pytest.approx(published, abs=1e-9) == figures(ranked("a.csv", "--level", level, "--intervals"), 2016)
        assert [code for code, name in published if name == "rank"] == list(codes)


def test_a_filter_on_a_renamed_code_holds_under_its_old_one_too():
    write("prefrank.toml", '[applications]\ndrop = { faculty = "N" }\n[[renames]]\nold = "O"\nnew = "N"')
    write("a.csv", [HEADER, *list_rows({"AOB": 12}, 2015), *list_rows({"ANB": 12})])
    assert [row["code"] for row in ranked("a.csv")] == ["A", "B", "A", "B"]


def test_a_merger_keeps_its_name_through_a_later_rename():
    merger = '[[mergers]]\nold = ["A", "B"]\nnew = "M"\nname = "Merged University"\nyear = 2016\n'
    write("prefrank.toml", merger + '[[renames]]\nold = "M"\nnew = "N"')
    write("a.csv", [HEADER, *list_rows({"AXB": 12}, 2015), *list_rows({"AXB": 12}), *list_rows({"NX": 12}, 2017)])
    firsts = [(row["code"], row["name"]) for row in ranked("a.csv") if row["rank"] == "1"]
    assert firsts == [("A", "A"), ("N", "Merged University"), ("N", "Merged University")]
    assert ranked("a.csv", "--year", 2017)[0]["name"] == "Merged University"


@pytest.mark.parametrize("command", ["check", "rank", "build"])
def test_a_mistyped_level_in_a_rename_is_an_error(command):
    write("prefrank.toml", '[[renames]]\nold = "U"\nnew = "W"\nlevel = "institutions"')
    write("a.csv", [[*HEADER, "institution"], *([*row, "UV"[row[3] == "B"]] for row in list_rows({"AB": 12}))])
    refuse(command, "a.csv", saying=["prefrank.toml", "'institutions'", "Did you mean 'institution'"])


def test_a_column_that_no_year_has_is_an_error_if_it_looks_mistyped_and_else_a_warning():
    write("a.csv", [[*HEADER, "title"], *([*row, "x"] for row in random_rows("AB"))])
    write("prefrank.toml", '[levels.faculty]\nname = "titel"')
    refuse("rank", "a.csv", saying=["levels.faculty.name", "Did you mean 'title'"])
    write("prefrank.toml", '[levels.faculty]\nname = "denomination"')
    assert "'denomination', which no year" in succeed("rank", "a.csv").stderr


def write_year(year, chance):
    """The year may lack the institution, the course and the financing, and has blanks and unused codes in them."""
    columns = [name for name in ("institution", "course", "financing") if chance.random() < 0.6]
    values = {"institution": ["U", "V", "W", "", "0"], "course": ["x", "y", "z", "0"], "financing": ["state", "self"]}
    rows = [
        [*row, chance.choice(["main", "main", "late"]), *(chance.choice(values[name]) for name in columns)]
        for row in random_rows("ABCDE0", year, 60, chance.random())
    ]
    write(f"data/lists{year}.csv", [[*HEADER, "round", *columns], *rows])
    owners = [[code, chance.choice("UVW")] for code in chance.sample("ABCDE", chance.choice([4, 5]))]
    write(f"data/owners{year}.csv", [["faculty", "institution"], *owners])


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.booleans(), st.booleans(), st.booleans())
def test_a_year_is_the_same_alone_beside_others_from_rank_and_on_the_site(seed, declares_levels, filters, has_unused):
    for folder in ("data", "alone"):
        shutil.rmtree(folder, ignore_errors=True)
    years, chance = (2014, 2015, 2016), random.Random(seed)
    for year in years:
        write_year(year, chance)
    lines = ["min_applicants = 2", "[applications]", 'files = "lists{year}.csv"', 'incomplete = "skip"']
    lines += ['keep = { round = "main" }'] * filters + ["unused = 0"] * has_unused
    lines += ["[[lookups]]", 'files = "owners{year}.csv"', 'key = "faculty"', 'missing = "skip"']
    lines += ["[levels.faculty]", "[levels.institution]", "[levels.course]"] * declares_levels
    write("prefrank.toml", "\n".join(lines))
    succeed("build", "data")
    beside_others = cache(partial(ranked, "data"))
    for year in years:
        for name in ("lists", "owners"):
            write(f"alone/{year}/{name}{year}.csv", Path(f"data/{name}{year}.csv").read_bytes())
        for level in ("faculty", "institution", "course"):
            download = Path("site", str(year), level.removeprefix("faculty"), "ranking.csv")
            if level == "course" and "course" not in Path(f"data/lists{year}.csv").read_text():
                assert not download.exists()
                continue
            options = ["--level", level, "--intervals"]
            published = figures(records(download.read_text()), year)
            assert published
            assert pytest.approx(published, abs=1e-9) == figures(beside_others(*options), year)
            assert pytest.approx(published, abs=1e-9) == figures(ranked(f"alone/{year}", *options), year)

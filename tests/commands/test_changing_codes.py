"""What `check` and `init` make of names and codes over the years."""

import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest

from support import HEADER, contents, list_rows, random_rows, ranked, records, refuse, succeed, write

COLUMNS = "follow,level,year,old,new\n"
BEFORE = {"L1": "Law", "N1": "=Nursing care", "M1": "Music (day)", "X": "Other"}
AFTER = {"L2": "Law", "N2": "=Nursing cares", "M2": "Music (early)", "X": "Other"}


@pytest.fixture
def renumbered():
    for year, names in ((2015, BEFORE), (2016, AFTER)):
        rows = ([*row, names[row[3]]] for row in random_rows(list(names), year))
        write(f"data/{year}.csv", [[*HEADER, "name"], *rows])
    write("prefrank.toml", 'data = "data"')


def suggested():
    succeed("check", "--suggestions", "follow.csv")
    return records(Path("follow.csv").read_text(encoding="utf-8-sig"))


def pairs(rows):
    return [(row["follow"], row["old"], row["new"]) for row in rows]


def test_check_counts_what_follow_codes_would_follow_and_follows(renumbered):
    assert "follow_codes = true in prefrank.toml would follow 1 code: 1 in 2016." in succeed("check").stdout
    write("prefrank.toml", 'data = "data"\nfollow_codes = true')
    report = succeed("check", "--verbose").stdout
    assert "follow_codes follows 1 code: 1 in 2016.\n  2016: 'L1' to 'L2', 'Law'" in report


def test_suggestions_hold_the_doubtful_cases_as_text(renumbered):
    rows = suggested()
    assert pairs(rows) == [("", "M1", "M2"), ("", "N1", "N2")]
    assert rows[1]["old_name"] == "'=Nursing care"
    assert suggested() == rows


@pytest.mark.parametrize("setting", ["", 'follow_file = "follow.csv"'])
def test_decisions_and_remarks_are_kept_and_never_contradicted(renumbered, setting):
    write("prefrank.toml", f'data = "data"\n{setting}')
    write("follow.csv", "Follow;level;year;old;new;Asked\nYes;faculty;2016;M1;N2;+Ana\n")
    rows = suggested()
    assert pairs(rows)[0] == ("yes", "M1", "N2")
    assert rows[0]["Asked"] == "'+Ana"
    assert all(row["old"] != "M1" and row["new"] != "N2" for row in rows[1:])
    write("follow.csv", COLUMNS + "no,faculty,2016,M1,M2\n")
    assert pairs(suggested()) == [("no", "M1", "M2"), ("", "N1", "N2")]


def test_the_config_may_name_the_file_before_it_is_written(renumbered):
    write("prefrank.toml", 'data = "data"\nfollow_file = "follow.csv"')
    refuse("check", saying=["follow.csv cannot be read"])
    assert len(suggested()) == 2
    write("follow.csv", COLUMNS + "yes,faculty,2016,M1,M2\n")
    assert "follow.csv follows 1 code." in succeed("check").stdout


def test_suggestions_overwrite_no_other_file_and_need_all_years(renumbered):
    before = contents(".")
    refuse("check", "--suggestions", "data/2015.csv", saying=["2015.csv is not a follow file"])
    refuse("check", "--suggestions", "follow.csv", "--year", 2016, saying=["Leave out --year"])
    assert contents(".") == before


@pytest.mark.parametrize(
    ("rows", "saying"),
    [
        ("maybe,faculty,2016,M1,M2", "line 2: `follow` is 'maybe'"),
        ("\nyes,faculty,,M1,M2", "line 3: give a level, a year"),
        ("yes,faculty,2016,M1,M2\nyes,faculty,2016,m1,N2", "lines 2 and 3 both follow the old code"),
        ("yes,faculty,2016,M1,M2\nno,faculty,2016,M1,M2", "lines 2 and 3 say yes and no"),
        ('yes,faculty,2016,M1,"M2\nyes,faculty,2016,N1,N2', "a quotation mark is out of place"),
        ("yes,faculty,2016,M1,M,2", "line 2 has more cells"),
    ],
)
def test_a_faulty_follow_file_is_refused(renumbered, rows, saying):
    write("prefrank.toml", 'data = "data"\nfollow_file = "follow.csv"')
    write("follow.csv", COLUMNS + rows)
    refuse("check", saying=[saying])


def test_lines_to_paste_leave_out_a_code_that_has_another_use():
    lists = [list_rows({order: 30}, year) for year, order in ((2014, "AX"), (2015, "BX"), (2016, "AX"))]
    write("a.csv", [HEADER, *(row for rows in lists for row in rows)])
    write("prefrank.toml", 'splits = [{ code = "A", year = 2016 }]')
    lines = [line.strip() for line in succeed("check").stdout.splitlines() if '"old"' in line]
    assert len(lines) == 2
    assert all(line.startswith("# ") and "only follow_file" in line for line in lines)


def test_check_compares_with_a_frozen_year_whose_rows_are_gone(renumbered):
    succeed("freeze", "--year", 2015)
    Path("data/2015.csv").unlink()
    report = succeed("check").stdout
    assert "2015: edition 1, without rows" in report
    assert "would follow 1 code" in report
    succeed("freeze", "--year", 2016)
    shutil.rmtree("data")
    assert len(suggested()) == 2
    assert "Nothing here would stop a build" in succeed("check", "--year", 2015).stderr


def test_check_warns_where_the_rows_no_longer_match_an_edition(renumbered):
    succeed("freeze", "--year", 2015)
    write("data/2015.csv", [HEADER, *random_rows(list(BEFORE), 2015, seed=1)])
    assert "The site keeps edition 1 of 2015" in succeed("check").stderr


def test_init_drafts_fields_case_and_following():
    courses = [(school, "ENFERMERÍA (DIURNA)" if school == "A" else "ENFERMERIA") for school in "ABCDE"]
    courses += [(school, 'ARTE Y "DISEÑO"*') for school in "ABCDE"] + [(school, "DERECHO") for school in "AABCD"]
    for year in (2015, 2016):
        offer = {f"{year}{n:02}": (name, f"UNIVERSIDAD DEL NORTE {school}") for n, (school, name) in enumerate(courses)}
        rows = ([*row, *offer[row[3]]] for row in random_rows(list(offer), year, 400))
        write(f"data/{year}.csv", [[*HEADER, "faculty_name", "institution"], *rows])
    write("data/follow.csv", COLUMNS + "no,faculty,2016,201500,201600\n")
    succeed("init", "data")
    config = tomllib.loads(Path("prefrank.toml").read_text(encoding="utf-8"))
    assert (config["ordinary_case"], config["follow_codes"]) == ("es", True)
    assert list(config["levels"]["faculty"]["fields"]) == ['Arte y "Diseño"*', "Enfermería"]
    assert {row["code"] for row in ranked("--field", "Enfermería", "--year", 2016)} == {f"20160{n}" for n in range(5)}


def test_init_drafts_none_of_that_where_it_would_not_help():
    succeed("init", write("a.csv", [HEADER, *random_rows(["MIT", "UCLA", "NYU"], 2015), *random_rows(["MIT", "CMU"])]))
    assert not {"ordinary_case", "follow_codes"} & tomllib.loads(Path("prefrank.toml").read_text()).keys()


def test_git_sees_the_follow_file_and_the_editions_but_not_the_rows(renumbered):
    subprocess.run(["git", "init", "-q"], check=True)
    succeed("init", "data")
    assert "git ignores" not in succeed("check", "--suggestions", "follow.csv").stderr
    assert "Add the line !other.csv" in succeed("check", "--suggestions", "other.csv").stderr
    succeed("freeze", "--year", 2015)
    seen = subprocess.run(["git", "ls-files", "-o", "--exclude-standard"], capture_output=True, text=True, check=True)
    public = {
        "follow.csv",
        ".gitignore",
        "mkdocs.yml",
        "prefrank.toml",
        *(f"editions/{n}" for n in contents("editions")),
    }
    assert set(seen.stdout.split()) == public

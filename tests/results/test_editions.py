"""`freeze`, and the folder editions/."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from prefrank.config.project import open_project
from prefrank.results.editions.store import read_editions
from support import HEADER, contents, list_rows, random_rows, refuse, succeed, write
from support.editions import drift, write_year

FIRST = Path("editions/2016/1")


@pytest.fixture
def frozen(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    write("prefrank.toml", 'data = "data"')
    write("data/2016.csv", [HEADER, *random_rows("ABCD", applicants=300)])
    succeed("freeze")
    return contents("editions")


def test_an_edition_is_plain_text_that_says_what_made_it(frozen):
    about = json.loads((FIRST / "edition.json").read_text())
    assert (about["format"], about["year"], about["edition"], about["date"]) == (2, 2016, 1, "2023-11-14")
    assert about["settings"]["min_applicants"] == 10
    assert about["inputs"].startswith("sha256:")
    assert about["release"] in succeed("--version").stdout
    assert all(text.decode().endswith("\n") for text in frozen.values())


def test_freezing_what_has_not_changed_does_nothing(frozen):
    rows = [[year, f"other-{who}", *rest] for year, who, *rest in random_rows("ABCD", applicants=300)]
    write("data/2016.csv", [HEADER, *reversed(rows)])
    assert "stays as it is" in succeed("freeze", "--note", "Sent again").stderr
    assert contents("editions") == frozen


def test_a_second_edition_needs_a_note_and_leaves_the_first_alone(frozen):
    write("data/2016.csv", [HEADER, *random_rows("DCBA", applicants=500)])
    shown = refuse("freeze", saying=["Nothing was frozen", "--note"])
    assert "D 4 -> 1" in shown.stdout
    assert contents("editions") == frozen
    assert "Privacy" not in succeed("freeze", "--note", "Reversed").stderr
    assert frozen.items() <= contents("editions").items()
    assert [edition.note for edition in read_editions(Path("editions"))[2016]] == ["", "Reversed"]


@pytest.mark.parametrize("change", ["added", "reordered"])
def test_a_correction_of_a_few_lists_is_warned_of(frozen, change):
    rows = random_rows("ABCD", applicants=300)
    rows[0][2], rows[1][2] = (2, 1) if change == "reordered" else (1, 2)
    write("data/2016.csv", [HEADER, *rows, *list_rows({"DA": 2 * (change == "added")}, prefix="late")])
    refuse("freeze", saying=["Privacy", "could give their lists away"])


def test_no_id_no_tiny_faculty_and_no_rare_pair_is_stored():
    lists = {"AB": 40, "BA": 25, "BC": 30, "CD": 30, "DC": 20, "AD": 3, ("TINY", "A"): 2}
    write("2016.csv", [HEADER, *list_rows(lists, prefix="planted-id-")])
    succeed("freeze", "2016.csv")
    stored = {Path(name).name: text.decode() for name, text in contents("editions").items()}
    assert not [name for name, text in stored.items() if "planted-id" in text]
    results = read_editions(Path("editions"))[2016][0].results
    (table,) = results.tables.values()
    assert {frozenset(duel[:2]) for duel in table.duels} == {frozenset(pair) for pair in ("ab", "bc", "cd")}
    assert all("tiny" not in ranking for ranking in table.rankings.values())
    # The site lists it among the unranked, so its name is stored. No figure is.
    lines = [line for text in stored.values() for line in text.splitlines() if "tiny" in line.lower()]
    assert lines
    assert not [line for line in lines if any(map(str.isdigit, line))]


@pytest.mark.parametrize("files_written", [1, 3])
def test_a_killed_freeze_leaves_no_half_edition(files_written):
    write("2016.csv", [HEADER, *random_rows("ABCD")])
    dying = (
        "import itertools, os; from prefrank.cli import app; calls = itertools.count(1)\n"
        f"os.fsync = lambda _: next(calls) == {files_written} and os._exit(9)\n"
        "app(['freeze', '2016.csv'])"
    )
    assert subprocess.run([sys.executable, "-c", dying], check=False).returncode == 9
    assert contents("editions") == {}
    succeed("freeze", "2016.csv")
    assert list(read_editions(Path("editions"))) == [2016]


def test_every_damaged_file_is_named(frozen):
    for path in FIRST.iterdir():
        whole = path.read_bytes()
        for damaged in (whole[: len(whole) // 2], b"", b"\xff" + whole, whole.replace(b"a", b"b")):
            path.write_bytes(damaged)
            refuse("freeze", saying=[path.name, "damaged", "Restore"])
        path.unlink()
        refuse("freeze", saying=[path.name, "missing"])
        path.write_bytes(whole)


def test_an_edition_opens_after_git_gave_it_windows_line_ends(frozen):
    before = read_editions(Path("editions"))
    for path in FIRST.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert read_editions(Path("editions")) == before


def test_a_newer_format_asks_for_an_upgrade(frozen):
    write(FIRST / "edition.json", '{"format": 3}')
    refuse("build", saying=["format 3", "Upgrade"])


def test_changed_rows_or_settings_leave_the_edition_on_the_site_with_a_warning(frozen):
    assert "Warning" not in succeed("build").stderr
    published = Path("site/2016/ranking.csv").read_bytes()
    write("data/2016.csv", [HEADER, *random_rows("DCBA", applicants=300)])
    assert "freeze --year 2016 --note" in succeed("build").stderr
    assert Path("site/2016/ranking.csv").read_bytes() == published
    shutil.rmtree("data")
    write("prefrank.toml", 'data = "data"\nmin_applicants = 50')
    warnings = succeed("build").stderr
    assert "rows, which are gone" in warnings
    assert "Privacy: the editions '2016/1' do not meet min_applicants = 50" in warnings
    refuse("freeze", "--year", 2016, "--note", "Tighter", saying=["needs that year's rows"])


def test_editions_without_a_config_are_a_project_and_not_the_example():
    write("2016.csv", [HEADER, *random_rows("ABCD")])
    assert not open_project([], None).has_data
    succeed("freeze", "2016.csv")
    Path("2016.csv").unlink()
    assert "for 2016 in" in succeed("build").stderr


ADDITIONS = {
    "fields.Pair": '[fields.Pair]\ncodes = ["A", "B"]',
    "levels.faculty.fields.Pair": '[levels.faculty.fields.Pair]\ncodes = ["A", "B"]',
    "levels.half": "[levels.half]",
    "segments.own": '[segments.own]\nkeep = { paid = "own" }',
}


@pytest.mark.parametrize(("key", "has_rows"), [*((key, False) for key in ADDITIONS), ("fields.Pair", True)])
def test_what_is_added_later_is_warned_of_until_it_has_the_years_that_the_warning_names(key, has_rows):
    def export(year):
        rows = ([*row, row[3] < "C", ["own", "state"][int(row[1][1:]) % 2]] for row in random_rows("ABCD", year))
        write(f"data/{year}.csv", [[*HEADER, "half", "paid"], *rows])

    config = 'data = "data"\n[levels.faculty]\n'
    write("prefrank.toml", config)
    export(2022)
    export(2023)
    succeed("freeze")
    if not has_rows:
        shutil.rmtree("data")
    export(2024)
    write("prefrank.toml", config + ADDITIONS[key])
    (warning,) = drift()
    assert f"editions of 2022, 2023, which lack '{key}'" in warning
    write("prefrank.toml", config + ADDITIONS[key] + "\n" + re.search('years = ".*?"', warning)[0])
    assert drift() == []
    assert "Froze 2024" in succeed("freeze").stderr
    assert [len(kept[-1].results.tables) for kept in read_editions(Path("editions")).values()] == [1, 1, 2]
    write("prefrank.toml", config)
    assert 'keep it with years = "-2024"' in drift()[0]


def test_the_main_level_takes_no_years():
    write("prefrank.toml", '[levels.faculty]\nyears = "2024-"')
    refuse("check", saying=["main level", "take `years` from it"])


def test_a_filter_that_gains_a_value_is_noticed_without_the_rows():
    write("prefrank.toml", 'data = "data"\n[applications]\ndrop = { faculty = ["D"] }')
    write_year(2016)
    succeed("freeze")
    shutil.rmtree("data")
    assert drift() == []
    write("prefrank.toml", 'data = "data"\n[applications]\ndrop = { faculty = ["D", "C"] }')
    assert "The settings 'applications' differ" in drift()[0]


UNREADABLE = {
    "a column is missing": "year,applicant,position,other\n2015,a,1,A\n",
    "a position is a word": "year,applicant,position,faculty\n2015,a,1,A\n2015,a,soon,B\n",
    "it is no text": b"\x00\x01\x02\xff" * 50,
    "it is empty": "",
    "it has only a header": "year,applicant,position,faculty\n",
}


@pytest.mark.parametrize("fault", UNREADABLE)
def test_freezing_stops_if_the_year_before_cannot_be_read_but_not_for_a_later_or_a_frozen_one(fault):
    write("prefrank.toml", 'data = "data"')
    write_year(2014)
    succeed("freeze")
    write_year(2016)
    write("data/2015.csv", UNREADABLE[fault])
    refuse("freeze", "--year", 2016, saying=["2015"])
    assert list(read_editions(Path("editions"))) == [2014]
    for other in (2014, 2017):
        content = UNREADABLE[fault]
        write(f"data/{other}.csv", content.replace("2015", str(other)) if isinstance(content, str) else content)
    write_year(2015)
    assert "Froze 2015" in succeed("freeze", "--year", 2015).stderr


def test_data_that_names_no_year_is_frozen_under_the_year_that_is_given():
    write("lists.csv", [HEADER[1:], *(row[1:] for row in random_rows("ABC"))])
    assert "Froze 2016" in succeed("freeze", "lists.csv", "--year", 2016).stderr

"""`--set` fixes a key, the draft always passes `check`, and a new year's file gets its lines."""

import re
import shlex
import subprocess
import tomllib
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

from prefrank.commands.drafting.guesses import parse_answers, spell
from support import HEADER, list_rows, random_rows, ranked, refuse, scores, succeed, write
from support.layouts import THE_THREE, TWELVE, column_per_choice, ranks, row_per_choice

CODED = [tuple(name[0] + "1" for name in order) for order in TWELVE]
OFFER = [[name[0] + "1", name] for name in THE_THREE]


def settings():
    return tomllib.loads(Path("prefrank.toml").read_text(encoding="utf-8"))


def scores_in(year):
    return scores("--year", year)


@pytest.mark.parametrize(
    "answers",
    [
        {"choices": "Pref, no. {n}", "year": 2024, "applicant": False},
        {"ranks": ["Law, evening", "it's"], "unused": None, "ties": True},
        {"whole_list": "a, b", "list_separator": "\n", "keep": {"round no.": ["1", "2, late"], "kind": "BA"}},
        {"2023.position": "rank", "2023.unused": ["a,b", "c"], "subject.ing civil": "Civil, Mining"},
    ],
)
def test_printed_options_give_their_answers_back(answers):
    assert parse_answers(shlex.split(spell(answers))[1::2]) == answers


@pytest.mark.parametrize(
    ("option", "saying"),
    [
        ("unusd=0", "Did you mean 'unused'"),
        ("year", "KEY=VALUE"),
        ("ties=perhaps", "--set ties=perhaps"),
        ("choices=pref_{n}", "fits no column"),
        ("choices=choice_1", "{n}"),
        ("files=b*.csv", "fits no file"),
        ("keep.round=main", "'round'"),
        ("levels.faculty.colour=red", "colour"),
    ],
)
def test_a_mistaken_option_is_explained_and_nothing_is_written(option, saying):
    refuse("init", write("a2024.csv", column_per_choice(TWELVE)), "--set", option, saying=[saying])
    assert not Path("prefrank.toml").exists()


def test_the_rest_is_drafted_around_an_answer():
    rows = [[*row, f"T{row[2][0]}{row[0][-1]}"] for row in row_per_choice(TWELVE * 2)[1:]]
    write("data/a2024.csv", [["who", "place", "x", "programme"], *rows])
    succeed("init", "data", "--set", "choice=x", "--set", "year=2019")
    assert scores_in(2019) == THE_THREE


@pytest.mark.parametrize(
    ("row", "key"),
    [([2016, "", 1, "A"], "incomplete"), ([2016, "a1", 1, "D"], "ties")],
)
def test_what_check_would_refuse_is_mended_and_marked(row, key):
    write("data/a.csv", [HEADER, *random_rows("ABC"), row])
    assert f"no: --set {key}=" in succeed("init", "data").stderr
    succeed("check")
    Path("prefrank.toml").unlink()
    refuse("init", "data", "--set", f"{key}=", saying=["No config was written", "plain form"])
    assert not Path("prefrank.toml").exists()


def test_only_the_analyst_lowers_the_threshold_below_five():
    write("class/a.csv", [HEADER, *list_rows({"AB": 4, "BA": 3})])
    assert "Unsure: No object was compared by 10" in succeed("init", "class").stderr
    assert settings()["min_applicants"] == 5
    succeed("check")
    write("few/a.csv", [HEADER, *list_rows({"AB": 2, "BA": 1})])
    assert "there is nothing to publish" in succeed("init", "few", "--config", "trial.toml").stderr
    assert "min_applicants = 10" in Path("trial.toml").read_text(encoding="utf-8")
    refuse("init", "few", "--config", "few.toml", "--set", "min_applicants=4", saying=["--set min_applicants=3"])
    succeed("init", "few", "--config", "few.toml", "--set", "min_applicants=3")


def test_a_file_without_a_year_gets_one_and_a_question():
    write("data/a.csv", column_per_choice(TWELVE))
    assert "Which is the year" in succeed("init", "data").stderr
    succeed("check")


@pytest.mark.parametrize(
    ("header", "date", "years"),
    [
        ("updated_at", lambda n, place: "2025-01-09" if n % 6 == place else "2024-03-10", ["2024"]),
        ("when", lambda n, place: "2025-08-09" if n % 3 == place else "2024-03-10", ["2024"]),
        ("when", lambda n, _: f"2025-01-0{1 + n % 5}" if n % 3 == 0 else f"2024-12-1{n % 9}", ["2024"]),
        ("when", lambda n, _: f"{2024 + n % 2}-03-1{n % 9}", ["2024", "2025"]),
    ],
    ids=["edited", "lists cut in two", "a round over new year", "two rounds"],
)
def test_dates_give_the_years_only_if_they_part_rounds(header, date, years):
    rows = [[*row, date(int(row[0][1:]), row[1])] for row in row_per_choice(TWELVE * 3)[1:]]
    write("data/a.csv", [["student", "priority", "course", header], *rows])
    assert "Which is the year" in succeed("init", "data").stderr
    assert sorted({row["year"] for row in ranked()}) == years


def test_objects_may_be_added_and_a_year_without_lists_is_left_out():
    write("data/p2016.csv", "note\nlost\n")
    write("data/p2017.csv", [[f"s{n}" if n else "StudentID", *row] for n, row in enumerate(ranks(TWELVE, str, "{}"))])
    more = ranks([(*order, "Delta") for order in TWELVE], str, "{}")
    write("data/p2018.csv", [[f"s{n}" if n else "StudentID", *row] for n, row in enumerate(more)])
    assert "p2016.csv is not in the draft" in succeed("init", "data").stderr
    assert scores_in(2017) == THE_THREE
    assert len(scores_in(2018)) == 4


def test_an_answer_can_be_for_one_year():
    write(
        "data/a2023.csv",
        [[*a, *b] for a, b in zip(column_per_choice(CODED), column_per_choice(TWELVE, "x{}"), strict=True)],
    )
    write("data/a2024.csv", column_per_choice(TWELVE, "Pref {}"))
    assert "--set '2023.choices=x{n}'" in succeed("init", "data").stderr
    Path("prefrank.toml").unlink()
    succeed("init", "data", "--set", "2023.choices=x{n}")
    assert scores_in(2023) == scores_in(2024) == THE_THREE


def test_a_named_file_brings_its_other_years_along():
    write("a2023.csv", column_per_choice(TWELVE, "Pref {}"))
    succeed("init", write("a2024.csv", column_per_choice(TWELVE)))
    assert scores_in(2023) == scores_in(2024) == THE_THREE


def test_the_readers_suspicions_are_asked_about_and_their_options_work():
    header, *rows = ranks(TWELVE * 3, lambda place: 4 - place, "stars_{}")
    write("data/a2024.csv", [header, *rows, *[["", -999, ""]] * 2])
    asked = succeed("init", "data", "--set", "ratings=stars_(*)").stderr
    assert 'if it means "no answer": --set unused=-999' in asked
    assert "Warning" not in asked


def test_a_form_that_was_sent_again_counts_once():
    header, *rows = column_per_choice(TWELVE)
    again = [["email", *header], ["0@x.org", *rows[5]], *([f"{n}@x.org", *row] for n, row in enumerate(rows))]
    assert "--set applicant=false" in succeed("init", write("a2024.csv", again)).stderr
    assert scores() == THE_THREE


def test_a_damaged_cell_is_named_and_no_other_reading_is_taken():
    write("a2024.csv", [*column_per_choice(TWELVE), ["Alpha", "#REF!", ""], *column_per_choice(TWELVE)[1:]])
    refuse("init", "a2024.csv", saying=["line 14", "#REF!"])


def test_columns_whose_codes_are_labelled_with_names_are_choices_even_if_each_numbers_them_anew():
    header, *rows = column_per_choice(TWELVE, "q{}")
    names = list(THE_THREE)
    labels = {column: dict(enumerate(names[n:] + names[:n], start=1)) for n, column in enumerate(header)}
    coded = [[list(labels[c].values()).index(name) + 1 for c, name in zip(header, row, strict=True)] for row in rows]
    pyreadstat.write_dta(pd.DataFrame(coded, columns=header), "a2024.dta", variable_value_labels=labels)
    succeed("init", "a2024.dta")
    assert scores() == THE_THREE


def follow(result):
    """Makes the changes that `init` asks for."""
    text = Path("prefrank.toml").read_text(encoding="utf-8")
    for old, new in re.findall(r"change the line\n(.*)\nto\n((?s:.*?))\n(?=In |Then )", result.stderr):
        text = text.replace(old, new, 1)
    write("prefrank.toml", text + result.stdout[result.stdout.index("\n[[applications]]") :])


def test_each_new_year_is_shown_with_the_lines_that_it_needs():
    with_ids = [[n or "id", *row] for n, row in enumerate(column_per_choice(CODED))]
    write("data/lists2021.csv", with_ids)
    write("data/offer2021.csv", [["code", "name"], *OFFER])
    succeed("init", "data")
    write("data/lists2022.csv", with_ids)
    write("data/offer2022.csv", [["code", "name"], *OFFER])
    result = succeed("init", "data")
    assert "Line 2, in 2022, prefers Alpha, then Beta, then Gamma." in result.stdout
    assert "nothing to add" in result.stderr
    later = {
        2023: ("lists2023.csv", column_per_choice(CODED, "Pref {}"), ["code", "name"]),
        2024: ("Export 2024.csv", row_per_choice(CODED), ["key", "title"]),
    }
    for year, (name, rows, header) in later.items():
        write(f"data/{name}", rows)
        write(f"data/offer{year}.csv", [header, *OFFER])
        before = Path("prefrank.toml").read_bytes()
        result = succeed("init", f"data/{name}")
        assert f"in {year}, prefers Alpha, then Beta, then Gamma." in result.stdout
        assert Path("prefrank.toml").read_bytes() == before
        follow(result)
    assert [scores_in(year) for year in range(2021, 2025)] == [THE_THREE] * 4


@pytest.mark.parametrize("folder", ["exports", "."])
def test_git_sees_the_project_but_no_rows_whatever_their_endings(folder):
    subprocess.run(["git", "init", "-q"], check=True)
    write(f"{folder}/a.csv", [HEADER, *random_rows("ABC")])
    succeed("init", folder)
    public = {"follow.csv", "docs/about.md", "docs/robots.txt", "editions/2016/1/faculty.csv"}
    private = {f"{folder}/LISTS2022.CSV", "elsewhere/Next.XlsX", "left.txt", *(["exports/dump.json"] * (folder != "."))}
    for name in public | private:
        write(name, "text")
    seen = subprocess.run(["git", "ls-files", "-o", "--exclude-standard"], capture_output=True, text=True, check=True)
    assert set(seen.stdout.split()) == public | {".gitignore", "mkdocs.yml", "prefrank.toml"}


def test_the_list_of_those_left_out_is_ignored_whatever_it_is_called():
    write("prefrank.toml", 'data = "exports"\nexclude_file = "left.ids"')
    write("left.ids", "a1\n")
    succeed("init", write("exports/a.csv", [HEADER, *random_rows("ABC")]))
    assert "/left.ids" in Path(".gitignore").read_text().splitlines()

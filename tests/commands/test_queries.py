"""`rank`, `matrix` and `evaluate` as scripts and programs see them."""

import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from rich.console import Console

import prefrank
from prefrank.commands import printing
from support import COMMAND, EXAMPLES, HEADER, frame, list_rows, random_rows, ranked, records, refuse, succeed, write

COLUMNS = "year,weighting,method,group,rank,code,name,score,comparisons,applicants"


@pytest.fixture
def data():
    lists = {"AB": 10, "AC": 10, "BD": 10, "CD": 10, "XY": 12, "Z": 30, "SA": 3}
    return write("a.csv", [HEADER, *list_rows(lists), *list_rows({"AB": 10}, 2015)])


@pytest.mark.parametrize(
    ("arguments", "header"),
    [
        (["rank"], COLUMNS),
        (["rank", "--intervals"], COLUMNS + ",score_low,score_high,rank_low,rank_high"),
        (["matrix", "--year", 2015], "code,A,B"),
        (["evaluate"], "year,weighting,method,preferences,contradicted,held_out_share"),
    ],
)
def test_csv_columns(data, arguments, header):
    assert succeed(*arguments, data, "--format", "csv").stdout.splitlines()[0] == header


def test_groups_shared_ranks_small_objects_and_objects_without_preferences(data):
    rows = [(row["group"], row["rank"], row["code"]) for row in ranked(data, "--year", 2016)]
    assert rows == [tuple(row.split(",")) for row in ["1,1,A", "1,2,B", "1,2,C", "1,4,D", "1,,S", "2,1,X", "2,2,Y"]]
    notes = succeed("rank", data).stderr
    assert "never compared: 'Z'" in notes
    assert "2 groups" in notes
    assert ranked(data, "--year", 2016, "--min-applicants", 3)[0]["code"] == "S"


def test_json_and_table(data):
    small = json.loads(succeed("rank", data, "--format", "json").stdout)[6]
    assert (small["code"], small["rank"], small["applicants"]) == ("S", None, 3)
    matrix = json.loads(succeed("matrix", data, "--year", 2015, "--format", "json").stdout)
    assert matrix == {"A": {"A": 0, "B": 10}, "B": {"A": 0, "B": 0}}
    assert "2015, unweighted, least-squares" in succeed("rank", data).stdout


@pytest.mark.parametrize(
    ("arguments", "saying"),
    [
        (["--weighting", "adjusted-weighted"], ["financing", "'weighted'"]),
        (["--method", "normalized-row-sum"], ["Did you mean 'normalised-row-sum'"]),
        (["--year", 2001], ["2015, 2016"]),
        (["--level", "campus"], ["'faculty'"]),
        (["--field", "Law"], ["no fields"]),
        (["--config", "absent.toml"], ["absent.toml"]),
        (["absent.csv"], ["absent.csv", "no such file"]),
    ],
)
def test_impossible_requests_say_why(data, arguments, saying):
    refuse("rank", data, *arguments, saying=saying)


def test_without_financing_there_are_three_weightings(data):
    assert len({row["weighting"] for row in ranked(data, "--weighting", "all")}) == 3


def test_a_matrix_has_no_intervals_and_no_other_weighting():
    medicine = EXAMPLES / "medicine"
    assert {row["score_low"] for row in ranked(medicine, "--intervals")} == {""}
    assert "resampling applicants" in succeed("rank", medicine, "--intervals").stderr
    assert [row["rank"] for row in ranked(medicine, "--min-applicants", 3000)] == [
        "1",
        "2",
        "3",
        "",
        "",
        "",
        "",
    ]
    refuse("rank", medicine, "--weighting", "weighted", saying=["is a matrix"])


def test_formulas_stay_text_and_survive_a_round_trip_through_a_matrix():
    write("a.csv", [HEADER, *list_rows({("=1+1", "@x", "-5", "[bold]"): 10})])
    assert [row["code"] for row in ranked("a.csv")] == ["'=1+1", "'@x", "-5", "[bold]"]
    assert "[bold]" in succeed("rank", "a.csv").stdout
    write("m.csv", succeed("matrix", "a.csv", "--format", "csv").stdout)
    assert prefrank.rank("m.csv", year=2016).code.tolist() == ["=1+1", "@x", "-5", "[bold]"]


def test_the_api_warns_and_raises_with_its_own_classes():
    data = frame(list_rows({"AB": 1, "C": 1}))
    with pytest.warns(prefrank.PrefrankWarning, match="never compared"):
        assert prefrank.rank(data).code.tolist() == ["A", "B"]
    data.loc[1, "applicant"] = None
    with pytest.raises(prefrank.PrefrankError, match="the DataFrame, row 2: a blank applicant ID"):
        prefrank.rank(data)


@pytest.mark.parametrize("arguments", [["--help"], ["build", "--help"]])
def test_help_imports_no_heavy_library(arguments):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"pandas", "scipy", "altair", "mkdocs", "numpy"}


def test_ranking_a_csv_spares_the_import_of_pandas(data):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "rank", data, "--intervals", "--format", "csv"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert ("| pyarrow" in " ".join(imports.split()), " pandas" in imports) == (True, False)


def test_the_command_reads_typed_files():
    rows = frame(list_rows({"AB": 10})).assign(year=pd.Timestamp("2016-07-01 10:00:00.123456789"))
    rows.astype({"faculty": "category", "position": "Int64"}).to_parquet("a.parquet")
    done = subprocess.run([*COMMAND, "rank", "a.parquet", "--format", "csv"], capture_output=True, text=True)
    assert done.stdout.splitlines()[1].startswith("2016,unweighted,least-squares,1,1,A,A,0.")


@pytest.mark.parametrize(
    "arguments",
    [{"data": [frame([])]}, {"config": {"format": 1}}, {"method": ["row-sum"]}, {"level": 3}, {"min_applicants": "5"}],
)
def test_the_api_refuses_arguments_of_the_wrong_kind(data, arguments):
    with pytest.raises(prefrank.PrefrankError):
        prefrank.rank(**{"data": data} | arguments)


@pytest.mark.parametrize("command", ["rank", "check"])
def test_a_terminal_that_cannot_spell_a_name_is_no_crash(command):
    write("Győr.csv", [HEADER, *list_rows({("Győr", "Łódź"): 10, ("Győr", "Київ"): 1})])
    done = subprocess.run(
        [*COMMAND, command, "Győr.csv"], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert done.returncode == 0, done.stderr
    assert b"Gy\\u0151r" in done.stdout


def test_a_narrow_terminal_wraps_names_alone(monkeypatch):
    monkeypatch.setattr(printing, "console", lambda: Console(width=80))
    names = {"SE-AOK-01": "Faculty of General Medicine and of Much Else Besides", "B": "B"}
    rows = [[*row, names[row[3]]] for row in random_rows(list(names))]
    lines = succeed("rank", write("a.csv", [[*HEADER, "name"], *rows]), "--intervals").stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert {"SE-AOK-01", "applicants", "Medicine", "Besides"} <= set(" ".join(lines).split())


def test_unranked_objects_are_listed_by_score_with_the_reason():
    result = succeed("rank", write("a.csv", [HEADER, *list_rows({"CBA": 3})]), "--format", "csv")
    assert [row["code"] for row in records(result.stdout)] == ["C", "B", "A"]
    assert "no object reaches min_applicants = 10" in result.stderr


def test_the_matrix_of_one_object_reads_back():
    printed = succeed("matrix", write("a.csv", [HEADER, *list_rows({"A": 3})]), "--format", "csv").stdout
    assert "never compared: 'A'" in succeed("rank", write("m2016.csv", printed)).stderr

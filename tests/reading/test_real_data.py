"""Chile's and Lithuania's files, exactly as published."""

import gzip
import json
import re
import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest

import prefrank
from prefrank.config.project import open_project
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from support import EXAMPLES, ranked, succeed, write

CHILE = EXAMPLES / "chile.toml"


@pytest.mark.parametrize("level", ["institution", "programme"])
@pytest.mark.parametrize("country", ["chile", "lithuania"])
def test_every_expected_score(shared, country, level):
    expected = pd.read_csv(shared / "expected" / f"{country}.csv", dtype={"code": str}).query("level == @level")
    config = EXAMPLES / f"{country}.toml"
    result = prefrank.rank(shared / country, config=config, level=level, weighting="all", method="all")
    both = result.merge(expected, on=["year", "weighting", "method", "code"], validate="1:1")
    assert len(both) == len(expected) == len(result)
    assert (both.score_x - both.score_y).abs().max() < 1e-8


def test_contradicted_preferences_in_chile(shared):
    result = prefrank.evaluate(shared / "chile", config=CHILE, method="all")
    table = result.pivot(index=["year", "preferences"], columns="method", values="contradicted")
    assert table[["row-sum", "normalised-row-sum", "least-squares"]].reset_index().to_numpy().tolist() == [
        [2010, 261_330, 110_165, 104_915, 101_979],
        [2011, 240_544, 104_194, 99_276, 96_588],
        [2012, 542_907, 216_783, 212_262, 210_231],
        [2013, 475_988, 186_462, 185_870, 184_535],
    ]


def test_chile_unzipped_in_a_folder_of_its_year_with_missing_ids(shared, tmp_path):
    lines = gzip.decompress((shared / "chile" / "ArchivoD_Adm2010.csv.gz").read_bytes()).splitlines(True)
    lines[1:4] = [b'"id_."' + line[line.index(b";") :] for line in lines[1:4]]
    write("data/2010/ArchivoD_Adm2010.csv", b"".join(lines))
    shutil.copy(next((shared / "chile").glob("Libro*2010*")), tmp_path / "data" / "2010")
    assert ranked("data", "--config", CHILE) == ranked(shared / "chile", "--config", CHILE, "--year", 2010)


def test_one_chilean_file_finds_its_code_book_beside_it(shared):
    result = succeed("rank", shared / "chile" / "ArchivoD_Adm2013.csv.gz", "--config", CHILE)
    assert "UNIVERSIDAD DE CHILE" in result.stdout
    assert "9 rows of 2013 repeated" in result.stderr


def test_preflib_files_need_no_config(shared):
    winners = [
        (row["year"], row["name"], row["applicants"]) for row in ranked(shared / "preflib") if row["rank"] == "1"
    ]
    assert winners == [("2003", "Course 9", "146"), ("2004", "Course 7", "153")]


@pytest.mark.parametrize(("country", "least_fields", "least_share"), [("chile", 40, 0.75), ("lithuania", 17, 1)])
def test_the_examples_fields_hold_most_choices_in_every_year(shared, country, least_fields, least_share):
    project = open_project([shared / country], EXAMPLES / f"{country}.toml")
    for year in read_dataset(project, Scope(everything=True)).years:
        roster = year.rosters["programme"]
        assert len(roster.fields) >= least_fields
        chosen = roster.of_offer[year.records.offer]
        assert np.isin(chosen, np.concatenate(list(roster.fields.values()))).mean() >= least_share


def test_medicine_scored_afresh_has_another_winner(shared):
    asked = [shared / "chile", "--config", CHILE, "--level", "programme", "--year", 2013]
    overall, medicine = ([row["code"] for row in ranked(*asked, *field)] for field in ([], ["--field", "Medicina"]))
    assert overall[0] == "11083"
    assert medicine[:2] == ["12058", "11083"]


@pytest.mark.parametrize(
    ("field", "start"), [("Medicina", "MEDICINA"), ("Enfermería", "ENFERMER"), ("Derecho", "DERECHO")]
)
def test_a_chilean_field_holds_its_subject_alone(shared, field, start):
    rows = ranked(shared / "chile", "--config", CHILE, "--level", "programme", "--year", 2013, "--field", field)
    assert len(rows) > 20
    assert all(row["name"].startswith(start) and "VETERINARIA" not in row["name"] for row in rows)


def test_chilean_histories_survive_the_renumbering(shared):
    result = succeed("check", shared / "chile", "--config", CHILE, "--verbose")
    followed = dict(re.findall(r"^  2012: '(\d+)' to '(\d+)'", result.stdout, re.MULTILINE))
    assert 1335 - len(followed) <= 1335 / 3
    assert sum(new == f"{old[:2]}0{old[2:]}" for old, new in followed.items()) >= 0.99 * len(followed)
    assert followed["1183"] == "11083"
    assert "2013: '43026' to '43027', 'HISTORIA" in result.stdout
    assert "may have passed" not in result.stderr


def test_the_page_of_a_renumbered_programme_goes_back_to_its_first_year(chile_site):
    page = (chile_site / "programme" / "11083" / "index.html").read_text(encoding="utf-8")
    assert all(f"{year}/programme/" in page for year in range(2010, 2014))


def test_the_splits_of_the_example_are_the_codes_that_check_warns_of(shared):
    text = CHILE.read_text(encoding="utf-8")
    write("prefrank.toml", re.sub(r"\[\[splits]].*?\n\n", "", text, flags=re.DOTALL))
    warned = re.findall(r"year = (\d+) and code = (\[.*])", succeed("check", shared / "chile").stderr)
    (split,) = tomllib.loads(text)["splits"]
    assert 43027 in split["code"]
    assert warned == [("2013", json.dumps(list(map(str, split["code"]))))]

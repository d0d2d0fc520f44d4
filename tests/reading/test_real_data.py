"""Chile's and Lithuania's files, exactly as published."""

import gzip
import shutil

import pandas as pd
import pytest

import prefrank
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

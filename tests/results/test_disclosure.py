"""Nothing about few people, and no ID, reaches a built file."""

import gzip
import io
import json
import re
import tomllib
import zipfile

import prefrank
from support import HEADER, contents, list_rows, random_rows, records, succeed, write
from support.pages import page


def planted_rows():
    """T is tiny. R is large enough, but only seven applicants compared it with A. U is small only once split."""
    rows = [[year, f"SECRET{id}", *rest] for year, id, *rest in random_rows("ABCD", applicants=397)]
    lists = {"TA": 4, "BTC": 3, "RA": 5, "AR": 2, "RB": 31, "CR": 22, "UB": 12}
    rows += list_rows(lists, prefix="SECRET-")
    return [[*row, "Law", "self" if row[3] == "U" else "state"] for row in rows]


def unpacked(name, content):
    if name.endswith(".xlsx"):
        workbook = zipfile.ZipFile(io.BytesIO(content))
        return b"".join(map(workbook.read, workbook.namelist()))
    return gzip.decompress(content) if name.endswith(".gz") else content


def texts(folder):
    return {name: unpacked(name, content).decode(errors="replace") for name, content in contents(folder).items()}


def test_a_tiny_faculty_a_rare_pair_and_ids_leave_no_trace(tmp_path):
    write("prefrank.toml", '[segments.state]\nkeep = { financing = "state" }')
    succeed("build", write("a.csv", [[*HEADER, "field", "financing"], *planted_rows()]))
    site = texts("site")
    assert [name for name, text in (site | texts(".prefrank")).items() if "SECRET" in text] == []

    figures = prefrank.rank("a.csv", weighting="all", method="all", intervals=True).set_index("code")
    columns = ["score", "score_low", "score_high"]

    def traces(code):
        values = [v for v in figures.loc[code, columns].to_numpy().ravel() if round(v, 4) != v]
        spelt = {f"{abs(round(value, digits))}" for value in values for digits in (4, 6, 10)}
        pattern = re.compile(r"(?<![\d.])(" + "|".join(map(re.escape, spelt)) + r")(?!\d)")
        return [name for name, text in site.items() if not name.startswith("assets/") and pattern.search(text)]

    assert traces("T") == []
    assert {"2016/ranking.csv", "2016/index.html", "faculty/r/data.json"} <= set(traces("R"))

    rows = [row for name, text in site.items() if name.endswith("ranking.csv") for row in records(text)]
    assert {row["code"] for row in rows} == set("ABCDRU")
    assert {row["weighting"].startswith("adjusted") for row in rows if row["code"] == "U"} == {False}
    assert not any('<tr id="t"' in text for name, text in site.items() if name.startswith("2016/"))
    tiny = json.loads(site["faculty/t/data.json"])
    assert (tiny["duels"], tiny["rank"][0]["value"], tiny["score"][0]["value"]) == ({}, None, None)
    article = re.sub(r"<.*?>", "", re.search(r"<article.*</article>", site["faculty/t/index.html"], re.DOTALL)[0])
    assert set(re.findall(r"\d+", article)) == {"2016", "10"}

    assert json.loads(site["faculty/r/data.json"])["duels"] == {"b": [[2016, 31, 0]], "c": [[2016, 0, 22]]}
    assert set(json.loads(site["faculty/a/data.json"])["duels"]) == set("bcd")
    assert "Of the 31 applicants" in page(tmp_path / "site", "faculty/r").text
    assert not any(re.search(r"Of the \d applicants", text) for text in site.values())


def test_published_counts_can_be_rounded(tmp_path):
    write("prefrank.toml", "round_counts_to = 5")
    succeed("build", write("a.csv", [[*HEADER, "field", "financing"], *planted_rows()]))
    site = texts("site")
    rows = [row for name, text in site.items() if name.endswith("ranking.csv") for row in records(text)]
    assert {float(row[column]) % 5 for row in rows for column in ("applicants", "comparisons")} == {0}
    assert json.loads(site["faculty/r/data.json"])["duels"] == {"b": [[2016, 30, 0]], "c": [[2016, 0, 20]]}
    assert "In 2016, about 475 applicants" in page(tmp_path / "site", "").text
    assert "rounded to the nearest 5" in page(tmp_path / "site", "2016").text


def test_a_drafted_config_rounds(tmp_path):
    succeed("init", write("a.csv", [HEADER, *random_rows("ABCD")]))
    assert tomllib.loads((tmp_path / "prefrank.toml").read_text(encoding="utf-8"))["round_counts_to"] == 5


def test_a_year_of_a_few_people_is_left_off(tmp_path):
    result = succeed("build", write("a.csv", [HEADER, *list_rows({"AB": 2}, 2015), *list_rows({"AB": 10})]))
    assert "2015: left off the site" in result.stderr
    assert not (tmp_path / "site" / "2015").exists()

import re
import subprocess
import tomllib
from pathlib import Path

import pytest

from support import EXAMPLES, HEADER, contents, list_rows, random_rows, ranked, refuse, succeed, write


@pytest.mark.parametrize("country", ["chile", "lithuania"])
def test_the_draft_reads_real_exports_as_the_examples_do(shared, country):
    assert "Unsure:" in succeed("init", shared / country).stderr
    example = [shared / country, "--config", EXAMPLES / f"{country}.toml"]
    for level in ([], ["--level", "programme"]):
        assert ranked(*level) == ranked(*example, *level)
    assert "Nothing here would stop a build" in succeed("check").stderr
    if country == "chile":
        fields = tomllib.loads(Path("prefrank.toml").read_text(encoding="utf-8"))["levels"]["programme"]["fields"]
        assert "enfermeria con certificado academico en" in fields["Enfermería"]["names"]
        assert "tecnologia medica con mencion" in fields["Tecnología Médica"]["names"]
        assert fields["Medicina"]["names"] == ["medicina", "medicina licenciado en ciencias medicas"]


def test_a_long_export_with_meaningless_headers():
    rows = random_rows(["Alpha", "Beta", "Gamma", "Delta", "Omega", "Sigma"])
    expected = ranked(write("clean/a.csv", [HEADER, *rows]))
    write("export/lists 2016.csv", [["x", "y", "z"], *([code, position, id] for _, id, position, code in rows)])
    succeed("init", "export")
    assert "UNSURE" in Path("prefrank.toml").read_text(encoding="utf-8")
    assert ranked() == expected


def test_a_wide_export_with_its_own_code_for_unused():
    orders = ["ABC", "BC", "CA", "A", "BAC", "CB"] * 10
    write("w2016.csv", [["Wahl 1", "Wahl 2", "Wahl 3"], *([*order, 999, 999][:3] for order in orders)])
    assert "Does '999' mean “no choice”? Taken: yes" in succeed("init", "w2016.csv").stderr
    assert {row["code"] for row in ranked()} == set("ABC")


@pytest.mark.parametrize(
    ("courses_each", "codes"),
    [(1, {"K0", "K1", "K2"}), (3, {"U/Law School", "V/Law School", "V/Art School"})],
)
def test_the_draft_keeps_namesakes_apart(courses_each, codes):
    faculties = [("Law School", "U"), ("Law School", "V"), ("Art School", "V")] * courses_each
    lookup = [[f"K{number}", *faculty] for number, faculty in enumerate(faculties)]
    write("data/offer.csv", [["key", "faculty name", "university"], *lookup])
    write("data/lists.csv", [[*HEADER[:3], "key"], *random_rows([key for key, *_ in lookup])])
    succeed("init", "data")
    assert {row["code"] for row in ranked()} == codes


def test_an_object_within_two_institutions_is_pointed_out():
    rows = [[*row, "UV"[row[2] % 2] if row[3] == "A" else "U"] for row in list_rows({"AB": 10, "BA": 10})]
    warning = succeed("check", write("a.csv", [[*HEADER, "institution"], *rows])).stderr
    assert "more than one institution has 'A'," in warning
    assert "code = ['institution', 'faculty']" in warning


def test_rivals_that_all_objects_share_pair_up_no_codes():
    write("a.csv", [HEADER, *random_rows("ABCDEOP", 2015, applicants=400), *random_rows("ABCDEMN", applicants=400)])
    assert "Likely renames" not in succeed("check", "a.csv").stdout


def test_init_overwrites_nothing_and_keeps_the_data_out_of_git():
    subprocess.run(["git", "init", "-q"], check=True)
    subprocess.run(["git", "remote", "add", "origin", "git@github.com:Desk/ranking.git"], check=True)
    succeed("init", write("exports/a.dat", [HEADER, *random_rows("ABC")]))
    write("exports/next-year.xlsx", "later")
    write("docs/.well-known/security.txt", "public")
    seen = subprocess.run(["git", "status", "--porcelain", "-uall"], capture_output=True, text=True, check=True)
    assert sorted(line[3:] for line in seen.stdout.splitlines()) == [
        ".gitignore",
        "docs/.well-known/security.txt",
        "mkdocs.yml",
        "prefrank.toml",
    ]
    assert "site_url: https://desk.github.io/ranking/" in Path("mkdocs.yml").read_text()
    for name in (".gitignore", "mkdocs.yml", "prefrank.toml"):
        write(name, "# mine")
    before = contents(".")
    assert "add these lines to .gitignore" in succeed("init", "exports/a.dat").stderr
    assert contents(".") == before


def test_init_says_when_it_finds_no_lists():
    refuse("init", write("a.csv", "name,size\nx,12\ny,40\n"), saying=["a.csv", "no lists were recognised"])
    assert not Path("prefrank.toml").exists()


def test_check_reports_each_year():
    old = list_rows({("LAW-1", "Győr"): 20, ("Győr", "Medicine"): 30}, 2015)
    lists = {
        ("LAW-2", "Győr", "LAW-2"): 20,
        ("Medicine",): 4,
        ("Gyor", "Medicne"): 2,
        ("Győr", "Medicine"): 30,
    }
    new = list_rows(lists)
    report = succeed("check", write("a.csv", [HEADER, *old, *new, new[0]])).stdout
    lines = [line.split() for line in report.splitlines() if line.strip().startswith("2016 ")]
    assert lines == [["2016", "129", "56", "128", "1"], ["2016", "5", "20", "4", "52", "2", "0", "2"]]
    assert '{ "level" = "faculty", "old" = "LAW-1", "new" = "LAW-2" }, # 2016' in report
    assert "codes 'Gyor', 'Győr'" in report
    assert "codes 'Medicine', 'Medicne'" in report


def test_check_reports_and_then_fails_on_faults_in_the_rows():
    write("lookup.csv", "faculty,institution\nA,U\nB,V\n")
    write("prefrank.toml", '[[lookups]]\nfiles = "lookup.csv"\nkey = "faculty"')
    write("a.csv", [HEADER, *list_rows({"AB": 10, "AC": 3}), [2016, "", 1, "A"]])
    result = refuse("check", saying=["missing from lookup.csv", "blank applicant ID"])
    assert re.search(r"not in a lookup.*without ID or position", result.stdout)


@pytest.mark.parametrize(
    ("files", "saying"),
    [
        ({"prefrank.toml": "min_applicants = 500"}, "nothing to publish"),
        ({"site/notes.txt": "mine"}, "no build made"),
        ({"mkdocs.yml": "theme:\n  language: xx"}, "theme.language"),
        ({"mkdocs.yml": "site_name: X", "docs/about.md": "[gone](gone.md)"}, "gone.md"),
    ],
)
def test_check_fails_where_a_build_would(files, saying):
    for name, text in files.items():
        write(name, text)
    for command in ("check", "build"):
        refuse(command, write("a.csv", [HEADER, *random_rows("ABC")]), saying=[saying])


@pytest.mark.parametrize("header", [["1st choice", "2nd choice", "3rd choice"], ["First", "Second", "Third"]])
def test_choices_numbered_in_words(header):
    expected = ranked(write("clean/a.csv", [HEADER, *list_rows({"ABC": 20, "BC": 10, "CA": 10})]))
    write("survey2016.csv", [header, *[["A", "B", "C"]] * 20, *[["B", "C", ""]] * 10, *[["C", "A", ""]] * 10])
    succeed("init", "survey2016.csv")
    assert ranked() == expected


def test_the_draft_keeps_a_matrix_beside_lists_and_the_finest_level():
    rows = [[*row, "UV"[row[3] in "AB"]] for row in random_rows("ABCD")]
    write("data/lists.csv", [["year", "Candidate", "Order", "Offer", "University"], *rows])
    write("data/matrix2015.csv", "code,U,V\nU,0,20\nV,5,0\n")
    succeed("init", "data")
    assert {(row["year"], row["code"]) for row in ranked()} == {(y, c) for y in ("2015", "2016") for c in "UV"}
    assert {row["code"] for row in ranked("--level", "programme", "--year", 2016)} == set("ABCD")


def test_likely_renames_can_be_pasted_into_the_config():
    write("a.csv", [HEADER, *list_rows({"AX": 30}, 2015), *list_rows({"BX": 30})])
    line = next(line for line in succeed("check", "a.csv").stdout.splitlines() if '"old"' in line)
    write("prefrank.toml", f"renames = [\n{line}\n]")
    assert {row["code"] for row in ranked()} == {"B", "X"}

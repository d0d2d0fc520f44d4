"""Faults are named with their file, place, cause and remedy, and never passed over."""

import gzip
import random
import warnings

import openpyxl
import pytest

import prefrank
from prefrank.reading import limits
from support import HEADER, list_rows, ranked, refuse, run, succeed, write
from support.forms import FORMS, TABLES, workbook

GOOD = "year,applicant,position,faculty\n2016,a,1,A\n2016,a,2,B\n"
LOOKUP = '[[lookups]]\nfiles = "lookup.csv"\nkey = "faculty"\n{}\n[levels.institution]'


@pytest.mark.parametrize(
    ("line", "saying"),
    [
        ("2016,,1,A", ["blank applicant ID", 'incomplete = "skip"']),
        ("2016,b,,A", ["blank position", 'incomplete = "skip"']),
        ("2016,b,1.5,A", ["'1.5' is not a whole number"]),
        ("2016,b,1,", ["blank 'faculty'"]),
        ("last year,b,1,A", ["'last year' is not a year"]),
        ("2016,a,2,C", ["same position", "'B'", "'C'", "keep =", "ties = true"]),
        ("2016,b,1,A,extra", ["5 cells", "double quotes"]),
        ('2016,b,1,"A\n2016,b,2,B', ["quotation mark"]),
        ('2016,b,1,"A\n2016,b,2,"B"', ["quotation mark"]),
    ],
)
def test_a_faulty_row_is_named(line, saying):
    refuse("rank", write("a.csv", f"Title\n{GOOD}\n{line}\n"), saying=["a.csv, line 6", *saying])


def test_incomplete_rows_can_be_set_aside_but_not_silently():
    write("prefrank.toml", '[applications]\nincomplete = "skip"')
    write("a.csv", GOOD + "2016,,1,C\n2016,a,,C\n2016,a,3,\n,a,4,C\n")
    assert [row["code"] for row in ranked("a.csv")] == ["A", "B"]
    assert succeed("rank", "a.csv").stderr.count("set aside") == 4


def test_the_same_object_twice_in_a_position_is_harmless():
    rows = "year,applicant,position,faculty,financing\n2016,a,1,A,x\n2016,a,1,A,y\n2016,a,2,B,x\n"
    assert [row["comparisons"] for row in ranked(write("a.csv", rows))] == ["1", "1"]


def test_a_workbook_fault_names_the_sheet_and_the_row():
    write("a.xlsx", workbook([[], ["Title"], HEADER, [2016, "a", 1, "A"], [2016, "a", "x", "B"]], cover=True))
    refuse("rank", "a.xlsx", saying=["a.xlsx, sheet 'Data', row 5"])


@pytest.mark.parametrize(
    ("name", "content", "saying"),
    [
        ("a.csv", "", ["is empty"]),
        ("a.csv", GOOD.split("\n")[0], ["no rows"]),
        ("a.csv", GOOD.replace("position", "positon"), ["'position'", "Did you mean 'positon'", "init"]),
        ("a.csv", GOOD.replace("year", "faculty"), ["'faculty' twice"]),
        ("a.csv", GOOD.replace("year", "when"), ["names no year", "--year"]),
        ("a.csv", GOOD.replace("A", "Ő").encode() + "2016,a,3,Ű\n".encode("cp1250"), ["line 4", "mix two"]),
        ("a.csv.gz", gzip.compress(GOOD.encode(), mtime=0)[:-9], ["cannot be read"]),
        ("a.xlsx", "not a workbook", ["cannot be read"]),
        ("a.parquet", "not Parquet", ["cannot be read"]),
        ("a.zip", "not a zip", ["cannot be read"]),
        ("a2016.soc", "1: 1,2\n2: one,two", ["line 2"]),
        ("m2016.csv", "code,A,B\nA,0,-1\nB,1,0", ["line 2, column 'B'", "'-1'"]),
        ("m2016.csv", "code,A,B\nA,3,1\nB,1,0", ["preferred to itself"]),
        ("m2016.csv", "code,A,B,C\nA,0,1,1\nB,1,0,1", ["one row and one column", "'C'"]),
    ],
)
def test_a_faulty_file_is_named(name, content, saying):
    refuse("rank", write(name, content), saying=[name, *saying])


def test_a_code_missing_from_the_lookup_stops_or_warns():
    write("a.csv", GOOD + "2016,a,3,C\n")
    write("lookup.csv", "faculty,institution\nA,U\nB,V\n")
    write("prefrank.toml", LOOKUP.format(""))
    refuse("rank", "a.csv", saying=["a.csv, line 4", "lookup.csv", "'C'", 'missing = "skip"'])
    write("prefrank.toml", LOOKUP.format('missing = "skip"'))
    assert "'C'. They were set aside" in succeed("rank", "a.csv").stderr
    assert [row["code"] for row in ranked("a.csv")] == ["U", "V"]


def test_a_lookup_that_contradicts_itself():
    write("lookup.csv", "faculty,institution\nA,U\nB,V\nB,v\nA,W\n")
    write("prefrank.toml", LOOKUP.format(""))
    refuse("rank", write("a.csv", GOOD), saying=["lookup.csv, line 5", "lookup.csv, line 2", "contradicts"])


def test_ids_cannot_be_ranked():
    refuse("rank", write("a.csv", GOOD), "--level", "Applicant", saying=["IDs must not be published"])


def test_an_undeclared_code_for_unused_choices_is_pointed_out():
    write("prefrank.toml", '[applications]\nchoices = "c{n}"')
    assert 'unused = ["0"]' in succeed("rank", write("2016.csv", "c1,c2\nA,B\nB,0\n")).stderr


def test_lists_of_a_thousand_choices_and_fifty_thousand_objects_are_within_the_limits():
    codes = [f"P{number}" for number in range(50_000)]
    lists = {tuple(codes[:1000]): 1} | {(codes[number // 7], codes[number]): 1 for number in range(1000, 50_000)}
    assert len(prefrank.rank(write("a.csv", [HEADER, *list_rows(lists)]))) == 50_000


def test_past_the_limits(monkeypatch):
    too_long = [HEADER, *list_rows({tuple(range(limits.CHOICES_PER_LIST + 1)): 1})]
    refuse("rank", write("a.csv", too_long), saying=["a.csv, line 2", "limit of 2,000"])
    refuse("rank", write("a2016.soc", "999999999999: 1,2"), saying=["limit of 250,000,000"])
    refuse("rank", write("line.csv", "x" * 3 * limits.LINE_BYTES), saying=["line longer than the limit"])
    bomb = gzip.compress(GOOD.encode() + b"2016,a,1,A\n" * 15_000_000)
    refuse("rank", write("bomb.csv.gz", bomb), saying=["bomb.csv.gz", "200 times its size"])
    monkeypatch.setattr(limits, "OBJECTS_PER_YEAR", 100)
    refuse("rank", "a.csv", saying=["2,001 objects", "limit of 100"])
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 10)
    refuse("rank", write("a.xlsx", workbook(TABLES["applications"])), saying=["E91", "limit of 10 cells"])
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    refuse("rank", write("a.zip", FORMS["packed.zip"](TABLES["applications"])), saying=["unpacks to more"])


def mutate(content, chance):
    pieces = [
        b'"',
        b",",
        b";",
        b"\n",
        b"\r",
        b"\0",
        b"\xff",
        b"\xc3",
        b"-",
        b"1e999",
        b"{",
        b"[",
        b"=",
        b" ",
        b"9" * 30,
    ]
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(min(len(content), chance.choice([60, 10**6])) + 1)
        end = start + chance.choice([0, 0, 1, 1, 5, 40, 10**6])
        piece = chance.choice([*pieces, b"", chance.randbytes(3), content[start // 2 : start]])
        content = content[:start] + piece + content[end:]
    return content


SEEDS = {
    **{form: FORMS[form](TABLES["applications"]) for form in FORMS if "utf16" in form or not form.endswith(".csv")},
    "clean.csv": FORMS["crlf.csv"](TABLES["applications"]),
    "matrix.csv": FORMS["semicolons.csv"](TABLES["matrix"]),
    "orders.toi": "# TITLE: 2003\n# NUMBER VOTERS: 3\n# ALTERNATIVE NAME 1: One\n2: 1,{2,3}\n1: 3,1\n",
    "lookup.csv": "faculty,institution,year\nA,U,2016\nB,V,2016\n",
    "prefrank.toml": 'min_applicants = 1\n[applications]\nfiles = "*s.csv"\nkeep = { year = 2016 }\nunused = [0]\n'
    + LOOKUP.format('year = "year"')
    + '\n[[renames]]\nold = "U"\nnew = "W"\n',
}


@pytest.mark.parametrize("name", SEEDS)
def test_fuzzed_files_give_a_result_or_a_clear_error(name):
    chance, refused = random.Random(name), 0
    content = SEEDS[name].encode() if isinstance(SEEDS[name], str) else SEEDS[name]
    in_project = name in ("lookup.csv", "prefrank.toml")
    if in_project:
        for other in ("lookup.csv", "prefrank.toml"):
            write(other, SEEDS[other])
        write("rows.csv", GOOD)
    for _ in range(120):
        write(name, mutate(content, chance))
        try:
            with warnings.catch_warnings(action="ignore", category=prefrank.PrefrankWarning):
                result = prefrank.rank(None if in_project else name, year=2016, intervals=True)
            assert result.score.notna().all()
        except prefrank.PrefrankError as error:
            refused += str(error).count(".") > 1
    assert refused > 10


@pytest.mark.parametrize("filler", ["x", ",", "a,", '"', " "])
@pytest.mark.parametrize("start", ["", GOOD])
def test_the_limit_on_a_line_is_exact(filler, start):
    line = filler * (limits.LINE_BYTES // len(filler))
    refuse("rank", write("a.csv", f"{start}{line}x\n"), saying=["line longer than the limit of 4 MiB"])
    assert "line longer" not in run("rank", write("a.csv", f"{start}{line}\n")).stderr


def test_the_limit_on_a_sheet_is_that_of_the_library_too():
    sheet = openpyxl.Workbook()
    for row in [HEADER, *list_rows({"AB": 10})]:
        sheet.active.append(row)
    sheet.active.cell(limits.WORKBOOK_CELLS // 10_000 + 1, 10_000, "stray")
    sheet.save("a.xlsx")
    refuse("rank", "a.xlsx", saying=["limit of 100,000,000 cells"])

"""Sheets with no header, on their side, or with a column in their path."""

import pytest

from support import as_csv, ranked, refuse, scores, succeed, write
from support.forms import zipped
from support.layouts import THE_THREE, TWELVE, column_per_choice, ranks, row_per_choice, save

LONG = row_per_choice(TWELVE)
COLUMNS = '[applications]\ncolumns = ["applicant", "position", "faculty"]'


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def per_programme():
    return {name: [["applicant", "position"], *(r[:2] for r in LONG if r[2] == name), []] for name in THE_THREE}


@pytest.mark.parametrize("name", ["l2016.csv", "l2016.xlsx"])
def test_columns_names_those_of_a_file_with_no_header_and_its_first_row_counts(name):
    save(name, LONG[1:])
    refuse("rank", name, saying=["header is missing", "columns = ["])
    write("prefrank.toml", COLUMNS)
    assert scores() == THE_THREE
    assert succeed("rank").stderr == ""


def test_without_a_header_places_are_still_right_and_every_column_needs_a_name():
    write("prefrank.toml", COLUMNS)
    refuse("rank", write("l2016.csv", "sep=;\na;1;A\na;x;B\n"), saying=["line 3", "'x' is not a whole number"])
    refuse("rank", write("l2016.csv", "a,1,A,9\na,2,B,9\n"), saying=["has 4 columns", "`columns`", "names 3"])


def test_a_lookup_may_lack_a_header():
    write("l2016.csv", [["applicant", "position", "faculty"], *LONG[1:]])
    write("names.csv", [[name, name.upper()] for name in THE_THREE])
    write("prefrank.toml", '[[lookups]]\nfiles = "names.csv"\nkey = "faculty"\ncolumns = ["faculty", "name"]')
    assert list(scores()) == ["ALPHA", "BETA", "GAMMA"]


@pytest.mark.parametrize("name", ["l2016.csv", "l2016.xlsx"])
@pytest.mark.parametrize(
    ("rows", "settings"),
    [
        (ranks(TWELVE, pattern="{}"), 'ranks = "*"'),
        (column_per_choice(TWELVE), 'choices = "choice_{n}"'),
        (column_per_choice(TWELVE)[1:], 'choices = "c{n}"\ncolumns = ["c1", "c2", "c3"]'),
    ],
)
def test_a_transposed_sheet_reads_as_the_upright_one(name, rows, settings):
    ids = [] if "columns" in settings else [["applicant", *(f"s{n}" for n in range(12))]]
    save(name, [*ids, *turned(rows)])
    write("prefrank.toml", f"[applications]\ntransposed = true\n{settings}")
    assert scores() == THE_THREE


def test_a_fault_in_a_transposed_sheet_names_its_column_and_no_id():
    write("l2016.csv", "A title\n\nproject,ID-1,ID-2\nLaw,1,2\nArts,2,x\n")
    write("prefrank.toml", '[applications]\ntransposed = true\napplicant = "project"\nranks = "*"')
    assert "ID-" not in refuse("rank", saying=["column 3", "'Arts'", "'x' is not a whole number"]).stderr


@pytest.mark.parametrize(
    ("path", "pattern"),
    [
        ("lists/{}.2016-07-26.csv", "lists/{programme}.*.csv"),
        ("2016/{}/list.csv", "{year}/{Programme}/LIST.csv"),
    ],
)
@pytest.mark.parametrize("packed", [False, True])
def test_a_word_in_files_is_a_column(path, pattern, packed):
    files = {path.format(name): as_csv(rows) for name, rows in per_programme().items()}
    for name, content in {"all.zip": zipped(files)}.items() if packed else files.items():
        write(name, content)
    write("prefrank.toml", f'data = "{"all.zip" if packed else "."}"\n[applications]\nfiles = "{pattern}"')
    assert scores() == THE_THREE
    assert succeed("rank").stderr == ""


def test_a_word_in_files_can_filter_but_is_no_object_and_must_be_new():
    write("main_2016.csv", ranks(TWELVE, pattern="{}"))
    write("late_2016.csv", ranks([("Gamma", "Alpha")] * 9, pattern="{}"))
    write("prefrank.toml", '[applications]\nfiles = "{round}_{year}.csv"\nranks = "*"')
    assert {row["code"] for row in ranked()} == set(THE_THREE)
    write("prefrank.toml", '[applications]\nfiles = "{round}_{year}.csv"\nranks = "*"\nkeep = { round = "main" }')
    assert scores() == THE_THREE
    write("prefrank.toml", '[applications]\nfiles = "{alpha}_{year}.csv"\nranks = "*"')
    refuse("rank", saying=["has a column 'alpha' already", "{alpha}"])

"""Any key can be given for some years only, though all years share one pattern of `files`."""

from collections import Counter

import pytest

from support import refuse, succeed, write
from support.layouts import book
from support.ledger import lists_of, survey

PLAIN = "id,c1,c2\n1,A,B\n2,A,B\n3,B,A\n"
CHOICES = 'choices = "c{n}"'
# Each has the settings of 2024, and a file of the same lists that only they can read.
YEARS = {
    "position": (
        'position = "p"\nderive.choice = { column = "x" }',
        "id,p,x\n1,1,A\n1,2,B\n2,1,A\n2,2,B\n3,1,B\n3,2,A",
    ),
    "ranks": ('ranks = ["A", "B"]', "id,A,B\n1,1,2\n2,1,2\n3,2,1"),
    "tiers": ('ratings = "*"\ntiers = ["hi", "lo"]', "id,A,B\n1,hi,lo\n2,hi,lo\n3,lo,hi"),
    "list_separator": ('whole_list = "l"\nlist_separator = ">"', "id,l\n1,A>B\n2,A>B\n3,B>A"),
    "applicant": (f'{CHOICES}\napplicant = "who"', PLAIN.replace("id", "who")),
    "count": (f'{CHOICES}\napplicant = false\ncount = "n"', "n,c1,c2\n2,A,B\n1,B,A"),
    "unused": (f"{CHOICES}\nunused = 0", "id,c1,c2,c3\n1,A,B,0\n2,A,B,0\n3,B,A,0"),
    "anonymous": (f'{CHOICES}\nanonymous = "x"', "id,c1,c2\nx,A,B\nx,A,B\nx,B,A"),
    "keep": (f"{CHOICES}\nkeep = {{ r = 1 }}", "id,c1,c2,r\n1,A,B,1\n2,A,B,1\n3,B,A,1\n3,A,B,2"),
    "repeated": (f'{CHOICES}\nrepeated = "first"', PLAIN + "3,A,B"),
    "encoding": (f'{CHOICES}\nencoding = "cp037"', PLAIN.encode("cp037")),
    "separator": (f'{CHOICES}\nseparator = ":"', PLAIN.replace(",", ":")),
    "columns": (f'{CHOICES}\ncolumns = ["c1", "c2", "id"]', "A,B,1\nA,B,2\nB,A,3"),
    "transposed": (f"{CHOICES}\ntransposed = true", "id,1,2,3\nc1,A,A,B\nc2,B,B,A"),
    "sheet": (
        f'{CHOICES}\nsheet = "final"',
        book(draft=[["id", "c1"], [1, "Z"]], final=[r.split(",") for r in PLAIN.split()]),
    ),
    "year": (f'{CHOICES}\nyear = "rok"', "id,c1,c2,rok\n1,A,B,2024\n2,A,B,2024\n3,B,A,2024"),
}
EXPECTED = Counter({("A", "B"): 2, ("B", "A"): 1})


def configure(shared, earlier, later, more=""):
    runs = f'[[applications]]\nyears = 2024\n{earlier}\n[[applications]]\nyears = "2025-"\n{later}'
    write("prefrank.toml", f'[[applications]]\n{shared}\n{runs}\n[levels.school]\ncode = "choice"\n{more}')


def assert_both_years_are_read():
    dataset = survey()
    assert {year.year: lists_of(year) for year in dataset.years} == {2024: EXPECTED, 2025: EXPECTED}
    assert (dataset.faults, dataset.ledger.remarks) == ([], [])
    assert sorted(a.year for a in dataset.ledger.accounts if not (a.left_out or a.is_lookup)) == [2024, 2025]


@pytest.mark.parametrize("files", ["lists{year}.*", "lists*"])
@pytest.mark.parametrize("key", YEARS)
def test_each_key_can_be_dated(key, files):
    configure(f'files = "{files}"\napplicant = "id"', YEARS[key][0], CHOICES)
    write("lists2024.csv", YEARS[key][1])
    write("lists2025.csv", PLAIN)
    assert_both_years_are_read()


@pytest.mark.parametrize("names", [("a2024", "a2025"), ("aold", "anew")])
def test_years_with_a_column_of_years_no_ids_and_sheets_of_their_own(names):
    configure(
        'files = "a*.xlsx"\napplicant = false\nyear = "year"',
        'choices = "a{n}"\nsheet = "a"',
        'choices = "b{n}"\nsheet = "b"',
    )
    for name, year, letter in zip(names, (2024, 2025), "ab", strict=True):
        rows = [["year", f"{letter}1", f"{letter}2"], *([year, *order] for order in EXPECTED.elements())]
        write(f"{name}.xlsx", book(**{letter: rows}))
    assert_both_years_are_read()


def test_a_fault_under_the_entry_of_its_own_year_still_counts_and_an_uncovered_year_is_named():
    configure('files = "lists{year}.csv"\napplicant = false\nyear = "year"', 'choices = "a{n}"', 'choices = "b{n}"')
    write("lists2024.csv", "year,b1,b2\n2024,A,B")
    write("lists2025.csv", "year,b1,b2\n2025,A,B")
    refuse("rank", saying=["lists2024.csv", "'a{n}'"])
    write("lists2024.csv", "year,a1,a2\n2024,A,B")
    write("lists2023.csv", "year,z1,z2\n2023,A,B")
    assert "lists2023.csv holds 2023, which no [[applications]] covers" in succeed("rank").stderr


@pytest.mark.parametrize("has_years", [False, True])
def test_a_lookups_sheet_and_key_can_be_dated(has_years):
    lookups = '[[lookups]]\nname = "s"\nfiles = "schools{year}.xlsx"\nkey = "code"\nsheet = "old"\n'
    lookups += '[[lookups]]\nname = "s"\nyears = "2025-"\nkey = "number"\nsheet = "new"'
    configure(f'files = "lists{{year}}.csv"\n{CHOICES}', "", "", lookups)
    for year, sheet, key in ((2024, "old", "code"), (2025, "new", "number")):
        write(f"lists{year}.csv", PLAIN)
        rows = [[key, "name", "year"], *([code, f"{code}{year}", year] for code in "AB")]
        write(f"schools{year}.xlsx", book(**{sheet: [row[: 2 + has_years] for row in rows]}))
    assert_both_years_are_read()
    assert [year.rosters["school"].entries[0].name for year in survey().years] == ["A2024", "A2025"]

"""Ordinary sheets with one oddity each. `init` and `rank` must give the ranking of the plain lists."""

import random

import pytest

from support import HEADER, ranked, refuse, succeed, write

SCHOOLS = ["Oak Hill", "River Side", "Saint Mary", "North Gate", "Lake View"]
_chance = random.Random(1)
LISTS = [sorted(SCHOOLS, key=lambda school: SCHOOLS.index(school) + _chance.gauss(0, 2)) for _ in range(80)]
CHOICES = [f"choice{n}" for n in range(1, 6)]
WITH_IDS = [[number, *schools] for number, schools in enumerate(LISTS, start=1)]
LONG = [(who, place, school) for who, schools in enumerate(LISTS) for place, school in enumerate(schools, start=1)]


def total(label, rows):
    return [label, *[len(rows)] * 5]


FILES = {
    "an extract": {"all": [CHOICES, *LISTS], "boys": [CHOICES, *LISTS[1::2]]},
    "subtotals": {
        "a": [
            ["id", *CHOICES],
            *(*WITH_IDS[:30], total("Summe Nord", WITH_IDS[:30])),
            *(*WITH_IDS[30:], total("Summe Süd", WITH_IDS[30:]), total("Gesamt", WITH_IDS)),
        ]
    },
    "roman numerals": {"a": [["Nr", *(f"Wybór {n}" for n in ("I", "II", "III", "IV", "V"))], *WITH_IDS]},
    "letters": {"a": [["Pupil", *(f"Option {letter}" for letter in "ABCDE")], *WITH_IDS]},
    "a year of birth": {"a": [["id", *CHOICES, "birth_year"], *([*row, 2001 + row[0] % 3] for row in WITH_IDS)]},
    "ordinals": {
        "a": [
            ["Student", "Preference", "School"],
            *([who, ["1st", "2nd", "3rd", "4th", "5th"][place - 1], school] for who, place, school in LONG),
        ]
    },
    "a class beside ranks": {
        "a": [
            ["Student", "Class", *SCHOOLS],
            *([f"s{row[0]}", 1 + row[0] % 4, *map(row.index, SCHOOLS)] for row in WITH_IDS),
        ]
    },
    "a question above the ranks": {
        "a": [
            ["Respondent ID", "Collector ID", "Rank the schools", "", "", "", ""],
            ["", "", *SCHOOLS],
            *([1000 + row[0], 555, *map(row.index, SCHOOLS)] for row in WITH_IDS),
        ]
    },
    "names beside codes": {
        "a": [
            ["id", *(f"school_{kind}_{n}" for n in range(1, 6) for kind in ("code", "name"))],
            *([who, *(cell for s in schools for cell in (300 + SCHOOLS.index(s), s))] for who, *schools in WITH_IDS),
        ]
    },
}


def figures(rows):
    return [(row["year"], row["name"], row["applicants"], round(float(row["score"]), 8)) for row in rows]


@pytest.mark.parametrize("oddity", FILES)
def test_the_ranking_is_that_of_the_plain_lists(oddity):
    expected = figures(ranked(write("plain.csv", [HEADER, *([2020, *row] for row in LONG)])))
    for name, rows in FILES[oddity].items():
        write(f"data/{name}2020.csv", rows)
    succeed("init", "data")
    assert figures(ranked()) == expected


@pytest.mark.parametrize(("sheets", "applicants"), [(["all", "boys", "girls"], "60"), (["all", "boys"], "90")])
def test_lists_of_few_kinds_are_copies_only_if_they_add_up(sheets, applicants):
    lists = [["A", "B"], ["A", "B"], ["B", "A"]] * 20
    rows = {"all": lists, "boys": lists[::2], "girls": lists[1::2]}
    for name in sheets:
        write(f"data/{name}2020.csv", [["choice1", "choice2"], *rows[name]])
    write("prefrank.toml", 'data = "data"\n[applications]\nchoices = "choice{n}"\napplicant = false')
    assert ranked()[0]["applicants"] == applicants


def test_a_column_for_each_applicant_is_not_taken_for_objects():
    header = ["School", *(f"Pupil {number}" for number in range(len(LISTS)))]
    write("data/a2020.csv", [header, *([s, *(own.index(s) + 1 for own in LISTS)] for s in SCHOOLS)])
    refuse("init", "data", saying=["no lists were recognised"])

"""A column with the applicants' own names never lends them to the objects."""

import pytest

from support import HEADER, contents, ranked, succeed, write

ORDERS = [(1, 2, 3), (1, 3, 2), (2, 1, 3), (1, 2, 3)] * 10
LISTS = [(number, f"Pupil Surname{number}", [100 + n for n in order]) for number, order in enumerate(ORDERS)]
SCHOOLS = [["Code", "Name"], [101, "Oak Hill"], [102, "Riverside School"], [103, "St Mary"]]
CHOICES = ["choice_1", "choice_2", "choice_3"]


def test_a_row_for_each_choice_warns_without_showing_a_name():
    rows = [[2016, who, place, code, name] for who, name, codes in LISTS for place, code in enumerate(codes, 1)]
    output = succeed("build", write("a.csv", [[*HEADER, "name"], *rows])).stderr
    assert "may hold the applicants' names" in " ".join(output.split())
    assert "Surname" not in output
    assert [name for name, content in contents("site").items() if b"Surname" in content] == []


@pytest.mark.parametrize("has_ids", [True, False])
@pytest.mark.parametrize(("lookup", "first"), [(None, "101"), (SCHOOLS, "Oak Hill")])
def test_init_tells_the_applicants_names_from_those_in_a_lookup(has_ids, lookup, first):
    rows = [["id", "Name", *CHOICES], *([who, name, *codes] for who, name, codes in LISTS)]
    write("data/lists2016.csv", [row[not has_ids :] for row in rows])
    if lookup:
        write("data/schools.csv", lookup)
    assert "Warning" not in succeed("init", "data").stderr
    assert ranked()[0]["name"] == first


def test_init_finds_names_that_go_with_the_codes():
    names = dict(SCHOOLS[1:])
    rows = [[who, place, code, names[code]] for who, _, codes in LISTS for place, code in enumerate(codes, 1)]
    write("data/lists2016.csv", [["folio", "orden", "carrera", "nombre"], *rows])
    succeed("init", "data")
    assert ranked()[0]["name"] == "Oak Hill"

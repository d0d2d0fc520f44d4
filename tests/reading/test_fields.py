"""Fields that the config defines by patterns."""

import pytest

from support import HEADER, random_rows, ranked, succeed, write

NAMES = {
    "11A": "MEDICINA (NORTE)",
    "12A": "Medicína, con inglés",
    "13B": "MEDICINA VETERINARIA",
    "21B": "ING. CIVIL EN MINAS",
    "22B": "INGENIERÍA EN MINAS",
    "23C": "DETERMINAS",
}


def project(rule, more=""):
    write("a.csv", [[*HEADER, "name"], *([*row, NAMES[row[3]]] for row in random_rows(list(NAMES), applicants=200))])
    write("prefrank.toml", f"{more}\n[fields]\nChosen = {rule}")


@pytest.mark.parametrize(
    ("rule", "codes"),
    [
        ('{ names = "medicina" }', "11A 12A"),
        ('{ names = "MÉDICINA*" }', "11A 12A 13B"),
        ('{ names = "medicina*", exclude = "*veterinaria" }', "11A 12A"),
        ('{ names = "medicina*", exclude = "11a" }', "12A 13B"),
        ('{ names = "* minas" }', "21B 22B"),
        ('{ names = "ing. *", codes = "23C" }', "21B 23C"),
        ('"??b"', "13B 21B 22B"),
        ('["11a", "2*"]', "11A 21B 22B 23C"),
    ],
)
def test_a_rule_selects(rule, codes):
    project(rule)
    assert sorted(row["code"] for row in ranked("--field", "chosen")) == codes.split()


def test_a_listed_code_is_followed_through_a_rename():
    project('["OLD", "12A"]', 'renames = [{ old = "OLD", new = "11A" }]')
    assert sorted(row["code"] for row in ranked("--field", "Chosen")) == ["11A", "12A"]


def test_check_shows_what_a_field_holds_and_the_largest_in_none():
    project('{ names = "medicina*" }\nEmpty = { names = "nursing" }')
    result = succeed("check")
    listed = [row[3] for row in random_rows(list(NAMES), applicants=200)]
    share = sum(code < "2" for code in listed) / len(listed)
    assert f"hold 3 of 6 objects and {share:.1%} of the choices" in result.stdout
    assert f"Chosen: 3 objects, {share:.1%}; " in result.stdout
    outside = sorted(["21B", "22B", "23C"], key=lambda code: -listed.count(code))
    lines = [f"  '{code}' '{NAMES[code]}': {listed.count(code)} choices" for code in outside]
    assert "\n".join(["The largest in no field, 2016:", *lines]) in result.stdout
    assert "No faculty is in the field 'Empty'" in result.stderr

"""A drafted subject takes in the longer names that applicants treat as its own, and no others."""

import random

import pytest

from support import HEADER, ranked, succeed, write

SCHOOLS = "ABCDEF"
INTERESTS = [
    [*((school, "Medicine") for school in SCHOOLS[:5]), ("F", "Medicine with Honours")],
    [*((school, "Nursing") for school in SCHOOLS[:5]), ("F", "Nurs. and Care")],
    [("A", "Medicine of Animals"), ("B", "Medicine of Animals"), ("C", "Farming")],
]


@pytest.fixture(autouse=True)
def _applications():
    chance, rows = random.Random(0), []
    for number in range(600):
        chosen = chance.sample(INTERESTS[number % 3], 3)
        chosen += [chance.choice(INTERESTS[0])] * (number % 30 == 2)
        rows += [[2024, number, n + 1, f"{school}-{name}", name, school] for n, (school, name) in enumerate(chosen)]
    write("data/a.csv", [[*HEADER, "faculty_name", "institution"], *rows])


def names_in(subject):
    return {row["name"] for row in ranked("--field", subject)}


def test_shared_lists_tell_a_variant_from_another_subject():
    asked = succeed("init", "data").stderr
    assert names_in("Medicine") == {"Medicine", "Medicine with Honours"}
    assert names_in("Nursing") == {"Nursing", "Nurs. and Care"}
    assert "--set 'subject.medicine of animals=Medicine'" in asked
    assert "Farming in" not in asked
    report = succeed("check").stdout
    assert "'Medicine of Animals', with 200 choices, is close to Medicine" in report
    assert "'Farming', with" not in report


def test_the_analyst_has_the_last_word():
    options = ["--set", "subject.medicine of animals=Medicine", "--set", "subject.Medicine with Honours="]
    assert "Unsure" not in succeed("init", "data", *options).stderr
    assert names_in("Medicine") == {"Medicine", "Medicine of Animals"}

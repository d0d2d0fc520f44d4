"""`freeze` warns of a new edition unless nobody, or enough applicants, can be proved to differ from each kept one."""

import random
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import typer

from prefrank.commands import freeze
from prefrank.config.project import open_project
from prefrank.ranking.agreement import fits
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results import computing
from prefrank.results.disclosure import Disclosure
from prefrank.results.editions import closeness
from prefrank.results.editions.edition import Edition
from support import HEADER, contents, random_rows, refuse, succeed, write
from support.editions import write_year

PROGRAMMES = [f"{school}{number}" for school in "ABCDEF" for number in range(5)]
CONFIG = """
[levels.school]
[levels.programme]
within = "school"
[segments.north]
keep = { home = "north" }
"""
WARNING = "could give their lists away"


def draw(chance):
    """Returns an applicant's home, and their choices with the financing of each."""
    chosen = chance.sample(PROGRAMMES, chance.randint(1, 5))
    chosen.sort(key=lambda code: PROGRAMMES.index(code) / len(PROGRAMMES) + chance.random())
    return chance.choice(["north", "south"]), [(code, chance.choice(["state", "state", "own"])) for code in chosen]


PEOPLE = list(map(draw, [random.Random(0)] * 2000))


def about_to_freeze(people, step=5, config=CONFIG):
    rows = [
        [number, place, code[0], code, financing, home]
        for number, (home, choices) in enumerate(people)
        for place, (code, financing) in enumerate(choices, start=1)
    ]
    lists = write("2016.csv", [["applicant", "position", "school", "programme", "financing", "home"], *rows])
    (year,) = read_dataset(open_project([lists], write("prefrank.toml", config)), Scope(everything=True)).years
    with pytest.MonkeyPatch.context() as patch:  # These take most of the time, and prove nothing.
        patch.setattr(computing, "stability_intervals", lambda rankings, *_, **__: [None] * len(rankings))
        patch.setattr(computing, "fits", lambda *given: fits(*given[:3], hold_out=False))
        results = computing.public_year(year, Disclosure(10, step))
    return closeness.NewEdition(year, results), results


def frozen(people, step=5):
    """Returns the edition in format 2, and as format 1 would have had it."""
    new, results = about_to_freeze(people, step)
    edition = Edition(results, 1, None, "", "", {}, new.inputs, None, {}, {}, new.digests, 2)
    return edition, replace(edition, digests={}, format=1)


def verdicts(editions, people, **settings):
    new, _ = about_to_freeze(people, **settings)
    return [new.too_close_to(edition) for edition in editions]


def altered(chance, count, ways):
    people = list(PEOPLE)
    for index in sorted(chance.sample(range(len(people)), count), reverse=True):
        way = chance.choice(ways)
        people[index : index + (way != "add")] = [] if way == "remove" else [draw(chance)]
    return people


@pytest.mark.parametrize(("step", "tries"), [(5, 14), (1, 4)])
def test_one_to_three_applicants_are_warned_of_every_time_and_hundreds_never(step, tries):
    editions, chance = frozen(PEOPLE, step), random.Random(step)
    for _ in range(tries):
        count = chance.randint(1, 3)
        found = verdicts(editions, altered(chance, count, ["remove", "add", "change"]), step=step)
        assert all(verdict and verdict.fewest <= count for verdict in found)
    for way in ("remove", "add", "change"):
        assert verdicts(editions[:1], altered(chance, 200, [way]), step=step) == [None]
    assert verdicts(editions, altered(chance, 400, ["remove"]), step=step) == [None, None]


def reordered_within_schools(person):
    home, choices = person
    return home, [(f"{code[0]}{4 - int(code[1])}", financing) for code, financing in choices]


def test_each_level_and_segment_must_be_proved_on_its_own():
    editions = frozen(PEOPLE)
    people = [*map(reordered_within_schools, PEOPLE[:500]), *PEOPLE[500:]]
    assert verdicts(editions[:1], people) == [None]
    lone = "south", [("A0", "state"), ("B0", "state")]
    assert {verdict.place for verdict in verdicts(editions, [*people, lone])} == {"at the level 'school'"}

    southern = [person for person in altered(random.Random(0), 1500, ["add"]) if person not in PEOPLE]
    people = [*PEOPLE, *(("south", choices) for _, choices in southern), ("north", lone[1])]
    assert {verdict.place for verdict in verdicts(editions, people)} == {"in the segment 'north'"}
    renamed = CONFIG.replace("segments.north", "segments.up")
    assert {verdict.place for verdict in verdicts(editions, people, config=renamed)} == {"in the segment 'up'"}


def test_one_applicants_financing_is_enough_to_be_warned_of():
    both = [("A0", "state"), ("B0", "state")]
    found = verdicts(frozen([*PEOPLE, ("south", both)]), [*PEOPLE, ("south", [both[0], ("B0", "own")])])
    assert all(found)
    assert found[0].place == "in the adjusted tables at the level 'school'"


def test_a_new_code_for_one_object_is_no_cover():
    recoded = [(home, [(code.replace("A", "Z"), form) for code, form in choices]) for home, choices in PEOPLE]
    assert all(verdicts(frozen(PEOPLE), recoded[1:]))


def test_the_same_lists_under_other_settings_are_not_warned_of():
    editions, config = frozen(PEOPLE), CONFIG + '[segments.south]\nkeep = { home = "south" }\n[fields]\nX = ["A", "B"]'
    assert verdicts(editions, PEOPLE[::-1], step=10, config=config) == [None, None]


def test_a_digest_is_too_short_to_tell_of_one_list():
    """Three lists in all leave nothing to hide one among, however many applicants hand them in."""
    assert {digest.buckets for digest in frozen(PEOPLE[:3] * 100)[0].digests.values()} == {""}
    for digest in frozen(PEOPLE)[0].digests.values():
        assert set(digest.buckets) == set("0123")
        assert len(digest.buckets) <= digest.applicants / 10
        assert digest.applicants % 5 == 0


@pytest.fixture
def at_a_terminal(monkeypatch):
    """Returns the answers that are to be given, which the test fills in."""
    answers = []
    monkeypatch.setattr(freeze, "_is_at_a_terminal", lambda: True)
    monkeypatch.setattr(typer, "confirm", lambda *_, **__: answers.pop())
    return answers


def list_by_subtraction():
    first, second = (pd.read_csv(f"editions/2016/{number}/rankings.csv") for number in (1, 3))
    sums = [
        rows.query("weighting == 'unweighted' and method == 'row-sum'").set_index("key") for rows in (first, second)
    ]
    listed = sums[0].applicants.sub(sums[1].applicants) > 0
    return "".join(sums[0].score.sub(sums[1].score)[listed].sort_values(ascending=False).index).upper()


def test_a_wrong_file_in_between_does_not_hide_the_danger_and_a_terminal_is_asked(at_a_terminal, monkeypatch):
    write("prefrank.toml", 'data = "data"')
    others = random_rows("ABCDEF", applicants=200)
    write("data/2016.csv", [HEADER, *others, *([2016, "left", n, code] for n, code in enumerate("FBD", start=1))])
    succeed("freeze")
    write_year(2016, "FEDCBA", 500)
    assert WARNING not in succeed("freeze", "--note", "The wrong file").stderr
    stored = contents("editions")
    write("data/2016.csv", [HEADER, *others])
    at_a_terminal.append(False)
    saying = ["from edition 1 by as few as 1 applicant", "Instead,", "Nothing was frozen"]
    assert "from edition 2" not in refuse("freeze", "--note", "The right one", saying=saying).stderr
    assert contents("editions") == stored

    at_a_terminal.append(True)
    succeed("freeze", "--note", "The right one")
    assert list_by_subtraction() == "FBD"
    shutil.rmtree("editions/2016/3")
    monkeypatch.setattr(closeness, "is_too_close", lambda *_: False)
    assert WARNING not in succeed("freeze", "--note", "The right one").stderr


def test_a_script_is_warned_before_anything_is_stored_even_if_the_rounded_figures_agree():
    write("prefrank.toml", 'data = "data"\nround_counts_to = 1000')
    rows = random_rows("ABCD", applicants=600)
    write("data/2016.csv", [HEADER, *rows, [2016, "single", 1, "A"]])
    succeed("freeze")
    write("data/2016.csv", [HEADER, *rows])
    result = succeed("freeze", "--note", "One asked to be removed")
    assert "No published figure changes" in result.stdout
    assert result.stderr.index(WARNING) < result.stderr.index("Froze 2016")


@pytest.mark.parametrize(("more", "is_warned"), [(1, True), (100, False)])
def test_a_year_from_a_matrix_can_be_corrected(more, is_warned):
    def matrix(wins):
        return write("2016.csv", [["", "A", "B", "C"], ["A", 0, wins, 40], ["B", 20, 0, 35], ["C", 10, 15, 0]])

    succeed("freeze", matrix(30))
    assert (WARNING in succeed("freeze", matrix(30 + more), "--note", "Recounted").stderr) == is_warned
    write("2016.csv", [HEADER, *random_rows("CBA", applicants=900)])
    assert WARNING not in succeed("freeze", "2016.csv", "--note", "The lists have come").stderr
    assert WARNING in succeed("freeze", matrix(31 + more), "--note", "They were another year's").stderr
    assert sorted(path.name for path in Path("editions/2016").iterdir()) == ["1", "2", "3", "4"]

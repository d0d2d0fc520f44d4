"""Histories that go on under another code, and codes that pass to another object."""

from pathlib import Path

import pytest

from prefrank.config.project import open_project
from prefrank.entries import Entry
from prefrank.errors import PrefrankWarning
from prefrank.results.histories import Identity, LevelYear, connect, followed_codes
from prefrank.results.public import Duel
from support import write

FOLLOW = "follow_codes = true\n"


def year(number, names, rivals=()):
    """The first letter of a code is its parent. `rivals` are pairs of codes that met often."""
    entries = {code: Entry(code, code, name, code[0]) for code, name in names.items()}
    parents = {code[0]: Entry(code[0], code[0], code[0]) for code in names}
    duels = [Duel(*pair.split(), 20, 20) for pair in rivals]
    return {"course": LevelYear(number, entries, "school", duels), "school": LevelYear(number, parents)}


def histories(config, *years, decisions=None):
    if decisions:
        write("follow.csv", "follow,level,year,old,new\n" + decisions)
    write("prefrank.toml", 'follow_file = "follow.csv"\n' * bool(decisions) + config)
    return connect(years, open_project([], Path("prefrank.toml")), "course")["course"]


def followed(*arguments, **keywords):
    return {old.code: new.code for _, old, new in followed_codes(histories(*arguments, **keywords))}


def test_the_same_name_in_the_same_parent_is_followed_only_if_asked():
    years = (
        year(2015, {"a1": "LAW", "a2": "Art", "b1": "Music"}),
        year(2016, {"a7": "Láw", "a8": "Dance", "c1": "Music"}),
    )
    assert followed(FOLLOW, *years) == {"a1": "a7"}
    assert followed("", *years) == {}
    assert histories(FOLLOW, *years)[2016]["a7"].identities == {2015: Identity("a1"), 2016: Identity("a7")}


@pytest.mark.parametrize(
    ("rivals", "expected"),
    [(["a3 b2", "a4 b1"], {"a1": "a4", "a2": "a3"}), (["a3 b1", "a3 b2", "a4 b1", "a4 b2"], {})],
)
def test_namesakes_are_followed_only_where_their_rivals_tell_them_apart(rivals, expected):
    others = {"b1": "North", "b2": "South"}
    before = year(2015, {"a1": "Law", "a2": "Law"} | others, ["a1 b1", "a2 b2"])
    assert followed(FOLLOW, before, year(2016, {"a3": "Law", "a4": "Law"} | others, rivals)) == expected


def schools(number, **towns):
    """Codes that begin with G are all called Grammar School. The number of places changes every year."""
    names = {code: "Grammar School" if code[0] == "G" else code * 2 for code in towns}
    entries = {
        code: Entry(code, code, names[code], details=(("Town", town), ("Places", str(number))) if town else ())
        for code, town in towns.items()
    }
    return {"course": LevelYear(number, entries)}


@pytest.mark.parametrize(
    ("before", "now", "expected"),
    [
        ({"G1": "Northby", "A": "Midby"}, {"G2": "Southby", "A": "Midby"}, {}),
        ({"G1": "Northby"}, {"G2": "Southby"}, {}),
        ({"G1": "", "G3": ""}, {"G2": "", "G3": ""}, {}),
        ({"G1": "Northby", "A": "Midby"}, {"G2": "NORTHBY", "A": "Midby"}, {"G1": "G2"}),
        ({"G1": "Northby", "A": "Midby"}, {"G2": "", "A": "Midby"}, {"G1": "G2"}),
        ({"G1": "Northby"}, {"G2": "Northby"}, {"G1": "G2"}),
    ],
)
def test_a_name_is_not_followed_to_another_town_nor_if_others_bear_it_too(before, now, expected):
    assert followed(FOLLOW, schools(2015, **before), schools(2016, **now)) == expected


def test_decisions_go_before_the_rule():
    years = year(2015, {"a1": "Law", "a2": "Art"}), year(2016, {"a7": "Law", "a8": "Dance"})
    assert followed(FOLLOW, *years, decisions="no,course,2016,a1,a7") == {}
    assert followed(FOLLOW, *years, decisions="yes,course,2016,a2,a7") == {"a2": "a7"}
    assert followed("", *years, decisions="yes,course,2016,A2,A8") == {"a2": "a8"}


@pytest.mark.parametrize(
    ("row", "saying"),
    [
        ("yes,cours,2016,a1,a7", "changes nothing"),
        ("yes,course,2015,a1,a7", "changes nothing"),
        ("no,course,2016,1,a7", "changes nothing"),
        ("yes,course,2016,a2,a7", "cannot be followed in 2016"),
    ],
)
def test_a_decision_that_cannot_apply_is_pointed_out(row, saying):
    years = year(2015, {"a1": "Law", "a2": "Art"}), year(2016, {"a7": "Law", "a2": "Art"})
    with pytest.warns(PrefrankWarning, match=saying):
        assert followed("", *years, decisions=row) == {}


@pytest.mark.parametrize(
    ("name", "rival", "is_doubtful"),
    [("History", "b2", True), ("History", "b1", False), ("Literature (evening)", "b2", False)],
)
def test_a_code_is_doubtful_if_its_name_and_its_rivals_both_change(name, rival, is_doubtful):
    others = {"b1": "North", "b2": "South"}
    years = year(2015, {"a1": "Literature"} | others, ["a1 b1"]), year(2016, {"a1": name} | others, [f"a1 {rival}"])
    assert bool(histories("", *years)[2016]["a1"].doubtful_years) is is_doubtful


def test_codes_shifted_by_one_are_doubtful_and_a_split_lets_them_be_followed():
    first, second, third = (f"Teacher Training in {subject}" for subject in ("Art", "Law", "Music"))
    years = year(2015, {"a1": first, "a2": second}), year(2016, {"a1": third, "a2": first, "a3": second})
    assert [key for key, found in histories("", *years)[2016].items() if found.doubtful_years] == ["a1", "a2"]
    config = FOLLOW + 'splits = [{ code = ["a1", "a2"], year = 2016 }]'
    assert followed(config, *years) == {"a1": "a2", "a2": "a3"}
    now = histories(config, *years)[2016]
    assert [found.identity for found in now.values()] == [Identity("a1", 2016), Identity("a2", 2016), Identity("a3")]
    assert not any(found.doubtful_years for found in now.values())

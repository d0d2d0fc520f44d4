"""`withdraw`, and folders of editions that were deleted by hand."""

import shutil
from pathlib import Path

import pytest

from support import HEADER, contents, list_rows, random_rows, refuse, succeed, write
from support.editions import Rendered, cells, write_year
from support.pages import faults, page

DAY = 86_400
ORDERS = {1: "ABCD", 2: "DCBA", 3: "CDAB"}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """2015 has three editions, of January 1, 2 and 3. The one of 2016 counts its changes from the second."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("stored"))
        write("prefrank.toml", 'data = "data"')
        for number, order in ORDERS.items():
            patch.setenv("SOURCE_DATE_EPOCH", str((number - 1) * DAY))
            write_year(2015, order, 200 * number)
            succeed("freeze", "--note", f"Reason {number}")
            if number == 2:
                write_year(2016)
                succeed("freeze")
        return folder, Rendered()


@pytest.fixture
def before(stored, monkeypatch):
    shutil.copytree(stored[0], ".", dirs_exist_ok=True)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", str(9 * DAY))
    return stored[1]


def withdraw(number, year=2015):
    return succeed("withdraw", "--year", year, "--edition", number, "--note", f"Gone <{number}>")


@pytest.mark.parametrize("numbers", [(1,), (2,), (3,), (3, 2), (2, 1, 3)], ids=str)
def test_the_figures_go_and_every_page_says_so(before, numbers):
    for number in numbers:
        withdraw(number)
        assert list(contents(f"editions/2015/{number}")) == ["edition.json"]
    site, kept = Rendered(), [number for number in ORDERS if number not in numbers]
    assert [name for name in before if name.endswith("/") and name not in site] == []
    for number in numbers:
        notice = (
            f"Edition {number}, of January {number}, 1970, was withdrawn on January 10, 1970. Reason: Gone <{number}>."
        )
        own = [name for name in site if name.startswith(f"2015/edition/{number}/")]
        assert len(own) == 5
        assert all(notice in site.text(name) and not cells(site[name]) for name in own)
        assert f"Reason {number}. {notice}" in site.text("editions/")
        assert not kept or notice in site.text("2015/")
    for name in ["2016/edition/1/", *(f"2015/edition/{number}/" for number in kept)]:
        assert cells(site[name]) == cells(before[name])
    assert cells(site["2015/"]) == (cells(before[f"2015/edition/{kept[-1]}/"]) if kept else [])


def test_no_correction_is_credited_with_a_withdrawn_editions_moves(before):
    assert "Reason 3. What moved" in before.text("2015/")
    withdraw(2)
    site = Rendered()
    assert "Reason 3. The edition before it has been withdrawn." in site.text("2015/")
    assert "What moved" not in site.text("2015/") + site.text("editions/")
    assert "superseded on January 2, 1970. Reason: Reason 2." in site.text("2015/edition/1/")
    for address in ("2016/", "2016/edition/1/"):
        assert "counted from edition 2 of 2015, which has since been withdrawn" in site.text(address)
    assert "as it was corrected on January 3" in site.text("2016/")


def test_the_notices_follow_the_year_back_to_an_earlier_edition(before):
    withdraw(3)
    site = Rendered()
    assert "Edition 2 is the current one again" in site.text("2015/")
    assert "superseded" not in site.text("2015/edition/2/")
    assert "pr-notices" not in site["2016/"]
    withdraw(2)
    site = Rendered()
    assert "Corrected on" not in site.text("2015/")
    assert "They now count from edition 1 of 2015" in site.text("2016/")


def test_a_number_is_never_given_out_again(before):
    withdraw(3)
    withdraw(1, year=2016)
    assert "2016 stays off the site" in Rendered().warnings[-1]
    write_year(2015, "BADC", 900)
    assert "Froze 2016" not in succeed("freeze", "--note", "Anew").stderr
    refuse("freeze", "--year", 2016, saying=["needs a reason"])
    succeed("freeze", "--year", 2016, "--note", "Back")
    site = Rendered()
    assert cells(site["2015/edition/4/"]) == cells(site["2015/"]) != []
    assert cells(site["2016/edition/2/"]) == cells(site["2016/"]) != []
    assert "was withdrawn" in site.text("2015/edition/3/")


@pytest.mark.parametrize("left", [None, ".DS_Store"])
def test_a_folder_that_was_deleted_by_hand_counts_as_withdrawn(before, left):
    shutil.rmtree("editions/2015/2")
    if left:
        write(Path("editions/2015/2", left), b"\0")
    site = Rendered()
    assert all("Edition 2 has been withdrawn" in site.text(f"2015/{at}") for at in ("", "edition/2/weighted/"))
    assert "What moved" not in site.text("2015/")
    assert "Reason 3" not in site.text("2015/edition/1/")
    shutil.rmtree("editions/2015/3")
    assert "as edition 3" in succeed("freeze", "--note", "Again").stderr
    withdraw(2)
    assert "recorded as withdrawn on January 10, 1970. Reason: Gone" in Rendered().text("2015/edition/2/")


def test_an_emptied_folder_keeps_its_number_and_leaves_the_year_to_its_rows(before):
    shutil.rmtree("editions/2016/1")
    write("editions/2016/1/.DS_Store", b"\0")
    site = Rendered()
    assert cells(site["2016/"]) == cells(before["2016/"])
    assert "Edition 1 has been withdrawn" in site.text("2016/edition/1/")
    assert "Froze 2016 as edition 2" in succeed("freeze", "--note", "Again").stderr


def test_a_damaged_or_half_withdrawn_edition_can_be_withdrawn(before):
    figures = Path("editions/2015/1/rankings.csv")
    figures.write_text("torn")
    withdraw(1)
    figures.write_text("left behind")
    assert "still has its figures in 'rankings.csv'" in Rendered().warnings[0]
    record = Path("editions/2015/1/edition.json").read_bytes()
    assert "already" in succeed("withdraw", "--year", 2015, "--edition", 1, "--note", "Other").stderr
    assert contents("editions/2015/1") == {"edition.json": record}


def test_a_mistake_withdraws_nothing(before):
    stored = contents("editions")
    for year, number, reason, saying in (
        (2015, 4, "x", "Choose from: 1, 2, 3"),
        (2014, 1, "x", "The frozen years are 2015, 2016"),
        (2015, 1, " ", "needs a reason"),
    ):
        refuse("withdraw", "--year", year, "--edition", number, "--note", reason, saying=[saying])
    assert contents("editions") == stored


def test_a_site_whose_only_edition_is_withdrawn_builds_with_notices_and_no_small_objects_code():
    write("data/2016.csv", [HEADER, *random_rows("ABC"), *list_rows({("A", "Jane"): 1}, prefix="x")])
    write("prefrank.toml", 'data = "data"\nmin_applicants = 1')
    succeed("freeze")
    published = Rendered()
    write("prefrank.toml", 'data = "data"')
    withdraw(1, year=2016)
    shutil.rmtree("data")
    assert "2016: edition 1" in succeed("check").stdout
    succeed("build")
    site = Path("site")
    lost = [name for name in published if name.endswith("/") and not (site / name / "index.html").exists()]
    assert lost == ["faculty/jane/"]
    assert all("was withdrawn" in page(site, name).text for name in ("", "2016", "faculty/a", "2016/edition/1"))
    stored = contents("editions") | contents(site)
    assert not [name for name, text in stored.items() if b"Jane" in text or name.endswith(".csv")]
    assert faults(site) == []

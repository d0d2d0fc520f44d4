"""Stored editions keep what they showed, and `freeze --upgrade` takes out what format 1 should not have held."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

from prefrank.config.project import open_project
from prefrank.reading.plan import Scope
from prefrank.reading.years import read_dataset
from prefrank.results.editions.closeness import NewEdition
from prefrank.results.editions.store import read_editions
from support import ROOT, contents, succeed, write
from support.editions import Rendered, cells, drift

PLANTED = (b"gone@x.test", b"lone@x.test")


@pytest.fixture(autouse=True)
def _stored_project(request):
    shutil.copytree(
        ROOT / "tests" / "stored" / getattr(request, "param", "editions-1-rounded"), ".", dirs_exist_ok=True
    )


def as_published(site, year=""):
    """A table's header is wording, which may change."""
    published = json.loads(Path("published.json").read_text(encoding="utf-8"))
    return all(
        cells(site[name])[1:] == was[1:]
        if name.endswith("/")
        else hashlib.sha256(site[name].encode()).hexdigest() == was
        for name, was in published.items()
        if name.startswith(year)
    )


def configure(old, new):
    write("prefrank.toml", Path("prefrank.toml").read_text(encoding="utf-8").replace(old, new, 1))


def planted_in_editions():
    return [value for value in PLANTED if any(value in text for text in contents("editions").values())]


@pytest.mark.parametrize("_stored_project", ["editions-2"], indirect=True)
def test_format_2_opens_whole_and_its_rows_still_give_its_digests():
    configure("data =", "follow_codes = true\ndata =")
    site = Rendered()
    assert (as_published(site), site.warnings) == (True, [])
    assert "Reason: It was made from a draft" in site.text("2022/edition/1/segment/state/")
    (edition,) = read_editions(Path("editions"))[2023]
    (rows,) = read_dataset(open_project([], None), Scope(everything=True)).years
    assert NewEdition(rows, edition.results).digests == edition.digests


def test_format_1_keeps_its_stars_and_decimals_and_its_downloads_their_bytes():
    site = Rendered()
    assert as_published(site)
    assert cells(site["2023/programme/"]) != cells(site["2023/edition/1/programme/"])
    assert not [name for name, text in site.items() if "@x.test" in str(text)]
    assert not [warning for warning in site.warnings if "The site keeps" in warning]


def test_what_they_should_not_hold_is_warned_of_and_an_upgrade_takes_it_out_for_good():
    assert len(planted_in_editions()) == 2
    warnings = "\n".join(Rendered().warnings)
    assert "'2022/1', '2023/1' hold values of 'drop.email', 'show.Contact'" in warnings
    assert "the editions '2023/1' have adjusted tables that so few" in warnings
    assert "@x.test" not in warnings
    shutil.rmtree("data")
    succeed("freeze", "--upgrade")
    assert planted_in_editions() == []
    upgraded = contents("editions")
    assert "No edition" in succeed("freeze", "--upgrade").stderr
    assert contents("editions") == upgraded

    configure("data =", "follow_codes = true\ndata =")
    site = Rendered()
    assert (as_published(site), site.warnings) == (True, [])
    assert "new" not in [row[2] for row in cells(site["2023/programme/"])]


def test_a_correction_of_other_things_than_the_lists_is_not_too_close_and_changes_no_old_page():
    rows = Path("data/2023.csv").read_text(encoding="utf-8")
    write("data/2023.csv", rows.replace("Physics", "Astronomy"))
    configure("[source]", '[levels.programme.fields]\nOld = { codes = ["P1", "P3"], years = "2023-" }\n[source]')
    assert "as few as" not in succeed("freeze", "--note", "A name and a subject").stderr
    write("data/2023.csv", rows.replace("\n7,", "\n8000,", 1))
    assert "edition 1 by as few as 1" in succeed("freeze", "--note", "One list").stderr
    # Counted from the year's current edition, Music would now seem new in the first one.
    write("data/2023.csv", rows.replace(",P3,", ",R3,"))
    succeed("freeze", "--note", "A code")
    assert as_published(Rendered())


def test_the_next_year_keeps_its_changes_when_their_basis_is_withdrawn():
    succeed("withdraw", "--year", 2022, "--edition", 1, "--note", "Wrong file")
    assert as_published(Rendered(), "2023")


def test_a_folder_that_was_deleted_by_hand_still_builds():
    shutil.rmtree("editions/2022")
    site = Rendered()
    assert "Since 2022" not in site.text("2023/edition/1/")
    assert "Edition 1 has been withdrawn" in site.text("2022/edition/1/programme/")


def test_an_upgrade_with_the_rows_adds_the_digests_and_leaves_the_year_as_it_reads():
    succeed("freeze", "--upgrade")
    assert [bool(kept[0].digests) for kept in read_editions(Path("editions")).values()] == [False, True]
    assert not [warning for warning in drift() if "The site keeps" in warning]
    assert "as few as" not in succeed("freeze", "--note", "The adjusted tables are withheld").stderr

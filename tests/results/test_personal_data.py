"""Nothing of one person reaches the editions, the site or git."""

import shutil
import subprocess
from pathlib import Path

import pytest

from prefrank.commands import build
from prefrank.results import computing
from prefrank.results.editions import provenance
from support import HEADER, contents, random_rows, refuse, run, succeed, write
from support.editions import Rendered

CONFIG = """
data = "exports"
exclude_file = "left.txt"
[applications]
anonymous = "planted-anonymous"
choices = "choice_{n}"
[levels.faculty]
code = "choice"
show = { Contact = "email", Remark = "remark" }
"""


def git(*arguments):
    return subprocess.run(["git", *arguments], capture_output=True, check=True).stdout


def export(path):
    """Each has an address, one left a remark, and one alone listed TINY."""
    lists = {}
    for _, applicant, _, code in random_rows("ABCD"):
        lists.setdefault(applicant, []).append(code)
    lists["lone"] = ["A", "TINY", "B"]
    rows = [[f"planted-{who}", *codes, f"planted-{who}@example.org", ""] for who, codes in lists.items()]
    rows[5][-1] = "planted remark"
    return write(path, [["applicant", "choice_1", "choice_2", "choice_3", "email", "remark"], *rows])


def planted(*folders):
    return [name for folder in folders for name, text in contents(folder).items() if b"planted" in text.lower()]


def test_planted_ids_and_addresses_are_not_in_the_editions_the_site_or_git():
    git("init", "-q")
    export("exports/LISTS2022.CSV")
    succeed("init", "exports", "--yes")
    write("prefrank.toml", CONFIG.replace('anonymous = "planted-anonymous"\n', ""))
    write("left.txt", "planted-a1\nplanted-nobody\n")
    results = [succeed(command) for command in ("check", "freeze", "build")]
    assert "exclude_file has 2 IDs" in results[0].stdout
    assert not [result for result in results if "planted" in result.output or "Privacy" in result.output]
    assert planted("editions", "site") == []
    git("add", "-A")
    assert b"editions/2022/1/rankings.csv" in git("ls-files")
    assert b"planted" not in git("diff", "--cached", "--text")

    write(".gitignore", "*.csv\n*.txt\n/site/")  # As 0.2.0 wrote it.
    git("-c", "core.ignorecase=false", "add", "-A")
    assert b"planted" in git("diff", "--cached", "--text")

    # A colleague has only what git has.
    shutil.rmtree("exports")
    Path("left.txt").unlink()
    assert Rendered().warnings == []


@pytest.mark.parametrize("is_protected", [True, False])
def test_a_filters_values_are_not_stored(monkeypatch, is_protected):
    if not is_protected:
        monkeypatch.setattr(provenance, "without_values", dict)
    export("exports/2022.csv")
    write("left.txt", "")
    dropping = '[applications]\ndrop = { email = ["planted-a2@example.org"] }'
    segment = '[segments.rest]\ndrop = { remark = ["planted", "planted too"] }'
    write("prefrank.toml", CONFIG.replace("[applications]", dropping) + segment)
    succeed("freeze")
    assert planted("editions") == ([] if is_protected else ["2022/1/edition.json"])


@pytest.mark.parametrize("is_protected", [True, False])
def test_an_object_that_one_applicant_listed_has_no_further_columns(monkeypatch, is_protected):
    """The column passes for the objects' own, for no other object has a value in it."""
    if not is_protected:
        monkeypatch.setattr(computing, "without_withheld_details", lambda entries, _: {e.key: e for e in entries})
    rows = [[*row, ""] for row in random_rows("ABC")]
    write("2016.csv", [[*HEADER, "remark"], *rows, [2016, "a0", 4, "TINY", "planted@example.org"]])
    write("prefrank.toml", '[levels.faculty]\nshow = { Remark = "remark" }')
    succeed("freeze")
    assert planted("editions") == ([] if is_protected else ["2016/1/objects.jsonl"])


def test_a_link_in_docs_would_publish_the_rows_if_it_were_not_refused(monkeypatch):
    write("prefrank.toml", CONFIG)
    write("left.txt", "")
    write("mkdocs.yml", "site_name: X")
    Path("docs").mkdir()
    Path("docs/table.txt").symlink_to(export("exports/2022.csv").resolve())
    refuse("build", saying=["link to the data"])
    monkeypatch.setattr(build, "check_inputs_stay_private", lambda *_: None)
    succeed("build")
    assert planted("site") == ["table.txt"]


def test_the_column_of_ids_cannot_be_shown():
    export("exports/2022.csv")
    write("left.txt", "")
    write("prefrank.toml", CONFIG.replace('"remark"', '"applicant"'))
    refuse("freeze", saying=["IDs must not be published"])


def test_a_file_that_is_passed_over_for_its_name_is_warned_of_too():
    git("init", "-q")
    write("prefrank.toml", '[applications]\nfiles = "lists{year}.csv"')
    write("lists2021.csv", [HEADER, *random_rows("ABC", 2021, 30)])
    write("list2022.csv", [HEADER, *random_rows("ABC", 2022, 30)])
    write(".gitignore", "lists*")
    assert "git would add 'list2022.csv'," in succeed("check").stderr


@pytest.mark.parametrize("command", ["check", "freeze", "build"])
def test_rows_that_git_tracks_or_would_add_are_warned_of(command):
    git("init", "-q")
    write(
        "prefrank.toml",
        'data = "my [rows]"\nexclude_file = "left.txt"\n[[lookups]]\nfiles = "names.csv"\nkey = "faculty"',
    )
    write("my [rows]/names.csv", [["faculty", "name"], *([code, code * 2] for code in "ABC")])
    for year in (2014, 2015, 2016):
        write(f"my [rows]/Győr {year}.CSV", [HEADER, *random_rows("ABC", year, 30)])
    write("left.txt", "a1")
    write(".gitignore", "*2014.CSV\n*2015.CSV")
    git("add", "--force", "*2015.CSV")
    tracks, would_add = (line for line in succeed(command, "--year", 2016).stderr.splitlines() if "Privacy" in line)
    assert "git tracks 'my [rows]/Győr 2015.CSV'," in tracks
    assert "git would add 'my [rows]/Győr 2016.CSV', 'left.txt'," in would_add


def test_a_config_with_an_address_is_warned_of_without_repeating_it():
    export("exports/2022.csv")
    write("left.txt", "")
    write(".gitignore", "/exports/\nleft.txt")
    write(
        "prefrank.toml",
        CONFIG.replace(
            "[applications]",
            '[applications]\ndrop = { email = ["planted-a2@example.org", "planted-since-gone@example.org"] }',
        ),
    )
    assert "Privacy" not in run("check").stderr
    git("init", "-q")
    warnings = succeed("check").stderr
    assert "prefrank.toml goes into git, and its filter on 'email'" in warnings
    assert "planted" not in warnings


def test_one_removal_holds_up_neither_the_next_year_nor_a_build_in_a_clone():
    write("data/2015.csv", [HEADER, *random_rows("ABCD", 2015)])
    write("prefrank.toml", 'data = "data"\nexclude_file = "left.txt"')
    write("left.txt", "")
    succeed("freeze")
    write("left.txt", "a7")
    write("data/2016.csv", [HEADER, *random_rows("ABCD", 2016)])
    assert "keep it until you have many corrections" in succeed("check").stderr
    assert "What is frozen of 2015 stays as it is" in succeed("freeze").stderr
    assert sorted(path.parent.as_posix() for path in Path("editions").glob("*/*/edition.json")) == [
        "editions/2015/1",
        "editions/2016/1",
    ]
    shutil.rmtree("data")
    Path("left.txt").unlink()
    assert "Warning" not in succeed("build").stderr

"""A build loses nothing, and is the same every time."""

import os
import subprocess
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest

from prefrank.publishing.hosting import output
from prefrank.results import computing
from support import COMMAND, HEADER, contents, random_rows, refuse, succeed, write


@pytest.fixture
def data():
    return write("a.csv", [HEADER, *random_rows("ABC")])


def test_a_killed_or_failed_build_leaves_the_old_site_whole(data):
    succeed("build", data)
    old = contents("site")
    write("b.csv", [HEADER, *random_rows([f"F{n}" for n in range(150)], applicants=2000)])
    for midway in (".prefrank/site/docs/faculty/f1", ".prefrank/site/built/2016/index.html"):
        process = subprocess.Popen([*COMMAND, "build", "b.csv"], stderr=subprocess.DEVNULL)
        marker = Path(midway)
        while process.poll() is None and not marker.exists():
            time.sleep(0.005)
        process.kill()
        assert process.wait() != 0
        assert contents("site") == old
    write("templates/pages/data.md.j2", "{{ nonsense }}")
    refuse("build", "b.csv", saying=["templates/pages/data.md.j2, line 1", "'nonsense' is undefined"])
    assert contents("site") == old


@pytest.mark.parametrize("atomic", [True, False])
def test_stale_pages_go_and_hidden_entries_stay(data, monkeypatch, atomic):
    if not atomic:
        monkeypatch.setattr(output, "_exchange", lambda *_: False)
    hidden = {".git/HEAD": b"ref", ".gitkeep": b""}
    for name, content in hidden.items():
        write(f"site/{name}", content)
    succeed("build", data)
    succeed("build", write("b.csv", [HEADER, *random_rows("AB")]))
    assert not Path("site/faculty/c").exists()
    assert hidden.items() <= contents("site").items()


def test_a_site_caught_between_two_renames_is_put_back():
    write(".prefrank/site/previous/index.html", "old")
    with output.work_folder(Path("site")):
        assert contents("site") == {"index.html": b"old"}


def test_folders_that_are_not_ours_are_refused(data):
    write("mine/thesis.txt", "years of work")
    refuse("build", data, "--out", "mine", saying=["mine", "'thesis.txt'", "--out"])
    refuse("build", write("hiding/.a.csv", data.read_bytes()), "--out", "hiding", saying=["holds"])
    refuse("build", data, "--out", ".", saying=["holds"])
    refuse("build", data, "--out", data, saying=["is a file"])
    succeed("build", data)
    write("site/2016/notes.txt", "mine")
    refuse("build", data, saying=["2016/notes.txt"])
    assert Path("mine/thesis.txt").read_text() == "years of work"


def test_data_among_the_published_pages_is_refused(data):
    write("mkdocs.yml", "site_name: X")
    refuse("build", write("docs/a.csv", data.read_bytes()), saying=["a.csv", "are published"])


def test_one_build_at_a_time(data):
    with output.work_folder(Path("site")):
        refuse("build", data, saying=["Another build"])


def test_the_same_input_gives_the_same_bytes_on_any_day():
    succeed("simulate", "made", "--applicants", 800, "--faculties", 20, "--years", 3)
    for out in ("1", "2"):
        environment = os.environ | {"SOURCE_DATE_EPOCH": f"1{out}00000000", "PYTHONHASHSEED": out}
        command = [*COMMAND, "build", "made", "--out", out, "--site-url", "https://example.org/"]
        subprocess.run(command, env=environment, check=True, capture_output=True)
    assert contents("1") == contents("2")
    assert "https://example.org/2003/" in Path("1/sitemap.xml").read_text()


def test_well_known_files_are_built_and_replaced_beside_those_that_no_build_made(data):
    write("mkdocs.yml", "site_name: X")
    write("site/.well-known/theirs.txt", "theirs")
    write("docs/.well-known/.secret", "hidden")
    write("docs/.well-known/security.txt", "old")
    stale = write("docs/.well-known/deep/stale", "stale")
    succeed("build", data)
    listed = [name for name in output.read_manifest(Path("site")).files if name.startswith(".")]
    assert listed == [".well-known/deep/stale", ".well-known/security.txt"]
    stale.unlink()
    write("docs/.well-known/security.txt", "new")
    succeed("build", data)
    assert contents("site/.well-known") == {"security.txt": b"new", "theirs.txt": b"theirs"}
    write("docs/.well-known/theirs.txt", "another")
    refuse("build", data, saying=["No build made", "theirs.txt"])
    assert Path("site/.well-known/theirs.txt").read_text() == "theirs"


def test_serve_previews_on_loopback_under_the_sub_path(medicine_site):
    with subprocess.Popen([*COMMAND, "serve", "--out", medicine_site, "--port", "0"], stderr=subprocess.PIPE) as server:
        try:
            address = next(word for word in server.stderr.readline().decode().split() if word.startswith("http"))
            fetch = build_opener(ProxyHandler({})).open
            assert address.startswith("http://127.0.0.1:")
            assert fetch(address.removesuffix("sub/path/")).url == address
            assert fetch(address + "2016").url == address + "2016/"
            for missing in ("1999/", "assets/", ".prefrank-site.json"):
                with pytest.raises(HTTPError) as refusal:
                    fetch(address + missing)
                assert b"There is no page at this address" in refusal.value.read()
        finally:
            server.terminate()


def test_processes_give_the_same_site_and_notes_as_threads(monkeypatch):
    write("data/lists.csv", [HEADER, *random_rows("ABC")])
    write("data/matrix2015.csv", "code,A,B,X\nA,0,20,1\nB,5,0,1\nX,2,2,0\n")
    write("prefrank.toml", '[[mergers]]\nold = "X"\nnew = "B"\nyear = 2015')
    succeed("build", "data", "--out", "threads")
    monkeypatch.setattr(computing, "ROWS_WORTH_A_PROCESS", 1)
    assert "rows of the matrix were added up" in succeed("build", "data", "--out", "processes").stderr
    assert contents("threads") == contents("processes")

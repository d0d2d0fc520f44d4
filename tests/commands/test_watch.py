"""`serve --watch` shows what `build` would make, after every kind of edit."""

import re
import signal
import socket
import time
from pathlib import Path
from threading import Thread
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import expect

from prefrank.commands import gathering
from prefrank.commands.gathering import gather
from prefrank.config.project import open_project
from prefrank.parallel import Workers
from prefrank.publishing.hosting.output import read_manifest
from prefrank.publishing.mkdocs.settings import load_settings
from prefrank.publishing.preview import Preview
from prefrank.publishing.site import Site
from support import HEADER, contents, random_rows, refuse, start, succeed, write

RELOADER = re.compile(rb"<script data-prefrank-reload>.*?</script>", re.DOTALL)
CONFIG = 'data = "data"\n[source]\nname = "{}"\n[fields]\nLaw = ["A", "B"]\n'.format
PATIENCE = 60


class Watching:
    def __init__(self, *arguments):
        self.process = start("serve", "--watch", "--port", 0, *arguments)
        self.lines, self._seen = [], 0
        Thread(target=lambda: [self.lines.append(line) for line in self.process.stderr], daemon=True).start()
        self.root = re.search(r"http://\S+", self.hear("Watching for edits"))[0]

    def hear(self, words):
        """Waits for the terminal to say these words, and returns all that it has said since the last call."""
        until(lambda: words in "".join(self.lines[self._seen :]) or self.process.poll() is not None)
        said, self._seen = "".join(self.lines[self._seen :]), len(self.lines)
        assert words in said
        return said

    def get(self, address):
        try:
            return RELOADER.sub(b"", build_opener(ProxyHandler({})).open(self.root + address, None, PATIENCE).read())
        except HTTPError as refusal:
            return refusal.code

    def shows(self, address, words):
        until(lambda: words.encode() in (page if isinstance(page := self.get(address), bytes) else b""))

    def matches_a_build(self, *arguments):
        succeed("build", *arguments, "--out", "built")
        built = {name: Path("built", name).read_bytes() for name in read_manifest(Path("built")).files}
        self.get("no-such-page/")  # The answer comes only when the site is whole.
        assert [name for name, content in built.items() if self.get(name) != content] == []


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.03)


def save_by_rename(path, text):
    write(f"{path}.new", text).replace(path)


@pytest.fixture
def watching():
    write("data/2015.csv", [HEADER, *([year, f"secret-{n}", *rest] for year, n, *rest in random_rows("ABC", 2015))])
    write("data/2016.csv", [HEADER, *random_rows("ABC")])
    write("prefrank.toml", CONFIG("First agency"))
    write("mkdocs.yml", "site_name: First name\nsite_url: https://example.org/sub/")
    write("docs/about.md", "# About\n\nFirst words. [Law](2016/field/law/index.md#a)")
    started = []
    yield lambda *arguments: started.append(Watching(*arguments)) or started[-1]
    for server in started:
        print(*server.lines, sep="")
        server.process.kill()
        server.process.wait()


def test_an_open_tab_follows_every_edit_and_ends_with_what_build_makes(watching, browser):
    server = watching()
    with browser.new_context() as context:
        tab = context.new_page()

        def see(words):
            expect(tab.locator("body")).to_contain_text(words, timeout=1000 * PATIENCE)

        tab.goto(server.root + "2016/field/law/")
        see("First name")
        save_by_rename("prefrank.toml", CONFIG("Second agency"))
        see("Second agency")
        for number in range(20):
            write("mkdocs.yml", f"site_name: Name {number}\nsite_url: https://example.org/sub/")
            time.sleep(0.01 * number)  # The first saves make a burst, and the later ones fall within rebuilds.
        see("Name 19")
        block = '{% extends "prefrank/pages/league.md.j2" %}{% block notes %}Own notes.{% endblock %}'
        write("templates/pages/league.md.j2", block)
        see("Own notes.")
        write("templates/locales/en.toml", 'league.title = "{name} of {year}"')
        see("Law of 2016")

        write("prefrank.toml", "min_aplicants = 3 # <b>")
        see("Did you mean 'min_applicants'?")
        said = server.hear("line 1: min_aplicants")
        assert "Reading" not in said, "a change of wording needs no reading"
        write("prefrank.toml", CONFIG("Third agency"))
        see("Third agency")

        tab.goto(server.root + "about/")
        write("docs/about.md", "# About\n\n[Second words.](2016/index.md#b)")
        see("Second words.")
        write("docs/about.md", "# About\n\n[Dead](2016/index.md#nowhere)")
        see("does not contain an anchor '#nowhere'")
        write("docs/about.md", "# About us\n\nThird words.")
        see("Third words.")
        write("mkdocs.yml", "site_name: Moved\nsite_url: https://example.org/other/")
        see("Moved")
        assert tab.url.endswith("/other/about/")
    server.root = server.root.replace("/sub/", "/other/")
    server.matches_a_build()


def test_data_and_editions_are_watched_and_nothing_of_the_preview_can_be_published(watching):
    write("prefrank.toml", "mistake")
    server = watching()
    server.shows("", "not valid TOML")
    write("prefrank.toml", 'follow_file = "follow.csv"\n' + CONFIG("Agency"))
    server.shows("", "follow.csv")
    write("follow.csv", "follow,level,year,old,new\n")
    server.shows("", "First name")
    write("data/2017.csv", [HEADER, *random_rows("ABD", 2017)])
    server.shows("faculty/d/", "2017")
    write("follow.csv", "follow,level,year,old,new\nyes,faculty,2017,C,D\n")
    server.shows("faculty/d/", "Former code: C")
    succeed("freeze", "--year", 2015)
    server.shows("2015/edition/1/", "2015")
    write("docs/about.md", "# A new title")
    server.shows("method/", "A new title")
    write("templates/pages/data.md.j2", "{{ nonsense }}")
    server.shows("method/", "data.md.j2, line 1")
    Path("templates/pages/data.md.j2").unlink()
    Path("docs/about.md").unlink()
    until(lambda: server.get("about/") == 404)
    server.root += "sub/"
    server.matches_a_build()

    on_disk = contents(".prefrank/site.preview")
    assert any(name.endswith("index.html") for name in on_disk)
    assert [name for name, content in on_disk.items() if b"secret-" in content or b"prefrank-reload" in content] == []
    refuse("serve", "--watch", saying=["is running here already"])
    for out in ("site", ".prefrank/site.preview/site/built"):
        refuse("deploy", "--out", out, saying=["holds no built site"])
    port = int(re.search(r":(\d+)/", server.root)[1])
    with pytest.raises(OSError):  # noqa: PT011
        socket.create_connection(("127.0.0.2", port), timeout=2)
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(PATIENCE) == 0
    assert "Traceback" not in "".join(server.lines)
    assert not Path(".prefrank/site.preview").exists()


def test_only_the_years_that_changed_are_ranked_again(watching, monkeypatch):
    ranked, remembered, real = [], {}, gathering.public_years
    monkeypatch.setattr(
        gathering, "public_years", lambda years, *a: ranked.append([y.year for y in years]) or real(years, *a)
    )

    def years():
        return gather(open_project([], None), None, Workers(), print, remembered).years

    first = years()
    write("data/2016.csv", [HEADER, *random_rows("CBA")])
    second = years()
    write("prefrank.toml", "round_counts_to = 5\n" + CONFIG("Agency"))
    years()
    assert ranked == [[2015, 2016], [2016], [2015, 2016]]
    assert (second[0] == first[0], second[1] == first[1]) == (True, False)


def test_the_page_that_is_asked_for_is_made_alone_and_as_build_makes_it(watching):
    succeed("build")
    project = open_project([], None)
    gathered = gather(project, None, Workers(), print)
    site = Site(load_settings(Path(), None, None), project, gathered.years, gathered.editions)
    expected = list(contents(".prefrank/site/docs"))
    for number, path in enumerate(["2016/field/law/index.html", "about/index.html", "faculty/b/index.html"]):
        made = Preview(site, Path(f"preview-{number}"), expected).file(path)
        assert made.read_bytes() == Path("site", path).read_bytes()
        assert [name for name in contents(f"preview-{number}/built") if name.endswith("index.html")] == [path]

"""One project through five years of corrections, withdrawals and changes of config. No link to it may ever go bad."""

import re
import shutil
from pathlib import Path

from prefrank.publishing.charts import converting
from support import contents, random_rows, succeed, write
from support.editions import cells, plain
from support.pages import faults

NAMES = {"A": "Law", "B": "Arts", "C": "Music", "D": "Physics", "E": "Robotics", "X": "Typing", "Z": "Arts"}
CONFIG = """
data = "data"
round_counts_to = 5
[levels.school]
[levels.programme]
name = "title"
within = "school"
show = { Town = "town" }
[levels.programme.fields]
Humanities = { names = ["law", "arts", "music"] }
"""
CAMPUS = '[levels.campus]\nyears = "-2021"\n'
NOTICE = re.compile("was withdrawn on|Removed by a correction")
TRACE = re.compile("Corrected on|was withdrawn on|count from that year as it was corrected|has since been withdrawn")


def export(year, order, applicants=300, town="Upton"):
    rows = [
        [
            *row[1:],
            NAMES[row[3]],
            "North" if row[3] in "AC" else "South",
            town,
            "old",
            "Main" if row[3] < "C" else "New",
        ]
        for row in random_rows(order, year, applicants)
    ]
    write(
        f"data/{year}.csv", [["applicant", "position", "programme", "title", "school", "town", "age", "campus"], *rows]
    )


def configure(old, new):
    write("prefrank.toml", Path("prefrank.toml").read_text().replace(old, new, 1))


def figures(html):
    """Returns a page's tables without the changes, which at a year's own address follow later settings."""
    rows = cells(html)
    kept = [index for index, title in enumerate(rows[0]) if not title.startswith("Since")] if rows else []
    return [[row[index] for index in kept] for row in rows]


class Readers:
    """They keep whatever was first published at each address, and check it again after every build."""

    def __init__(self):
        self.first, self.last = {}, {}

    def check(self):
        warnings = succeed("build").stderr
        assert faults(Path("site")) == []
        site = {name: text for name, text in contents("site").items() if not name.startswith("assets/")}
        for name, first in self.first.items():
            if not name.endswith(".html"):
                page = site.get(f"{name.rpartition('/')[0]}/index.html", b"").decode()
                assert name in site or NOTICE.search(page) or 'http-equiv="refresh"' in page, name
                assert not ("/edition/" in name and name.endswith(".csv")) or site.get(name, first) == first, name
                continue
            now, was = site[name].decode(), self.last[name].decode()
            if NOTICE.search(plain(now.partition("<h1")[2])[:200]):
                assert cells(now) == [], name
            elif "/edition/" in name:
                assert cells(now) == cells(first.decode()), name
            elif re.match(r"\d{4}/(?!review)", name):
                assert figures(now) == figures(was) or TRACE.search(plain(now)), name
        self.first, self.last = site | self.first, site
        return warnings

    def text(self, address):
        return plain(self.last[f"{address}index.html"].decode())


def test_every_address_ever_published_keeps_its_figures_or_has_a_notice(monkeypatch):
    monkeypatch.setattr(converting, "png_in_own_font", lambda _: b"")  # Drawing would take half the time.
    readers = Readers()
    write("mkdocs.yml", "site_url: https://example.org/")
    write("prefrank.toml", CONFIG + CAMPUS)
    export(2020, "ABCD")
    export(2021, "XABCD")
    succeed("freeze")
    readers.check()

    # The correction removes an object and a level, and has other further columns. Arts gets a new code in 2022.
    export(2021, "DCBA", 900, town="Downton")
    configure('"-2021"', '"-2020"')
    configure("{ Town", '{ Age = "age", Town')
    succeed("freeze", "--year", 2021, "--note", "Typing was a mistake")
    Path("data/2020.csv").unlink()
    export(2022, "AZCD")
    succeed("freeze")
    readers.check()
    assert all("Removed by a correction" in readers.text(at) for at in ("programme/x/", "2021/campus/"))
    assert "Downton" in readers.text("2021/programme/")

    shutil.rmtree("data")
    configure("data =", "follow_codes = true\ndata =")
    configure("Humanities", 'Machines = { names = ["robotics", "physics"], years = "2023-" }\nHumanities')
    export(2023, "EAZCD")
    succeed("freeze")
    succeed("withdraw", "--year", 2021, "--edition", 1, "--note", "It named Typing")
    assert "Machines" not in readers.check()
    assert (
        "new" in readers.text("2022/edition/1/programme/").split(),
        "new" in readers.text("2022/programme/").split(),
    ) == (True, False)

    export(2023, "DCZAE", 900)
    succeed("freeze", "--note", "The wrong file")
    export(2024, "EAZCD")
    succeed("freeze")
    readers.check()

    shutil.rmtree("data")
    for year, number in ((2023, 2), (2020, 1), (2024, 1)):
        succeed("withdraw", "--year", year, "--edition", number, "--note", "It was wrong")
    readers.check()
    assert all("was withdrawn on" in readers.text(at) for at in ("2020/", "2024/review/", "campus/", "campus/main/"))

    export(2024, "ACDEZ")
    succeed("freeze", "--year", 2024, "--note", "The right file")
    readers.check()
    assert "It was wrong" in readers.text("2024/edition/1/")
    assert "Corrected on" in readers.text("2024/edition/2/")

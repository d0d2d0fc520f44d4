"""Which of the publisher's files reach the site: those that MkDocs would publish, less litter, and never the rows."""

import os
import re
from pathlib import Path

import pytest

from prefrank.litter import is_litter
from prefrank.publishing.hosting.output import read_manifest
from prefrank.publishing.mkdocs import running
from support import HEADER, contents, random_rows, refuse, succeed, write
from support.pages import faults, page


@pytest.fixture(autouse=True)
def _project(_in_an_empty_folder):
    write("exports/2016.csv", [HEADER, *random_rows("ABC")])
    write("prefrank.toml", 'data = "exports"\n[applications]\nfiles = "{year}.csv"')
    write("mkdocs.yml", "site_name: X")


def link(path, target):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).symlink_to(Path(target).resolve())


def mastheads():
    """Returns the titles after our own in each page's navigation, without repeats."""
    navigations = (
        re.search(r"<nav class=.pr-navigation.*?</nav>", p.read_text()) for p in Path("site").rglob("*.html")
    )
    titles = (re.findall(r">([^<>]+)</a>", found[0]) for found in navigations if found)
    return {tuple(found[found.index("Data") + 1 :]) for found in titles}


def test_mkdocs_says_which_pages_there_are():
    write("mkdocs.yml", "site_name: X\ndraft_docs: drafts/\nexclude_docs: |\n  method.md\n  *.psd")
    for name in ("about.md", "long.markdown", "drafts/next.md", "method.md", "logo.psd", "templates/part.md"):
        write(f"docs/{name}", f"# {Path(name).stem.title()} page")
    write("elsewhere/news/today.md", "# News page")
    link("docs/news", "elsewhere/news")
    link("docs/report.pdf", write("report.pdf", "public"))
    succeed("build")
    assert mastheads() == {("About page", "Long page", "News page")}
    assert "Long page" in page(Path("site"), "long").text
    assert "Method page" not in page(Path("site"), "method").text
    assert Path("site/report.pdf").read_text() == "public"
    assert [name for name in contents("site") if re.match("drafts|logo|templates", name)] == []
    assert faults(Path("site")) == []


def test_every_run_of_mkdocs_has_the_same_navigation(monkeypatch):
    nav = "nav:\n  - ./about.md\n  - Soon: [next.md]\n  - Old: ./next.md\n  - faculty/a/index.md"
    write("mkdocs.yml", f"site_name: X\ndraft_docs: next.md\n{nav}")
    write("docs/about.md", "# About us")
    write("docs/next.md", "# Next")
    monkeypatch.setattr(running, "FILES_WORTH_A_PROCESS", 1)
    succeed("build")
    assert mastheads() == {("About us", "A")}


def test_a_page_in_another_spelling_cannot_take_a_basic_address():
    write("docs/method.markdown", "# Mine")
    refuse("build", saying=["method.markdown", "generated page"])


@pytest.mark.parametrize(
    ("path", "target"),
    [
        ("docs/table.txt", "exports/2016.csv"),
        ("docs/old.csv", "exports/2009-unread.csv"),
        ("docs/downloads", "exports"),
        ("docs/downloads", "exports/archive"),
        ("templates/assets", "exports"),
    ],
)
def test_a_link_to_rows_is_refused(path, target):
    for unread in ("exports/2009-unread.csv", "exports/archive/OLD.XLSX"):
        write(unread, "rows")
    link(path, target)
    refuse("build", saying=[path, "link to the data", "Remove the link"])
    assert not Path("site").exists()


def test_a_link_to_a_lookup_is_published():
    write("prefrank.toml", Path("prefrank.toml").read_text() + '\n[[lookups]]\nfiles = "offer.csv"\nkey = "faculty"')
    link("docs/offer.csv", write("exports/offer.csv", "faculty,name\nA,Arts\nB,Biology\nC,Chemistry\n"))
    succeed("build")
    assert "Biology" in Path("site/offer.csv").read_text()


def test_a_hard_link_to_rows_is_refused():
    os.link("exports/2016.csv", write("docs/index.txt", "").with_name("table.csv"))
    refuse("check", saying=["docs/table.csv", "link to the data"])


def test_a_copy_of_the_rows_is_refused_and_an_empty_file_is_none():
    write("prefrank.toml", 'exclude_file = "left.txt"\n' + Path("prefrank.toml").read_text())
    for empty in ("left.txt", "docs/empty.txt"):
        write(empty, "")
    copy = write("docs/table.dat", Path("exports/2016.csv").read_bytes())
    refuse("build", saying=["docs/table.dat", "a copy of the data in exports/2016.csv"])
    copy.unlink()
    succeed("build")


def test_a_link_to_a_folder_above_is_refused():
    link("docs/all", ".")
    refuse("build", saying=["docs/all", "a folder that holds it"])


def test_litter_is_neither_published_nor_in_the_way():
    litter = ["desktop.ini", "Thumbs.db", "pictures/thumbs.db", "~$report.docx", "about.md~", "__MACOSX/a.png"]
    for name in [*litter, "desktop.png"]:
        write(f"docs/{name}", "x")
    write("site/Desktop.ini", "x")
    succeed("build")
    for name in ("Thumbs.db", "2016/desktop.ini", "2016/.DS_Store"):
        write(f"site/{name}", "x")
    succeed("build")
    assert list(filter(is_litter, contents("site"))) == []
    assert all(map(is_litter, litter))
    assert "desktop.png" in read_manifest(Path("site")).files


def test_pages_with_the_same_markdown_have_their_links_and_anchors_checked_apart():
    write("a.csv", [HEADER, *random_rows("ABC")])
    write("mkdocs.yml", "site_name: Ranking")
    write("docs/about.md", "[Its own mark](faculty/b/index.md#of-b), and `<!--verbatim-->` as text.")
    marked = '{% filter verbatim %}<p id="of-{{ label.slug }}">{{ label.name }}</p>{% endfilter %}'
    write("templates/pages/profile.md.j2", marked)
    succeed("build", "a.csv")
    assert all(
        f'<p id="of-{code.lower()}">{code}</p>' in page(Path("site/faculty"), code.lower()).html for code in "ABC"
    )
    assert "<!--verbatim--> as text" in page(Path("site"), "about").text
    write("docs/about.md", "[Another's mark](faculty/b/index.md#of-a)")
    refuse("build", "a.csv", saying=["of-a"])
    write("docs/about.md", "# About")
    write("docs/faculty/a/photo.png", "")
    write("templates/pages/profile.md.j2", "![Its photo](photo.png)")
    refuse("build", "a.csv", saying=["faculty/b/photo.png"])

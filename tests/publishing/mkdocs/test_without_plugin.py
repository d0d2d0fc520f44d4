"""The folder that a build leaves behind needs no plugin: MkDocs builds it, and so does Material's successor."""

import re
import shutil
import subprocess
import sys

from playwright.sync_api import expect

from prefrank.publishing.hosting.output import MANIFEST_NAME, WORK_FOLDER
from support import contents
from support.browsing import wait_for_charts


def test_mkdocs_alone_builds_the_same_site(medicine_site, tmp_path):
    def words(folder):
        files = {name: content for name, content in contents(folder).items() if not name.startswith((".", "sitemap"))}
        return {name: re.sub(rb"<!--/?verbatim-->", b"", content).split() for name, content in files.items()}

    source = shutil.copytree(medicine_site.parent / WORK_FOLDER / medicine_site.name, tmp_path / "source")
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "--quiet"], cwd=source, check=True)
    alone, ours = words(source / "built"), words(medicine_site)
    assert alone.keys() == ours.keys()
    assert [name for name in ours if alone[name] != ours[name]] == []


def test_zensical_builds_a_working_site(medicine_site, visit, tmp_path):
    source = shutil.copytree(medicine_site.parent / WORK_FOLDER / medicine_site.name, tmp_path / "source")
    done = subprocess.run([sys.executable, "-m", "zensical", "build"], cwd=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    shutil.copy(medicine_site / MANIFEST_NAME, source / "built")
    page = visit(source / "built").go("2016/")
    expect(page.locator(".pr-league tbody tr")).to_have_count(7)
    page.fill("[data-search] input", "medicine budapest")
    page.locator("[data-search] li a").first.click()
    expect(page.locator("h1")).to_contain_text("Medicine, Budapest")
    expect(page.locator("body")).not_to_contain_text("verbatim")
    wait_for_charts(page)
    expect(page.locator(".pr-chart svg.marks")).to_have_count(1)

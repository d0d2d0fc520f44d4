"""Material's successor builds the folder that a build leaves behind."""

import shutil
import subprocess
import sys

from playwright.sync_api import expect

from prefrank.publishing.hosting.output import MANIFEST_NAME, WORK_FOLDER
from support.browsing import wait_for_charts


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

"""Fixtures that open a built site in the system's Chromium, served from loopback under its sub-path."""

import os
import shutil
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest
from playwright.sync_api import Page, sync_playwright

from prefrank.publishing.hosting.output import read_manifest
from prefrank.publishing.hosting.serving import open_server
from support import unavailable

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
QUIET += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# The unseen address bar and the spare processes of each new window cost more than a test's own pages.
# This list replaces Playwright's, so it repeats what matters of that.
UNNEEDED = ["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "SpareRendererForSitePerProcess", "RenderDocument"]
UNNEEDED += ["PaintHolding", "DestroyProfileOnBrowserClose", "HttpsUpgrades", "MediaRouter", "OptimizationHints"]


@dataclass
class Visit:
    page: Page
    root: str
    folder: Path

    def go(self, address):
        self.page.goto(self.root + address)
        return self.page


@pytest.fixture(scope="session")
def browser():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        unavailable("Chromium is not on the PATH, and CHROMIUM does not name it")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=[*QUIET, f"--disable-features={','.join(UNNEEDED)}"]
        )


@pytest.fixture
def visit(browser):
    """Any console error or warning, and any request that leaves the site, fails the test."""
    opened = []

    def open_site(folder, **options):
        server, root = open_server(folder, read_manifest(folder).site_url, 0)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        context = browser.new_context(**options)
        context.set_default_timeout(20_000)
        page, complaints = context.new_page(), []

        def watch(request):
            if request.url.startswith("http") and not request.url.startswith(root):
                complaints.append(f"request to {request.url}")

        def listen(line):
            # For an image that is opened alone, the browser asks for an icon of its own accord.
            if line.type in ("error", "warning") and not line.location["url"].endswith("/favicon.ico"):
                complaints.append(line.text)

        context.on("request", watch)
        page.on("console", listen)
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("dialog", lambda dialog: (complaints.append("a script ran"), dialog.dismiss()))
        opened.append((server, context, complaints))
        return Visit(page, root, folder)

    yield open_site
    for server, context, _ in opened:
        context.close()
        server.shutdown()
        server.server_close()
    assert [complaint for *_, complaints in opened for complaint in complaints] == []


def wait_for_charts(page):
    page.wait_for_function(
        """[...document.querySelectorAll(".pr-chart")].every((c) => !c.clientWidth || c.querySelector("svg.marks"))"""
    )

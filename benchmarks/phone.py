"""Times pages on a slow phone: 375 px wide, with the CPU slowed fourfold."""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple

from playwright.sync_api import Browser, sync_playwright

from prefrank.publishing.hosting.serving import open_server

_SLOWDOWN, _ROUNDS = 4, 5
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# Each time runs until the frame after the action has been painted.
_PAINTED = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));"
_LOAD = f"async () => {{ {_PAINTED} return performance.now(); }}"
_SORT = f"""async () => {{
    const start = performance.now();
    document.querySelector("th.count button").click();
    {_PAINTED} return performance.now() - start;
}}"""
_TYPE = f"""async (text) => {{
    const start = performance.now(), input = document.querySelector("[data-filter] input");
    input.value = text;
    input.dispatchEvent(new Event("input"));
    {_PAINTED} return performance.now() - start;
}}"""


class Times(NamedTuple):
    """The times are in milliseconds. A page that cannot be sorted or filtered takes none for that."""

    load: float
    sort: float
    keystroke: float


def chromium() -> str | None:
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


def time_tables(site: Path, addresses: list[str]) -> list[Times]:
    """The pages take turns, each in a browser that has nothing cached, and the medians are returned."""
    with _serving(site) as root, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=QUIET)
        rounds = [[_visit(browser, root + address) for address in addresses] for _ in range(_ROUNDS)]
    return [Times(*map(median, zip(*visits, strict=True))) for visits in zip(*rounds, strict=True)]


def _visit(browser: Browser, url: str) -> Times:
    with browser.new_context(viewport={"width": 375, "height": 740}) as context:
        page = context.new_page()
        context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": _SLOWDOWN})
        page.goto(url)
        load = page.evaluate(_LOAD)
        sort = page.evaluate(_SORT) if page.locator("th.count").count() else 0
        typed = ("m", "me", "med", "me", "m", "") if page.locator("[data-filter]").count() else ()
        return Times(load, sort, max((page.evaluate(_TYPE, text) for text in typed), default=0))


@contextmanager
def _serving(site: Path) -> Iterator[str]:
    server, root = open_server(site, None, 0)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with server:
        yield root
        server.shutdown()

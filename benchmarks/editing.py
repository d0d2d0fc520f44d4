"""Times `serve --watch` as an analyst meets it: from saving a file to reading the new words in an open tab."""

import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from threading import Thread

from playwright.sync_api import sync_playwright

from benchmarks.phone import QUIET, chromium

SUBJECT = "2013/programme/field/medicina/"


def time_edits(data: Path, config: Path, folder: Path, repeats: int) -> dict[str, float]:
    """Returns the median seconds of each edit. The rest of the site is still being made when the next one is saved."""
    folder.mkdir()
    settings = config.read_text(encoding="utf-8")
    edits = {
        "a new `site_name`": (folder / "mkdocs.yml", "site_name: NEW"),
        "a new `[source]` name": (folder / "prefrank.toml", re.sub(r"(\[source]\nname = ).*", r'\1"NEW"', settings)),
    }
    for path, text in edits.values():
        path.write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "prefrank", "serve", str(data), "--watch", "--port", "0"]
    seconds: dict[str, list[float]] = {name: [] for name in edits}
    with (
        subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as server,
        sync_playwright() as driver,
    ):
        try:
            lines = server.stderr or ()
            address = next(found[0] for line in lines if (found := re.search(r"http://\S+", line)))
            Thread(target=list, args=[lines], daemon=True).start()
            tab = driver.chromium.launch(executable_path=chromium(), args=QUIET).new_page()
            tab.goto(address + SUBJECT, timeout=600_000)
            for number in range(repeats * len(edits)):
                name, words = list(edits)[number % len(edits)], f"Wording number {number}"
                time.sleep(2)
                start = time.perf_counter()
                edits[name][0].write_text(edits[name][1].replace("NEW", words), encoding="utf-8")
                tab.wait_for_function("(words) => document.body?.innerText.includes(words)", arg=words)
                seconds[name].append(time.perf_counter() - start)
        finally:
            server.terminate()
    return {name: median(taken) for name, taken in seconds.items()}

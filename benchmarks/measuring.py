"""Runs a command as a process of its own, and takes its time and peak memory. Unix only."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryFile
from threading import Event

import psutil

HERE = Path(__file__).resolve().parent
CHILE = HERE.parents[1] / "shared" / "data" / "chile"
APPLICANTS, FACULTIES = 105_000, 190  # This is the paper's scale.
GB = 10**9
Command = Sequence[str | Path]
_BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int


def measure(arguments: Command, folder: Path, environment: Mapping[str, str] | None = None) -> Cost:
    """`arguments` are those of Python."""
    print(" ", *arguments, file=sys.stderr)
    with TemporaryFile() as complaints:
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            env={**os.environ, **(environment or {})},
            stdout=subprocess.DEVNULL,
            stderr=complaints,
        )
        ended = Event()
        with ThreadPoolExecutor(1) as watcher:
            together = watcher.submit(_peak_with_children, psutil.Process(process.pid), ended)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            ended.set()
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            complaints.seek(0)
            sys.exit(complaints.read().decode(errors="replace"))
    return Cost(seconds, max(usage.ru_maxrss * _BYTES_PER_UNIT, together.result()))


def _peak_with_children(process: psutil.Process, ended: Event) -> int:
    """The kernel gives the peak of the largest process alone, and a build has several."""
    peak = 0
    while not ended.wait(0.2):
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
    return peak


def typical(costs: Sequence[Cost]) -> Cost:
    return Cost(median(cost.seconds for cost in costs), max(cost.peak_bytes for cost in costs))


def folder_size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())

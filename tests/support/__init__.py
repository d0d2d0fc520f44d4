"""What many tests share: running commands, and small data."""

import csv
import io
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from prefrank.cli import app

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
COMMAND = [sys.executable, "-m", "prefrank"]
HEADER = ["year", "applicant", "position", "faculty"]


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and CI may not skip")
    pytest.skip(reason)


def run(*arguments, given=None):
    """Any exception but an exit is raised, so a traceback fails the test."""
    return CliRunner().invoke(app, list(map(str, arguments)), input=given, catch_exceptions=False)


def succeed(*arguments):
    result = run(*arguments)
    assert result.exit_code == 0, result.output
    return result


def refuse(*arguments, saying):
    result = run(*arguments)
    assert result.exit_code == 1, result.output
    for words in saying:
        assert words in result.stderr
    return result


def start(*arguments):
    """Starts the command as a terminal would: Ctrl-C reaches it even if the tests run in the background."""
    hear_ctrl_c = (lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) if os.name == "posix" else None
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=hear_ctrl_c)


def records(text):
    return list(csv.DictReader(io.StringIO(text)))


def ranked(*arguments):
    return records(succeed("rank", *arguments, "--format", "csv").stdout)


def as_csv(rows, separator=",", line_end="\n"):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=line_end).writerows(rows)
    return stream.getvalue()


def write(path, content):
    """Rows, text or bytes."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    content = as_csv(content) if isinstance(content, list) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def list_rows(lists, year=2016, prefix="a"):
    """`lists` maps an order, as a string of one-letter codes or a tuple, to how many handed it in."""
    orders = [order for order, count in lists.items() for _ in range(count)]
    return [
        [year, f"{prefix}{number}", position, code]
        for number, order in enumerate(orders)
        for position, code in enumerate(order, start=1)
    ]


def random_rows(codes, year=2016, applicants=120, seed=0):
    """Earlier codes are liked a little more."""
    chance = random.Random(f"{seed}{year}")
    rows = []
    for number in range(applicants):
        chosen = chance.sample(range(len(codes)), min(3, len(codes)))
        chosen.sort(key=lambda index: index / len(codes) + chance.random())
        rows += [[year, f"a{number}", place, codes[index]] for place, index in enumerate(chosen, start=1)]
    return rows


def frame(rows, *more_columns):
    return pd.DataFrame(rows, columns=[*HEADER, *more_columns])


def contents(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


def scores(*arguments):
    return {row["name"]: round(float(row["score"]), 4) for row in ranked(*arguments)}


def drafted(data="."):
    """Runs `init`, and returns the scores that its draft gives with no edit."""
    assert "will reject" not in succeed("init", data).stderr
    return scores()

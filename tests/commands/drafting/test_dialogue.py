"""`init` at a real terminal: it shows, asks, and writes only what the analyst has agreed to."""

import os
import select
import shlex
import signal
import subprocess
import time
import tomllib
from pathlib import Path

import pytest

from support import COMMAND, scores, succeed, write
from support.layouts import THE_THREE, TWELVE, column_per_choice

termios = pytest.importorskip("termios", reason="this system has no pseudo-terminals")
fcntl = pytest.importorskip("fcntl", reason="this system has no pseudo-terminals")
REVERSED = {name: -score for name, score in THE_THREE.items()}


def take_the_terminal():
    """Ctrl-C must reach the command, even if the tests were started in the background."""
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def at_a_terminal(*exchanges, options=()):
    """Waits for each prompt, and types its answer. Returns the exit code and all that was on the screen."""
    ours, theirs = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    command = [*COMMAND, "init", "data", *options]
    process = subprocess.Popen(command, **streams, start_new_session=True, preexec_fn=take_the_terminal)
    os.close(theirs)
    screen = b""

    def read():
        assert select.select([ours], [], [], 120)[0], screen.decode()
        try:
            return os.read(ours, 4096)
        except OSError:  # Linux reports the end so.
            return b""

    try:
        for prompt, typed in exchanges:
            start = len(screen)
            while prompt.encode() not in screen[start:]:
                screen += (more := read())
                assert more, screen.decode()
            time.sleep(0.5 * (typed == "\x03"))  # Python misses a Ctrl-C in the instant between a prompt and its wait.
            os.write(ours, typed.encode())
        while more := read():
            screen += more
        return process.wait(), screen.decode()
    finally:
        process.kill()
        os.close(ours)


@pytest.fixture
def two_tracks():
    """The main track has the usual lists. A second has them the other way round, under headers that say nothing."""
    main, second = column_per_choice(TWELVE), column_per_choice([order[::-1] for order in TWELVE], "b{}")
    ids = ["applicant", *(f"SECRET-{number}" for number in range(len(TWELVE)))]
    write("data/a2024.csv", [[who, *one, *other] for who, one, other in zip(ids, main, second, strict=True)])


def test_one_enter_accepts_what_was_shown(two_tracks):
    code, screen = at_a_terminal(("Is that right?", "\n"))
    assert code == 0
    assert "Line 2, in 2024, prefers Alpha, then Beta, then Gamma." in screen
    assert "'b{n}'" in screen
    assert "SECRET" not in screen
    assert "UNSURE:" not in Path("prefrank.toml").read_text(encoding="utf-8")
    assert scores() == THE_THREE


def test_another_reading_is_chosen_by_the_same_line_after_mistyped_answers(two_tracks):
    code, screen = at_a_terminal(
        ("Is that right?", "maybe\n"),
        ("Is that right?", "n\n"),
        ("Number:", "9\n"),
        ("Number:", "1\n"),
        ("Is that right?", "y\n"),
    )
    assert code == 0
    assert "Type y or n." in screen
    assert "Type a number from 1 to 2." in screen
    assert "1. Line 2, in 2024, prefers Gamma, then Beta, then Alpha." in screen
    assert scores() == REVERSED


def test_columns_are_picked_and_doubts_are_asked_and_each_answer_has_its_option():
    rows = [[f"SECRET-{n}", *order, "undervote" if n % 4 else "Delta"] for n, order in enumerate(TWELVE * 2)]
    write("data/a.csv", [["applicant", "c1", "c2", "c3", "c4"], *rows])
    code, screen = at_a_terminal(
        ("Is that right?", "n\n"),
        ("Number:", "2\n"),
        ("Which columns are the choices", "2\n"),
        ("Which columns are the choices", "4,3,2,5\n"),
        ("Is that right?", "\n"),
        ("Does 'undervote' mean “no choice”? [Y/n]", "\n"),
        ("or another value [1]:", "2019\n"),
        ("Is that right?", "\n"),
    )
    assert code == 0
    assert "2. c1: Alpha, Beta, Gamma" in screen
    assert "SECRET" not in screen
    assert "Line 2, in 2019, prefers Gamma, then Beta, then Alpha, then Delta." in screen
    options = screen.partition("without being asked:")[2].splitlines()[0]
    succeed("init", "data", "--config", "again.toml", *shlex.split(options))
    asked, again = (tomllib.loads(Path(name).read_text(encoding="utf-8")) for name in ("prefrank.toml", "again.toml"))
    assert asked == again
    assert asked["applications"]["unused"] == "undervote"


def test_ctrl_c_writes_nothing(two_tracks):
    code, screen = at_a_terminal(("Is that right?", "n\n"), ("Number:", "\x03"), options=["--config", "new/a.toml"])
    assert code != 0
    assert "Traceback" not in screen
    assert list(Path().iterdir()) == [Path("data")]


def test_yes_asks_nothing_and_prints_the_other_readings_as_options(two_tracks):
    code, screen = at_a_terminal(options=["--yes"])
    assert code == 0
    assert "--set 'choices=b{n}'" in screen
    assert scores() == THE_THREE

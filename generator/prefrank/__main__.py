"""Starts the command."""

import gc
import io
import os
import sys

if __name__ == "__main__" and sys.path[0] == os.getcwd():  # noqa: PTH109
    del sys.path[0]  # `python -m` puts the current folder first, where a user's signal.py would replace Python's own.

import signal

_INTERRUPTED = 130


def main() -> None:
    try:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, _interrupt_once)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # A pipe on Windows cannot spell every name.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads would fight ours for the same cores.
        gc.set_threshold(100_000)  # Most objects live to the end, so frequent collections cost a tenth of a build.
        from prefrank.cli import app

        app(prog_name="prefrank-site")
    except BaseException as ending:
        # A library may turn the interruption into an error of its own, and an ordinary exit would wait for threads.
        if _interruptions and not (isinstance(ending, SystemExit) and not ending.code):
            os._exit(_INTERRUPTED)
        raise
    finally:
        gc.freeze()  # The process is ending, so a last search for garbage would only keep the user waiting.


_interruptions: list[int] = []


def _interrupt_once(number: int, _: object) -> None:
    """The first Ctrl-C lets the command clean up. A second ends it at once, and its workers follow."""
    if _interruptions:
        os._exit(_INTERRUPTED)
    _interruptions.append(number)
    raise KeyboardInterrupt


if __name__ == "__main__":
    main()

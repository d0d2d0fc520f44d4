"""Starts the command."""

import gc
import io
import sys

from prefrank.cli import app
from prefrank.tuning import tune_process


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A pipe on Windows cannot spell every name.
    tune_process()
    try:
        app(prog_name="prefrank-site")
    finally:
        gc.freeze()  # Spares the last collection, at exit.


if __name__ == "__main__":
    main()

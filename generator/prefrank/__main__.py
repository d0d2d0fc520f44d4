"""Starts the command."""

import io
import os
import sys

from prefrank.cli import app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A pipe on Windows cannot spell every name.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads would fight ours for the same cores.
    app(prog_name="prefrank-site")


if __name__ == "__main__":
    main()

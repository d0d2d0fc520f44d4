"""Starts the command, in a process tuned for one short run."""

import gc
import io
import sys
from importlib.abc import MetaPathFinder

from prefrank.cli import app


class _WithoutPandas(MetaPathFinder):
    """No command needs pandas, but Arrow would spend half a second importing it just to look for Series."""

    def find_spec(self, fullname: str, *_: object, **__: object) -> None:
        if fullname == "pandas":
            raise ModuleNotFoundError("The command runs without pandas.", name=fullname)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A pipe on Windows cannot spell every name.
    sys.meta_path.insert(0, _WithoutPandas())
    gc.set_threshold(100_000)  # Most objects live to the end, so frequent collections only cost time.
    try:
        app(prog_name="prefrank-site")
    finally:
        gc.freeze()  # Spares the last collection, at exit.


if __name__ == "__main__":
    main()
